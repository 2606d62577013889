# Written by `python tools/generate.py`. Do not edit it by hand.
"""Cable layouts for offshore wind farms at the lowest life-cycle cost.

`optimize` lays out a farm, `evaluate` prices and checks a given layout, `revise` mends one after a change,
and `compare` ranks several cases.
"""

from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

from geopandas import GeoDataFrame, GeoSeries
from pandas import DataFrame
from pyproj import CRS
from rasterio.io import DatasetReader
from shapely import Geometry

from .errors import InputError, NoLayoutError, WindcableError
from .gis.api import Executor, Mapping, Progress
from .gis.results import Comparison, Result

__version__: str
__all__ = [
    "Comparison",
    "InputError",
    "NoLayoutError",
    "Result",
    "WindcableError",
    "compare",
    "evaluate",
    "optimize",
    "revise",
]

Layer: TypeAlias = str | PathLike[str] | GeoDataFrame | GeoSeries | DataFrame | Geometry
Raster: TypeAlias = str | PathLike[str] | DatasetReader
Table: TypeAlias = str | PathLike[str] | DataFrame

def compare(
    turbines: Any,
    *,
    methods: Sequence[str] | None = None,
    variants: bool = False,
    designs: bool | Sequence[str] = False,
    vary: Mapping[str, Sequence[Any]] | None = None,
    layouts: Sequence[Any] | Mapping[str, Any] | None = None,
    runs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    basis: Literal["song-2022", "fixed-66kv", "fixed-132kv", "floating-66kv", "fixed-2026", "floating-2026"]
    | None = None,
    substations: Layer | None = None,
    boundary: Layer | None = None,
    depth: float | Raster | None = None,
    place_substations: int | Literal["auto"] | None = None,
    substation_area: Layer | None = None,
    substation_position: Literal["optimized", "centre"] | None = None,
    substation_clearance_m: float | None = None,
    landfall: Layer | None = None,
    substation_ids: str | Sequence[str | int] | None = None,
    capacity_field: str | None = None,
    max_feeders_field: str | None = None,
    id_field: str | None = None,
    rating_field: str | None = None,
    crs: str | int | CRS | None = None,
    boundary_tolerance_m: float | None = None,
    depth_sign: Literal["auto", "positive", "negative"] | None = None,
    depth_fallback_m: float | None = None,
    locked_cables: Layer | Result | None = None,
    snap_tolerance_m: float | None = None,
    cable_type_field: str | None = None,
    exclusions: Layer | Sequence[Layer] | None = None,
    exclusion_buffer_m: float | None = None,
    exclusion_buffer_field: str | None = None,
    cost_zones: Layer | Sequence[Layer] | None = None,
    cost_factor: float | None = None,
    cost_factor_field: str | None = None,
    crossings: Layer | Sequence[Layer] | None = None,
    crossing_price_field: str | None = None,
    crossing_corridor_m: float | None = None,
    min_crossing_angle_deg: float | None = None,
    max_slope_deg: float | Literal["none"] | None = None,
    spacing_depth_factor: float | None = None,
    high_water_m: float | None = None,
    max_spacing_m: float | Literal["none"] | None = None,
    approach_radius_m: float | None = None,
    structure_clearance_m: float | None = None,
    min_turn_radius_m: float | None = None,
    lead_in_m: float | None = None,
    min_entry_angle_deg: float | None = None,
    attachment_angle_deg: float | None = None,
    curve: Table | None = None,
    rated_power_kw: float | None = None,
    rotor_diameter_m: float | None = None,
    hub_height_m: float | None = None,
    climate: Table | None = None,
    climate_height_m: float | None = None,
    roughness_m: float | None = None,
    wake_decay: float | None = None,
    cables: Table | None = None,
    voltage_kv: float | None = None,
    power_factor: float | None = None,
    ampacity_margin: float | None = None,
    size_for: Literal["rated", "mean"] | None = None,
    max_voltage_drop: float | str | None = None,
    fault_current_ka: float | None = None,
    fault_seconds: float | None = None,
    slack: float | str | None = None,
    end_allowance_m: float | None = None,
    end_depth_factor: float | None = None,
    topology: Literal["branched", "radial", "ring"] | None = None,
    allow_ties: bool | None = None,
    redundancy: float | str | None = None,
    max_feeders: int | Literal["auto"] | None = None,
    max_cables_per_turbine: int | Literal["none"] | None = None,
    max_cable_types: int | Literal["none"] | None = None,
    min_turbines_per_feeder: int | Literal["none"] | None = None,
    max_turbines_per_feeder: int | Literal["none"] | None = None,
    max_cable_length_m: float | Literal["none"] | None = None,
    substation_capacity_mw: float | Literal["none"] | None = None,
    export_capacity_mw: float | Literal["none"] | None = None,
    currency: str | None = None,
    exchange_rate: float | None = None,
    cny_per_currency: float | None = None,
    switchgear_price: float | None = None,
    laying_price_per_m: float | None = None,
    termination_price: float | None = None,
    crossing_price: float | None = None,
    export_price_per_m: float | None = None,
    substation_price: float | None = None,
    substation_price_per_mw: float | None = None,
    cable_price_factor: float | None = None,
    energy_price_per_kwh: float | None = None,
    fault_model: Literal["average", "carried"] | None = None,
    cable_failures_per_km_year: float | None = None,
    cable_repair_hours: float | None = None,
    cable_repair_price: float | None = None,
    switchgear_failures_per_year: float | None = None,
    switchgear_repair_hours: float | None = None,
    discount_rate: float | str | None = None,
    lifetime_years: int | None = None,
    maintenance_rate: float | str | None = None,
    overhaul_rate: float | str | None = None,
    overhaul_rate_growth: float | str | None = None,
    copper_price_per_t: float | None = None,
    removal_share: float | str | None = None,
    objective: Literal["lifecycle", "capex", "length"] | None = None,
    method: Literal["hybrid", "issa", "issa-ri", "ssa", "pso", "ba", "apso", "iba"] | None = None,
    seed: int | None = None,
    time_limit_s: float | None = None,
    population: int | None = None,
    iterations: int | None = None,
    ignore_losses: bool | None = None,
    bound: bool | None = None,
    start_layout: Layer | Result | None = None,
    change_price: float | None = None,
) -> Comparison:
    """Set several cases side by side, and say which is cheapest. Ctrl-C keeps the finished runs.

    Args:
        turbines: As for `optimize`.
        methods: Names of methods. All of them run if no other case is asked for.
        variants: Also run the design variants LA1, LA2 and LA3.
        designs: Also run these of "branched", "radial", "tied" and "ring", or all four if true.
        vary: The values that each setting is to take, as in `{"voltage_kv": [66, 132]}`. Several settings
            make a grid, and any methods, variants and designs run at each of its points.
        layouts: Given layouts, as for `evaluate`, in a list or a dict by name. They are priced as they are.
        runs: How many times each case is searched: by default once with `vary`, and otherwise 5 times.
            A time limit holds for each run.
        executor: A process pool to spread the runs over. Without it, they run in turn.
        progress: As for `optimize`.
        **settings: As for `optimize`.

    Raises:
        InputError: An input is wrong or ambiguous.
        NoLayoutError: No run found a layout.

    Keyword Args:
        basis: Basis. A set of defaults. Choose `fixed-2026` or `floating-2026` for a farm of today.
            Without one, a study gets the paper's, `song-2022`, and a warning. Any key that is given
            overrides the basis.
        substations: Substations. The points of substations that are fixed. Without them, the search
            places one.
        boundary: Boundary. Cables and placed substations stay inside these polygons.
        depth: Water depth (m). One depth for the whole farm, or a raster. Without it, 20 m is assumed,
            or 200 m on a floating basis.
        place_substations: Substations to place. How many substations the search places, in place of
            fixed ones. With `auto` it also chooses their number. That needs a `substation_price`, which
            the bases of 2026 supply to a study with a `landfall`.
        substation_area: Area for substations. Placed substations stand inside these polygons.
        substation_position: Position of placed substations. The search optimises each position. With
            `centre`, each stands at the centre of its turbines, or at the nearest legal spot (the
            paper's variant LA3). The default is optimized, unless the basis has its own.
        substation_clearance_m: Substation clearance (m). A placed substation stands at least this far
            from every turbine. The default is 200, unless the basis has its own.
        landfall: Landfall. Points on the shore where the export cables land. On the bases of 2026, a
            landfall also brings prices for substations and export circuits.
        substation_ids: Substations among the turbines. The ids of the points in the turbine layer that
            are substations, separated by commas.
        capacity_field: Capacity field. The field of the substation layer that holds each one's capacity
            in MW. If the study names a basis, a field `capacity_mw` is read without this key.
        max_feeders_field: Feeder limit field. The field of the substation layer that holds each one's
            limit on feeders. If the study names a basis, a field `max_feeders` is read without this
            key.
        id_field: Id field. The field of the turbine layer that holds the names. Without it, the field
            is guessed.
        rating_field: Rating field. For a farm of mixed ratings, the field of the turbine layer that
            holds the rated power, in kW or MW.
        crs: CRS of layers that have none. For example EPSG:25832.
        boundary_tolerance_m: Boundary tolerance (m). A structure that is at most this far outside the
            boundary is accepted, with a warning. The default is 25, unless the basis has its own.
        depth_sign: Sign of the depth raster. Choose `positive` if the raster holds depths, and
            `negative` if it holds elevations. The default is auto, unless the basis has its own.
        depth_fallback_m: Depth where the raster has none (m). Without it, the raster's greatest depth
            in the farm is used.
        locked_cables: Locked cables. These lines stay in the layout as they are drawn, and keep any
            type that they state.
        snap_tolerance_m: Snap tolerance (m). In a given layout, a line that comes this near a structure
            connects to it. The default is 25, unless the basis has its own.
        cable_type_field: Cable type field. The field of a given layout that holds the cable types.
            Without it, the field `cable_type` is read, and if there is none, the best types are chosen.
        exclusions: Exclusion zones. Cables keep out of these polygons, lines or points.
        exclusion_buffer_m: Exclusion buffer (m). Every exclusion feature is widened by this distance.
            Lines and points need a buffer.
        exclusion_buffer_field: Exclusion buffer field. The field that holds each feature's buffer in
            metres. Where it is filled, it replaces `exclusion_buffer_m`.
        cost_zones: Cost zones. Inside these polygons, the laying price is multiplied by a factor.
        cost_factor: Cost factor. The factor on the laying price in cost zones that have none of their
            own.
        cost_factor_field: Cost factor field. The field of the cost zones that holds their factors.
            Without it, the field `factor` is read.
        crossings: Lines to cross. Pipelines and other owners' cables, which may be crossed at a price.
        crossing_price_field: Crossing price field. The field that holds the price of crossing each
            line. Where it is filled, it replaces `crossing_price`.
        crossing_corridor_m: Crossing corridor (m). A cable comes this near to one of the lines only to
            cross it. The default is 50, unless the basis has its own.
        min_crossing_angle_deg: Least crossing angle (°). A cable crosses a line at this angle or a
            wider one. The default is 45, unless the basis has its own.
        max_slope_deg: Steepest slope (°). No cable runs over a cell of the depth raster that is steeper
            than this.
        spacing_depth_factor: Cable spacing (× depth). Cables stay this many water depths apart, so that
            one can be repaired without harm to another. The default is 2, unless the basis has its own.
        high_water_m: High water (m). The spacing rule adds this height to every depth.
        max_spacing_m: Greatest spacing (m). In deep water, cables need never be further apart than
            this.
        approach_radius_m: Approach radius (m). Within this distance of a structure that two cables both
            connect, they need no spacing. The default is 500, unless the basis has its own.
        structure_clearance_m: Structure clearance (m). A cable stays this far from the structures that
            it does not connect. The default is 50, unless the basis has its own.
        min_turn_radius_m: Turning radius (m). Routes turn on arcs of at least this radius.
        lead_in_m: Lead-in (m). A route is straight for this length from each of its structures.
        min_entry_angle_deg: Least entry angle (°). Any two cables leave a turbine at least this far
            apart.
        attachment_angle_deg: Angle from an attached line (°). Near a structure, cables keep this angle
            from a mooring or another line that ends on it. The default is 30, unless the basis has its
            own.
        curve: Power curve. The turbine's power and thrust, as a preset, a table or a WAsP .wtg file.
            Without it, `rated_power_kw` or the basis decides the turbine. Presets: dtu-10mw, v80-2mw,
            iea-15mw, iea-22mw.
        rated_power_kw: Rated power (kW). If no curve is given, a typical turbine of this power is
            assumed. A figure up to 50 is read as MW.
        rotor_diameter_m: Rotor diameter (m). It sets the width of the wakes. Presets and .wtg files
            bring their own.
        hub_height_m: Hub height (m). The wind speeds of .tab and .lib files are converted to this
            height. Presets and .wtg files bring their own.
        climate: Wind climate. The wind, as a preset, a table of scenarios or Weibull sectors, a time
            series, or a WAsP .tab or .lib file. Without it, the wind rose of Horns Rev is assumed.
            Presets: horns-rev.
        climate_height_m: Height of the wind table (m). The height at which a table's speeds were
            measured. Without it, they count as speeds at hub height.
        roughness_m: Roughness length (m). The roughness of the sea, which is used to convert wind
            speeds to hub height. The default is 0.0002, unless the basis has its own.
        wake_decay: Wake decay. How much a wake's radius grows for each metre downwind (Jensen's k). The
            default is 0.04, unless the basis has its own.
        cables: Cable catalogue. The cable types to choose from, as a preset or a table. Without it, the
            basis supplies them. Presets: 35kv-cny, 66kv-usd, 66kv-3core, 132kv-3core, 66kv-dynamic,
            132kv-dynamic.
        voltage_kv: Voltage (kV). The array's voltage between phases. On the bases of 2026, it also
            picks the catalogue. The default is 35, unless the basis has its own.
        power_factor: Power factor. The cos φ at which the turbines deliver. The default is 0.95, unless
            the basis has its own.
        ampacity_margin: Ampacity margin. A cable's design current, multiplied by this, must stay within
            its ampacity. The default is 1, unless the basis has its own.
        size_for: Size cables for. Cables are sized for the turbines' rated power. `mean` sizes them for
            mean output, as the paper does, and such cables overload in strong wind. The default is
            rated, unless the basis has its own.
        max_voltage_drop: Voltage drop limit (a fraction, or text such as "5%"). The greatest drop from
            the substation to any turbine, at design current. The default is 0.05, unless the basis has
            its own.
        fault_current_ka: Fault current (kA). Every conductor must withstand a short circuit of this
            current, which sets the smallest section. The default is 20, unless the basis has its own.
        fault_seconds: Fault duration (s). How long a short circuit lasts. A longer one needs a larger
            section. The default is 0.25, unless the basis has its own.
        slack: Slack (a fraction, or text such as "5%"). The share by which a cable is longer than its
            route.
        end_allowance_m: Cable at each end (m). The extra cable that each end needs for its way into a
            structure.
        end_depth_factor: Cable at each end, by depth (× depth). The extra cable that each end needs for
            its way up from the seabed.
        topology: Topology. In a `branched` layout, several cables may come into a turbine. In a
            `radial` one, at most one does. `ring` joins radial strings in pairs, by a normally open
            cable between their far ends. The default is branched, unless the basis has its own.
        allow_ties: Allow ties. The search lays normally open cables between turbines where they pay for
            themselves.
        redundancy: Redundancy (a fraction, or text such as "5%"). When a cable is out and a tie is
            closed to bridge it, every cable must be able to carry this share of its new design current.
        max_feeders: Feeders at each substation. A number is a hard limit. On the bases of 2026, `auto`
            sets no limit. On the others it is 8, raised with a warning to the fewest for which a layout
            is found. The default is auto, unless the basis has its own.
        max_cables_per_turbine: Cables at a turbine. At most this many cables end at one turbine, ties
            included.
        max_cable_types: Cable types. At most this many types are used. The search chooses which of the
            catalogue's.
        min_turbines_per_feeder: Fewest turbines on a feeder. Every feeder has at least this many
            turbines. With `max_turbines_per_feeder`, it balances the feeders.
        max_turbines_per_feeder: Most turbines on a feeder. No feeder has more turbines than this, even
            where its cable could carry more.
        max_cable_length_m: Longest cable (m). No cable is longer than this, with its slack and ends.
        substation_capacity_mw: Substation capacity (MW). No substation collects more rated power than
            this.
        export_capacity_mw: Capacity of an export circuit (MW). A substation pays for as many export
            circuits as its rated power needs. Without it, one is enough.
        currency: Currency. The currency of every price that you give. Default prices in another
            currency are converted. The default is CNY, unless the basis has its own.
        exchange_rate: Exchange rate. What one unit of your currency costs in that of the basis. It
            converts the default prices and the catalogue. Without it, built-in rates serve for EUR,
            GBP, USD and CNY.
        cny_per_currency: Exchange rate in CNY (CNY). What one unit of your currency costs in CNY. For
            prices in CNY, it takes the place of `exchange_rate`.
        switchgear_price: Switchgear price (currency). It is paid for each feeder. The default is
            100000, unless the basis has its own.
        laying_price_per_m: Laying price (currency/m). It is paid for each metre of route. The default
            is 300, unless the basis has its own.
        termination_price: Termination price (currency). It is paid for each end of a cable.
        crossing_price: Crossing price (currency). It is paid each time that a cable crosses one of the
            `crossings`.
        export_price_per_m: Export price (currency/m). It is paid for each export circuit, on the
            straight distance from its substation to the nearest landfall.
        substation_price: Substation price (currency). It is paid for each substation, whatever its
            size.
        substation_price_per_mw: Substation price per MW (currency/MW). It is paid for each MW of rated
            power that a substation collects.
        cable_price_factor: Cable price factor. Every price in the cable catalogue is multiplied by
            this. The default is 1, unless the basis has its own.
        energy_price_per_kwh: Energy price (currency/kWh). The worth of the energy that is lost as heat
            or during faults. The default is 0.79, unless the basis has its own.
        fault_model: Fault model. With `average`, a fault loses the power of an average feeder, as in
            the paper. With `carried`, it loses the power that the failed part carries. The default is
            average, unless the basis has its own.
        cable_failures_per_km_year: Cable failure rate (1/(km·year)). How many failures are expected in
            a year on each km of cable. The default is 0.001, unless the basis has its own.
        cable_repair_hours: Cable repair time (h). How long a failed cable is out of service. The
            default is 1440, unless the basis has its own.
        cable_repair_price: Cable repair price (currency). It is paid for each failure of a cable.
        switchgear_failures_per_year: Switchgear failure rate (1/year). How many failures are expected
            in a year in each feeder's switchgear. The default is 0.025, unless the basis has its own.
        switchgear_repair_hours: Switchgear repair time (h). How long a feeder is out of service after
            its switchgear fails. The default is 240, unless the basis has its own.
        discount_rate: Discount rate (a fraction, or text such as "5%"). The yearly rate at which future
            costs are discounted. The default is 0.08, unless the basis has its own.
        lifetime_years: Lifetime (years). How many years the farm operates. The default is 20, unless
            the basis has its own.
        maintenance_rate: Maintenance rate (a fraction, or text such as "5%"). The yearly cost of
            maintenance, as a share of the equipment cost. The default is 0.005, unless the basis has
            its own.
        overhaul_rate: Overhaul rate (a fraction, or text such as "5%"). The cost of overhauls in the
            first year, as a share of the equipment cost. The default is 0.005, unless the basis has its
            own.
        overhaul_rate_growth: Overhaul rate growth (a fraction, or text such as "5%"). It is added to
            the overhaul rate each year. The default is 0.0011, unless the basis has its own.
        copper_price_per_t: Scrap copper price (currency/t). What the cables' copper earns at
            decommissioning. The default is 30800, unless the basis has its own.
        removal_share: Removal cost (a fraction, or text such as "5%"). The cost of removing the cables,
            as a share of the construction cost. The default is 0.62, unless the basis has its own.
        objective: Objective. What the search minimises. `capex` is equipment, construction, export and
            substations. The default is lifecycle, unless the basis has its own.
        method: Method. `hybrid` is windcable's own search. `issa` is the paper's, and the others are
            the swarms that the paper compares it with. The default is hybrid, unless the basis has its
            own.
        seed: Seed. It starts the random numbers. Without a time limit, the same seed gives the same
            result.
        time_limit_s: Time limit (s). The limit is for the whole run. Without it, the effort follows the
            farm's size.
        population: Population. How many candidate layouts a swarm holds. `hybrid` does not use it. The
            default is 200, unless the basis has its own.
        iterations: Iterations. How many times a swarm moves. `hybrid` does not use it. The default is
            2000, unless the basis has its own.
        ignore_losses: Ignore losses. The search leaves out the losses and takes the smallest legal
            cables (the paper's variant LA2). The result is still priced in full.
        bound: Prove a lower bound. The run also proves a value that no layout can beat. This needs
            fixed substations.
        start_layout: Start from this layout. The search improves on this line layer, and the result
            states the saving.
        change_price: Price of a changed route (currency). A revision pays this for each earlier route
            that it does not keep. Without it, a revision changes as few routes as it can. With the
            objective `length`, it counts as metres.
    """

def evaluate(
    turbines: Any,
    layout: Any = None,
    *,
    basis: Literal["song-2022", "fixed-66kv", "fixed-132kv", "floating-66kv", "fixed-2026", "floating-2026"]
    | None = None,
    substations: Layer | None = None,
    boundary: Layer | None = None,
    depth: float | Raster | None = None,
    place_substations: int | Literal["auto"] | None = None,
    substation_area: Layer | None = None,
    substation_position: Literal["optimized", "centre"] | None = None,
    substation_clearance_m: float | None = None,
    landfall: Layer | None = None,
    substation_ids: str | Sequence[str | int] | None = None,
    capacity_field: str | None = None,
    max_feeders_field: str | None = None,
    id_field: str | None = None,
    rating_field: str | None = None,
    crs: str | int | CRS | None = None,
    boundary_tolerance_m: float | None = None,
    depth_sign: Literal["auto", "positive", "negative"] | None = None,
    depth_fallback_m: float | None = None,
    locked_cables: Layer | Result | None = None,
    snap_tolerance_m: float | None = None,
    cable_type_field: str | None = None,
    exclusions: Layer | Sequence[Layer] | None = None,
    exclusion_buffer_m: float | None = None,
    exclusion_buffer_field: str | None = None,
    cost_zones: Layer | Sequence[Layer] | None = None,
    cost_factor: float | None = None,
    cost_factor_field: str | None = None,
    crossings: Layer | Sequence[Layer] | None = None,
    crossing_price_field: str | None = None,
    crossing_corridor_m: float | None = None,
    min_crossing_angle_deg: float | None = None,
    max_slope_deg: float | Literal["none"] | None = None,
    spacing_depth_factor: float | None = None,
    high_water_m: float | None = None,
    max_spacing_m: float | Literal["none"] | None = None,
    approach_radius_m: float | None = None,
    structure_clearance_m: float | None = None,
    min_turn_radius_m: float | None = None,
    lead_in_m: float | None = None,
    min_entry_angle_deg: float | None = None,
    attachment_angle_deg: float | None = None,
    curve: Table | None = None,
    rated_power_kw: float | None = None,
    rotor_diameter_m: float | None = None,
    hub_height_m: float | None = None,
    climate: Table | None = None,
    climate_height_m: float | None = None,
    roughness_m: float | None = None,
    wake_decay: float | None = None,
    cables: Table | None = None,
    voltage_kv: float | None = None,
    power_factor: float | None = None,
    ampacity_margin: float | None = None,
    size_for: Literal["rated", "mean"] | None = None,
    max_voltage_drop: float | str | None = None,
    fault_current_ka: float | None = None,
    fault_seconds: float | None = None,
    slack: float | str | None = None,
    end_allowance_m: float | None = None,
    end_depth_factor: float | None = None,
    topology: Literal["branched", "radial", "ring"] | None = None,
    allow_ties: bool | None = None,
    redundancy: float | str | None = None,
    max_feeders: int | Literal["auto"] | None = None,
    max_cables_per_turbine: int | Literal["none"] | None = None,
    max_cable_types: int | Literal["none"] | None = None,
    min_turbines_per_feeder: int | Literal["none"] | None = None,
    max_turbines_per_feeder: int | Literal["none"] | None = None,
    max_cable_length_m: float | Literal["none"] | None = None,
    substation_capacity_mw: float | Literal["none"] | None = None,
    export_capacity_mw: float | Literal["none"] | None = None,
    currency: str | None = None,
    exchange_rate: float | None = None,
    cny_per_currency: float | None = None,
    switchgear_price: float | None = None,
    laying_price_per_m: float | None = None,
    termination_price: float | None = None,
    crossing_price: float | None = None,
    export_price_per_m: float | None = None,
    substation_price: float | None = None,
    substation_price_per_mw: float | None = None,
    cable_price_factor: float | None = None,
    energy_price_per_kwh: float | None = None,
    fault_model: Literal["average", "carried"] | None = None,
    cable_failures_per_km_year: float | None = None,
    cable_repair_hours: float | None = None,
    cable_repair_price: float | None = None,
    switchgear_failures_per_year: float | None = None,
    switchgear_repair_hours: float | None = None,
    discount_rate: float | str | None = None,
    lifetime_years: int | None = None,
    maintenance_rate: float | str | None = None,
    overhaul_rate: float | str | None = None,
    overhaul_rate_growth: float | str | None = None,
    copper_price_per_t: float | None = None,
    removal_share: float | str | None = None,
    objective: Literal["lifecycle", "capex", "length"] | None = None,
    method: Literal["hybrid", "issa", "issa-ri", "ssa", "pso", "ba", "apso", "iba"] | None = None,
    seed: int | None = None,
    time_limit_s: float | None = None,
    population: int | None = None,
    iterations: int | None = None,
    ignore_losses: bool | None = None,
    bound: bool | None = None,
    start_layout: Layer | Result | None = None,
    change_price: float | None = None,
) -> Result:
    """Price a given layout and check it against every rule.

    Args:
        turbines: As for `optimize`.
        layout: A GeoDataFrame of lines, the path of a line layer or a windIO plant, or a `Result`.
            Where `turbines` is a windIO plant, its own collection array is the default.
        **settings: As for `optimize`.

    Returns:
        The layout, valid or not. `violations` holds each broken rule at its place.

    Raises:
        InputError: An input is wrong or ambiguous.

    Keyword Args:
        basis: Basis. A set of defaults. Choose `fixed-2026` or `floating-2026` for a farm of today.
            Without one, a study gets the paper's, `song-2022`, and a warning. Any key that is given
            overrides the basis.
        substations: Substations. The points of substations that are fixed. Without them, the search
            places one.
        boundary: Boundary. Cables and placed substations stay inside these polygons.
        depth: Water depth (m). One depth for the whole farm, or a raster. Without it, 20 m is assumed,
            or 200 m on a floating basis.
        place_substations: Substations to place. How many substations the search places, in place of
            fixed ones. With `auto` it also chooses their number. That needs a `substation_price`, which
            the bases of 2026 supply to a study with a `landfall`.
        substation_area: Area for substations. Placed substations stand inside these polygons.
        substation_position: Position of placed substations. The search optimises each position. With
            `centre`, each stands at the centre of its turbines, or at the nearest legal spot (the
            paper's variant LA3). The default is optimized, unless the basis has its own.
        substation_clearance_m: Substation clearance (m). A placed substation stands at least this far
            from every turbine. The default is 200, unless the basis has its own.
        landfall: Landfall. Points on the shore where the export cables land. On the bases of 2026, a
            landfall also brings prices for substations and export circuits.
        substation_ids: Substations among the turbines. The ids of the points in the turbine layer that
            are substations, separated by commas.
        capacity_field: Capacity field. The field of the substation layer that holds each one's capacity
            in MW. If the study names a basis, a field `capacity_mw` is read without this key.
        max_feeders_field: Feeder limit field. The field of the substation layer that holds each one's
            limit on feeders. If the study names a basis, a field `max_feeders` is read without this
            key.
        id_field: Id field. The field of the turbine layer that holds the names. Without it, the field
            is guessed.
        rating_field: Rating field. For a farm of mixed ratings, the field of the turbine layer that
            holds the rated power, in kW or MW.
        crs: CRS of layers that have none. For example EPSG:25832.
        boundary_tolerance_m: Boundary tolerance (m). A structure that is at most this far outside the
            boundary is accepted, with a warning. The default is 25, unless the basis has its own.
        depth_sign: Sign of the depth raster. Choose `positive` if the raster holds depths, and
            `negative` if it holds elevations. The default is auto, unless the basis has its own.
        depth_fallback_m: Depth where the raster has none (m). Without it, the raster's greatest depth
            in the farm is used.
        locked_cables: Locked cables. These lines stay in the layout as they are drawn, and keep any
            type that they state.
        snap_tolerance_m: Snap tolerance (m). In a given layout, a line that comes this near a structure
            connects to it. The default is 25, unless the basis has its own.
        cable_type_field: Cable type field. The field of a given layout that holds the cable types.
            Without it, the field `cable_type` is read, and if there is none, the best types are chosen.
        exclusions: Exclusion zones. Cables keep out of these polygons, lines or points.
        exclusion_buffer_m: Exclusion buffer (m). Every exclusion feature is widened by this distance.
            Lines and points need a buffer.
        exclusion_buffer_field: Exclusion buffer field. The field that holds each feature's buffer in
            metres. Where it is filled, it replaces `exclusion_buffer_m`.
        cost_zones: Cost zones. Inside these polygons, the laying price is multiplied by a factor.
        cost_factor: Cost factor. The factor on the laying price in cost zones that have none of their
            own.
        cost_factor_field: Cost factor field. The field of the cost zones that holds their factors.
            Without it, the field `factor` is read.
        crossings: Lines to cross. Pipelines and other owners' cables, which may be crossed at a price.
        crossing_price_field: Crossing price field. The field that holds the price of crossing each
            line. Where it is filled, it replaces `crossing_price`.
        crossing_corridor_m: Crossing corridor (m). A cable comes this near to one of the lines only to
            cross it. The default is 50, unless the basis has its own.
        min_crossing_angle_deg: Least crossing angle (°). A cable crosses a line at this angle or a
            wider one. The default is 45, unless the basis has its own.
        max_slope_deg: Steepest slope (°). No cable runs over a cell of the depth raster that is steeper
            than this.
        spacing_depth_factor: Cable spacing (× depth). Cables stay this many water depths apart, so that
            one can be repaired without harm to another. The default is 2, unless the basis has its own.
        high_water_m: High water (m). The spacing rule adds this height to every depth.
        max_spacing_m: Greatest spacing (m). In deep water, cables need never be further apart than
            this.
        approach_radius_m: Approach radius (m). Within this distance of a structure that two cables both
            connect, they need no spacing. The default is 500, unless the basis has its own.
        structure_clearance_m: Structure clearance (m). A cable stays this far from the structures that
            it does not connect. The default is 50, unless the basis has its own.
        min_turn_radius_m: Turning radius (m). Routes turn on arcs of at least this radius.
        lead_in_m: Lead-in (m). A route is straight for this length from each of its structures.
        min_entry_angle_deg: Least entry angle (°). Any two cables leave a turbine at least this far
            apart.
        attachment_angle_deg: Angle from an attached line (°). Near a structure, cables keep this angle
            from a mooring or another line that ends on it. The default is 30, unless the basis has its
            own.
        curve: Power curve. The turbine's power and thrust, as a preset, a table or a WAsP .wtg file.
            Without it, `rated_power_kw` or the basis decides the turbine. Presets: dtu-10mw, v80-2mw,
            iea-15mw, iea-22mw.
        rated_power_kw: Rated power (kW). If no curve is given, a typical turbine of this power is
            assumed. A figure up to 50 is read as MW.
        rotor_diameter_m: Rotor diameter (m). It sets the width of the wakes. Presets and .wtg files
            bring their own.
        hub_height_m: Hub height (m). The wind speeds of .tab and .lib files are converted to this
            height. Presets and .wtg files bring their own.
        climate: Wind climate. The wind, as a preset, a table of scenarios or Weibull sectors, a time
            series, or a WAsP .tab or .lib file. Without it, the wind rose of Horns Rev is assumed.
            Presets: horns-rev.
        climate_height_m: Height of the wind table (m). The height at which a table's speeds were
            measured. Without it, they count as speeds at hub height.
        roughness_m: Roughness length (m). The roughness of the sea, which is used to convert wind
            speeds to hub height. The default is 0.0002, unless the basis has its own.
        wake_decay: Wake decay. How much a wake's radius grows for each metre downwind (Jensen's k). The
            default is 0.04, unless the basis has its own.
        cables: Cable catalogue. The cable types to choose from, as a preset or a table. Without it, the
            basis supplies them. Presets: 35kv-cny, 66kv-usd, 66kv-3core, 132kv-3core, 66kv-dynamic,
            132kv-dynamic.
        voltage_kv: Voltage (kV). The array's voltage between phases. On the bases of 2026, it also
            picks the catalogue. The default is 35, unless the basis has its own.
        power_factor: Power factor. The cos φ at which the turbines deliver. The default is 0.95, unless
            the basis has its own.
        ampacity_margin: Ampacity margin. A cable's design current, multiplied by this, must stay within
            its ampacity. The default is 1, unless the basis has its own.
        size_for: Size cables for. Cables are sized for the turbines' rated power. `mean` sizes them for
            mean output, as the paper does, and such cables overload in strong wind. The default is
            rated, unless the basis has its own.
        max_voltage_drop: Voltage drop limit (a fraction, or text such as "5%"). The greatest drop from
            the substation to any turbine, at design current. The default is 0.05, unless the basis has
            its own.
        fault_current_ka: Fault current (kA). Every conductor must withstand a short circuit of this
            current, which sets the smallest section. The default is 20, unless the basis has its own.
        fault_seconds: Fault duration (s). How long a short circuit lasts. A longer one needs a larger
            section. The default is 0.25, unless the basis has its own.
        slack: Slack (a fraction, or text such as "5%"). The share by which a cable is longer than its
            route.
        end_allowance_m: Cable at each end (m). The extra cable that each end needs for its way into a
            structure.
        end_depth_factor: Cable at each end, by depth (× depth). The extra cable that each end needs for
            its way up from the seabed.
        topology: Topology. In a `branched` layout, several cables may come into a turbine. In a
            `radial` one, at most one does. `ring` joins radial strings in pairs, by a normally open
            cable between their far ends. The default is branched, unless the basis has its own.
        allow_ties: Allow ties. The search lays normally open cables between turbines where they pay for
            themselves.
        redundancy: Redundancy (a fraction, or text such as "5%"). When a cable is out and a tie is
            closed to bridge it, every cable must be able to carry this share of its new design current.
        max_feeders: Feeders at each substation. A number is a hard limit. On the bases of 2026, `auto`
            sets no limit. On the others it is 8, raised with a warning to the fewest for which a layout
            is found. The default is auto, unless the basis has its own.
        max_cables_per_turbine: Cables at a turbine. At most this many cables end at one turbine, ties
            included.
        max_cable_types: Cable types. At most this many types are used. The search chooses which of the
            catalogue's.
        min_turbines_per_feeder: Fewest turbines on a feeder. Every feeder has at least this many
            turbines. With `max_turbines_per_feeder`, it balances the feeders.
        max_turbines_per_feeder: Most turbines on a feeder. No feeder has more turbines than this, even
            where its cable could carry more.
        max_cable_length_m: Longest cable (m). No cable is longer than this, with its slack and ends.
        substation_capacity_mw: Substation capacity (MW). No substation collects more rated power than
            this.
        export_capacity_mw: Capacity of an export circuit (MW). A substation pays for as many export
            circuits as its rated power needs. Without it, one is enough.
        currency: Currency. The currency of every price that you give. Default prices in another
            currency are converted. The default is CNY, unless the basis has its own.
        exchange_rate: Exchange rate. What one unit of your currency costs in that of the basis. It
            converts the default prices and the catalogue. Without it, built-in rates serve for EUR,
            GBP, USD and CNY.
        cny_per_currency: Exchange rate in CNY (CNY). What one unit of your currency costs in CNY. For
            prices in CNY, it takes the place of `exchange_rate`.
        switchgear_price: Switchgear price (currency). It is paid for each feeder. The default is
            100000, unless the basis has its own.
        laying_price_per_m: Laying price (currency/m). It is paid for each metre of route. The default
            is 300, unless the basis has its own.
        termination_price: Termination price (currency). It is paid for each end of a cable.
        crossing_price: Crossing price (currency). It is paid each time that a cable crosses one of the
            `crossings`.
        export_price_per_m: Export price (currency/m). It is paid for each export circuit, on the
            straight distance from its substation to the nearest landfall.
        substation_price: Substation price (currency). It is paid for each substation, whatever its
            size.
        substation_price_per_mw: Substation price per MW (currency/MW). It is paid for each MW of rated
            power that a substation collects.
        cable_price_factor: Cable price factor. Every price in the cable catalogue is multiplied by
            this. The default is 1, unless the basis has its own.
        energy_price_per_kwh: Energy price (currency/kWh). The worth of the energy that is lost as heat
            or during faults. The default is 0.79, unless the basis has its own.
        fault_model: Fault model. With `average`, a fault loses the power of an average feeder, as in
            the paper. With `carried`, it loses the power that the failed part carries. The default is
            average, unless the basis has its own.
        cable_failures_per_km_year: Cable failure rate (1/(km·year)). How many failures are expected in
            a year on each km of cable. The default is 0.001, unless the basis has its own.
        cable_repair_hours: Cable repair time (h). How long a failed cable is out of service. The
            default is 1440, unless the basis has its own.
        cable_repair_price: Cable repair price (currency). It is paid for each failure of a cable.
        switchgear_failures_per_year: Switchgear failure rate (1/year). How many failures are expected
            in a year in each feeder's switchgear. The default is 0.025, unless the basis has its own.
        switchgear_repair_hours: Switchgear repair time (h). How long a feeder is out of service after
            its switchgear fails. The default is 240, unless the basis has its own.
        discount_rate: Discount rate (a fraction, or text such as "5%"). The yearly rate at which future
            costs are discounted. The default is 0.08, unless the basis has its own.
        lifetime_years: Lifetime (years). How many years the farm operates. The default is 20, unless
            the basis has its own.
        maintenance_rate: Maintenance rate (a fraction, or text such as "5%"). The yearly cost of
            maintenance, as a share of the equipment cost. The default is 0.005, unless the basis has
            its own.
        overhaul_rate: Overhaul rate (a fraction, or text such as "5%"). The cost of overhauls in the
            first year, as a share of the equipment cost. The default is 0.005, unless the basis has its
            own.
        overhaul_rate_growth: Overhaul rate growth (a fraction, or text such as "5%"). It is added to
            the overhaul rate each year. The default is 0.0011, unless the basis has its own.
        copper_price_per_t: Scrap copper price (currency/t). What the cables' copper earns at
            decommissioning. The default is 30800, unless the basis has its own.
        removal_share: Removal cost (a fraction, or text such as "5%"). The cost of removing the cables,
            as a share of the construction cost. The default is 0.62, unless the basis has its own.
        objective: Objective. What the search minimises. `capex` is equipment, construction, export and
            substations. The default is lifecycle, unless the basis has its own.
        method: Method. `hybrid` is windcable's own search. `issa` is the paper's, and the others are
            the swarms that the paper compares it with. The default is hybrid, unless the basis has its
            own.
        seed: Seed. It starts the random numbers. Without a time limit, the same seed gives the same
            result.
        time_limit_s: Time limit (s). The limit is for the whole run. Without it, the effort follows the
            farm's size.
        population: Population. How many candidate layouts a swarm holds. `hybrid` does not use it. The
            default is 200, unless the basis has its own.
        iterations: Iterations. How many times a swarm moves. `hybrid` does not use it. The default is
            2000, unless the basis has its own.
        ignore_losses: Ignore losses. The search leaves out the losses and takes the smallest legal
            cables (the paper's variant LA2). The result is still priced in full.
        bound: Prove a lower bound. The run also proves a value that no layout can beat. This needs
            fixed substations.
        start_layout: Start from this layout. The search improves on this line layer, and the result
            states the saving.
        change_price: Price of a changed route (currency). A revision pays this for each earlier route
            that it does not keep. Without it, a revision changes as few routes as it can. With the
            objective `length`, it counts as metres.
    """

def optimize(
    turbines: Any,
    *,
    progress: Progress | None = None,
    basis: Literal["song-2022", "fixed-66kv", "fixed-132kv", "floating-66kv", "fixed-2026", "floating-2026"]
    | None = None,
    substations: Layer | None = None,
    boundary: Layer | None = None,
    depth: float | Raster | None = None,
    place_substations: int | Literal["auto"] | None = None,
    substation_area: Layer | None = None,
    substation_position: Literal["optimized", "centre"] | None = None,
    substation_clearance_m: float | None = None,
    landfall: Layer | None = None,
    substation_ids: str | Sequence[str | int] | None = None,
    capacity_field: str | None = None,
    max_feeders_field: str | None = None,
    id_field: str | None = None,
    rating_field: str | None = None,
    crs: str | int | CRS | None = None,
    boundary_tolerance_m: float | None = None,
    depth_sign: Literal["auto", "positive", "negative"] | None = None,
    depth_fallback_m: float | None = None,
    locked_cables: Layer | Result | None = None,
    snap_tolerance_m: float | None = None,
    cable_type_field: str | None = None,
    exclusions: Layer | Sequence[Layer] | None = None,
    exclusion_buffer_m: float | None = None,
    exclusion_buffer_field: str | None = None,
    cost_zones: Layer | Sequence[Layer] | None = None,
    cost_factor: float | None = None,
    cost_factor_field: str | None = None,
    crossings: Layer | Sequence[Layer] | None = None,
    crossing_price_field: str | None = None,
    crossing_corridor_m: float | None = None,
    min_crossing_angle_deg: float | None = None,
    max_slope_deg: float | Literal["none"] | None = None,
    spacing_depth_factor: float | None = None,
    high_water_m: float | None = None,
    max_spacing_m: float | Literal["none"] | None = None,
    approach_radius_m: float | None = None,
    structure_clearance_m: float | None = None,
    min_turn_radius_m: float | None = None,
    lead_in_m: float | None = None,
    min_entry_angle_deg: float | None = None,
    attachment_angle_deg: float | None = None,
    curve: Table | None = None,
    rated_power_kw: float | None = None,
    rotor_diameter_m: float | None = None,
    hub_height_m: float | None = None,
    climate: Table | None = None,
    climate_height_m: float | None = None,
    roughness_m: float | None = None,
    wake_decay: float | None = None,
    cables: Table | None = None,
    voltage_kv: float | None = None,
    power_factor: float | None = None,
    ampacity_margin: float | None = None,
    size_for: Literal["rated", "mean"] | None = None,
    max_voltage_drop: float | str | None = None,
    fault_current_ka: float | None = None,
    fault_seconds: float | None = None,
    slack: float | str | None = None,
    end_allowance_m: float | None = None,
    end_depth_factor: float | None = None,
    topology: Literal["branched", "radial", "ring"] | None = None,
    allow_ties: bool | None = None,
    redundancy: float | str | None = None,
    max_feeders: int | Literal["auto"] | None = None,
    max_cables_per_turbine: int | Literal["none"] | None = None,
    max_cable_types: int | Literal["none"] | None = None,
    min_turbines_per_feeder: int | Literal["none"] | None = None,
    max_turbines_per_feeder: int | Literal["none"] | None = None,
    max_cable_length_m: float | Literal["none"] | None = None,
    substation_capacity_mw: float | Literal["none"] | None = None,
    export_capacity_mw: float | Literal["none"] | None = None,
    currency: str | None = None,
    exchange_rate: float | None = None,
    cny_per_currency: float | None = None,
    switchgear_price: float | None = None,
    laying_price_per_m: float | None = None,
    termination_price: float | None = None,
    crossing_price: float | None = None,
    export_price_per_m: float | None = None,
    substation_price: float | None = None,
    substation_price_per_mw: float | None = None,
    cable_price_factor: float | None = None,
    energy_price_per_kwh: float | None = None,
    fault_model: Literal["average", "carried"] | None = None,
    cable_failures_per_km_year: float | None = None,
    cable_repair_hours: float | None = None,
    cable_repair_price: float | None = None,
    switchgear_failures_per_year: float | None = None,
    switchgear_repair_hours: float | None = None,
    discount_rate: float | str | None = None,
    lifetime_years: int | None = None,
    maintenance_rate: float | str | None = None,
    overhaul_rate: float | str | None = None,
    overhaul_rate_growth: float | str | None = None,
    copper_price_per_t: float | None = None,
    removal_share: float | str | None = None,
    objective: Literal["lifecycle", "capex", "length"] | None = None,
    method: Literal["hybrid", "issa", "issa-ri", "ssa", "pso", "ba", "apso", "iba"] | None = None,
    seed: int | None = None,
    time_limit_s: float | None = None,
    population: int | None = None,
    iterations: int | None = None,
    ignore_losses: bool | None = None,
    bound: bool | None = None,
    start_layout: Layer | Result | None = None,
    change_price: float | None = None,
) -> Result:
    """Lay out a farm's cables. Ctrl-C ends the search early and returns the best layout so far.

    Args:
        turbines: A GeoDataFrame of points, the path of a layer or table of them, a study file (.toml),
            or a windIO plant (.yaml).
        progress: Called with the share done and the stage's name.
        **settings: Any key of a study file, such as `basis`, `substations`, `exclusions`, `depth`
            or `time_limit_s`. Layers are GeoDataFrames or paths; tables are DataFrames, paths or presets.
            They take the place of a study file's values.

    Returns:
        A layout that has passed the check of every rule.

    Raises:
        InputError: An input is wrong or ambiguous.
        NoLayoutError: No legal layout exists or none was found. `rule` names what stands in the way.

    Example:
        >>> import geopandas, windcable
        >>> points = geopandas.points_from_xy([7.80, 7.82, 7.84], [55.5, 55.5, 55.51], crs=4326)
        >>> result = windcable.optimize(geopandas.GeoDataFrame(geometry=points), depth=15)
        >>> len(result.cables), result.valid
        (3, True)

    Keyword Args:
        basis: Basis. A set of defaults. Choose `fixed-2026` or `floating-2026` for a farm of today.
            Without one, a study gets the paper's, `song-2022`, and a warning. Any key that is given
            overrides the basis.
        substations: Substations. The points of substations that are fixed. Without them, the search
            places one.
        boundary: Boundary. Cables and placed substations stay inside these polygons.
        depth: Water depth (m). One depth for the whole farm, or a raster. Without it, 20 m is assumed,
            or 200 m on a floating basis.
        place_substations: Substations to place. How many substations the search places, in place of
            fixed ones. With `auto` it also chooses their number. That needs a `substation_price`, which
            the bases of 2026 supply to a study with a `landfall`.
        substation_area: Area for substations. Placed substations stand inside these polygons.
        substation_position: Position of placed substations. The search optimises each position. With
            `centre`, each stands at the centre of its turbines, or at the nearest legal spot (the
            paper's variant LA3). The default is optimized, unless the basis has its own.
        substation_clearance_m: Substation clearance (m). A placed substation stands at least this far
            from every turbine. The default is 200, unless the basis has its own.
        landfall: Landfall. Points on the shore where the export cables land. On the bases of 2026, a
            landfall also brings prices for substations and export circuits.
        substation_ids: Substations among the turbines. The ids of the points in the turbine layer that
            are substations, separated by commas.
        capacity_field: Capacity field. The field of the substation layer that holds each one's capacity
            in MW. If the study names a basis, a field `capacity_mw` is read without this key.
        max_feeders_field: Feeder limit field. The field of the substation layer that holds each one's
            limit on feeders. If the study names a basis, a field `max_feeders` is read without this
            key.
        id_field: Id field. The field of the turbine layer that holds the names. Without it, the field
            is guessed.
        rating_field: Rating field. For a farm of mixed ratings, the field of the turbine layer that
            holds the rated power, in kW or MW.
        crs: CRS of layers that have none. For example EPSG:25832.
        boundary_tolerance_m: Boundary tolerance (m). A structure that is at most this far outside the
            boundary is accepted, with a warning. The default is 25, unless the basis has its own.
        depth_sign: Sign of the depth raster. Choose `positive` if the raster holds depths, and
            `negative` if it holds elevations. The default is auto, unless the basis has its own.
        depth_fallback_m: Depth where the raster has none (m). Without it, the raster's greatest depth
            in the farm is used.
        locked_cables: Locked cables. These lines stay in the layout as they are drawn, and keep any
            type that they state.
        snap_tolerance_m: Snap tolerance (m). In a given layout, a line that comes this near a structure
            connects to it. The default is 25, unless the basis has its own.
        cable_type_field: Cable type field. The field of a given layout that holds the cable types.
            Without it, the field `cable_type` is read, and if there is none, the best types are chosen.
        exclusions: Exclusion zones. Cables keep out of these polygons, lines or points.
        exclusion_buffer_m: Exclusion buffer (m). Every exclusion feature is widened by this distance.
            Lines and points need a buffer.
        exclusion_buffer_field: Exclusion buffer field. The field that holds each feature's buffer in
            metres. Where it is filled, it replaces `exclusion_buffer_m`.
        cost_zones: Cost zones. Inside these polygons, the laying price is multiplied by a factor.
        cost_factor: Cost factor. The factor on the laying price in cost zones that have none of their
            own.
        cost_factor_field: Cost factor field. The field of the cost zones that holds their factors.
            Without it, the field `factor` is read.
        crossings: Lines to cross. Pipelines and other owners' cables, which may be crossed at a price.
        crossing_price_field: Crossing price field. The field that holds the price of crossing each
            line. Where it is filled, it replaces `crossing_price`.
        crossing_corridor_m: Crossing corridor (m). A cable comes this near to one of the lines only to
            cross it. The default is 50, unless the basis has its own.
        min_crossing_angle_deg: Least crossing angle (°). A cable crosses a line at this angle or a
            wider one. The default is 45, unless the basis has its own.
        max_slope_deg: Steepest slope (°). No cable runs over a cell of the depth raster that is steeper
            than this.
        spacing_depth_factor: Cable spacing (× depth). Cables stay this many water depths apart, so that
            one can be repaired without harm to another. The default is 2, unless the basis has its own.
        high_water_m: High water (m). The spacing rule adds this height to every depth.
        max_spacing_m: Greatest spacing (m). In deep water, cables need never be further apart than
            this.
        approach_radius_m: Approach radius (m). Within this distance of a structure that two cables both
            connect, they need no spacing. The default is 500, unless the basis has its own.
        structure_clearance_m: Structure clearance (m). A cable stays this far from the structures that
            it does not connect. The default is 50, unless the basis has its own.
        min_turn_radius_m: Turning radius (m). Routes turn on arcs of at least this radius.
        lead_in_m: Lead-in (m). A route is straight for this length from each of its structures.
        min_entry_angle_deg: Least entry angle (°). Any two cables leave a turbine at least this far
            apart.
        attachment_angle_deg: Angle from an attached line (°). Near a structure, cables keep this angle
            from a mooring or another line that ends on it. The default is 30, unless the basis has its
            own.
        curve: Power curve. The turbine's power and thrust, as a preset, a table or a WAsP .wtg file.
            Without it, `rated_power_kw` or the basis decides the turbine. Presets: dtu-10mw, v80-2mw,
            iea-15mw, iea-22mw.
        rated_power_kw: Rated power (kW). If no curve is given, a typical turbine of this power is
            assumed. A figure up to 50 is read as MW.
        rotor_diameter_m: Rotor diameter (m). It sets the width of the wakes. Presets and .wtg files
            bring their own.
        hub_height_m: Hub height (m). The wind speeds of .tab and .lib files are converted to this
            height. Presets and .wtg files bring their own.
        climate: Wind climate. The wind, as a preset, a table of scenarios or Weibull sectors, a time
            series, or a WAsP .tab or .lib file. Without it, the wind rose of Horns Rev is assumed.
            Presets: horns-rev.
        climate_height_m: Height of the wind table (m). The height at which a table's speeds were
            measured. Without it, they count as speeds at hub height.
        roughness_m: Roughness length (m). The roughness of the sea, which is used to convert wind
            speeds to hub height. The default is 0.0002, unless the basis has its own.
        wake_decay: Wake decay. How much a wake's radius grows for each metre downwind (Jensen's k). The
            default is 0.04, unless the basis has its own.
        cables: Cable catalogue. The cable types to choose from, as a preset or a table. Without it, the
            basis supplies them. Presets: 35kv-cny, 66kv-usd, 66kv-3core, 132kv-3core, 66kv-dynamic,
            132kv-dynamic.
        voltage_kv: Voltage (kV). The array's voltage between phases. On the bases of 2026, it also
            picks the catalogue. The default is 35, unless the basis has its own.
        power_factor: Power factor. The cos φ at which the turbines deliver. The default is 0.95, unless
            the basis has its own.
        ampacity_margin: Ampacity margin. A cable's design current, multiplied by this, must stay within
            its ampacity. The default is 1, unless the basis has its own.
        size_for: Size cables for. Cables are sized for the turbines' rated power. `mean` sizes them for
            mean output, as the paper does, and such cables overload in strong wind. The default is
            rated, unless the basis has its own.
        max_voltage_drop: Voltage drop limit (a fraction, or text such as "5%"). The greatest drop from
            the substation to any turbine, at design current. The default is 0.05, unless the basis has
            its own.
        fault_current_ka: Fault current (kA). Every conductor must withstand a short circuit of this
            current, which sets the smallest section. The default is 20, unless the basis has its own.
        fault_seconds: Fault duration (s). How long a short circuit lasts. A longer one needs a larger
            section. The default is 0.25, unless the basis has its own.
        slack: Slack (a fraction, or text such as "5%"). The share by which a cable is longer than its
            route.
        end_allowance_m: Cable at each end (m). The extra cable that each end needs for its way into a
            structure.
        end_depth_factor: Cable at each end, by depth (× depth). The extra cable that each end needs for
            its way up from the seabed.
        topology: Topology. In a `branched` layout, several cables may come into a turbine. In a
            `radial` one, at most one does. `ring` joins radial strings in pairs, by a normally open
            cable between their far ends. The default is branched, unless the basis has its own.
        allow_ties: Allow ties. The search lays normally open cables between turbines where they pay for
            themselves.
        redundancy: Redundancy (a fraction, or text such as "5%"). When a cable is out and a tie is
            closed to bridge it, every cable must be able to carry this share of its new design current.
        max_feeders: Feeders at each substation. A number is a hard limit. On the bases of 2026, `auto`
            sets no limit. On the others it is 8, raised with a warning to the fewest for which a layout
            is found. The default is auto, unless the basis has its own.
        max_cables_per_turbine: Cables at a turbine. At most this many cables end at one turbine, ties
            included.
        max_cable_types: Cable types. At most this many types are used. The search chooses which of the
            catalogue's.
        min_turbines_per_feeder: Fewest turbines on a feeder. Every feeder has at least this many
            turbines. With `max_turbines_per_feeder`, it balances the feeders.
        max_turbines_per_feeder: Most turbines on a feeder. No feeder has more turbines than this, even
            where its cable could carry more.
        max_cable_length_m: Longest cable (m). No cable is longer than this, with its slack and ends.
        substation_capacity_mw: Substation capacity (MW). No substation collects more rated power than
            this.
        export_capacity_mw: Capacity of an export circuit (MW). A substation pays for as many export
            circuits as its rated power needs. Without it, one is enough.
        currency: Currency. The currency of every price that you give. Default prices in another
            currency are converted. The default is CNY, unless the basis has its own.
        exchange_rate: Exchange rate. What one unit of your currency costs in that of the basis. It
            converts the default prices and the catalogue. Without it, built-in rates serve for EUR,
            GBP, USD and CNY.
        cny_per_currency: Exchange rate in CNY (CNY). What one unit of your currency costs in CNY. For
            prices in CNY, it takes the place of `exchange_rate`.
        switchgear_price: Switchgear price (currency). It is paid for each feeder. The default is
            100000, unless the basis has its own.
        laying_price_per_m: Laying price (currency/m). It is paid for each metre of route. The default
            is 300, unless the basis has its own.
        termination_price: Termination price (currency). It is paid for each end of a cable.
        crossing_price: Crossing price (currency). It is paid each time that a cable crosses one of the
            `crossings`.
        export_price_per_m: Export price (currency/m). It is paid for each export circuit, on the
            straight distance from its substation to the nearest landfall.
        substation_price: Substation price (currency). It is paid for each substation, whatever its
            size.
        substation_price_per_mw: Substation price per MW (currency/MW). It is paid for each MW of rated
            power that a substation collects.
        cable_price_factor: Cable price factor. Every price in the cable catalogue is multiplied by
            this. The default is 1, unless the basis has its own.
        energy_price_per_kwh: Energy price (currency/kWh). The worth of the energy that is lost as heat
            or during faults. The default is 0.79, unless the basis has its own.
        fault_model: Fault model. With `average`, a fault loses the power of an average feeder, as in
            the paper. With `carried`, it loses the power that the failed part carries. The default is
            average, unless the basis has its own.
        cable_failures_per_km_year: Cable failure rate (1/(km·year)). How many failures are expected in
            a year on each km of cable. The default is 0.001, unless the basis has its own.
        cable_repair_hours: Cable repair time (h). How long a failed cable is out of service. The
            default is 1440, unless the basis has its own.
        cable_repair_price: Cable repair price (currency). It is paid for each failure of a cable.
        switchgear_failures_per_year: Switchgear failure rate (1/year). How many failures are expected
            in a year in each feeder's switchgear. The default is 0.025, unless the basis has its own.
        switchgear_repair_hours: Switchgear repair time (h). How long a feeder is out of service after
            its switchgear fails. The default is 240, unless the basis has its own.
        discount_rate: Discount rate (a fraction, or text such as "5%"). The yearly rate at which future
            costs are discounted. The default is 0.08, unless the basis has its own.
        lifetime_years: Lifetime (years). How many years the farm operates. The default is 20, unless
            the basis has its own.
        maintenance_rate: Maintenance rate (a fraction, or text such as "5%"). The yearly cost of
            maintenance, as a share of the equipment cost. The default is 0.005, unless the basis has
            its own.
        overhaul_rate: Overhaul rate (a fraction, or text such as "5%"). The cost of overhauls in the
            first year, as a share of the equipment cost. The default is 0.005, unless the basis has its
            own.
        overhaul_rate_growth: Overhaul rate growth (a fraction, or text such as "5%"). It is added to
            the overhaul rate each year. The default is 0.0011, unless the basis has its own.
        copper_price_per_t: Scrap copper price (currency/t). What the cables' copper earns at
            decommissioning. The default is 30800, unless the basis has its own.
        removal_share: Removal cost (a fraction, or text such as "5%"). The cost of removing the cables,
            as a share of the construction cost. The default is 0.62, unless the basis has its own.
        objective: Objective. What the search minimises. `capex` is equipment, construction, export and
            substations. The default is lifecycle, unless the basis has its own.
        method: Method. `hybrid` is windcable's own search. `issa` is the paper's, and the others are
            the swarms that the paper compares it with. The default is hybrid, unless the basis has its
            own.
        seed: Seed. It starts the random numbers. Without a time limit, the same seed gives the same
            result.
        time_limit_s: Time limit (s). The limit is for the whole run. Without it, the effort follows the
            farm's size.
        population: Population. How many candidate layouts a swarm holds. `hybrid` does not use it. The
            default is 200, unless the basis has its own.
        iterations: Iterations. How many times a swarm moves. `hybrid` does not use it. The default is
            2000, unless the basis has its own.
        ignore_losses: Ignore losses. The search leaves out the losses and takes the smallest legal
            cables (the paper's variant LA2). The result is still priced in full.
        bound: Prove a lower bound. The run also proves a value that no layout can beat. This needs
            fixed substations.
        start_layout: Start from this layout. The search improves on this line layer, and the result
            states the saving.
        change_price: Price of a changed route (currency). A revision pays this for each earlier route
            that it does not keep. Without it, a revision changes as few routes as it can. With the
            objective `length`, it counts as metres.
    """

def revise(
    turbines: Any,
    layout: Any = None,
    *,
    progress: Progress | None = None,
    basis: Literal["song-2022", "fixed-66kv", "fixed-132kv", "floating-66kv", "fixed-2026", "floating-2026"]
    | None = None,
    substations: Layer | None = None,
    boundary: Layer | None = None,
    depth: float | Raster | None = None,
    place_substations: int | Literal["auto"] | None = None,
    substation_area: Layer | None = None,
    substation_position: Literal["optimized", "centre"] | None = None,
    substation_clearance_m: float | None = None,
    landfall: Layer | None = None,
    substation_ids: str | Sequence[str | int] | None = None,
    capacity_field: str | None = None,
    max_feeders_field: str | None = None,
    id_field: str | None = None,
    rating_field: str | None = None,
    crs: str | int | CRS | None = None,
    boundary_tolerance_m: float | None = None,
    depth_sign: Literal["auto", "positive", "negative"] | None = None,
    depth_fallback_m: float | None = None,
    locked_cables: Layer | Result | None = None,
    snap_tolerance_m: float | None = None,
    cable_type_field: str | None = None,
    exclusions: Layer | Sequence[Layer] | None = None,
    exclusion_buffer_m: float | None = None,
    exclusion_buffer_field: str | None = None,
    cost_zones: Layer | Sequence[Layer] | None = None,
    cost_factor: float | None = None,
    cost_factor_field: str | None = None,
    crossings: Layer | Sequence[Layer] | None = None,
    crossing_price_field: str | None = None,
    crossing_corridor_m: float | None = None,
    min_crossing_angle_deg: float | None = None,
    max_slope_deg: float | Literal["none"] | None = None,
    spacing_depth_factor: float | None = None,
    high_water_m: float | None = None,
    max_spacing_m: float | Literal["none"] | None = None,
    approach_radius_m: float | None = None,
    structure_clearance_m: float | None = None,
    min_turn_radius_m: float | None = None,
    lead_in_m: float | None = None,
    min_entry_angle_deg: float | None = None,
    attachment_angle_deg: float | None = None,
    curve: Table | None = None,
    rated_power_kw: float | None = None,
    rotor_diameter_m: float | None = None,
    hub_height_m: float | None = None,
    climate: Table | None = None,
    climate_height_m: float | None = None,
    roughness_m: float | None = None,
    wake_decay: float | None = None,
    cables: Table | None = None,
    voltage_kv: float | None = None,
    power_factor: float | None = None,
    ampacity_margin: float | None = None,
    size_for: Literal["rated", "mean"] | None = None,
    max_voltage_drop: float | str | None = None,
    fault_current_ka: float | None = None,
    fault_seconds: float | None = None,
    slack: float | str | None = None,
    end_allowance_m: float | None = None,
    end_depth_factor: float | None = None,
    topology: Literal["branched", "radial", "ring"] | None = None,
    allow_ties: bool | None = None,
    redundancy: float | str | None = None,
    max_feeders: int | Literal["auto"] | None = None,
    max_cables_per_turbine: int | Literal["none"] | None = None,
    max_cable_types: int | Literal["none"] | None = None,
    min_turbines_per_feeder: int | Literal["none"] | None = None,
    max_turbines_per_feeder: int | Literal["none"] | None = None,
    max_cable_length_m: float | Literal["none"] | None = None,
    substation_capacity_mw: float | Literal["none"] | None = None,
    export_capacity_mw: float | Literal["none"] | None = None,
    currency: str | None = None,
    exchange_rate: float | None = None,
    cny_per_currency: float | None = None,
    switchgear_price: float | None = None,
    laying_price_per_m: float | None = None,
    termination_price: float | None = None,
    crossing_price: float | None = None,
    export_price_per_m: float | None = None,
    substation_price: float | None = None,
    substation_price_per_mw: float | None = None,
    cable_price_factor: float | None = None,
    energy_price_per_kwh: float | None = None,
    fault_model: Literal["average", "carried"] | None = None,
    cable_failures_per_km_year: float | None = None,
    cable_repair_hours: float | None = None,
    cable_repair_price: float | None = None,
    switchgear_failures_per_year: float | None = None,
    switchgear_repair_hours: float | None = None,
    discount_rate: float | str | None = None,
    lifetime_years: int | None = None,
    maintenance_rate: float | str | None = None,
    overhaul_rate: float | str | None = None,
    overhaul_rate_growth: float | str | None = None,
    copper_price_per_t: float | None = None,
    removal_share: float | str | None = None,
    objective: Literal["lifecycle", "capex", "length"] | None = None,
    method: Literal["hybrid", "issa", "issa-ri", "ssa", "pso", "ba", "apso", "iba"] | None = None,
    seed: int | None = None,
    time_limit_s: float | None = None,
    population: int | None = None,
    iterations: int | None = None,
    ignore_losses: bool | None = None,
    bound: bool | None = None,
    start_layout: Layer | Result | None = None,
    change_price: float | None = None,
) -> Result:
    """Fit an earlier or hand-drawn layout to today's study, and change as few of its routes as will do.

    Args:
        turbines: As for `optimize`, with the structures, zones, prices and rules of today.
        layout: The earlier layout, as for `evaluate`.
        progress: As for `optimize`.
        **settings: As for `optimize`. With `change_price`, a route is changed wherever that saves more.

    Returns:
        A layout that has passed the check of every rule. `changes` says what became of each cable.

    Raises:
        InputError: An input is wrong or ambiguous.
        NoLayoutError: No legal layout exists or none was found.

    Keyword Args:
        basis: Basis. A set of defaults. Choose `fixed-2026` or `floating-2026` for a farm of today.
            Without one, a study gets the paper's, `song-2022`, and a warning. Any key that is given
            overrides the basis.
        substations: Substations. The points of substations that are fixed. Without them, the search
            places one.
        boundary: Boundary. Cables and placed substations stay inside these polygons.
        depth: Water depth (m). One depth for the whole farm, or a raster. Without it, 20 m is assumed,
            or 200 m on a floating basis.
        place_substations: Substations to place. How many substations the search places, in place of
            fixed ones. With `auto` it also chooses their number. That needs a `substation_price`, which
            the bases of 2026 supply to a study with a `landfall`.
        substation_area: Area for substations. Placed substations stand inside these polygons.
        substation_position: Position of placed substations. The search optimises each position. With
            `centre`, each stands at the centre of its turbines, or at the nearest legal spot (the
            paper's variant LA3). The default is optimized, unless the basis has its own.
        substation_clearance_m: Substation clearance (m). A placed substation stands at least this far
            from every turbine. The default is 200, unless the basis has its own.
        landfall: Landfall. Points on the shore where the export cables land. On the bases of 2026, a
            landfall also brings prices for substations and export circuits.
        substation_ids: Substations among the turbines. The ids of the points in the turbine layer that
            are substations, separated by commas.
        capacity_field: Capacity field. The field of the substation layer that holds each one's capacity
            in MW. If the study names a basis, a field `capacity_mw` is read without this key.
        max_feeders_field: Feeder limit field. The field of the substation layer that holds each one's
            limit on feeders. If the study names a basis, a field `max_feeders` is read without this
            key.
        id_field: Id field. The field of the turbine layer that holds the names. Without it, the field
            is guessed.
        rating_field: Rating field. For a farm of mixed ratings, the field of the turbine layer that
            holds the rated power, in kW or MW.
        crs: CRS of layers that have none. For example EPSG:25832.
        boundary_tolerance_m: Boundary tolerance (m). A structure that is at most this far outside the
            boundary is accepted, with a warning. The default is 25, unless the basis has its own.
        depth_sign: Sign of the depth raster. Choose `positive` if the raster holds depths, and
            `negative` if it holds elevations. The default is auto, unless the basis has its own.
        depth_fallback_m: Depth where the raster has none (m). Without it, the raster's greatest depth
            in the farm is used.
        locked_cables: Locked cables. These lines stay in the layout as they are drawn, and keep any
            type that they state.
        snap_tolerance_m: Snap tolerance (m). In a given layout, a line that comes this near a structure
            connects to it. The default is 25, unless the basis has its own.
        cable_type_field: Cable type field. The field of a given layout that holds the cable types.
            Without it, the field `cable_type` is read, and if there is none, the best types are chosen.
        exclusions: Exclusion zones. Cables keep out of these polygons, lines or points.
        exclusion_buffer_m: Exclusion buffer (m). Every exclusion feature is widened by this distance.
            Lines and points need a buffer.
        exclusion_buffer_field: Exclusion buffer field. The field that holds each feature's buffer in
            metres. Where it is filled, it replaces `exclusion_buffer_m`.
        cost_zones: Cost zones. Inside these polygons, the laying price is multiplied by a factor.
        cost_factor: Cost factor. The factor on the laying price in cost zones that have none of their
            own.
        cost_factor_field: Cost factor field. The field of the cost zones that holds their factors.
            Without it, the field `factor` is read.
        crossings: Lines to cross. Pipelines and other owners' cables, which may be crossed at a price.
        crossing_price_field: Crossing price field. The field that holds the price of crossing each
            line. Where it is filled, it replaces `crossing_price`.
        crossing_corridor_m: Crossing corridor (m). A cable comes this near to one of the lines only to
            cross it. The default is 50, unless the basis has its own.
        min_crossing_angle_deg: Least crossing angle (°). A cable crosses a line at this angle or a
            wider one. The default is 45, unless the basis has its own.
        max_slope_deg: Steepest slope (°). No cable runs over a cell of the depth raster that is steeper
            than this.
        spacing_depth_factor: Cable spacing (× depth). Cables stay this many water depths apart, so that
            one can be repaired without harm to another. The default is 2, unless the basis has its own.
        high_water_m: High water (m). The spacing rule adds this height to every depth.
        max_spacing_m: Greatest spacing (m). In deep water, cables need never be further apart than
            this.
        approach_radius_m: Approach radius (m). Within this distance of a structure that two cables both
            connect, they need no spacing. The default is 500, unless the basis has its own.
        structure_clearance_m: Structure clearance (m). A cable stays this far from the structures that
            it does not connect. The default is 50, unless the basis has its own.
        min_turn_radius_m: Turning radius (m). Routes turn on arcs of at least this radius.
        lead_in_m: Lead-in (m). A route is straight for this length from each of its structures.
        min_entry_angle_deg: Least entry angle (°). Any two cables leave a turbine at least this far
            apart.
        attachment_angle_deg: Angle from an attached line (°). Near a structure, cables keep this angle
            from a mooring or another line that ends on it. The default is 30, unless the basis has its
            own.
        curve: Power curve. The turbine's power and thrust, as a preset, a table or a WAsP .wtg file.
            Without it, `rated_power_kw` or the basis decides the turbine. Presets: dtu-10mw, v80-2mw,
            iea-15mw, iea-22mw.
        rated_power_kw: Rated power (kW). If no curve is given, a typical turbine of this power is
            assumed. A figure up to 50 is read as MW.
        rotor_diameter_m: Rotor diameter (m). It sets the width of the wakes. Presets and .wtg files
            bring their own.
        hub_height_m: Hub height (m). The wind speeds of .tab and .lib files are converted to this
            height. Presets and .wtg files bring their own.
        climate: Wind climate. The wind, as a preset, a table of scenarios or Weibull sectors, a time
            series, or a WAsP .tab or .lib file. Without it, the wind rose of Horns Rev is assumed.
            Presets: horns-rev.
        climate_height_m: Height of the wind table (m). The height at which a table's speeds were
            measured. Without it, they count as speeds at hub height.
        roughness_m: Roughness length (m). The roughness of the sea, which is used to convert wind
            speeds to hub height. The default is 0.0002, unless the basis has its own.
        wake_decay: Wake decay. How much a wake's radius grows for each metre downwind (Jensen's k). The
            default is 0.04, unless the basis has its own.
        cables: Cable catalogue. The cable types to choose from, as a preset or a table. Without it, the
            basis supplies them. Presets: 35kv-cny, 66kv-usd, 66kv-3core, 132kv-3core, 66kv-dynamic,
            132kv-dynamic.
        voltage_kv: Voltage (kV). The array's voltage between phases. On the bases of 2026, it also
            picks the catalogue. The default is 35, unless the basis has its own.
        power_factor: Power factor. The cos φ at which the turbines deliver. The default is 0.95, unless
            the basis has its own.
        ampacity_margin: Ampacity margin. A cable's design current, multiplied by this, must stay within
            its ampacity. The default is 1, unless the basis has its own.
        size_for: Size cables for. Cables are sized for the turbines' rated power. `mean` sizes them for
            mean output, as the paper does, and such cables overload in strong wind. The default is
            rated, unless the basis has its own.
        max_voltage_drop: Voltage drop limit (a fraction, or text such as "5%"). The greatest drop from
            the substation to any turbine, at design current. The default is 0.05, unless the basis has
            its own.
        fault_current_ka: Fault current (kA). Every conductor must withstand a short circuit of this
            current, which sets the smallest section. The default is 20, unless the basis has its own.
        fault_seconds: Fault duration (s). How long a short circuit lasts. A longer one needs a larger
            section. The default is 0.25, unless the basis has its own.
        slack: Slack (a fraction, or text such as "5%"). The share by which a cable is longer than its
            route.
        end_allowance_m: Cable at each end (m). The extra cable that each end needs for its way into a
            structure.
        end_depth_factor: Cable at each end, by depth (× depth). The extra cable that each end needs for
            its way up from the seabed.
        topology: Topology. In a `branched` layout, several cables may come into a turbine. In a
            `radial` one, at most one does. `ring` joins radial strings in pairs, by a normally open
            cable between their far ends. The default is branched, unless the basis has its own.
        allow_ties: Allow ties. The search lays normally open cables between turbines where they pay for
            themselves.
        redundancy: Redundancy (a fraction, or text such as "5%"). When a cable is out and a tie is
            closed to bridge it, every cable must be able to carry this share of its new design current.
        max_feeders: Feeders at each substation. A number is a hard limit. On the bases of 2026, `auto`
            sets no limit. On the others it is 8, raised with a warning to the fewest for which a layout
            is found. The default is auto, unless the basis has its own.
        max_cables_per_turbine: Cables at a turbine. At most this many cables end at one turbine, ties
            included.
        max_cable_types: Cable types. At most this many types are used. The search chooses which of the
            catalogue's.
        min_turbines_per_feeder: Fewest turbines on a feeder. Every feeder has at least this many
            turbines. With `max_turbines_per_feeder`, it balances the feeders.
        max_turbines_per_feeder: Most turbines on a feeder. No feeder has more turbines than this, even
            where its cable could carry more.
        max_cable_length_m: Longest cable (m). No cable is longer than this, with its slack and ends.
        substation_capacity_mw: Substation capacity (MW). No substation collects more rated power than
            this.
        export_capacity_mw: Capacity of an export circuit (MW). A substation pays for as many export
            circuits as its rated power needs. Without it, one is enough.
        currency: Currency. The currency of every price that you give. Default prices in another
            currency are converted. The default is CNY, unless the basis has its own.
        exchange_rate: Exchange rate. What one unit of your currency costs in that of the basis. It
            converts the default prices and the catalogue. Without it, built-in rates serve for EUR,
            GBP, USD and CNY.
        cny_per_currency: Exchange rate in CNY (CNY). What one unit of your currency costs in CNY. For
            prices in CNY, it takes the place of `exchange_rate`.
        switchgear_price: Switchgear price (currency). It is paid for each feeder. The default is
            100000, unless the basis has its own.
        laying_price_per_m: Laying price (currency/m). It is paid for each metre of route. The default
            is 300, unless the basis has its own.
        termination_price: Termination price (currency). It is paid for each end of a cable.
        crossing_price: Crossing price (currency). It is paid each time that a cable crosses one of the
            `crossings`.
        export_price_per_m: Export price (currency/m). It is paid for each export circuit, on the
            straight distance from its substation to the nearest landfall.
        substation_price: Substation price (currency). It is paid for each substation, whatever its
            size.
        substation_price_per_mw: Substation price per MW (currency/MW). It is paid for each MW of rated
            power that a substation collects.
        cable_price_factor: Cable price factor. Every price in the cable catalogue is multiplied by
            this. The default is 1, unless the basis has its own.
        energy_price_per_kwh: Energy price (currency/kWh). The worth of the energy that is lost as heat
            or during faults. The default is 0.79, unless the basis has its own.
        fault_model: Fault model. With `average`, a fault loses the power of an average feeder, as in
            the paper. With `carried`, it loses the power that the failed part carries. The default is
            average, unless the basis has its own.
        cable_failures_per_km_year: Cable failure rate (1/(km·year)). How many failures are expected in
            a year on each km of cable. The default is 0.001, unless the basis has its own.
        cable_repair_hours: Cable repair time (h). How long a failed cable is out of service. The
            default is 1440, unless the basis has its own.
        cable_repair_price: Cable repair price (currency). It is paid for each failure of a cable.
        switchgear_failures_per_year: Switchgear failure rate (1/year). How many failures are expected
            in a year in each feeder's switchgear. The default is 0.025, unless the basis has its own.
        switchgear_repair_hours: Switchgear repair time (h). How long a feeder is out of service after
            its switchgear fails. The default is 240, unless the basis has its own.
        discount_rate: Discount rate (a fraction, or text such as "5%"). The yearly rate at which future
            costs are discounted. The default is 0.08, unless the basis has its own.
        lifetime_years: Lifetime (years). How many years the farm operates. The default is 20, unless
            the basis has its own.
        maintenance_rate: Maintenance rate (a fraction, or text such as "5%"). The yearly cost of
            maintenance, as a share of the equipment cost. The default is 0.005, unless the basis has
            its own.
        overhaul_rate: Overhaul rate (a fraction, or text such as "5%"). The cost of overhauls in the
            first year, as a share of the equipment cost. The default is 0.005, unless the basis has its
            own.
        overhaul_rate_growth: Overhaul rate growth (a fraction, or text such as "5%"). It is added to
            the overhaul rate each year. The default is 0.0011, unless the basis has its own.
        copper_price_per_t: Scrap copper price (currency/t). What the cables' copper earns at
            decommissioning. The default is 30800, unless the basis has its own.
        removal_share: Removal cost (a fraction, or text such as "5%"). The cost of removing the cables,
            as a share of the construction cost. The default is 0.62, unless the basis has its own.
        objective: Objective. What the search minimises. `capex` is equipment, construction, export and
            substations. The default is lifecycle, unless the basis has its own.
        method: Method. `hybrid` is windcable's own search. `issa` is the paper's, and the others are
            the swarms that the paper compares it with. The default is hybrid, unless the basis has its
            own.
        seed: Seed. It starts the random numbers. Without a time limit, the same seed gives the same
            result.
        time_limit_s: Time limit (s). The limit is for the whole run. Without it, the effort follows the
            farm's size.
        population: Population. How many candidate layouts a swarm holds. `hybrid` does not use it. The
            default is 200, unless the basis has its own.
        iterations: Iterations. How many times a swarm moves. `hybrid` does not use it. The default is
            2000, unless the basis has its own.
        ignore_losses: Ignore losses. The search leaves out the losses and takes the smallest legal
            cables (the paper's variant LA2). The result is still priced in full.
        bound: Prove a lower bound. The run also proves a value that no layout can beat. This needs
            fixed substations.
        start_layout: Start from this layout. The search improves on this line layer, and the result
            states the saving.
        change_price: Price of a changed route (currency). A revision pays this for each earlier route
            that it does not keep. Without it, a revision changes as few routes as it can. With the
            objective `length`, it counts as metres.
    """
