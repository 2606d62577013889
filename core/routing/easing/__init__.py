"""Easing: the bends of routes are rounded to arcs, and moved as little as needed to keep every rule.

`alignment` draws routes from their bends. `margins` measures by how much the drawing keeps each rule, and
how that changes as the bends move. `solver` moves them, by one linear program after another.
"""
