"""Paths that name a layer, and the files in which a result keeps its layers."""

import os
from pathlib import Path

PathText = str | os.PathLike[str]


def split_source(source: PathText) -> tuple[Path, str | None]:
    """The file and the layer's name in `path|layername=NAME`."""
    path, marker, layer = os.fspath(source).partition("|layername=")
    return Path(path), layer if marker else None


def is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def path_beside(cables: Path, layer: str) -> Path:
    """Where a format of one layer keeps another layer of the same result."""
    return cables.with_stem(f"{cables.stem}_{layer}")
