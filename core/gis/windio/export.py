"""A result as a windIO wind energy system. What came from a plant goes back as that had it."""

import re
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...equipment.exchange import find_rates
from ...errors import DefectError
from ...model.farm.layout import LOOSE
from ...model.farm.study import Study
from ...model.result import Result
from ...projection.plane import Plane
from ...remarks import Remarks
from ...settings.checking import default_of
from ...wording import counted
from .cables import type_labels
from .document import faults, library
from .draft import Draft
from .export_site import site_of
from .plant import Plant

_HUB_ABOVE_TIP_M = 30.0
# windIO writes YAML 1.2. Readers of 1.1, such as PyYAML, take an unquoted no for false and 1:30 for 90.
_NO_TEXT_IN_YAML_1_1 = re.compile(
    r"(?im)^( *(?:- +|(?:- +)?\w+: ))(y|n|yes|no|on|off|[-+]?\d[\d_]*(?::[0-5]?\d)+(?:\.[\d_]*)?)$"
)


def check_plant_holds(study: Study) -> None:
    """Refuse, before a search, a study that could not be written as a plant."""
    library()
    _usd_rate(study)


def _usd_rate(study: Study) -> float:
    """Return the rate to USD, which windIO's prices are in."""
    currency, settings = study.settings.currency, study.settings
    if currency == "USD":
        return 1.0
    # The user's rate is for the currency of the basis, so that one is named first.
    foreign = dict.fromkeys([default_of("currency", settings.basis), "USD"])
    return find_rates(currency, [code for code in foreign if code != currency], settings, Remarks())[
        "USD"
    ].value


def plant_text(result: Result, plane: Plane, plant: Plant | None) -> tuple[str, list[str]]:
    """Return the YAML, and warnings of what it cannot hold. It repeats them as comments."""
    draft = Draft(result, plane, plant)
    system = _system(draft)
    if found := faults(system, "wind_energy_system"):
        raise DefectError(f"windIO's validator refuses the plant that was to be written, at {found[0]}.")
    with tempfile.TemporaryDirectory() as folder:
        library().write_yaml(system, file := Path(folder, "plant.yaml"))
        body = _NO_TEXT_IN_YAML_1_1.sub(r"\1'\2'", file.read_text("utf-8"))
    lines = (line for said in [*draft.legend, *draft.warnings] for line in textwrap.wrap(said, 108))
    return "".join(f"# {line}\n" for line in lines) + body, draft.warnings


def _system(draft: Draft) -> dict[str, Any]:
    plant, farm = draft.plant, _farm(draft)
    system = {"name": farm["name"], "site": site_of(draft, farm["name"]), "wind_farm": farm}
    if plant and plant.farm is not plant.system and isinstance(plant.system.value, dict):
        kept = {key: plant.system.value[key] for key in ("name", "attributes") if key in plant.system.value}
        if not faults(system | kept, "wind_energy_system"):
            return system | kept
        draft.warnings.append("The plant's attributes do not fit windIO's current schema, and are left out.")
    return system


def _farm(draft: Draft) -> dict[str, Any]:
    study, site, plant = draft.study, draft.study.site, draft.plant
    layout: dict[str, Any] = {
        "coordinates": draft.coordinates(site.turbines_xy),
        "turbine_identifiers": list(site.turbine_ids),
    }
    name = plant.farm.get("name") if plant else None
    farm = {
        "name": str(name.value) if name else f"Wind farm of {study.count} turbines",
        "layouts": [layout],
    }
    turbines, chosen = _turbines(draft)
    if chosen:
        layout["turbine_types"] = chosen
    substations = []
    for own_id, xy in zip(site.substation_ids, draft.result.layout.substations_xy, strict=False):
        capacity_mw = site.capacities_mw.get(own_id, study.settings.substation_capacity_mw)
        entry = {"coordinates": draft.coordinates(xy[None])} | (
            {"capacity": capacity_mw} if capacity_mw else {}
        )
        substations.append({"electrical_substation": entry})
    return (
        farm
        | turbines
        | {"electrical_substations": substations, "electrical_collection_array": _array(draft)}
    )


def _turbines(draft: Draft) -> tuple[dict[str, Any], list[int]]:
    study, plant = draft.study, draft.plant
    if plant and {"curve", "rotor_diameter_m", "hub_height_m"} <= plant.given.keys():
        own = {key: v for key in ("turbines", "turbine_types") if (v := draft.own("curve", plant.farm, key))}
        chosen = draft.own("curve", plant.layout, "turbine_types") or []
        if len(chosen) in (0, study.count) and not faults(
            {"name": "", "layouts": [], **own}, "wind_farm", False
        ):
            return own, [int(key) for key in chosen]
    turbine, hub_m = study.turbine, study.turbine.hub_height_m
    if hub_m is None:
        hub_m = turbine.rotor_diameter_m / 2 + _HUB_ABOVE_TIP_M
        draft.warnings.append(f"windIO needs a hub height and the study has none, so {hub_m:g} m is written.")
    ratings_kw, index = np.unique(study.rated_kw, return_inverse=True)
    speeds, types = turbine.speed_ms.tolist, {}  # a list that stood twice would be written as an alias
    for number, scale in enumerate(ratings_kw / turbine.rated_kw):
        power = {
            "power_values": (1000 * scale * turbine.power_kw).round(3).tolist(),
            "power_wind_speeds": speeds(),
        }
        thrust = {"Ct_values": turbine.ct.tolist(), "Ct_wind_speeds": speeds()}
        types[number] = {
            "name": turbine.name + f", scaled to {ratings_kw[number] / 1000:g} MW" * bool(scale != 1),
            "performance": {"power_curve": power, "Ct_curve": thrust},
            "hub_height": hub_m,
            "rotor_diameter": turbine.rotor_diameter_m,
        }
    return ({"turbine_types": types}, index.tolist()) if len(types) > 1 else ({"turbines": types[0]}, [])


def _array(draft: Draft) -> dict[str, Any]:
    result, study, types = draft.result, draft.study, draft.study.catalogue.types
    array = draft.plant.farm.get("electrical_collection_array") if draft.plant else None
    cables = draft.own("cables", array, "cables")
    if array and cables and set(cables) == {"cable_type", "cross_section", "capacity", "cost"}:
        labels = type_labels(array["cables"])
    else:
        labels, rate = list(range(len(types))), _usd_rate(study)
        cables = {
            "cable_type": list(labels),
            "cross_section": [kind.section_mm2 for kind in types],
            "capacity": [kind.ampacity_a for kind in types],
            "cost": [round(kind.laid * kind.price_per_m * rate, 2) for kind in types],
        }
        converted = f", at {rate:.6g} USD for 1 {study.settings.currency}" if rate != 1 else ""
        draft.legend.append(
            f"The cable types are {', '.join(kind.name for kind in types)} of {study.catalogue.name}. "
            f"Their capacity is in A, at {study.settings.voltage_kv:g} kV. Their cost is in USD for a "
            f"metre of all three phases{converted}."
        )
    count, substations = study.count, len(result.layout.substations_xy)
    pairs = [
        pair
        for pair in zip(result.layout.cables, result.cables, strict=True)
        if LOOSE not in (pair[0].source, pair[0].target)
    ]
    edges = [
        [
            *(
                int(node if node < count else node - count - substations)
                for node in (route.source, route.target)
            ),
            labels[types.index(priced.kind)],
        ]
        for route, priced in sorted(pairs, key=lambda pair: pair[1].open)
    ]
    numbers = (f"{name} is {row - substations}" for row, name in enumerate(study.site.substation_ids))
    draft.legend.insert(
        0, f"Written by windcable. In the edges, turbines count from 0, and {', '.join(numbers)}."
    )
    draft.warnings += _losses(result, len(edges))
    return {"edges": edges, "cables": cables}


def _losses(result: Result, edges: int) -> Iterator[str]:
    lost_m = [
        cable.length_m - float(np.hypot(*(cable.path_xy[-1] - cable.path_xy[0]))) for cable in result.cables
    ]
    bent = sum(metres > 0.01 for metres in lost_m)
    yield "windIO holds only the two ends of each cable, so bends are lost" + (
        f": {bent} of the {len(lost_m)} cables have some, and are {sum(lost_m):,.1f} m shorter in all "
        "without. Straight, they may break rules; a .gpkg keeps the routes."
        if bent
        else ". This layout has none."
    )
    if ties := [cable.name for cable in result.cables if cable.open]:
        yield (
            "windIO cannot mark a cable as normally open. The last "
            f"{counted(len(ties), 'edge').removeprefix('1 ')} must be taken as such, or the network has "
            f"loops: {', '.join(ties)}."
        )
    if loose := len(result.cables) - edges:
        yield f"Left out, as an end reaches no structure: {counted(loose, 'cable')}."
    if not result.valid:
        yield f"This layout is not valid: it has {counted(len(result.violations), 'violation')}."
