"""A value that no legal layout can beat."""

from .proof import lower_bound

__all__ = ["lower_bound"]
