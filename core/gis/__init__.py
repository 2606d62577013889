"""The front end for Python, built on geopandas, pyproj and rasterio. Never import it inside QGIS."""
