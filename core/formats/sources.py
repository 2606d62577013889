"""Paths that name a layer, and the files in which a result keeps its layers."""

import os
import re
from pathlib import Path

PathText = str | os.PathLike[str]

_OPTION = re.compile(r"\|(layername|layerid|geometrytype|subset)=")


def split_source(source: PathText) -> tuple[Path, str | None]:
    """Return the file and the layer's name in `path|layername=NAME`.

    Further options, such as `|subset=...`, stay at the end of the name. So a caller that does not know them
    finds no such layer, and cannot drop a filter unawares. `source_options` takes them apart.
    """
    text = os.fspath(source)
    if (first := _OPTION.search(text)) is None:
        return Path(text), None
    return Path(text[: first.start()]), text[first.start() :].removeprefix("|layername=")


def source_options(source: PathText) -> dict[str, str]:
    """Return the options after a path, as QGIS writes them:
    `farm.gpkg|layername=points|subset=kind='turbine'`.
    """
    _, *parts = _OPTION.split(os.fspath(source))
    return {key: value for key, value in zip(parts[::2], parts[1::2], strict=True) if value}


def is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def path_beside(cables: Path, layer: str) -> Path:
    """Return where a format of one layer keeps another layer of the same result."""
    return cables.with_stem(f"{cables.stem}_{layer}")
