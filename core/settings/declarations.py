"""Every setting, declared once.

The study file, the Python keywords, the Processing parameters and the reference page follow from here.
"""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

Kind = Literal["layer", "layers", "depth", "table", "number", "integer", "choice", "text", "flag", "feeders"]

METHODS = ("hybrid", "issa", "issa-ri", "ssa", "pso", "ba", "apso", "iba")
USUAL_MAX_FEEDERS = 8


@dataclass(frozen=True)
class Setting:
    """One key of a study file. `low` and `high` are inclusive."""

    key: str
    table: str
    kind: Kind
    default: Any
    label: str
    help: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()


def _declare(table: str, kind: Kind, default: Any, label: str, help: str, *more: Any, **named: Any) -> Any:
    return field(default=default, metadata={"declared": ((table, kind, default, label, help, *more), named)})


@dataclass(frozen=True)
class Settings:
    """Checked values. A layer or table is a path, a preset's name, or an object of the door in use."""

    turbines: Any = _declare("site", "layer", None, "Turbines", "One point for each turbine.")
    substations: Any = _declare(
        "site", "layer", None, "Substations", "Fixed substations. Without them, one is placed."
    )
    boundary: Any = _declare(
        "site", "layer", None, "Boundary", "Polygons that cables and placed substations stay inside."
    )
    exclusions: Any = _declare(
        "site", "layers", (), "Exclusion zones", "Polygons, lines or points that cables keep out of."
    )
    cost_zones: Any = _declare(
        "site", "layers", (), "Cost zones", "Polygons in which laying costs more, by a factor."
    )
    crossings: Any = _declare(
        "site",
        "layers",
        (),
        "Lines to cross",
        "Pipelines and others' cables, which may be crossed at a price.",
    )
    landfall: Any = _declare(
        "site", "layer", None, "Landfall", "Points on the shore that placed substations are drawn toward."
    )
    locked_cables: Any = _declare(
        "site",
        "layer",
        None,
        "Locked cables",
        "Lines that stay in the layout as drawn, with any types that they state.",
    )
    depth: Any = _declare(
        "site",
        "depth",
        None,
        "Water depth",
        "A number or a raster. Without it, 20 m is assumed.",
        "m",
        0,
        11000,
    )
    place_substations: int | None = _declare(
        "site",
        "integer",
        None,
        "Substations to place",
        "How many substations the search places, in place of fixed ones.",
        "",
        1,
        50,
    )
    substation_area: Any = _declare(
        "site", "layer", None, "Area for substations", "Polygons that placed substations stand in."
    )
    substation_position: str = _declare(
        "site",
        "choice",
        "optimized",
        "Position of placed substations",
        "`centre` holds each at the centre of its turbines, or the nearest legal spot (variant LA3).",
        choices=("optimized", "centre"),
    )
    substation_ids: str | None = _declare(
        "site",
        "text",
        None,
        "Substations among the turbines",
        "Ids, separated by commas, of points in the turbine layer that are substations.",
    )
    id_field: str | None = _declare(
        "site", "text", None, "Id field", "The turbine layer's field of names. Guessed if not given."
    )
    rating_field: str | None = _declare(
        "site",
        "text",
        None,
        "Rating field",
        "The turbine layer's field of rated power, in kW or MW, for mixed ratings.",
    )
    crs: str | None = _declare(
        "site", "text", None, "CRS of layers that have none", "For example EPSG:25832."
    )
    exclusion_buffer_m: float = _declare(
        "site",
        "number",
        0.0,
        "Exclusion buffer",
        "Widens every exclusion feature. Lines and points need a buffer.",
        "m",
        0,
        20000,
    )
    exclusion_buffer_field: str | None = _declare(
        "site",
        "text",
        None,
        "Exclusion buffer field",
        "A field of buffers in metres, used in place of the constant where it is filled.",
    )
    boundary_tolerance_m: float = _declare(
        "site",
        "number",
        25.0,
        "Boundary tolerance",
        "A structure this little outside the boundary is accepted, with a warning.",
        "m",
        0,
        1000,
    )
    depth_sign: str = _declare(
        "site",
        "choice",
        "auto",
        "Sign of the depth raster",
        "`positive` for depths, `negative` for elevations.",
        choices=("auto", "positive", "negative"),
    )
    depth_fallback_m: float | None = _declare(
        "site",
        "number",
        None,
        "Depth where the raster has none",
        "Without it, the greatest depth that the raster has in the farm.",
        "m",
        0,
        11000,
    )
    high_water_m: float = _declare(
        "site", "number", 0.0, "High water", "Added to every depth for the spacing rule.", "m", 0, 30
    )
    spacing_depth_factor: float = _declare(
        "site", "number", 2.0, "Cable spacing", "Cables stay this many water depths apart.", "× depth", 0, 20
    )
    max_spacing_m: float | None = _declare(
        "site", "number", None, "Greatest spacing", "Caps the spacing in deep water.", "m", 1, 20000
    )
    approach_radius_m: float = _declare(
        "site",
        "number",
        500.0,
        "Approach radius",
        "Cables need no spacing this near a structure that both connect.",
        "m",
        0,
        10000,
    )
    structure_clearance_m: float = _declare(
        "site",
        "number",
        50.0,
        "Structure clearance",
        "A cable stays this far from structures that it does not connect.",
        "m",
        0,
        2000,
    )
    substation_clearance_m: float = _declare(
        "site",
        "number",
        200.0,
        "Substation clearance",
        "A placed substation stands this far from every turbine.",
        "m",
        0,
        10000,
    )
    cost_factor: float | None = _declare(
        "site",
        "number",
        None,
        "Cost factor",
        "Multiplies the laying price in cost zones that have no factor of their own.",
        "",
        1,
        1000,
    )
    cost_factor_field: str | None = _declare(
        "site",
        "text",
        None,
        "Cost factor field",
        "The cost zones' field of factors. Without it, `factor` is read.",
    )
    crossing_price_field: str | None = _declare(
        "site",
        "text",
        None,
        "Crossing price field",
        "A field of each line's price, used in place of the constant where it is filled.",
    )
    crossing_corridor_m: float = _declare(
        "site",
        "number",
        50.0,
        "Crossing corridor",
        "A cable comes this near a line only to cross it.",
        "m",
        1,
        2000,
    )
    min_crossing_angle_deg: float = _declare(
        "site",
        "number",
        45.0,
        "Least crossing angle",
        "A cable meets a line at this angle or more.",
        "°",
        10,
        89,
    )
    max_slope_deg: float | None = _declare(
        "site",
        "number",
        None,
        "Steepest slope",
        "No cable runs over a steeper cell of the depth raster.",
        "°",
        0.1,
        89,
    )
    snap_tolerance_m: float = _declare(
        "site",
        "number",
        25.0,
        "Snap tolerance",
        "In a given layout, a line this near a structure connects to it.",
        "m",
        0,
        500,
    )
    cable_type_field: str | None = _declare(
        "site",
        "text",
        None,
        "Cable type field",
        "A given layout's field of cable types. Without it, `cable_type` is read, or the types are chosen.",
    )

    curve: Any = _declare(
        "turbine",
        "table",
        None,
        "Power curve",
        "A preset, a table or a WAsP .wtg file. Without it and without a rated power, the DTU 10 MW.",
    )
    rated_power_kw: float | None = _declare(
        "turbine",
        "number",
        None,
        "Rated power",
        "With the rotor diameter, makes a curve where none is given.",
        "kW",
        100,
        50000,
    )
    rotor_diameter_m: float | None = _declare(
        "turbine",
        "number",
        None,
        "Rotor diameter",
        "Sets the width of wakes. Presets and .wtg files bring their own.",
        "m",
        10,
        400,
    )
    hub_height_m: float | None = _declare(
        "turbine",
        "number",
        None,
        "Hub height",
        "The height that .tab and .lib climates are taken to. Presets and .wtg files bring their own.",
        "m",
        10,
        400,
    )

    climate: Any = _declare(
        "wind",
        "table",
        None,
        "Wind climate",
        "A preset, scenarios, Weibull sectors, a time series, or a WAsP .tab or .lib file. "
        "Without it, the Horns Rev rose.",
    )
    climate_height_m: float | None = _declare(
        "wind",
        "number",
        None,
        "Height of the wind table",
        "Where a table's speeds were measured. Without it, they count as at hub height.",
        "m",
        2,
        400,
    )
    roughness_m: float = _declare(
        "wind",
        "number",
        0.0002,
        "Roughness length",
        "Of the sea, for taking a climate to hub height.",
        "m",
        0.00001,
        2,
    )
    wake_decay: float = _declare(
        "wind",
        "number",
        0.04,
        "Wake decay",
        "Jensen's k: the growth of a wake's radius for each metre downwind.",
        "",
        0.001,
        0.3,
    )

    cables: Any = _declare(
        "electrical",
        "table",
        None,
        "Cable catalogue",
        "A preset or a table. Without it, six single-core 35 kV cables in CNY.",
    )
    voltage_kv: float = _declare("electrical", "number", 35.0, "Voltage", "Between phases.", "kV", 1, 300)
    power_factor: float = _declare(
        "electrical", "number", 0.95, "Power factor", "cos φ of the turbines.", "", 0.5, 1
    )
    ampacity_margin: float = _declare(
        "electrical",
        "number",
        1.0,
        "Ampacity margin",
        "The design current times this stays within the ampacity.",
        "",
        1,
        3,
    )
    size_for: str = _declare(
        "electrical",
        "choice",
        "rated",
        "Size cables for",
        "`mean` repeats the paper; such cables overload in strong wind.",
        choices=("rated", "mean"),
    )
    max_feeders: int | str = _declare(
        "electrical",
        "feeders",
        "auto",
        "Feeders at each substation",
        "A number is a hard limit. `auto` is 8, raised with a warning to the fewest "
        "for which a layout is found.",
        "",
        1,
        2000,
    )
    topology: str = _declare(
        "electrical",
        "choice",
        "branched",
        "Topology",
        "`radial` lets at most one cable come into a turbine. `ring` ties strings in pairs at their ends.",
        choices=("branched", "radial", "ring"),
    )
    allow_ties: bool = _declare(
        "electrical", "flag", False, "Allow ties", "Lay normally open cables between turbines where they pay."
    )
    redundancy: float = _declare(
        "electrical",
        "number",
        0.0,
        "Redundancy",
        "With a cable out and a tie closed, every cable carries this share of its new design current.",
        "share",
        0,
        1,
    )
    slack: float = _declare(
        "electrical", "number", 0.0, "Slack", "Cable beyond the route's length.", "share", 0, 0.5
    )
    end_allowance_m: float = _declare(
        "electrical", "number", 0.0, "Cable at each end", "For the way into a structure.", "m", 0, 5000
    )
    end_depth_factor: float = _declare(
        "electrical",
        "number",
        0.0,
        "Cable at each end, by depth",
        "For the way up from the seabed.",
        "× depth",
        0,
        10,
    )
    max_cables_per_turbine: int | None = _declare(
        "electrical",
        "integer",
        None,
        "Cables at a turbine",
        "The most that end at one, ties included.",
        "",
        1,
        20,
    )
    max_cable_types: int | None = _declare(
        "electrical",
        "integer",
        None,
        "Cable types",
        "The most that are used. The search chooses among the catalogue's.",
        "",
        1,
        100,
    )
    min_turbines_per_feeder: int | None = _declare(
        "electrical",
        "integer",
        None,
        "Fewest turbines on a feeder",
        "With the most, it balances the feeders.",
        "",
        1,
        2000,
    )
    max_turbines_per_feeder: int | None = _declare(
        "electrical",
        "integer",
        None,
        "Most turbines on a feeder",
        "Even where a cable could carry more.",
        "",
        1,
        2000,
    )
    max_cable_length_m: float | None = _declare(
        "electrical", "number", None, "Longest cable", "With its slack and ends.", "m", 100, 1000000
    )
    substation_capacity_mw: float | None = _declare(
        "electrical", "number", None, "Substation capacity", "The most rated power at each.", "MW", 1, 20000
    )
    max_voltage_drop: float = _declare(
        "electrical",
        "number",
        0.05,
        "Voltage drop limit",
        "From the substation to any turbine, at design current.",
        "share",
        0.0001,
        1,
    )
    fault_current_ka: float = _declare(
        "electrical", "number", 20.0, "Fault current", "Sets the smallest section.", "kA", 0, 200
    )
    fault_seconds: float = _declare(
        "electrical", "number", 0.25, "Fault duration", "Sets the smallest section.", "s", 0, 10
    )

    currency: str = _declare("economics", "text", "CNY", "Currency", "Of every price, the catalogue's too.")
    cny_per_currency: float | None = _declare(
        "economics",
        "number",
        None,
        "Exchange rate for the defaults",
        "What one unit of the currency costs in CNY. Converts the default prices and a catalogue in CNY; "
        "without it, another currency needs prices of its own.",
        "CNY",
        0.000001,
        1000,
    )
    switchgear_price: float = _declare(
        "economics", "number", 100000.0, "Switchgear price", "For each feeder.", "currency", 0, 1e12
    )
    laying_price_per_m: float = _declare(
        "economics", "number", 300.0, "Laying price", "For each metre of route.", "currency/m", 0, 1e9
    )
    termination_price: float = _declare(
        "economics",
        "number",
        0.0,
        "Termination price",
        "For each end of a cable.",
        "currency",
        0,
        1000000000000.0,
    )
    crossing_price: float = _declare(
        "economics",
        "number",
        0.0,
        "Crossing price",
        "For each crossing of a line.",
        "currency",
        0,
        1000000000000.0,
    )
    export_price_per_m: float = _declare(
        "economics",
        "number",
        0.0,
        "Export price",
        "For each metre from a substation to the nearest landfall.",
        "currency/m",
        0,
        1000000000.0,
    )
    discount_rate: float = _declare("economics", "number", 0.08, "Discount rate", "Yearly.", "share", 0, 0.5)
    energy_price_per_kwh: float = _declare(
        "economics",
        "number",
        0.79,
        "Energy price",
        "The worth of energy that is lost.",
        "currency/kWh",
        0,
        1e5,
    )
    lifetime_years: int = _declare(
        "economics", "integer", 20, "Lifetime", "Years of operation.", "years", 1, 100
    )
    fault_model: str = _declare(
        "economics",
        "choice",
        "average",
        "Fault model",
        "A fault loses an `average` feeder's power, as in the paper, or the power `carried`.",
        choices=("average", "carried"),
    )
    cable_failures_per_km_year: float = _declare(
        "economics", "number", 0.001, "Cable failure rate", "For each km of cable laid.", "1/(km·year)", 0, 1
    )
    cable_repair_hours: float = _declare(
        "economics",
        "number",
        1440.0,
        "Cable repair time",
        "A feeder's outage after a cable fails.",
        "h",
        0,
        17520,
    )
    cable_repair_price: float = _declare(
        "economics", "number", 0.0, "Cable repair price", "For each failure.", "currency", 0, 10000000000000.0
    )
    switchgear_failures_per_year: float = _declare(
        "economics", "number", 0.025, "Switchgear failure rate", "For each feeder.", "1/year", 0, 1
    )
    switchgear_repair_hours: float = _declare(
        "economics",
        "number",
        240.0,
        "Switchgear repair time",
        "A feeder's outage after its switchgear fails.",
        "h",
        0,
        17520,
    )
    maintenance_rate: float = _declare(
        "economics", "number", 0.005, "Maintenance rate", "Yearly, of the equipment cost.", "share", 0, 0.25
    )
    overhaul_rate: float = _declare(
        "economics",
        "number",
        0.005,
        "Overhaul rate",
        "In the first year, of the equipment cost.",
        "share",
        0,
        0.25,
    )
    overhaul_rate_growth: float = _declare(
        "economics",
        "number",
        0.0011,
        "Overhaul rate growth",
        "Added to the overhaul rate each year.",
        "share",
        0,
        0.05,
    )
    copper_price_per_t: float = _declare(
        "economics",
        "number",
        30800.0,
        "Scrap copper price",
        "Earned at decommissioning.",
        "currency/t",
        0,
        1e10,
    )
    removal_share: float = _declare(
        "economics", "number", 0.62, "Removal cost", "Of the construction cost.", "share", 0, 3
    )

    objective: str = _declare(
        "search",
        "choice",
        "lifecycle",
        "Objective",
        "`capex` is equipment and construction.",
        choices=("lifecycle", "capex", "length"),
    )
    method: str = _declare(
        "search",
        "choice",
        "hybrid",
        "Method",
        "`issa` is the paper's; the other swarms are its rivals.",
        choices=METHODS,
    )
    seed: int = _declare(
        "search", "integer", 0, "Seed", "Without a time limit, a seed repeats its result.", "", 0, 2**31 - 1
    )
    time_limit_s: float | None = _declare(
        "search",
        "number",
        None,
        "Time limit",
        "For the whole run. Without it, effort follows the farm's size.",
        "s",
        0.1,
        604800,
    )
    population: int = _declare("search", "integer", 200, "Population", "Of a swarm.", "", 4, 5000)
    iterations: int = _declare("search", "integer", 2000, "Iterations", "Of a swarm.", "", 1, 1000000)
    ignore_losses: bool = _declare(
        "search",
        "flag",
        False,
        "Ignore losses",
        "Search without losses and take the smallest legal cables (variant LA2). "
        "The result is priced in full.",
    )
    bound: bool = _declare(
        "search",
        "flag",
        False,
        "Prove a lower bound",
        "Also find a value that no layout can beat. Needs fixed substations.",
    )
    start_layout: Any = _declare(
        "search",
        "layer",
        None,
        "Start from this layout",
        "A line layer to improve on. The saving is reported.",
    )

    explicit: frozenset[str] = frozenset()  # the keys that the user set; the others are assumptions


SETTINGS: dict[str, Setting] = {
    f.name: Setting(f.name, *f.metadata["declared"][0], **f.metadata["declared"][1])
    for f in fields(Settings)
    if f.metadata
}
