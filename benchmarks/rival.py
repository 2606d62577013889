"""OptiWindNet on one of our studies, priced and checked by our model."""

import time
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import shapely
from windcable.gis.job import Job
from windcable.model.assess import assess
from windcable.model.costs.rates import rates_of
from windcable.model.farm.layout import Cable, Layout
from windcable.model.farm.study import Study


def run_optiwindnet(path: Path, seconds: float) -> dict[str, Any] | None:
    """The shortest strings or rings that its HGS router finds, each cable with its best type.

    None for what it is not made for: placed substations, or an objective other than length.
    """
    from optiwindnet.api import HGSRouter, WindFarmNetwork
    from optiwindnet.constraints import NetworkConstraints

    study = Job(path, {}).site.study
    site, limit = study.site, study.settings.max_feeders
    if site.places_substations or study.settings.objective != "length":
        return None
    farm = WindFarmNetwork(
        int(rates_of(study).capacity_a.max() / study.design_a.max()),
        turbinesC=site.turbines_xy,
        substationsC=site.substations_xy,
        borderC=next(iter(_outlines(site.boundary)), np.empty((0, 2))),
        obstacleC_=_outlines(site.exclusions),
        constraints=NetworkConstraints(
            max_substation_feeders=limit if isinstance(limit, int) and limit < study.count else None,
            topology="ringed" if study.settings.topology == "ring" else "radial",
        ),
    )
    begun = time.monotonic()
    farm.optimize(router=HGSRouter(seconds, seed=0, max_retries=2))
    spent = time.monotonic() - begun
    result = assess(study, _layout(study, farm.G))
    broken = ", ".join(sorted({violation.rule for violation in result.violations}))
    return {
        "objective": result.objective,
        "verdict": f"{spent:.0f} s, " + (f"breaks {broken}" if broken else "legal"),
    }


def _outlines(area: Any) -> list[Any]:
    return [] if area is None else [np.array(part.exterior.coords)[:-1] for part in shapely.get_parts(area)]


def _layout(study: Study, network: nx.Graph) -> Layout:
    """Its substations are the negative nodes, and its bends those numbered after the turbines."""
    count, stations = study.count, len(study.site.substations_xy)
    vertex = network.graph.get("fnT", np.arange(len(network.graph["VertexC"])))
    cables = []
    for turbine in range(count):
        for step in network[turbine]:
            way = [turbine, step]
            while way[-1] >= count:
                way.append(next(node for node in network[way[-1]] if node != way[-2]))
            if way[-1] < turbine:
                target = way[-1] if way[-1] >= 0 else count + stations + way[-1]
                cables.append(Cable(turbine, target, network.graph["VertexC"][vertex[way]]))
    return Layout(study.site.substations_xy, tuple(cables))
