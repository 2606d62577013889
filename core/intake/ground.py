"""Cost zones, others' lines and slopes, added to a site."""

from dataclasses import replace

from ..model.site import Site
from ..settings import Settings
from .areas import LANES_M, SURROUNDINGS_M
from .cost_zones import read_cost_zones
from .crossings import read_lines
from .door import Box
from .opening import Opener
from .plane import grown
from .slopes import read_steep
from .structures import Structures


def with_ground(site: Site, settings: Settings, structures: Structures, reach: Box, opener: Opener) -> Site:
    """`reach` is the box in which depths were read."""
    window = grown(reach, SURROUNDINGS_M - LANES_M)
    zones = read_cost_zones(settings, structures.plane, window, opener)
    lines = read_lines(settings, structures, grown(window, settings.crossing_corridor_m), opener)
    steep = read_steep(settings, structures.plane, reach, opener)
    surveyed = reach if settings.max_slope_deg else window if zones or lines else None
    return replace(site, cost_zones=zones, lines=lines, steep=steep, surveyed=surveyed)
