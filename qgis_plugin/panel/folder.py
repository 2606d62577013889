"""Where the panel saves layouts and reports. It never writes over a file."""

import time
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

from core.errors import InputError

_SCOPE = "windcable"
_UNSAVED_KEY = "unsaved_folder"


def layouts_folder(project: Any) -> Path:
    """Beside the project's file. A project without one gets a folder in the QGIS profile, which lasts too."""
    if file := project.absoluteFilePath():
        return Path(file).with_name(f"{Path(file).stem}_layouts")
    name = project.readEntry(_SCOPE, _UNSAVED_KEY)[0] or time.strftime("%Y-%m-%d_%H%M%S")
    return Path(QgsApplication.qgisSettingsDirPath(), "windcable", Path(name).name)


def new_path(project: Any, stem: str) -> Path:
    """A path without an ending in that folder, such that no file or folder begins with its name and a dot."""
    folder = layouts_folder(project)
    if not project.absoluteFilePath():
        project.writeEntry(_SCOPE, _UNSAVED_KEY, folder.name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        taken = {path.name.partition(".")[0].lower() for path in folder.iterdir()}
    except OSError as error:
        raise InputError(
            f"Cannot use the folder {folder} for layouts: {error.strerror}. Save the project somewhere else."
        ) from None
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return folder / next(name for name in names if name not in taken)
