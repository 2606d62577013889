"""Water depth and slopes, from a number or a raster."""
