"""Plans and circuits, the forms in which the searches hold layouts, and their estimated costs.

A plan is an array of route numbers of a `RouteGraph`: one for each turbine, and then any ties. A circuit is
one feeder, or the one or two feeders that a tie joins. A link is a route between two turbines.
"""
