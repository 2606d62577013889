"""Ctrl-C and SIGTERM end a search early without losing its best layout."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..control import Control

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SAME_REQUEST_S = 1.0  # `timeout` sends SIGTERM twice: to the process, and then to its group


@contextmanager
def stoppable(control: Control) -> Iterator[Control]:
    """Yield a control that a first Ctrl-C or SIGTERM cancels. A second one raises KeyboardInterrupt."""
    asked_at: float | None = None

    def on_signal(number: int, frame: object) -> None:
        nonlocal asked_at
        if asked_at is None:
            asked_at = time.monotonic()
        elif number == signal.SIGINT or time.monotonic() - asked_at > _SAME_REQUEST_S:
            raise KeyboardInterrupt

    with _handling(signal.SIGINT, on_signal), _handling(signal.SIGTERM, on_signal):
        yield replace(control, cancelled=lambda: asked_at is not None or control.cancelled())


@contextmanager
def sigterm_as_interrupt() -> Iterator[None]:
    """Within this, SIGTERM raises KeyboardInterrupt, so that half-written files are cleared away."""
    with _handling(signal.SIGTERM, signal.default_int_handler):
        yield


@contextmanager
def _handling(number: int, handler: Callable[..., object]) -> Iterator[None]:
    before = signal.getsignal(number)
    # A program with its own handler of SIGTERM, such as a web server, must still learn that it is to end.
    is_taken = number == signal.SIGTERM and before not in (signal.SIG_DFL, signal.default_int_handler)
    if is_taken or before is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)
