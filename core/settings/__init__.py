"""Each key once, the study files that hold them, and the checks of their values."""

from .declarations import METHODS, SETTINGS, USUAL_MAX_FEEDERS, Setting, Settings

__all__ = ["METHODS", "SETTINGS", "USUAL_MAX_FEEDERS", "Setting", "Settings"]
