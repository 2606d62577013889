"""Which structures the zones and the boundary cut off from each other."""

import numpy as np
import shapely

from ..errors import InputError
from ..geometry.arrays import Ints
from ..model.farm.site import Site
from .barred import basins_of
from .obstacles import Zones

_REMEDY = "Open a corridor through the exclusion zones or the boundary, or lower exclusion_buffer_m."


def check_open_water(site: Site, zones: Zones) -> None:
    """Raise an InputError where a structure is walled in."""
    if zones.area.is_empty:
        return
    count = len(site.turbines_xy)
    basin = basins_of(zones.area, shapely.points(np.vstack([site.turbines_xy, site.substations_xy])))
    remedy = _REMEDY
    if site.steep is not None:
        remedy += " If steep seabed is the wall, raise max_slope_deg or smooth the depth raster."
    if site.places_substations:
        served = np.argsort(-np.bincount(basin), kind="stable")[: len(site.substation_ids)]
    else:
        served = basin[count:].astype(np.intp)
        for index in np.flatnonzero(~np.isin(served, basin[:count])):
            raise InputError(
                f"Substation {site.substation_ids[index]} is walled in: no turbine can be reached from it. "
                f"{remedy}"
            )
    if len(cut_off := np.flatnonzero(~np.isin(basin[:count], served))):
        raise InputError(
            f"No cable can run from {turbine_names(site, cut_off)} to a substation: walled in. {remedy}"
        )


def turbine_names(site: Site, turbines: Ints) -> str:
    """Return these turbines as a phrase for a message, with the first few by name."""
    names = ", ".join(site.turbine_ids[t] for t in turbines[:8])
    more = f" and {len(turbines) - 8} more" if len(turbines) > 8 else ""
    return f"turbine{'s' if len(turbines) > 1 else ''} {names}{more}"
