"""Bytes to tables and layers: delimited text, encodings, numbers, workbooks, KML and shapefiles."""
