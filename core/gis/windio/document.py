"""windIO's loader and validator, and a way through what they load that names the key at fault."""

import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...formats.decoding import read_bytes
from ...formats.layers import PLANT_ENDINGS
from ...formats.sources import split_source
from ...geometry.arrays import Floats
from ...limits import MAX_TABLE_BYTES

_INCLUDE = re.compile(r"""!include\s+(?:"([^"\n]+)"|'([^'\n]+)'|([^\n#,\]}]+))""")
_FAULT = re.compile(r'path `\$(.*?)` with error message: "(.*)"')
_UNKNOWN = re.compile(r"^Additional properties are not allowed \((.*) (?:was|were) unexpected")


@dataclass(frozen=True, eq=False)
class Node:
    """A part of a plant, and the keys that lead to it."""

    value: Any
    file: str
    path: str = ""

    @property
    def name(self) -> str:
        return f"{self.file} ({self.path.rpartition('.')[2]})"

    def error(self, why: str) -> InputError:
        return InputError(f"{self.file}: {self.path or 'the file'} {why}")

    def get(self, key: object) -> "Node | None":
        """Return the part under a key, if there is one. Older plants spell some keys in another case."""
        if not isinstance(self.value, dict):
            raise self.error(f"should hold keys such as {key}. Check its indentation.")
        for own, value in self.value.items():
            if str(own).lower() == str(key).lower() and value not in (None, [], {}):
                return Node(value, self.file, f"{self.path}.{own}".lstrip("."))
        return None

    def __getitem__(self, key: object) -> "Node":
        if (node := self.get(key)) is None:
            raise self.error(f"has no {key}. Add it.")
        return node

    def each(self) -> list["Node"]:
        """Return a list's items. The schema often allows one item in place of a list."""
        if not isinstance(self.value, list):
            return [self]
        return [Node(value, self.file, f"{self.path}[{index}]") for index, value in enumerate(self.value)]

    def array(self) -> Floats:
        """Return the numbers as an array of any shape, with NaN for gaps."""
        try:
            return np.array(self["data"].value if isinstance(self.value, dict) else self.value, float)
        except (TypeError, ValueError, OverflowError):
            raise self.error("should hold only numbers, in rows of one length.") from None

    def numbers(self, count: int | None = None) -> Floats:
        values = np.atleast_1d(self.array())
        if values.ndim > 1 or not np.isfinite(values).all():
            raise self.error("should be a list of numbers, with no gaps.")
        if count not in (None, len(values)):
            raise self.error(f"has {len(values)} values, and should have {count}.")
        return values

    def number(self) -> float:
        return float(self.numbers(1)[0])

    def xy(self) -> Floats:
        x = self["x"].numbers()
        return np.c_[x, self["y"].numbers(len(x))]


def is_plant(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and split_source(source)[0].suffix.lower() in PLANT_ENDINGS


def library() -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            import windIO
    except ImportError:
        raise InputError("windIO plants need the windio package: pip install 'windcable[windio]'.") from None
    return windIO


def load(path: Path) -> Node:
    windio = library()
    from ruamel.yaml import YAMLError

    read_bytes(path, MAX_TABLE_BYTES)
    try:
        with warnings.catch_warnings(action="ignore"):
            return Node(windio.load_yaml(path), path.name)
    except RecursionError:
        why = "a file includes itself, or its values nest too deep"
    except OSError as error:
        why = f"the included file {error.filename} cannot be opened ({error.strerror or error})"
    except (YAMLError, ValueError, TypeError) as error:
        why = " ".join(str(error).split())[:400]
    raise InputError(f"{path.name} cannot be read as windIO: {why}. Correct that; YAML is saved as UTF-8.")


def files_of(path: Path) -> list[Path]:
    """Return the plant's file and all that it includes, none of which an output may replace."""
    files = [path.resolve()]
    for file in files:
        if is_plant(file) and file.is_file():
            data = file.read_bytes()
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8", "replace")
            names = ("".join(match).strip() for match in _INCLUDE.findall(text))
            files += {(file.parent / name).resolve() for name in names} - set(files)
    return files


def faults(part: dict[str, Any], schema: str, strict: bool = True) -> list[str]:
    """Return what windIO's validator refuses in a part. Where it is `strict`, that includes unknown keys."""
    windio = library()
    from jsonschema import ValidationError

    try:
        windio.validate(part, f"plant/{schema}", restrictive=strict)
    except ValidationError as error:
        # Most messages repeat the data, so only those on unknown keys are quoted.
        found = [
            f"{schema}{at}" + "".join(f" (unknown: {keys})" for keys in _UNKNOWN.findall(why))
            for at, why in _FAULT.findall(str(error))
        ]
        return list(dict.fromkeys(found)) or [schema]
    return []
