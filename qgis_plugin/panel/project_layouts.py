"""The layouts that a project holds: any cables that windcable wrote, with the layers that belong to them."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsReferencedPointXY, QgsVectorLayer

from core.errors import InputError
from core.formats.sources import split_source
from core.output.layers import FIELDS
from core.output.own_settings import Input
from core.output.replacing import is_ours
from core.settings import SETTINGS

from ..reading.inputs import new_context
from ..reading.layout_settings import layout_record
from ..reading.sources import file_of, is_same_layer, vector_source
from ..shared.figures import Figures, read_figures
from ..shared.properties import CABLES, CONTENT, FIGURES, RUN_NUMBER


@dataclass(frozen=True)
class ProjectLayout:
    """It holds only the id of the cables' layer, since the user may remove a layer at any time."""

    project: Any
    id: str

    @property
    def cables(self) -> Any:
        return self.project.mapLayer(self.id)

    @property
    def group(self) -> Any:
        """The group of its run, or None for cables that were added by hand."""
        entry = self.project.layerTreeRoot().findLayer(self.id)
        return entry.parent() if entry is not None and entry.parent().customProperty(RUN_NUMBER) else None

    @property
    def name(self) -> str:
        return str(self.cables.name() if self.group is None else self.group.name().partition(": ")[0])

    @property
    def figures(self) -> Figures | None:
        """Those of the layout as it was made."""
        return read_figures(self.cables.customProperty(FIGURES))

    def layers(self) -> dict[str, Any]:
        """By what they hold, such as "turbines". They share the cables' group, or else their file."""
        if self.group is not None:
            near = [entry.layer() for entry in self.group.findLayers()]
        else:
            path = _path_of(self.cables)
            near = [
                layer
                for layer in self.project.mapLayers().values()
                if (path and _path_of(layer) == path) or layer.customProperty(CABLES) == self.id
            ]
        return {content: layer for layer in near if (content := content_of(layer))} | {"cables": self.cables}

    def settings(self) -> dict[str, Any]:
        """Those that it is priced under, with each layer or table as an `Input`."""
        return layout_record(vector_source(self.cables, new_context(self.project))) or {}

    def depends_on(self, layer: Any) -> bool:
        if any(own.id() == layer.id() for name, own in self.layers().items() if name != "violations"):
            return True
        return self.reads(layer, SETTINGS)

    def reads(self, layer: Any, keys: Collection[str]) -> bool:
        """Whether one of these settings names the layer or its file, or did before structures were moved."""
        inputs: list[Any] = []
        with suppress(InputError):  # the check of the layout says what is wrong
            as_made = layout_record(file_of(self.cables) or "") or {}
            for key, value in [*as_made.items(), *self.settings().items()]:
                inputs += [] if key not in keys else value if isinstance(value, list) else [value]
        file = file_of(layer)
        return any(
            given.layer == layer.id() or (file and given.file and is_same_layer(file, given.file))
            for given in inputs
            if isinstance(given, Input)
        )

    def saved_report(self) -> Path | None:
        return self._report_at(self.figures.report if self.figures else "")

    def comparison_report(self) -> Path | None:
        return self._report_at(self.figures.comparison if self.figures else "")

    def _report_at(self, noted: str) -> Path | None:
        """A project's folder may have moved, so look beside the cables and their folder first."""
        if not noted.endswith(".html"):
            return None
        report = Path(noted)
        path = _path_of(self.cables)
        near = [folder / report.name for folder in path.parents[:2]] if path else []
        return next((place for place in (*near, report) if place.is_file() and place.is_absolute()), None)

    def changes(self) -> list[tuple[str, Any]]:
        """Return the text and the place of each change, if a revision made this layout."""
        layer = self.layers().get("changes")
        if layer is None:
            return []
        return [
            (
                f"{cable['from_id']}–{cable['to_id']} {cable['change']}. {cable['reason']}",
                QgsReferencedPointXY(line.interpolate(line.length() / 2).asPoint(), layer.crs()),
            )
            for cable in layer.getFeatures("change <> 'kept'")
            if not (line := cable.geometry()).isEmpty()
        ]

    def is_shown(self) -> bool:
        return bool(self.project.layerTreeRoot().findLayer(self.id).isVisible())

    def show(self, is_shown: bool) -> None:
        root = self.project.layerTreeRoot()
        if self.group is not None:
            self.group.setItemVisibilityChecked(is_shown)
            self.group.setExpanded(is_shown)
        else:
            for entry in filter(None, (root.findLayer(layer.id()) for layer in self.layers().values())):
                entry.setItemVisibilityChecked(is_shown)
        if is_shown:
            root.findLayer(self.id).setItemVisibilityCheckedParentRecursive(True)


def layouts_in(project: Any) -> list[ProjectLayout]:
    """In the order of the Layers panel, which has the newest at the top."""
    entries = project.layerTreeRoot().findLayers()
    ids = dict.fromkeys(entry.layerId() for entry in entries if content_of(entry.layer()) == "cables")
    return [ProjectLayout(project, layer_id) for layer_id in ids]


def content_of(layer: Any) -> str:
    """Which of a result's layers this is, or nothing."""
    if not isinstance(layer, QgsVectorLayer):
        return ""
    if content := layer.customProperty(CONTENT):
        return str(content)
    names = layer.fields().names()
    return next((content for content in FIELDS if is_ours(content, names)), "")


def _path_of(layer: Any) -> Path | None:
    file = file_of(layer)
    return split_source(file)[0] if file else None
