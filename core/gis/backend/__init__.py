"""The GIS library of scripts and the command line: pyogrio, rasterio and pyproj."""
