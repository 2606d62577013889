"""The version of the files that windcable saves: study files, and results with their own settings.

| Version | Written by | What it added |
|---|---|---|
| 1 | 0.1.0 and 0.2.0, which state no version | |
| 2 | 0.3.0 | Optional keys, fields and layers. A GeoPackage's settings moved to the layer's metadata. |

No key or field of version 1 has changed its meaning. So its only migration is in `geopackage.record_in`,
which also looks for the settings in the layer's description. `tests/promises` opens files of each release.
"""

from ..errors import InputError

FORMAT_VERSION = 2


def check_version(version: int) -> None:
    """Refuse a later format, since a key that this release knows may mean something else there."""
    if version > FORMAT_VERSION:
        raise InputError(
            f"it was saved in format {version}, and this windcable reads formats up to {FORMAT_VERSION}. "
            "Upgrade windcable."
        )
