"""A search may have taken hours, so a failure in writing must not cost its layout."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import DefectError, InputError, WindcableError


class _Rescued(InputError):
    """Its text already says what became of the layout."""


@contextmanager
def rescuing(save: Callable[[Path], object]) -> Iterator[None]:
    """Whatever fails within this, `save` writes a GeoPackage elsewhere, and the error names it."""
    try:
        yield
    except _Rescued:
        raise
    except DefectError as error:
        raise DefectError(f"{error.args[0]} {save_elsewhere(save)}") from None
    except (WindcableError, OSError) as error:
        raise _Rescued(f"{str(error).rstrip('.')}. {save_elsewhere(save)}") from None
    except Exception as error:  # a defect keeps its traceback
        error.add_note(save_elsewhere(save))
        raise


def save_elsewhere(save: Callable[[Path], object]) -> str:
    """Returns a sentence that says where. The home folder may be on another disk than the temporary one."""
    problem = ""
    for parent in (None, os.path.expanduser("~")):
        folder = None
        try:
            folder = tempfile.mkdtemp(prefix="windcable-layout-", dir=parent)
            save(path := Path(folder, "layout.gpkg"))
            return f"The layout is saved in {path}."
        except Exception as error:
            problem = str(error)
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
    return f"The layout could not be saved elsewhere either: {problem}"
