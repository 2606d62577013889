"""A value that no legal layout can beat."""

from .proof import lower_bound
from .scope import bound_warnings, why_no_bound

__all__ = ["bound_warnings", "lower_bound", "why_no_bound"]
