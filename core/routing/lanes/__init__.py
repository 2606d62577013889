"""Lanes: cables that do not cross, pushed apart until each keeps its spacing."""
