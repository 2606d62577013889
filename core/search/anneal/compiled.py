"""Runs the kernel compiled where numba is installed, and as plain Python elsewhere.

Both ways draw the same random numbers and give the same result. WINDCABLE_NUMBA=0 turns numba off.
"""

import importlib.util
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import kernel, rare_rules, state


@dataclass(frozen=True)
class Runner:
    """The kernel in one of its two forms. `store` turns an array into what that form reads fastest."""

    run_sweeps: Callable[..., None]
    store: Callable[[Any], Any]
    compiled: bool


PLAIN = Runner(kernel.run_sweeps, np.ndarray.tolist, False)

_lock = threading.Lock()
_builder: threading.Thread | None = None
_built: list[Runner] = []


def start_compiling() -> None:
    """Compile, or load from numba's cache, in the background, so that a run can be stopped meanwhile."""
    global _builder
    with _lock:
        if _builder is None and _wanted():
            # No daemon: an exit in the middle of compiling would lose the cache, and may crash.
            _builder = threading.Thread(target=_build, name="windcable-compile")
            _builder.start()


def best_runner(give_up: Callable[[], bool]) -> Runner:
    """Return the compiled kernel, unless there is none or `give_up` turns true while it compiles."""
    start_compiling()
    if _builder is None or not _wanted():
        return PLAIN
    while _builder.is_alive() and not give_up():
        _builder.join(0.05)
    return _built[0] if _built else PLAIN


def _wanted() -> bool:
    return os.environ.get("WINDCABLE_NUMBA") != "0" and importlib.util.find_spec("numba") is not None


def _build() -> None:
    try:
        import numba
        from numba.extending import register_jitable
    except ImportError:  # installed, but not for this numpy
        return
    for helper in (kernel.anneal_sweeps, kernel.archive_feeders, kernel.rare_penalty, *rare_rules.HELPERS):
        register_jitable(helper)
    whole = numba.int64
    real = numba.float64
    ints = whole[::1]
    reals = real[::1]
    types = {int: whole, bool: numba.boolean, state.Integers: ints, state.Reals: reals}
    problem, tree, archive = (
        numba.types.BaseTuple.from_types([types[kind] for kind in group.__annotations__.values()], group)
        for group in (state.Problem, state.State, state.Archive)
    )
    signature = (problem, tree, archive, reals, real, whole, whole[:, ::1], reals, whole, ints)
    try:
        function = numba.njit(signature, nogil=True, cache=True)(kernel.run_sweeps)
    except RuntimeError:  # no folder takes the cache
        function = numba.njit(signature, nogil=True)(kernel.run_sweeps)
    _built.append(Runner(function, _as_array, True))


def _as_array(values: Any) -> Any:
    return np.array(values, np.float64 if values.dtype.kind == "f" else np.int64)
