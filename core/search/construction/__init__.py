"""A first layout with no search.

The turbines are dealt into wedges round their substation, one for each string or ring (wedges.py). Wedges do
not overlap, so no cables cross, and lanes then fan the feeders out. A fan that is too tight for that is
packed string by string (building.py).
"""
