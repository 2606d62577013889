"""Power and thrust curves: from a table, from a WAsP .wtg file, or made from two figures."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..formats.columns import SPEED, Columns, Headings, Quantity
from ..formats.safe_xml import attribute, descendants, parse_xml
from ..formats.spelling import shown, to_number
from ..formats.tables import Table
from ..formats.units import KILOWATTS, PER_CENT
from ..geometry.arrays import Floats
from ..limits import MAX_CURVE_ROWS
from ..remarks import Remarks
from ..settings import SETTINGS

_POWER = Quantity(
    "power_kw",
    "power p poweroutput electricalpower activepower output 功率",
    KILOWATTS,
)
_THRUST = Quantity("ct", "ct thrustcoefficient thrustcoefficientct thrustcoeff thrustcoef 推力系数", PER_CENT)
HEADINGS = Headings((SPEED, _POWER, _THRUST))

_AIR_KG_M3 = 1.225
# These three are round figures for the DTU 10 MW curve.
_POWER_COEFFICIENT = 0.45
_SHARE_OF_IDEAL_POWER = 0.78
_HIGHEST_CT = 0.81
_CUT_IN_MS, _CUT_OUT_MS = 4.0, 25.0


@dataclass(frozen=True, eq=False)
class Curve:
    """A turbine as far as its source describes it."""

    name: str
    speed_ms: Floats
    power_kw: Floats
    ct: Floats | None = None
    rotor_diameter_m: float | None = None
    hub_height_m: float | None = None


def read_curve(table: Table, remarks: Remarks) -> Curve:
    columns = Columns(table, HEADINGS)
    curve = Curve(table.name, *_checked_rows(columns))
    columns.finish(remarks)
    return curve


def _checked_rows(columns: Columns) -> tuple[Floats, Floats, Floats | None]:
    columns.limit_rows(MAX_CURVE_ROWS, "rows")
    speed = columns.within(SPEED, 0, 60, "If that is km/h, name the column speed_kmh.")
    power, column = columns.numbers(_POWER), columns.need(_POWER)
    columns.refuse(power < 0, column, "is negative. Write 0 where the turbine is idle.")
    columns.refuse((speed == 0) & (power > 0), column, "is power without wind. Write 0.")
    rated, limits = power.max(), SETTINGS["rated_power_kw"]
    if not (limits.low or 0) <= rated <= (limits.high or np.inf):
        unit, heading = ("megawatts", "power_mw") if rated < 1000 else ("watts", "power_w")
        raise InputError(
            f"{columns.name}: column {shown(column)} peaks at {rated:.10g} kW, and turbines have "
            f"{limits.low:g} to {limits.high:g} kW. If it holds {unit}, name it {heading}; power_kw is for "
            "kilowatts."
        )
    ct = columns.within(_THRUST, 0, 2, "Write 0.8 for 80 %.") if columns.filled(_THRUST) else None
    order = np.argsort(speed, kind="stable")
    repeated = np.zeros(len(speed), bool)
    repeated[order[1:]] = np.diff(speed[order]) == 0
    columns.refuse(repeated, columns.need(SPEED), "comes twice. Give one curve, with one row for each speed.")
    if len(speed) < 2:
        raise InputError(f"{columns.name} has one row. A curve needs rows from cut-in to cut-out.")
    return speed[order], power[order], None if ct is None else ct[order]


def read_wtg(data: bytes, name: str, remarks: Remarks) -> Curve:
    """Read a WAsP turbine file. Of several tables, the first at the air density nearest to sea level's."""
    root = parse_xml(data, name)
    turbines = descendants(root, "WindTurbineGenerator")
    tables = descendants(root, "PerformanceTable")
    if len(turbines) != 1 or not tables:
        raise InputError(
            f"{name} is not a WAsP .wtg file of one turbine with a PerformanceTable. Export it again."
        )

    def figure(text: str, what: str) -> float | None:
        try:
            return to_number(text) if text.strip() else None
        except ValueError:
            raise InputError(f"{name}: {what} is {shown(text)}. Write a number.") from None

    densities = [figure(attribute(table, "AirDensity"), "AirDensity") or _AIR_KG_M3 for table in tables]
    chosen = int(np.argmin(np.abs(np.array(densities) - _AIR_KG_M3)))
    told = remarks.warnings if densities.count(densities[chosen]) > 1 else remarks.notes
    told.append(f"{name}: used table {chosen + 1} of {len(tables)}, for air of {densities[chosen]:g} kg/m³.")

    fields = ["WindSpeed", "PowerOutput", "ThrustCoEfficient"]
    rows: list[list[object]] = [
        [attribute(p, f) for f in fields] for p in descendants(tables[chosen], "DataPoint")
    ]
    points = Table(f"{name} (DataPoint)", ["WindSpeed", "PowerOutput (W)", "ThrustCoEfficient"], rows)
    if rows and points.numbers("PowerOutput (W)").max() < 100_000:
        raise InputError(f"{name}: PowerOutput stays under 100 kW. A .wtg file gives watts, not kilowatts.")
    speed, power, ct = _checked_rows(Columns(points, HEADINGS))

    low, high = speed[0], speed[-1]
    for strategy in descendants(tables[chosen], "StartStopStrategy"):
        low = max(low, figure(attribute(strategy, "LowSpeedCutIn"), "LowSpeedCutIn") or low)
        high = min(high, figure(attribute(strategy, "HighSpeedCutOut"), "HighSpeedCutOut") or high)
    if low >= high:
        raise InputError(f"{name}: no wind speed lies between cut-in and cut-out. Check StartStopStrategy.")
    running = np.unique(speed.clip(low, high))
    heights = [figure(height.text or "", "Height") for height in descendants(turbines[0], "Height")]
    return Curve(
        attribute(turbines[0], "Description") or name,
        running,
        np.interp(running, speed, power),
        None if ct is None else np.interp(running, speed, ct),
        figure(attribute(turbines[0], "RotorDiameter"), "RotorDiameter") or None,
        next(filter(None, heights), None),
    )


def made_curve(rated_kw: float, rotor_diameter_m: float, remarks: Remarks) -> Curve:
    """Make up a curve with a constant power coefficient up to rated power."""
    kw_per_cube = _POWER_COEFFICIENT * wind_kw(np.ones(1), rotor_diameter_m)[0]
    rated_ms = float(np.clip(np.cbrt(rated_kw / kw_per_cube), _CUT_IN_MS, _CUT_OUT_MS))
    speed = np.union1d(np.arange(_CUT_IN_MS, _CUT_OUT_MS + 0.25, 0.5), [rated_ms])
    power = np.where(speed >= rated_ms, rated_kw, kw_per_cube * speed**3)
    remarks.warnings.append(
        f"The power curve is made up from {rated_kw:g} kW and a rotor of {rotor_diameter_m:g} m: it starts "
        f"at {_CUT_IN_MS:g} m/s, is rated at {rated_ms:.1f} m/s and stops at {_CUT_OUT_MS:g} m/s. Give "
        "turbine.curve for the real yield."
    )
    ct = estimated_ct(speed, power, rotor_diameter_m)
    return Curve(f"generic {rated_kw / 1000:g} MW", speed, power, ct, rotor_diameter_m)


def estimated_ct(speed_ms: Floats, power_kw: Floats, rotor_diameter_m: float) -> Floats:
    """Estimate the thrust coefficient from the power.

    Momentum theory: an induction `a` gives the ideal power coefficient 4a(1-a)² and Ct = 4a(1-a).
    """
    ideal = power_kw / np.maximum(wind_kw(speed_ms, rotor_diameter_m), 1e-9) / _SHARE_OF_IDEAL_POWER
    a = np.linspace(0, 1 / 3, 500)
    ct = np.minimum(np.interp(ideal, 4 * a * (1 - a) ** 2, 4 * a * (1 - a)), _HIGHEST_CT)
    # In light wind little power comes out, yet the rotor is fully loaded.
    return np.where((np.arange(len(ct)) < np.argmax(ct)) & (power_kw > 0), ct.max(), ct)


def wind_kw(speed_ms: Floats, rotor_diameter_m: float) -> Floats:
    return _AIR_KG_M3 / 2 * np.pi * (rotor_diameter_m / 2) ** 2 * speed_ms**3 / 1000
