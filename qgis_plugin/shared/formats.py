"""The file formats that hold the outputs' fields, by their endings. This file also runs on older Pythons."""

FORMATS = ("gpkg", "shp", "geojson", "fgb", "kml", "csv", "xlsx")
