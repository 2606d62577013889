"""Everything that is known of the seabed round the farm, added to a site."""

from dataclasses import replace

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ...model.farm.site import Site
from ...projection.plane import grown
from ...settings import Settings
from ..layers.opening import Opener
from ..rasters.bathymetry import read_depth
from ..rasters.slopes import read_steep
from ..structures.points import Structures
from .areas import LANES_M, SURROUNDINGS_M, read_areas
from .attached import check_free_sectors
from .cost_zones import read_cost_zones
from .crossings import read_lines
from .exclusions import merged


def with_seabed(
    site: Site, settings: Settings, structures: Structures, opener: Opener, also_xy: Floats
) -> Site:
    """Return the site with its areas, depths, cost zones, lines to cross and steep ground.

    Args:
        site: The site so far. What it says of the seabed is replaced.
        settings: They name the layers.
        structures: The layers are read round these.
        opener: Opens the layers, and collects the remarks.
        also_xy: Vertices of drawn cables, shape (n, 2), which may lie further out than a search would go.
    """
    areas = read_areas(settings, structures, opener, also_xy)
    depth = read_depth(settings, structures, areas.reach, opener)
    window = grown(areas.reach, SURROUNDINGS_M - LANES_M)
    cost_zones = read_cost_zones(settings, structures.plane, window, opener)
    lines, line_ends = read_lines(settings, structures, grown(window, settings.crossing_corridor_m), opener)
    attachments = (*areas.attachments, *line_ends)
    check_free_sectors(attachments, structures, settings.attachment_angle_deg, opener.remarks)
    exclusions = areas.exclusions
    if line_ends:
        exclusions = merged(shapely.get_parts(np.array([exclusions, *(end.wedge for end in line_ends)])))
    return replace(
        site,
        boundary=areas.boundary,
        exclusions=exclusions,
        substation_area=areas.substation_area,
        depth=depth,
        cost_zones=cost_zones,
        lines=lines,
        attachments=attachments,
        steep=read_steep(settings, structures.plane, areas.reach, opener),
        surveyed=areas.reach if settings.max_slope_deg else window if cost_zones or lines else None,
    )
