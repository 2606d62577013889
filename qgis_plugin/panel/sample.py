"""Loads a copy of the made-up sample farm into the project."""

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsRasterLayer,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from core.errors import InputError
from core.settings import SETTINGS
from core.settings.study_file import read_study_file

from .folder import new_path

_SAMPLE = Path(__file__).resolve().parents[1] / "sample"
_TIME_LIMIT_S = 30
# The settings whose layers are drawn, from the top down, with the properties of each one's symbol.
_LOOKS = {
    "substations": {"name": "square", "color": "#ffd23f", "outline_color": "#22303c", "size": "3.6"},
    "turbines": {"color": "#ffffff", "outline_color": "#22303c", "size": "2"},
    "crossings": {"color": "#a0308f", "width": "0.5", "line_style": "dash dot"},
    "exclusions": {"color": "228,0,43,70", "outline_color": "#b3364d"},
    "cost_zones": {"color": "150,110,60,70", "outline_style": "no"},
    "boundary": {"style": "no", "outline_color": "#5b6b7a", "outline_width": "0.4"},
}


def load_sample(project: Any) -> tuple[dict[str, Any], Any]:
    """Return the farm's settings and its boundary's layer. It is a copy, so that the user may edit it."""
    folder = new_path(project, "sample-farm")
    try:
        shutil.copytree(_SAMPLE, folder, copy_function=shutil.copyfile)
    except OSError as error:
        raise InputError(f"Cannot copy the sample farm to {folder}: {error}") from None
    settings: dict[str, Any] = {"time_limit_s": _TIME_LIMIT_S} | read_study_file(folder / "study.toml")
    group = project.layerTreeRoot().insertGroup(0, "Made-up sample farm")
    layers = {}
    for key in (*_LOOKS, "depth"):
        files = settings.get(key, [])
        for file in files if isinstance(files, list) else [files]:
            name = Path(file).stem.replace("-", " ").capitalize()
            is_raster = SETTINGS[key].kind == "depth"
            layers[key] = _depth_layer(file, name) if is_raster else _vector_layer(file, name, _LOOKS[key])
            group.addLayer(project.addMapLayer(layers[key], False)).setExpanded(False)
    if not project.crs().isValid():
        project.setCrs(layers["turbines"].crs())
    return settings, layers["boundary"]


def _vector_layer(file: str, name: str, look: dict[str, str]) -> Any:
    layer = QgsVectorLayer(file, name)
    kind = type(layer.renderer().symbol())  # a marker, a line or a fill
    layer.renderer().setSymbol(kind.createSimple(look))
    return layer


def _depth_layer(file: str, name: str) -> Any:
    layer = QgsRasterLayer(file, name)
    statistics = layer.dataProvider().bandStatistics(1)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(statistics.minimumValue)
    renderer.setClassificationMax(statistics.maximumValue)
    ramp = QgsGradientColorRamp(QColor("#f3f8fb"), QColor("#cfe2ef"))
    renderer.createShader(ramp, QgsColorRampShader.Type.Interpolated)
    layer.setRenderer(renderer)
    return layer
