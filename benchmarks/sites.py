"""Farms at the positions of the sites that the installed OptiWindNet ships, which keep their own licences."""

import math

import shapely
from farm import Farm
from optiwindnet.importer import load_repository

_WIDENED_M = 250  # its borders run through the outer turbines


def site_farms(handles: list[str]) -> dict[str, Farm]:
    """Positions and borders are real. The turbines, prices, depth and bays are those of a farm of today."""
    sites, farms = load_repository(), {}
    for handle in handles:
        site = getattr(sites, handle).graph
        xy, count, stations = site["VertexC"], site["T"], site["R"]
        structures = {"turbines": shapely.points(xy[:count]), "substations": shapely.points(xy[-stations:])}
        lease = shapely.union_all([shapely.Polygon(xy[site["border"]]).buffer(0), *structures["substations"]])
        shapes = structures | {"boundary": [lease.convex_hull.buffer(_WIDENED_M, join_style="mitre")]}
        values = {"basis": "fixed-66kv", "depth": 35, "max_feeders": 2 * math.ceil(count / 10 / stations) + 2}
        crs = f"+proj=utm +zone={site['utm_zone_number']} +datum=WGS84"
        farms[handle] = Farm({key: {"geometry": some} for key, some in shapes.items()}, values, crs)
    return farms
