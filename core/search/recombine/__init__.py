"""The cheapest plan that circuits from many plans can make: a set partitioning problem.

`pool.py` holds the circuits, and `ranking.py` values them by a linear programme. `feeders.py`, `rings.py` and
`ties.py` generate new ones at that programme's prices (column generation). `cover.py` then searches for a
set that holds each turbine once. `steps.py` puts these in order.
"""
