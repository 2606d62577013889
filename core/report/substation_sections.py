"""The report's sections on the substations: where they stand, what they cost, and how many to have."""

from ..model.result import Result
from ..output.coordinates import grid_of, to_degrees, to_grid
from ..output.substations import substations_of
from ..output.words import OBJECTIVES, percent, scale_of
from ..projection.plane import Plane
from .markup import Markup, note, section, table, tag


def substations_section(result: Result, plane: Plane | None) -> Markup:
    substations = substations_of(result)
    cost = result.cost
    divisor, unit = scale_of(result.study, cost.total, money=True)
    columns: dict[str, list[object]] = {
        "Substation": [own.id for own in substations],
        "Feeders": [own.feeders for own in substations],
        "Turbines": [own.turbines for own in substations],
        "Rated power, MW": [f"{own.rated_mw:,g}" for own in substations],
    }
    if len(result.study.site.landfalls_xy):
        columns["To the landfall, km"] = [f"{(own.landfall_m or 0) / 1000:,.2f}" for own in substations]
        columns["Export circuits"] = [own.export_circuits for own in substations]
    if cost.substations:
        columns[f"Platform, {unit}"] = [f"{own.cost.substations / divisor:,.2f}" for own in substations]
    if cost.export:
        columns[f"Export, {unit}"] = [f"{own.cost.export / divisor:,.2f}" for own in substations]
    return section(
        "Substations",
        table(list(columns), zip(*columns.values(), strict=True)),
        plane and _positions(result, plane),
    )


def _positions(result: Result, plane: Plane) -> list[Markup]:
    site = result.study.site
    xy = result.layout.substations_xy
    rows = [
        (name, f"{easting:,.1f}", f"{northing:,.1f}", f"{latitude:.6f}", f"{longitude:.6f}")
        for name, (easting, northing), (longitude, latitude) in zip(
            site.substation_ids, to_grid(plane, xy), to_degrees(plane, xy), strict=True
        )
    ]
    return [
        tag("h3", "Where they are placed" if site.places_substations else "Where they stand"),
        table(["Substation", "Easting", "Northing", "Latitude, °", "Longitude, °"], rows),
        note(f"Eastings and northings are in {grid_of(plane).name}, and degrees in WGS 84."),
    ]


def counts_section(result: Result) -> Markup | None:
    """Show what each number of substations that the search tried would cost."""
    if not result.substation_counts:
        return None
    chosen = len(result.layout.substations_xy)
    divisor, unit = scale_of(result.study, result.objective)
    rows: list[tuple[object, ...]] = []
    for count, objective in sorted({**dict(result.substation_counts), chosen: result.objective}.items()):
        if objective is None:
            rows.append((count, tag("span", "No layout was found", class_="muted"), "", ""))
        elif count == chosen:
            rows.append((tag("b", f"{count} (chosen)"), tag("b", f"{objective / divisor:,.2f}"), "", ""))
        else:
            more = objective - result.objective
            figures = (f"{objective / divisor:,.2f}", f"{more / divisor:+,.2f}")
            rows.append((count, *figures, percent(more, result.objective)))
    name = OBJECTIVES[result.study.settings.objective]
    return section(
        "How many substations",
        table(["Substations", f"{name}, {unit}", "Against the chosen", "Share"], rows),
        note(
            "Each figure is that of the best layout that the search found with that number. Where another "
            "number comes close, run it on its own."
        ),
    )
