"""A result as a pandapower network."""

import json
import logging
import math
from typing import Any

import numpy as np

from ..errors import WindcableError
from ..model.charging import FREQUENCY_HZ
from ..model.result import Result
from ..projection.backend import WGS84
from ..projection.plane import Plane

_LOG = logging.getLogger("windcable")


def pandapower_net(result: Result, plane: Plane) -> Any:
    """Return the network. Its buses are the turbines and then the substations, and its lines the cables."""
    try:
        import pandapower as pp
    except ImportError as error:
        raise WindcableError(
            f"to_pandapower needs the extra windcable[pandapower] ({error}). Run: pip install pandapower"
        ) from error
    study = result.study
    site = result.study.site
    settings = result.study.settings
    net = pp.create_empty_network("windcable", f_hz=FREQUENCY_HZ, add_stdtypes=False)
    # pandapower's own start is a DC load flow, which divides by the reactance.
    pp.set_user_pf_options(net, init="flat")

    degrees = plane.to_crs(np.vstack([site.turbines_xy, result.layout.substations_xy]), WGS84)
    pp.create_buses(net, len(degrees), settings.voltage_kv, name=list(site.structure_ids))
    net.bus["geo"] = [json.dumps({"type": "Point", "coordinates": place}) for place in degrees.tolist()]
    rated_mw = study.rated_kw / 1000
    reactive_mvar = rated_mw * math.tan(math.acos(settings.power_factor))
    pp.create_sgens(net, range(study.count), rated_mw, reactive_mvar, name=list(site.turbine_ids), type="WP")
    for bus, name in enumerate(site.substation_ids, study.count):
        pp.create_ext_grid(net, bus, name=name)

    for kind in study.catalogue.types:
        figures = {
            "r_ohm_per_km": kind.resistance_ohm_km,
            "x_ohm_per_km": kind.reactance_ohm_km,
            "c_nf_per_km": 1000 * kind.capacitance_uf_km,
            "max_i_ka": kind.ampacity_a / 1000,
            "q_mm2": kind.section_mm2,
            "type": "cs",
        }
        pp.create_std_type(net, figures, kind.name)
    for route, cable in zip(result.layout.cables, result.cables, strict=True):
        name = cable.name
        line = pp.create_line(net, route.source, route.target, cable.cable_m / 1000, cable.kind.name, name)
        if cable.open:
            pp.create_switch(net, route.source, line, "l", closed=False, name=name)
    net.line["geo"] = [
        json.dumps({"type": "LineString", "coordinates": plane.to_crs(cable.path_xy, WGS84).tolist()})
        for cable in result.cables
    ]

    for column in ("reactance_ohm_km", "capacitance_uf_km"):
        if lacking := sorted({c.kind.name for c in result.cables if not getattr(c.kind, column)}):
            _LOG.warning(
                f"The catalogue gives no {column} for the types {', '.join(lacking)}, so the network has 0."
            )
    return net
