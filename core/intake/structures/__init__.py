"""Turbines, substations and landfalls."""
