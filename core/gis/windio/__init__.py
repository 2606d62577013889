"""windIO plants, outside QGIS: to a study's values and back. The windio package is imported on first use."""
