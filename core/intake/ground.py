"""Cost zones, others' lines and slopes, added to a site."""

from dataclasses import replace

from ..model.farm.site import Site
from ..projection.backend import Box
from ..projection.plane import grown
from ..settings import Settings
from .layers.opening import Opener
from .rasters.slopes import read_steep
from .seabed.areas import LANES_M, SURROUNDINGS_M
from .seabed.cost_zones import read_cost_zones
from .seabed.crossings import read_lines
from .structures.points import Structures


def with_ground(site: Site, settings: Settings, structures: Structures, reach: Box, opener: Opener) -> Site:
    """`reach` is the box in which depths were read."""
    window = grown(reach, SURROUNDINGS_M - LANES_M)
    zones = read_cost_zones(settings, structures.plane, window, opener)
    lines = read_lines(settings, structures, grown(window, settings.crossing_corridor_m), opener)
    steep = read_steep(settings, structures.plane, reach, opener)
    surveyed = reach if settings.max_slope_deg else window if zones or lines else None
    return replace(site, cost_zones=zones, lines=lines, steep=steep, surveyed=surveyed)
