"""Cables that a user drew: a layout to price or to start from, or locked cables."""
