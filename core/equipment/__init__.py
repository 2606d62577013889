"""Turbines, cables, prices and wind, from presets and tables."""
