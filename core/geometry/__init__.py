"""Segments, edges and tiles in a plane. Nothing here knows of wind farms."""
