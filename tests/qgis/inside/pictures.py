"""The walk through docs/qgis.md on the sample farm, with a picture of each step. See make_pictures.py."""

import os
import time

from desktop_panel import PROJECT, move, now, press, wait_for_checks
from project import loaded, wait_until
from qgis import utils
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QApplication, QDockWidget
from qgis.utils import iface


def save(name, first, last):
    """Save the part of the window from one widget to another."""
    window = iface.mainWindow()
    drawn_at = time.monotonic() + 2
    wait_until(lambda: time.monotonic() > drawn_at and not iface.mapCanvas().isDrawing())
    iface.messageBar().clearWidgets()
    area = first.rect().translated(first.mapTo(window, first.rect().topLeft()))
    area.setBottomRight(last.mapTo(window, last.rect().bottomRight()))
    assert window.grab(area).save(f"{os.environ['WINDCABLE_PICTURES']}/qgis-{name}.png")


def test_walk_through(tmp_path):
    window = iface.mainWindow()
    QApplication.setFont(QFont("DejaVu Sans", 9))
    window.findChild(QDockWidget, "Browser").hide()
    layers = window.findChild(QDockWidget, "Layers")
    canvas = iface.mapCanvas()
    window.setGeometry(0, 0, 1300, 780)
    iface.newProject()
    PROJECT.write(str(tmp_path / "farm.qgz"))
    plugin = utils.plugins["windcable_qgis"]
    plugin.action.trigger()
    panel = plugin.panel
    window.resizeDocks([layers, panel], [240, 420], Qt.Orientation.Horizontal)

    press(panel, "sample")
    save("study", canvas, panel)
    press(panel, "optimize")
    save("map", layers, panel)

    move(loaded("Turbines (layout 1)"), "id = 'B6'", -1150, 550)
    wait_for_checks(panel)
    assert now(panel).violations
    save("violations", canvas, panel)
    press(panel, "mend")
    save("mended", layers, panel)

    panel.cases.form.set_values({"DESIGNS": ["ring"]})
    panel.with_chosen.setChecked(True)
    press(panel, "compare")
    save("rings", canvas, panel)
