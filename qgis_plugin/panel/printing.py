"""A print layout of one cable layout: an A3 page with the map, the legend and the main figures."""

from itertools import count
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QFont

from core.wording import counted

from ..shared.figures import Figures, money
from .overview import verdict
from .project_layouts import ProjectLayout, content_of, layouts_in

# Each item's left edge, top edge, width and height, in mm on a page of 420 by 297.
_MAP = (10, 10, 305, 277)
_TITLE = (322, 10, 90, 12)
_FIGURES = (322, 24, 90, 34)
_LEGEND = (320, 60, 90, 200)
_SCALE_BAR = (16, 270, 80, 12)
_NORTH_ARROW = (295, 16, 12, 16)
_MARGIN = 1.15


def add_print_layout(layout: ProjectLayout, figures: Figures | None) -> Any:
    """Add a page to the project, under a name that no other has, and return it."""
    project = layout.project
    page = QgsPrintLayout(project)
    page.initializeDefaults()
    page.pageCollection().page(0).setPageSize("A3", QgsLayoutItemPage.Orientation.Landscape)
    names = (layout.name if number == 1 else f"{layout.name} ({number})" for number in count(1))
    page.setName(next(name for name in names if project.layoutManager().layoutByName(name) is None))

    layers = _layers_to_print(layout)
    view = _add(page, QgsLayoutItemMap(page), _MAP)
    crs = (
        layout.cables.crs() if project.crs().isGeographic() or not project.crs().isValid() else project.crs()
    )
    view.setCrs(crs)
    view.setLayers(layers)
    view.setKeepLayerSet(True)  # choosing another layout in the panel must not change the page
    view.setFrameEnabled(True)
    extent = QgsCoordinateTransform(layout.cables.crs(), crs, project).transform(layout.cables.extent())
    extent.scale(_MARGIN)
    view.setExtent(extent)  # QGIS 3.22 cannot zoom a map that has no extent yet
    view.attemptResize(QgsLayoutSize(*_MAP[2:]))
    view.zoomToExtent(extent)

    _add_label(page, layout.name, _TITLE, 20)
    if figures is not None:
        _add_label(page, _figures_text(figures), _FIGURES, 11)
    legend = _add(page, QgsLayoutItemLegend(page), _LEGEND)
    legend.setLinkedMap(view)
    legend.setLegendFilterByMapEnabled(True)  # so that it has only the types in use
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    for layer in layers:
        if isinstance(layer, QgsVectorLayer) and layer.featureCount():
            _add_to_legend(legend.model(), layer)
    bar = _add(page, QgsLayoutItemScaleBar(page), _SCALE_BAR)
    bar.setLinkedMap(view)
    bar.applyDefaultSize(QgsUnitTypes.DistanceUnit.DistanceKilometers)
    arrow = _add(page, QgsLayoutItemPicture(page), _NORTH_ARROW)
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    arrow.setLinkedMap(view)
    project.layoutManager().addLayout(page)
    return page


def _layers_to_print(layout: ProjectLayout) -> list[Any]:
    """Those that are drawn on the map, without other layouts or the structures that the layout repeats."""
    own = layout.layers()
    root = layout.project.layerTreeRoot()
    layouts = layouts_in(layout.project)
    hidden = {layer.id() for other in layouts for layer in other.layers().values()}
    repeated = own.keys() & {"turbines", "substations"}
    hidden |= {
        layer.id() for layer in root.layerOrder() if any(one.reads(layer, repeated) for one in layouts)
    }
    hidden -= {layer.id() for layer in own.values()}
    return [
        layer for layer in root.layerOrder() if root.findLayer(layer).isVisible() and layer.id() not in hidden
    ]


def _add_to_legend(model: Any, layer: Any) -> None:
    """The page's title names the layout, so its layers need not."""
    entry = model.rootGroup().addLayer(layer)
    if content_of(layer):
        entry.setUseLayerName(False)
        entry.setName(content_of(layer).capitalize())
    model.refreshLayerLegend(entry)


def _figures_text(figures: Figures) -> str:
    ties = f", {counted(figures.ties, 'tie')}" if figures.ties else ""
    rules = f"Not valid: {verdict(figures)}" if figures.violations else "It keeps every rule."
    return (
        f"Life-cycle cost: {money(figures.total, figures.currency)}\n"
        f"{figures.length_m / 1000:,.1f} km of route, {counted(figures.feeders, 'feeder')}{ties}\n"
        f"{rules}\nThe report gives the prices and assumptions."
    )


def _add(page: Any, item: Any, box_mm: tuple[float, float, float, float]) -> Any:
    page.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*box_mm[:2]))
    item.attemptResize(QgsLayoutSize(*box_mm[2:]))
    return item


def _add_label(page: Any, text: str, box_mm: tuple[float, float, float, float], size_pt: int) -> None:
    label = _add(page, QgsLayoutItemLabel(page), box_mm)
    label.setText(text)
    if hasattr(label, "textFormat"):  # from QGIS 3.24
        text_format = label.textFormat()
        text_format.setSize(size_pt)
        label.setTextFormat(text_format)
    else:
        label.setFont(QFont(label.font().family(), size_pt))
