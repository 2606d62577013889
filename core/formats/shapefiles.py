"""Shapefiles, loose or zipped: their parts, and the encoding of their text."""

import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ..errors import InputError
from ..limits import MAX_UNZIPPED_BYTES
from ..remarks import Remarks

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


def zipped_layers(archive: zipfile.ZipFile) -> list[str]:
    names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith("._")]
    return [name for name in names if name.lower().endswith(_ZIPPED_LAYERS)]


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


def member_name(archive: zipfile.ZipFile, member: str) -> str:
    """Without its folder and ending. Windows packs names in the machine's code page."""
    if not archive.getinfo(member).flag_bits & 0x800:
        raw = member.encode("cp437")
        member = raw.decode({"GBK": "gbk", "UTF-8": "utf-8"}.get(_likely_encoding(raw), "cp437"), "replace")
    return PurePosixPath(member).stem


def shapefile_encoding(path: Path, name: str, remarks: Remarks) -> str | None:
    """Check that the parts are there. Returns the encoding where the shapefile does not state it."""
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
    stated = cpg.read_bytes().strip().upper() if cpg else b""
    if text.isascii() or (stated and stated not in (b"UTF-8", b"UTF8")):
        return None
    encoding = _likely_encoding(text)
    if stated and encoding == "UTF-8" or not stated and data[29] not in _UNSTATED_CODE_PAGES:
        return None
    remarks.notes.append(
        f"The text of {name} is read as {encoding}. If names look wrong, state the encoding in a .cpg file."
    )
    return encoding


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
