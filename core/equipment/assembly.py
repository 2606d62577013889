"""The turbine, the wind and the cables of a study."""

from dataclasses import dataclass, replace

from ..model.farm.cables import Catalogue
from ..model.farm.turbine import Turbine
from ..model.farm.wind import Climate
from ..remarks import Remarks
from ..settings import Settings
from ..settings.bases import fitted_to_rotor
from .catalogues import HEADINGS, read_catalogue
from .presets.origins import open_source
from .prices import in_one_currency
from .turbines import load_turbine
from .wind.climates import load_climate
from .wind.heights import Hub


@dataclass(frozen=True, eq=False)
class Equipment:
    """The equipment is a study's turbine, wind and cables.

    `settings` also hold what the tables imply: the voltage, currency, converted prices and clearance.
    """

    turbine: Turbine
    climate: Climate
    catalogue: Catalogue
    settings: Settings
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def load_equipment(settings: Settings) -> Equipment:
    """Read `curve`, `climate` and `cables`. Each is None, a preset's name, a path or a `Table`."""
    remarks = Remarks()
    turbine = load_turbine(settings, remarks)
    settings = fitted_to_rotor(settings, turbine.rotor_diameter_m)
    catalogue, settings = load_catalogue(settings, remarks)
    climate = load_climate(Hub(turbine, settings, remarks))
    return Equipment(turbine, climate, catalogue, settings, tuple(remarks.warnings), tuple(remarks.notes))


def load_catalogue(settings: Settings, remarks: Remarks) -> tuple[Catalogue, Settings]:
    """Return the catalogue in the study's currency, and the settings with the values that it implies."""
    catalogue, made_for_kv = read_catalogue(open_source("cables", settings.cables).table(HEADINGS), remarks)
    assumed = "assumed the preset " if "cables" not in settings.explicit else ""
    remarks.notes.append(f"Cables: {assumed}{catalogue.name}, {len(catalogue.types)} types.")
    if made_for_kv is not None and made_for_kv != settings.voltage_kv:
        if "voltage_kv" in settings.explicit:
            remarks.warnings.append(
                f"The cables of {catalogue.name} are made for {made_for_kv:g} kV, but electrical.voltage_kv "
                f"is {settings.voltage_kv:g}. Their insulation, ampacity and price may not hold: check "
                "electrical.cables."
            )
        else:
            settings = replace(settings, voltage_kv=made_for_kv)
            remarks.notes.append(f"The voltage is {made_for_kv:g} kV, that of {catalogue.name}.")
    return in_one_currency(catalogue, settings, remarks)
