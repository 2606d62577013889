"""Shapefiles, loose or zipped: their parts, and the encoding of their text."""

import codecs
import re
import shutil
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from ..errors import InputError
from ..limits import MAX_UNZIPPED_BYTES
from ..remarks import Remarks
from .layers import RawLayer

_AS_BYTES = "ISO-8859-1"  # every GDAL knows it, and it keeps every byte
_PAGES = {10000: "mac_roman", 20866: "koi8_r", 20936: "gbk", 51949: "euc_kr", 54936: "gbk", 65001: "utf-8"}
_SAMPLE_BYTES = 4 * 2**20
_UNSTATED_CODE_PAGES = (0x00, 0x57)  # none, and "the machine's own", which says nothing
_ZIPPED_LAYERS = (".shp", ".gpkg", ".geojson", ".fgb")


@contextmanager
def open_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNZIPPED_BYTES:
                raise InputError(
                    f"{path.name} unpacks to over {MAX_UNZIPPED_BYTES // 2**30} GiB. Unpack the layer needed."
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). Pack it again, with no password."
        ) from None


def member_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return each member's name as its author saw it. Windows packs names in the machine's code page."""
    names = {}
    for member in archive.infolist():
        name = member.filename.replace("\\", "/")
        # From Python 3.12, the name may come from a field in Unicode although the flag for that is not set.
        if not member.flag_bits & 0x800 and name == member.orig_filename.replace("\\", "/"):
            raw = name.encode("cp437")
            name = raw.decode({"GBK": "gbk", "UTF-8": "utf-8"}.get(_likely_encoding(raw), "cp437"), "replace")
        if not PurePosixPath(name).name.startswith("._"):
            names[member.filename] = name
    return names


def zipped_layers(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the members that are layers, and their names without folder and ending."""
    paths = {member: PurePosixPath(name) for member, name in member_names(archive).items()}
    return {member: path.stem for member, path in paths.items() if path.suffix.lower() in _ZIPPED_LAYERS}


def unzip_layer(archive: zipfile.ZipFile, member: str, folder: Path) -> Path:
    """Unpack a layer's files under a name of our own, as the archive's may be in any encoding."""
    folder.mkdir()
    stem = member.rpartition(".")[0]
    for name in archive.namelist():
        if name.rpartition(".")[0].lower() == stem.lower() and name.rpartition(".")[2].isalnum():
            with (
                archive.open(name) as packed,
                (folder / f"layer{Path(name).suffix.lower()}").open("wb") as file,
            ):
                while chunk := packed.read(_SAMPLE_BYTES):
                    file.write(chunk)
    return folder / f"layer{Path(member).suffix.lower()}"


def shapefile_encoding(path: Path, name: str, remarks: Remarks) -> str | None:
    """Check that the parts are there. Returns the text's encoding, unless GDAL is sure to know it."""
    shx, dbf, cpg = (_part(path, suffix) for suffix in (".shx", ".dbf", ".cpg"))
    if shx is None:
        raise InputError(
            f"{name} lacks its .shx file. Keep a shapefile's .shp, .shx, .dbf and .prj together."
        )
    if dbf is None:
        remarks.warnings.append(f"{name} lacks its .dbf file, so it has no fields.")
        return None
    with dbf.open("rb") as file:
        data = file.read(_SAMPLE_BYTES)
    if len(data) < 32:
        raise InputError(f"The .dbf file of {name} is cut short. Copy the shapefile again.")
    rows, start, width = struct.unpack_from("<IHH", data, 4)
    if dbf.stat().st_size < start + rows * width:
        raise InputError(f"The .dbf file of {name} is cut short. Copy the shapefile again.")
    field_names = b" ".join(data[at : at + 11].split(b"\0")[0] for at in range(32, start - 32, 32))
    text = field_names + b" " + data[start:].rstrip(bytes(range(128, 256)))
    label = cpg.read_bytes()[:100] if cpg else b""
    stated = _code_page(label)
    if text.isascii() or (not label.strip() and data[29] not in _UNSTATED_CODE_PAGES):
        return None
    encoding = _likely_encoding(text)
    if label.strip() == b"UTF-8" and encoding == "UTF-8":
        return None
    if stated and (stated != "utf-8" or encoding == "UTF-8"):  # UTF-8 is often claimed by default
        return stated
    remarks.notes.append(
        f"The text of {name} is read as {encoding}. If names look wrong, state the encoding in a .cpg file."
    )
    return encoding


def copy_as_bytes(path: Path, folder: Path) -> Path:
    """Make a copy whose text comes through undecoded. Which code pages GDAL and QGIS know varies."""
    for suffix in (".shp", ".shx", ".dbf", ".prj", ".qix"):
        if part := _part(path, suffix):
            shutil.copyfile(part, folder / f"{path.stem}{suffix}")
    (folder / f"{path.stem}.cpg").write_text(_AS_BYTES)
    return folder / f"{path.stem}.shp"


def recoded(layer: RawLayer, encoding: str) -> RawLayer:
    """Return a layer from `copy_as_bytes` in its true encoding. A field's width may have cut a character."""

    def text(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return codecs.getincrementaldecoder(encoding)("replace").decode(value.encode(_AS_BYTES, "replace"))

    return replace(layer, fields={text(key): list(map(text, values)) for key, values in layer.fields.items()})


def _code_page(stated: bytes) -> str | None:
    """Return Python's name for the encoding in a .cpg file, such as ANSI 936, Windows-1252 or 88591."""
    word = re.sub(r"[^a-z0-9]+", "_", stated.replace(b"\0", b"").decode("ascii", "ignore").lower()).strip("_")
    if part := re.fullmatch(r"(?:iso)?_?8859_?(\d+)", word):
        word = f"iso8859_{part[1]}"
    elif page := re.fullmatch(r"(?:ansi|oem|cp|windows|win|ms|ibm|dos|code_?page|_)*(\d+)", word):
        number = int(page[1])
        word = f"iso8859_{number - 28590}" if 28590 < number < 28607 else _PAGES.get(number, f"cp{number}")
    try:
        name = codecs.lookup(word).name
        plain = b"a1".decode(name) == "a1" and name != "ascii"
    except (LookupError, ValueError):
        return None
    return {"gb2312": "gb18030", "gbk": "gb18030", "utf-8-sig": "utf-8"}.get(name, name) if plain else None


def _likely_encoding(text: bytes) -> str:
    # A field's width may have cut the last character of a value, so a few faults are forgiven.
    letters = [c for c in text.decode("utf-8", "replace") if not c.isascii()]
    if letters.count("\ufffd") <= len(letters) // 10:
        return "UTF-8"
    # Common Chinese characters are two high bytes each; Western accents mostly stand alone.
    runs = re.findall(rb"[\x80-\xff]+", text)
    paired = sum(len(run) // 2 * 2 for run in runs)
    in_words = re.search(rb"[a-z][\xc0-\xff]{2}[a-z]", text) and max(map(len, runs)) <= 2
    return "GBK" if paired >= 0.9 * sum(map(len, runs)) and not in_words else "CP1252"


def _part(path: Path, suffix: str) -> Path | None:
    return next((part for part in map(path.with_suffix, (suffix, suffix.upper())) if part.is_file()), None)
