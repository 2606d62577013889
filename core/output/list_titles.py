"""The names and titles of the CSV lists, which every front end offers.

QGIS reads this table as it starts, when numpy and shapely may be missing, so this file imports nothing.
"""

LIST_TITLES = {
    "route_list": "Route position list",
    "schedule": "Cable schedule",
    "materials": "Bill of materials",
}
