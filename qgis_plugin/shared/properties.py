"""The custom properties that the plugin sets on layers and groups. QGIS saves them with the project."""

RUN_NUMBER = "windcable/run"  # on a run's group
LAYER_PLACE = "windcable/place"  # on a layer's entry in that group, counted from the top
CONTENT = "windcable/content"  # which of a result's layers this is, such as "cables"
FIGURES = "windcable/figures"  # on the cables: what the panel lists
SETTINGS_RECORD = "windcable/settings"  # on cables that have no file to hold their settings
SUBSTATIONS = "windcable/substations"  # on those cables too: the id of their substations' layer
CABLES = "windcable/cables"  # on the violations that the panel keeps up to date: the id of their cables


def own_structures(content: str) -> str:
    """On the cables, once the layout's own "turbines" or "substations" were moved: that layer's id."""
    return f"windcable/own_{content}"
