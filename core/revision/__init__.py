"""Revising an earlier layout for today's study, with as few changes as will do.

`reading` and `matching` tie the earlier cables to today's structures, and `damage` says what is wrong with
each. `mending` then runs a `repair`, which lets `selection` choose among earlier and new routes, lays them
with `laying`, and gives them types with `sizing`. Where that choice grows too large, a search that prefers
the earlier cables takes over. `changes` lists what became of each cable.
"""

from .earlier import Earlier
from .reading import load_earlier
from .revising import revise_study

__all__ = ["Earlier", "load_earlier", "revise_study"]
