"""The problem to solve: the site, its turbines, wind and cables, and a layout on it."""
