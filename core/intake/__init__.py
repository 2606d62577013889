"""Layers to a study in metres, and a drawn layout to a layout."""
