"""Where a run's outputs go: checked before the search, and written together after it."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import QgsFields, QgsProcessingContext, QgsProcessingUtils

from core.errors import InputError
from core.formats.sources import PathText
from core.output.files import check_distinct, check_output, staged
from core.output.geopackage import taken_tables
from core.output.layers import FIELDS
from core.output.merging import stored_fields
from core.output.own_settings import settings_record
from core.output.replacing import layers_to_write
from core.output.styles import style_file

from ..reading.sources import held_layer
from ..shared.properties import SETTINGS_RECORD, SUBSTATIONS
from .files import write_layer
from .post_processing import LayerPostProcessor, LayerSetup, RunGroup
from .prepared_layers import PreparedLayer
from .targets import Target, database_table, file_target, is_temporary_layer, will_load


class Destinations:
    """The algorithm's `contents` names, for each output parameter, the layer or text that goes there.

    `layers` are those of them that this run can fill.

    Attributes:
        setups: The layers that are to be loaded into the project, by their source or id.
    """

    def __init__(
        self, algorithm: Any, entered: dict[str, Any], context: Any, layers: Collection[str]
    ) -> None:
        self._algorithm = algorithm
        self._entered = entered
        self.context = context
        self.setups: dict[str, LayerSetup] = {}
        self._files: dict[str, Target] = {}
        self._sinks: dict[str, str] = {}  # memory layers and databases, which QGIS fills
        self._extras: list[Target] = []
        for name, content in algorithm.contents.items():
            if name not in entered:
                continue
            cables = self.cables
            temporary = is_temporary_layer(entered[name], context)
            if algorithm.parameterDefinition(name).type() != "sink":
                path = algorithm.parameterAsFileOutput(entered, name, context)
                self._files[name] = Target(content, Path(path).absolute())
            elif temporary and content in FIELDS and content not in layers:
                if (
                    cables
                    and (earlier := cables.beside(content))
                    and earlier.follows
                    and earlier.holds_ours()
                ):
                    self._extras.append(earlier)  # to empty it
            elif temporary and cables and (beside := cables.beside(content)):
                self._files[name] = beside  # or the project would open again with half a result
            elif target := file_target(content, entered[name], context):
                self._files[name] = target
            else:
                self._sinks[name] = content
        if (cables := self.cables) and cables.table and not cables.named:  # as on the command line
            listed = {target.table.lower() for target in self._files.values() if target.path == cables.path}
            for layer in layers_to_write(
                cables.path, set(layers) & set(FIELDS) - listed, taken_tables(cables.path)
            ):
                if layer not in listed:
                    self._extras.append(Target(layer, cables.path, layer))

    @property
    def cables(self) -> Target | None:
        return next((target for target in self._files.values() if target.content == "cables"), None)

    @property
    def layer_files(self) -> dict[str, str]:
        return {target.content: target.uri for target in self._targets() if target.content in FIELDS}

    def path_of(self, parameter: str) -> Path | None:
        return self._files[parameter].path if parameter in self._files else None

    def add(self, targets: Iterable[Target]) -> None:
        self._extras.extend(targets)

    def check(self, inputs: list[PathText]) -> None:
        for name in self._sinks:
            if table := database_table(self._entered[name], self.context):
                check_output(table.path, [s for s in inputs if table.endangers(s, {table.table.lower(): ()})])
        targets = self._targets()
        check_distinct(
            (f"the {target.content.replace('_', ' ')}", target.path, target.table) for target in targets
        )
        for target in targets:
            stored = stored_fields(target.path) if target.table else {}
            check_output(target.path, [source for source in inputs if target.endangers(source, stored)])
            if target.follows and target.holds_ours() is False:
                raise InputError(
                    f"The {target.content} would go beside the cables, to {target.uri}, which windcable did "
                    "not write. Give the cables another name, or name each output."
                )
            if target.table in FIELDS and not target.named:
                layers_to_write(target.path, [target.table], taken_tables(target.path))

    def check_crs(self, system: Any) -> None:
        """GeoJSON names a CRS only by its code, and without one would pass for degrees."""
        for target in self._files.values():
            uncoded = not system.authid() or system.authid().startswith("USER:")
            if uncoded and target.content in FIELDS and target.path.suffix.lower() == ".geojson":
                raise InputError(
                    f"{target.path.name} cannot state the turbines' CRS. Write a GeoPackage instead."
                )

    def write(self, contents: Mapping[str, PreparedLayer | str], group: RunGroup | None) -> dict[str, str]:
        """Write these contents together, and return the values of the output parameters that they fill."""
        values = {name: target.uri for name, target in self._files.items() if target.content in contents}
        with ExitStack() as stack:
            drafts: dict[Path, Path] = {}
            for target in (target for target in self._targets() if target.content in contents):
                path = target.path.resolve()
                content = contents[target.content]
                if path not in drafts:
                    drafts[path] = stack.enter_context(staged(path))
                if isinstance(content, str):
                    drafts[path].write_bytes(content.encode())
                else:
                    write_layer(content, drafts[path], target.table, path.parent)
                    styled = content.styles and path.suffix.lower() == ".shp"
                    if styled and (qml := style_file(path.with_suffix(".qml"), content.styles)):
                        drafts[path].with_suffix(".qml").write_bytes(qml)
            for name, key in self._sinks.items():
                if isinstance(prepared := contents.get(key), PreparedLayer):
                    values[name] = self._fill_sink(name, prepared)
        for name, identity in values.items():
            if isinstance(prepared := contents[self._algorithm.contents[name]], PreparedLayer):
                self._prepare_loading(name, identity, prepared, values.get("OUTPUT_SUBSTATIONS", ""), group)
        return values

    def load_on_completion(self, uri: str, setup: LayerSetup, output: str, title: str, project: Any) -> None:
        """Have QGIS load a file's layer into the project, as a result of the parameter `output`."""
        details = QgsProcessingContext.LayerDetails(
            title, project, output, QgsProcessingUtils.LayerHint.Vector
        )
        self.context.addLayerToLoadOnCompletion(uri, details)
        self._set_up_when_loaded(uri, setup)

    def _set_up_when_loaded(self, identity: str, setup: LayerSetup) -> None:
        self.context.layerToLoadOnCompletionDetails(identity).setPostProcessor(LayerPostProcessor(setup))
        self.setups[identity] = setup

    def _targets(self) -> list[Target]:
        return [*self._files.values(), *self._extras]

    def _fill_sink(self, name: str, prepared: PreparedLayer) -> str:
        bare = QgsFields()  # QGIS 3.40 would warn of each alias, though a temporary layer can show them
        for field in prepared.fields.toList():
            field.setAlias("")
            bare.append(field)
        sink, identity = self._algorithm.parameterAsSink(
            self._entered, name, self.context, bare, prepared.wkb_type, prepared.crs
        )
        if sink is None or not sink.addFeatures(prepared.features):
            raise InputError(f"QGIS cannot write the output {name}. Choose a file or a temporary layer.")
        if (layer := self.context.temporaryLayerStore().mapLayer(identity)) is not None:
            for field in prepared.fields.toList():
                layer.setFieldAlias(layer.fields().indexOf(field.name()), field.alias())
        return str(identity)

    def _prepare_loading(
        self, name: str, identity: str, prepared: PreparedLayer, substations: str, group: RunGroup | None
    ) -> None:
        value = self._entered[name]
        if getattr(value, "useRemapping", bool)():  # a layer that is appended to stays as it is
            return
        properties = dict(prepared.properties)
        if name in self._sinks and prepared.settings is not None:
            properties |= {
                SETTINGS_RECORD: settings_record(prepared.settings, None),
                SUBSTATIONS: substations,
            }
            if (
                layer := held_layer(identity, self.context)
            ) is not None:  # for a script or a model's next step
                for key, text in properties.items():
                    layer.setCustomProperty(key, text)
        if not will_load(value):
            return
        description = self._algorithm.parameterDefinition(name).description()
        is_unnamed = value.destinationName in ("", description)
        content = self._algorithm.contents[name]
        setup = LayerSetup(content, prepared.styles, properties, group if is_unnamed else None)
        if name in self._files:
            title = value.destinationName or description
            self.load_on_completion(identity, setup, name, title, value.destinationProject)
        elif self.context.willLoadLayerOnCompletion(identity):
            self._set_up_when_loaded(identity, setup)
