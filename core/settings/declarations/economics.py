"""Prices, faults, and the years of operation."""

from dataclasses import dataclass

from .setting import Group

_prices = Group("economics", "Prices")
_faults = Group("economics", "Faults")
_life = Group("economics", "Life cycle")


@dataclass(frozen=True)
class EconomicsKeys:
    currency: str = _prices.key(
        "text",
        "Currency",
        default="CNY",
        help="The currency of every price that you give. Default prices in another currency are converted.",
    )
    exchange_rate: float | None = _prices.key(
        "number",
        "Exchange rate",
        within=(0.000001, 1e6),
        help="What one unit of your currency costs in that of the basis. It converts the default prices and "
        "the catalogue. Without it, built-in rates serve for EUR, GBP, USD and CNY.",
    )
    cny_per_currency: float | None = _prices.key(
        "number",
        "Exchange rate in CNY",
        unit="CNY",
        within=(0.000001, 1000),
        help="What one unit of your currency costs in CNY. For prices in CNY, it takes the place of "
        "`exchange_rate`.",
    )
    switchgear_price: float = _prices.key(
        "number",
        "Switchgear price",
        default=100000.0,
        unit="currency",
        within=(0, 1e12),
        help="It is paid for each feeder.",
    )
    laying_price_per_m: float = _prices.key(
        "number",
        "Laying price",
        default=300.0,
        unit="currency/m",
        within=(0, 1e9),
        help="It is paid for each metre of route.",
    )
    termination_price: float = _prices.key(
        "number",
        "Termination price",
        default=0.0,
        unit="currency",
        within=(0, 1e12),
        is_neutral_by_default=True,
        help="It is paid for each end of a cable.",
    )
    crossing_price: float = _prices.key(
        "number",
        "Crossing price",
        default=0.0,
        unit="currency",
        within=(0, 1e12),
        is_neutral_by_default=True,
        help="It is paid each time that a cable crosses one of the `crossings`.",
    )
    export_price_per_m: float = _prices.key(
        "number",
        "Export price",
        default=0.0,
        unit="currency/m",
        within=(0, 1e9),
        is_neutral_by_default=True,
        help="It is paid for each export circuit, on the straight distance from its substation to the "
        "nearest landfall.",
    )
    substation_price: float = _prices.key(
        "number",
        "Substation price",
        default=0.0,
        unit="currency",
        within=(0, 1e12),
        is_neutral_by_default=True,
        help="It is paid for each substation, whatever its size.",
    )
    substation_price_per_mw: float = _prices.key(
        "number",
        "Substation price per MW",
        default=0.0,
        unit="currency/MW",
        within=(0, 1e12),
        is_neutral_by_default=True,
        help="It is paid for each MW of rated power that a substation collects.",
    )
    cable_price_factor: float = _prices.key(
        "number",
        "Cable price factor",
        default=1.0,
        within=(0.01, 100),
        is_neutral_by_default=True,
        help="Every price in the cable catalogue is multiplied by this.",
    )
    energy_price_per_kwh: float = _prices.key(
        "number",
        "Energy price",
        default=0.79,
        unit="currency/kWh",
        within=(0, 100000),
        help="The worth of the energy that is lost as heat or during faults.",
    )

    fault_model: str = _faults.key(
        "choice",
        "Fault model",
        default="average",
        choices=("average", "carried"),
        help="With `average`, a fault loses the power of an average feeder, as in the paper. With "
        "`carried`, it loses the power that the failed part carries.",
    )
    cable_failures_per_km_year: float = _faults.key(
        "number",
        "Cable failure rate",
        default=0.001,
        unit="1/(km·year)",
        within=(0, 1),
        help="How many failures are expected in a year on each km of cable.",
    )
    cable_repair_hours: float = _faults.key(
        "number",
        "Cable repair time",
        default=1440.0,
        unit="h",
        within=(0, 17520),
        help="How long a failed cable is out of service.",
    )
    cable_repair_price: float = _faults.key(
        "number",
        "Cable repair price",
        default=0.0,
        unit="currency",
        within=(0, 1e13),
        is_neutral_by_default=True,
        help="It is paid for each failure of a cable.",
    )
    switchgear_failures_per_year: float = _faults.key(
        "number",
        "Switchgear failure rate",
        default=0.025,
        unit="1/year",
        within=(0, 1),
        help="How many failures are expected in a year in each feeder's switchgear.",
    )
    switchgear_repair_hours: float = _faults.key(
        "number",
        "Switchgear repair time",
        default=240.0,
        unit="h",
        within=(0, 17520),
        help="How long a feeder is out of service after its switchgear fails.",
    )

    discount_rate: float = _life.key(
        "number",
        "Discount rate",
        default=0.08,
        unit="share",
        within=(0, 0.5),
        help="The yearly rate at which future costs are discounted.",
    )
    lifetime_years: int = _life.key(
        "integer",
        "Lifetime",
        default=20,
        unit="years",
        within=(1, 100),
        help="How many years the farm operates.",
    )
    maintenance_rate: float = _life.key(
        "number",
        "Maintenance rate",
        default=0.005,
        unit="share",
        within=(0, 0.25),
        help="The yearly cost of maintenance, as a share of the equipment cost.",
    )
    overhaul_rate: float = _life.key(
        "number",
        "Overhaul rate",
        default=0.005,
        unit="share",
        within=(0, 0.25),
        help="The cost of overhauls in the first year, as a share of the equipment cost.",
    )
    overhaul_rate_growth: float = _life.key(
        "number",
        "Overhaul rate growth",
        default=0.0011,
        unit="share",
        within=(0, 0.05),
        help="It is added to the overhaul rate each year.",
    )
    copper_price_per_t: float = _life.key(
        "number",
        "Scrap copper price",
        default=30800.0,
        unit="currency/t",
        within=(0, 1e10),
        help="What the cables' copper earns at decommissioning.",
    )
    removal_share: float = _life.key(
        "number",
        "Removal cost",
        default=0.62,
        unit="share",
        within=(0, 3),
        help="The cost of removing the cables, as a share of the construction cost.",
    )
