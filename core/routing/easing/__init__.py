"""Easing: the bends of routes are rounded to arcs, and moved as little as is needed to keep every rule.

1. `alignment` draws routes from their ends and bends, with an arc in each bend.
2. `scene` sets such a drawing among its `surroundings`, and finds where it passes them.
3. `shape_margins`, `obstacle_margins`, `corridor_margins` and `cable_margins` measure by how many metres the
   drawing keeps each rule at each place, and how that changes as the bends move.
4. `margins` collects the measures in one table, and `step` solves the linear program that mends them.
5. `solver` repeats this until no margin is negative, and adds or removes bends where it is stuck.
"""
