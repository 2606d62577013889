"""Each substation's figures, for the layers, the bill of materials and the report."""

from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats
from ..model.costs.cost import Cost
from ..model.costs.measures import export_circuits, export_lengths_m
from ..model.costs.pricing import substation_cost
from ..model.result import Result


class Substation(NamedTuple):
    """One substation of a result.

    `landfall_m` is the straight distance to the nearest landfall. It and `export_circuits` are None in a
    study with no landfall. `cost` has the terms `substations` and `export`.
    """

    id: str
    xy: Floats
    feeders: int
    turbines: int
    rated_mw: float
    export_circuits: int | None
    landfall_m: float | None
    cost: Cost


def substations_of(result: Result) -> list[Substation]:
    study = result.study
    routes = [(route, c.feeder) for route, c in zip(result.layout.cables, result.cables, strict=True)]
    # The cables come feeder by feeder, and a feeder's first cable ends at its substation.
    home = {feeder: route.target - study.count for route, feeder in reversed(routes) if feeder}
    goes_ashore = len(study.site.landfalls_xy) > 0
    substations = []
    for index, xy in enumerate(result.layout.substations_xy):
        served = [route.source for route, feeder in routes if home.get(feeder) == index]
        rated_kw = np.array([study.rated_kw[served].sum()])
        substations.append(
            Substation(
                id=study.site.substation_ids[index],
                xy=xy,
                feeders=list(home.values()).count(index),
                turbines=len(served),
                rated_mw=float(rated_kw[0]) / 1000,
                export_circuits=int(export_circuits(study, rated_kw)[0]) if goes_ashore else None,
                landfall_m=float(export_lengths_m(study, xy[None])[0]) if goes_ashore else None,
                cost=substation_cost(study, xy[None], rated_kw),
            )
        )
    return substations
