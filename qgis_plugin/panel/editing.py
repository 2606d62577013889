"""Keeps the layers of one layout in step with each other while the user edits them."""

from typing import Any

from qgis.core import QgsFeature, QgsSpatialIndex

from ..shared.properties import CABLES
from ..writing.post_processing import place_in_group
from .project_layouts import ProjectLayout

_SAME_PLACE_M = 0.5
_METRES_PER_DEGREE = 111_000
_SAME_CABLE = 0.1  # of its length. A check moves a drawn cable's ends onto their structures.
_STATED_FIELDS = ("cable_type", "open")  # the user sets these, and all others are worked out


def positions_in(layer: Any) -> dict[int, Any]:
    return {point.id(): point.geometry().vertexAt(0) for point in layer.getFeatures() if point.hasGeometry()}


def drag_cable_ends(cables: Any, before: dict[int, Any], after: dict[int, Any]) -> None:
    """Move the ends of cables with the structures that they stood on, as one edit that can be undone."""
    reach = _SAME_PLACE_M / (_METRES_PER_DEGREE if cables.crs().isGeographic() else 1)
    moves = [(old, after[key]) for key, old in before.items() if key in after and old != after[key]]
    changed = {}
    for cable in cables.getFeatures() if moves else ():
        geometry = cable.geometry()
        for vertex in (0, geometry.constGet().nCoordinates() - 1) if cable.hasGeometry() else ():
            end = geometry.vertexAt(vertex)
            if (new := next((new for old, new in moves if end.distance(old) <= reach), None)) is not None:
                geometry.moveVertex(new.x(), new.y(), vertex)
                changed[cable.id()] = geometry
    if changed and (cables.isEditable() or cables.startEditing()):
        cables.beginEditCommand("Follow a moved structure")
        for feature_id, geometry in changed.items():
            cables.changeGeometry(feature_id, geometry)
        cables.endEditCommand()
        cables.triggerRepaint()


def update_worked_out_fields(cables: Any, priced: Any) -> None:
    """Copy lengths, loadings and costs from the cables of a check into the saved cables.

    A line that the check did not read as one cable gets empty fields, rather than stale ones.
    """
    fresh = {cable.id(): cable for cable in priced.getFeatures()}
    index = QgsSpatialIndex(priced.getFeatures())
    provider = cables.dataProvider()
    names = [name for name in priced.fields().names() if name not in _STATED_FIELDS]
    columns = {name: column for name in names if (column := provider.fields().indexOf(name)) >= 0}
    changes = {}
    for cable in provider.getFeatures():
        drawn = cable.geometry()
        gaps = {
            key: drawn.hausdorffDistance(fresh[key].geometry())
            for key in index.intersects(drawn.boundingBox())
        }
        key = min(gaps, key=gaps.__getitem__, default=None)
        is_same = key is not None and gaps[key] <= _SAME_CABLE * drawn.length()
        changes[cable.id()] = {
            column: fresh[key][name] if is_same else None for name, column in columns.items()
        }
    provider.changeAttributeValues(changes)
    reload_layer(cables)


def reload_layer(layer: Any) -> None:
    """Read a layer from its file again. QGIS would clear its selection."""
    selected = layer.selectedFeatureIds()
    layer.reload()
    layer.selectByIds(selected)
    layer.triggerRepaint()


def show_violations(layout: ProjectLayout, job: Any) -> None:
    """Put a check's violations on the map, in place of earlier ones. The layout's file is not touched."""
    found = job.output_layer("OUTPUT_VIOLATIONS")
    shown = layout.layers().get("violations")
    if shown is not None and shown.providerType() == "memory":
        shown.dataProvider().truncate()
        shown.dataProvider().addFeatures([QgsFeature(point) for point in found.getFeatures()])
        shown.updateExtents()
        shown.triggerRepaint()
    elif _messages(shown) != _messages(found):
        if shown is not None:
            layout.project.removeMapLayer(shown.id())
        (layer,) = job.load_layers()
        layer.setName(f"Violations ({layout.name.lower()})")
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # each check fills it again, so nothing is lost
        layer.setCustomProperty(CABLES, layout.id)
        if layout.group is not None:
            place_in_group(layout.group, layer, "violations")
        else:
            entry = layout.project.layerTreeRoot().findLayer(layout.id)
            entry.parent().insertLayer(0, layer).setItemVisibilityChecked(entry.isVisible())


def _messages(violations: Any) -> list[str]:
    return [] if violations is None else sorted(str(point["message"]) for point in violations.getFeatures())
