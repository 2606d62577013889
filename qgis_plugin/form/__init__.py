"""The form of an algorithm's parameters, on QGIS's stable API. The panel and the dialog both show it."""
