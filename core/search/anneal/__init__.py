"""Simulated annealing of plans: `trees.py` for trees, and `rings.py` for rings.

Both may break rules on the way, at penalties that rise while a rule is broken too often. Both hand back the
legal circuits that they passed through, for recombination.
"""
