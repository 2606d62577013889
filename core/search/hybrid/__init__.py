"""The default method, at one position of the substations.

`refiner.py` is the place to start. It works in rounds on a `PlanStore` (store.py), which holds the best plan
and the pool of circuits. A round anneals (annealing.py), recombines, tries other cable types
(type_trials.py), and puts the best plan in lanes (lane_trials.py). `budget.py` shares out the work.
"""
