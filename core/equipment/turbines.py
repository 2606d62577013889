"""The turbine of a study, from its curve and its settings."""

import math
from dataclasses import replace

from ..errors import InputError
from ..model.farm.turbine import Turbine
from ..plausibility import PEAK_THRUST, POWER_DENSITY, RATED_SPEED, RATING, warn_if_unlikely
from ..remarks import Remarks
from ..settings import SETTINGS, Settings
from ..settings.bases import PAPER
from ..settings.values import range_text
from .curves import HEADINGS, Curve, estimated_ct, made_curve, read_curve, read_wtg
from .presets import PRESETS, ROTOR_AND_HUB_M
from .presets.origins import open_source


def load_turbine(settings: Settings, remarks: Remarks) -> Turbine:
    curve = _curve(settings, remarks)
    if settings.basis != PAPER:
        curve = _with_usual_size(curve, settings, remarks)
    rotor_m = _dimension("rotor_diameter_m", curve, settings, remarks)
    hub_m = _dimension("hub_height_m", curve, settings, remarks)
    if rotor_m is None:
        raise InputError(f"{curve.name} does not say how wide its rotor is. Give turbine.rotor_diameter_m.")
    rated_kw = float(curve.power_kw.max())
    _check_size(rated_kw, rotor_m, curve.name)
    if settings.rated_power_kw is not None and not math.isclose(
        settings.rated_power_kw, rated_kw, rel_tol=0.01
    ):
        raise InputError(
            f"turbine.rated_power_kw is {settings.rated_power_kw:g}, but {curve.name} peaks at {rated_kw:g} "
            "kW. Remove rated_power_kw to use the curve, or the curve to have one made."
        )
    if (ct := curve.ct) is None:
        ct = estimated_ct(curve.speed_ms, curve.power_kw, rotor_m)
        remarks.warnings.append(f"{curve.name} has no column ct, so the thrust is estimated from the power.")
    if curve.speed_ms[-1] < 18:
        remarks.warnings.append(
            f"{curve.name} ends at {curve.speed_ms[-1]:g} m/s, and stronger wind yields nothing. "
            "Add a row at the cut-out speed."
        )
    rated_ms = curve.speed_ms[(curve.power_kw >= 0.99 * rated_kw).argmax()]
    warn_if_unlikely(RATING, rated_kw, f"The rated power of {curve.name}", remarks)
    warn_if_unlikely(RATED_SPEED, rated_ms, f"The wind speed at which {curve.name} is rated", remarks)
    warn_if_unlikely(PEAK_THRUST, ct.max(), f"The greatest thrust coefficient of {curve.name}", remarks)
    hub = "" if hub_m is None else f", hub at {hub_m:g} m"
    remarks.notes.append(f"Turbine: {curve.name}, {rated_kw:g} kW, rotor {rotor_m:g} m{hub}.")
    return Turbine(curve.name, curve.speed_ms, curve.power_kw, ct, rotor_m, hub_m)


def _curve(settings: Settings, remarks: Remarks) -> Curve:
    rated_kw, rotor_m = settings.rated_power_kw, settings.rotor_diameter_m
    if settings.curve is None and rated_kw is not None:
        usual, origin = _usual_turbine(rated_kw)
        # On the paper's basis, two figures make a curve of their own even where a preset has both.
        is_usual = settings.basis != PAPER and math.isclose(
            rotor_m or 0, usual.rotor_diameter_m or 0, rel_tol=0.01
        )
        if rotor_m is not None and not is_usual:
            return made_curve(rated_kw, rotor_m, remarks)
        remarks.warnings.append(
            f"No power curve was given, so the turbine of {rated_kw / 1000:g} MW is {origin}, "
            f"with a rotor of {usual.rotor_diameter_m:g} m. Give turbine.curve for the real yield."
        )
        return usual
    if "curve" not in settings.explicit:
        remarks.warnings.append(
            f"No turbine was given, so the preset {settings.curve or PRESETS['curve'][0]} is assumed. "
            "Give turbine.curve, or just turbine.rated_power_kw."
        )
    return _read(settings.curve, remarks)


def _usual_turbine(rated_kw: float) -> tuple[Curve, str]:
    """Return the preset nearest in rating, with its power for each m² of rotor and its gap above the sea."""
    presets = [_read(name, Remarks()) for name in PRESETS["curve"]]
    preset = min(presets, key=lambda curve: abs(math.log(curve.power_kw.max() / rated_kw)))
    scale = rated_kw / preset.power_kw.max()
    if scale == 1:
        return preset, f"the preset {preset.name}"
    rotor_m, hub_m = ROTOR_AND_HUB_M[preset.name]
    wide_m = round(rotor_m * math.sqrt(scale), 1)
    scaled = replace(
        preset,
        name=f"generic {rated_kw / 1000:g} MW",
        power_kw=preset.power_kw / preset.power_kw.max() * rated_kw,
        rotor_diameter_m=wide_m,
        hub_height_m=round(hub_m + (wide_m - rotor_m) / 2, 1),
    )
    return scaled, f"scaled from the preset {preset.name}"


def _with_usual_size(curve: Curve, settings: Settings, remarks: Remarks) -> Curve:
    """A basis fills in the rotor and the hub, to fit the curve that is used."""
    rotor_m = settings.rotor_diameter_m or curve.rotor_diameter_m
    if rotor_m and (settings.hub_height_m or curve.hub_height_m):
        return curve
    usual, origin = _usual_turbine(float(curve.power_kw.max()))
    if rotor_m is None:
        curve = replace(curve, rotor_diameter_m=usual.rotor_diameter_m)
        remarks.warnings.append(
            f"{curve.name} does not say how wide its rotor is, so {usual.rotor_diameter_m:g} m is assumed "
            f"({origin}). Give turbine.rotor_diameter_m."
        )
    if not (settings.hub_height_m or curve.hub_height_m):
        wider_m = (rotor_m or 0) - (usual.rotor_diameter_m or 0) if rotor_m else 0
        curve = replace(curve, hub_height_m=round((usual.hub_height_m or 0) + wider_m / 2, 1))
        remarks.notes.append(f"The hub is assumed at {curve.hub_height_m:g} m, as is usual for such a rotor.")
    return curve


def _read(value: object, remarks: Remarks) -> Curve:
    source = open_source("curve", value)
    if source.suffix == ".wtg" or source.data[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return read_wtg(source.data, source.name, remarks)
    curve = read_curve(source.table(HEADINGS), remarks)
    if source.is_preset:
        rotor_m, hub_m = ROTOR_AND_HUB_M[source.name]
        return replace(curve, rotor_diameter_m=rotor_m, hub_height_m=hub_m)
    return curve


def _dimension(key: str, curve: Curve, settings: Settings, remarks: Remarks) -> float | None:
    """The setting wins over what the curve's source says."""
    stated, own, setting = getattr(settings, key), getattr(curve, key), SETTINGS[key]
    if stated is None:
        if own is not None and not setting.low <= own <= setting.high:
            raise InputError(
                f"{curve.name} has a {setting.label.lower()} of {own:g} m, not {range_text(setting)}. "
                f"Give turbine.{key}."
            )
        return own
    if key == "rotor_diameter_m" and own is not None and not math.isclose(stated, own, rel_tol=0.01):
        remarks.warnings.append(
            f"{curve.name} has a rotor of {own:g} m. turbine.rotor_diameter_m = {stated:g} changes its wakes "
            "but not its power."
        )
    return stated


def _check_size(rated_kw: float, rotor_m: float, name: str) -> None:
    w_m2 = 1000 * rated_kw / (math.pi * (rotor_m / 2) ** 2)
    if w_m2 not in POWER_DENSITY:
        raise InputError(
            f"{name}: {rated_kw:g} kW from a rotor of {rotor_m:g} m is {w_m2:.0f} W/m², where turbines have "
            "about 400. Check that turbine.rotor_diameter_m is the diameter in metres, and the power's unit."
        )
