"""Lanes: cables that do not cross are pushed apart until each keeps its spacing from the others.

A search picks each cable's route by itself, so feeders often run on top of each other. Such a set of routes
is a *sketch*. It is spread by the rubber-band method of circuit-board routers. Read the files in this order:

1. `laying` is the way in. It draws the lanes, and has the routes finished.
2. `uncross` gives cables that overlap a definite side of each other.
3. `pivots` are the points that cables bend round, such as structures and the corners of zones.
4. `clearances` works out how far a cable must stay from a pivot: far enough for all the cables in between.
   That distance is the radius of a disc round the pivot.
5. `rubber_band` draws one cable as the shortest line between its discs.
6. `fans` spaces out the cables of one structure on its approach circle, where the spacing begins to apply.
7. `spreading` repeats 4 to 6 while the lanes widen step by step, so that no cable jumps over another.
8. `remedies` lists what is tried when the lanes do not fit. `bottlenecks` finds the gaps that are too narrow.

`packing` is another way to fill a very tight fan: it routes one cable after another, with no sketch.
"""
