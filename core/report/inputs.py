"""The report's record of every input and assumption."""

import os
import re
from itertools import groupby

import numpy as np

from ..model.farm.depth import ConstantDepth
from ..model.farm.study import Study
from ..settings import SETTINGS, Setting
from ..settings.bases import source_of
from ..wording import counted
from .markup import Markup, bullets, join, note, section, table, tag
from .setting_names import with_labels

_MODEL = (
    "The cost model is that of Song et al. (2022), doi:10.19783/j.cnki.pspc.211521, with cable ends, repairs "
    "and crossings where the settings price them. It covers the array cables and their switchgear. "
    "Substations and export circuits count only where they have a price, and the export only by its straight "
    "length to the landfall. The turbines are not priced.",
    "Routes are measured in plan, with nothing for slopes. A cable is longer than its route by the slack and "
    "the cable at each end that the settings give.",
    "Wakes follow Jensen's top-hat model. The yield is before any loss but wakes and cable resistance.",
    "Ampacities and resistances are the catalogue's, with no further derating.",
)


def inputs_sections(study: Study) -> Markup:
    notes = study.reading_notes
    return join(
        section("Inputs", _farm(study), tag("h3", "Cable catalogue"), _catalogue(study)),
        section(
            "Assumptions",
            [tag("h3", "In this study"), bullets(map(with_labels, notes))] if notes else None,
            _assumed(study),
            tag("h3", "In the model"),
            bullets(_MODEL),
            whole=False,
        ),
        section(
            "Settings",
            note(
                "A setting that was not given is a default, or follows from a preset or a file. "
                "The defaults that bear most directly on the result are marked as assumed."
            ),
            _settings(study),
            whole=False,
        ),
    )


def _assumed(study: Study) -> list[Markup] | None:
    """List each figure that the user did not give, and where it comes from."""
    settings = study.settings
    sources = {key: source_of(key, settings.basis) for key in _assumed_inputs(study)}
    sources |= {assumption.key: assumption.source for assumption in study.assumptions}
    rows = [
        (setting.label, _value(study, setting), with_labels(sources[key]))
        for key, setting in SETTINGS.items()
        if key in sources
    ]
    if not rows:
        return None
    return [
        tag("h3", f"From the basis {settings.basis}"),
        note("Prices that were not given are indicative: good for comparing layouts, not for a budget."),
        table(["Assumed", "Value", "Comes from"], rows, text=range(3), class_="rules"),
    ]


def _assumed_inputs(study: Study) -> list[str]:
    """Return the keys of the tables, and of the depth, for which a built-in value was taken."""
    given = set(study.settings.explicit) | ({"curve"} if study.settings.rated_power_kw else set())
    return [key for key in ("depth", "curve", "climate", "cables") if key not in given]


def _farm(study: Study) -> Markup:
    site = study.site
    turbine = study.turbine
    climate = study.climate
    ratings, counts = np.unique(study.rated_kw, return_counts=True)
    hub = "" if turbine.hub_height_m is None else f", hub {turbine.hub_height_m:g} m"
    origin = "placed" if site.places_substations else "fixed"
    if isinstance(site.depth, ConstantDepth):
        depth = f"{site.depth.depth_m:g} m everywhere"
    else:
        at_turbines = site.depth.at(site.turbines_xy)
        depth = (
            f"From a raster: {at_turbines.min():.1f} to {at_turbines.max():.1f} m at the turbines, "
            f"and {site.depth.fallback_m:.1f} m where it has no value"
        )
    rows = [
        ("Turbines", ", ".join(f"{n} × {kw / 1000:g} MW" for kw, n in zip(ratings, counts, strict=True))),
        ("Turbine model", f"{turbine.name}: rotor {turbine.rotor_diameter_m:g} m{hub}"),
        ("Substations", f"{', '.join(site.substation_ids)} ({origin})"),
        (
            "Wind",
            f"{climate.name}: {counted(len(climate.speed_ms), 'scenario')}, "
            f"with a mean of {climate.probability @ climate.speed_ms:.2f} m/s at hub height",
        ),
        ("Water depth", depth),
        ("Cables", study.catalogue.name),
    ]
    return table(["Input", "As used"], rows, text=(0, 1), class_="rules")


def _catalogue(study: Study) -> Markup:
    header = ["Type", "Metal", "Cores", "Section, mm²", "Conductor, mm", "R, Ω/km", "X, Ω/km", "C, µF/km"]
    header += ["Ampacity, A"]
    rows = (
        [
            kind.name,
            "Al" if kind.material == "aluminium" else "Cu",
            kind.cores,
            f"{kind.section_mm2:g}",
            f"{kind.conductor_diameter_mm:.1f}",
            f"{kind.resistance_ohm_km:.4f}",
            f"{kind.reactance_ohm_km:.4f}",
            f"{kind.capacitance_uf_km:.3f}",
            f"{kind.ampacity_a:,g}",
            f"{kind.price_per_m:,.2f}",
        ]
        for kind in study.catalogue.types
    )
    factor = study.settings.cable_price_factor
    return join(
        table([*header, f"Price, {study.settings.currency}/m"], rows),
        note(f"The study multiplies each of these prices by {factor:g}.") if factor != 1 else None,
    )


def _settings(study: Study) -> list[Markup]:
    assumed = {assumption.key for assumption in study.assumptions}.union(_assumed_inputs(study))

    def source(key: str) -> Markup:
        if key in study.settings.explicit:
            return tag("b", "given")
        return (
            tag("b", "assumed", class_="assumed")
            if key in assumed
            else tag("span", "not given", class_="muted")
        )

    parts = []
    for name, settings in groupby(SETTINGS.values(), lambda setting: setting.table):
        rows = [
            (
                setting.label,
                tag("code", setting.key),
                _value(study, setting),
                source(setting.key),
            )
            for setting in settings
        ]
        listing = table([name.capitalize(), "Key", "Value", "Source"], rows, text=range(4), class_="settings")
        parts.append(tag("div", listing, class_="whole"))
    return parts


def _value(study: Study, setting: Setting) -> str:
    value = getattr(study.settings, setting.key)
    depth = study.site.depth
    if value is None:
        value = {
            "curve": study.turbine.name,
            "climate": study.climate.name,
            "cables": study.catalogue.name,
            "rated_power_kw": study.turbine.rated_kw,
            "rotor_diameter_m": study.turbine.rotor_diameter_m,
            "hub_height_m": study.turbine.hub_height_m,
            "depth": depth.depth_m if isinstance(depth, ConstantDepth) else None,
            "depth_fallback_m": getattr(depth, "fallback_m", None),
            "place_substations": len(study.site.substation_ids) if study.site.places_substations else None,
        }.get(setting.key)
    if value is None and setting.key in study.settings.explicit:
        return "no limit"
    if value is None or (setting.kind == "layers" and len(value) == 0):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        unit = "" if setting.unit == "share" else setting.unit.replace("currency", study.settings.currency)
        value = value if setting.key in study.settings.explicit else float(f"{value:.7g}")
        figure = f"{value:.0f}" if setting.kind == "integer" else f"{value:,.10g}"
        return f"{figure} {unit.removeprefix('1')}".rstrip()
    if setting.is_source:
        return ", ".join(map(_source_name, value if isinstance(value, tuple | list) else [value]))
    return str(value)


def _source_name(source: object) -> str:
    """A report is sent to others, so it has a file's name without the folders."""
    if isinstance(source, str | os.PathLike):
        path, *options = os.fspath(source).split("|")
        return "|".join([re.split(r"[\\/]", path)[-1], *options])
    name = getattr(source, "name", None)
    name = name() if callable(name) else name
    return name if isinstance(name, str) else f"a {type(source).__name__}"
