"""A running QGIS with the plugin loaded, and small layers for it."""

import atexit
import time

from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.utils import iface

if iface is None:  # and not the desktop, which has started all this itself
    application = QgsApplication([], True)
    application.initQgis()
    atexit.register(application.exitQgis)

import processing
import windcable_qgis
from processing.core.Processing import Processing

if iface is None:
    Processing.initialize()
    plugin = windcable_qgis.classFactory(None)
    plugin.initProcessing()

EAST, NORTH = 500_000, 6_100_000
QUICK = {"METHOD": "issa", "POPULATION": 10, "ITERATIONS": 5}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines = []
        self.warnings = []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    pushConsoleInfo = setProgressText = pushInfo

    def said(self, words):
        return any(words in line for line in self.lines)


def layer(name, kind, fields, rows):
    """A memory layer in the project. Each row is WKT, in metres from the farm's corner, and then values."""
    made = QgsVectorLayer(f"{kind}?crs=EPSG:32632" + "".join(f"&field={f}" for f in fields), name, "memory")
    for wkt, *values in rows:
        feature, geometry = QgsFeature(made.fields()), QgsGeometry.fromWkt(wkt)
        geometry.translate(EAST, NORTH)
        feature.setGeometry(geometry)
        feature.setAttributes(values)
        assert made.dataProvider().addFeature(feature)
    return QgsProject.instance().addMapLayer(made)


def farm():
    """A new project with two rows of three turbines, and a substation west of them."""
    QgsProject.instance().clear()
    rows = [(f"POINT({1000 * n} {y})", f"{row}{n}") for row, y in (("A", 0), ("B", 1000)) for n in (1, 2, 3)]
    return {
        "TURBINES": layer("turbines", "Point", ["name:string"], rows),
        "SUBSTATIONS": layer("substations", "Point", ["name:string"], [("POINT(0 0)", "OSS")]),
    }


def stored(source, path, table=None):
    """A copy of a layer in a file, loaded into the project."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.layerName = table or path.stem
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    project = QgsProject.instance()
    QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), project.transformContext(), options)
    return project.addMapLayer(QgsVectorLayer(f"{path}|layername={table}" if table else str(path), path.stem))


def new_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def optimize(feedback=None, **parameters):
    return processing.run("windcable:optimize", QUICK | parameters, feedback=feedback)


def column(source, field):
    source = QgsVectorLayer(source) if isinstance(source, str) else source
    return [feature[field] for feature in source.getFeatures()]


def to_load(sink, name=""):
    """An output as a dialog gives it."""
    definition = QgsProcessingOutputLayerDefinition(str(sink), QgsProject.instance())
    definition.destinationName = name
    return definition


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        loop = QEventLoop()  # unlike processEvents, it also deletes what waits for that
        QTimer.singleShot(20, loop.quit)
        loop.exec()


def loaded(name):
    (found,) = QgsProject.instance().mapLayersByName(name)
    return found


def run_groups():
    """The names of each group's layers, top down."""
    groups = QgsProject.instance().layerTreeRoot().findGroups()
    return {group.name(): [node.name() for node in group.children()] for group in groups}
