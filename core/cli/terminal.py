"""What the command line shows. Results go to standard output, and all else to standard error."""

import errno
import json
import os
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TextIO

from ..errors import InputError
from ..output.plain_text import printable

_READER_LEFT = (errno.EPIPE, errno.EINVAL, errno.EIO, errno.ECONNRESET)
_BAR_CELLS = 20
_REDRAW_SECONDS = 0.1
_LOG_STEPS = 10  # where standard error is a file, a line for each tenth


class Terminal:
    """`objective_text` writes an objective with its unit. A command sets it once it has a study."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self.quiet = False
        self.verbose = False
        self.objective_text: Callable[[float], str] = "{:,.0f}".format
        self._best: float | None = None
        self._notes: set[str] = set()
        self._warnings: list[str] = []
        self._started = time.monotonic()
        self._drawn = self._started
        self._bar_width = 0
        self._logged = -1

    def improved(self, objective: float) -> None:
        self._best = objective

    def progress(self, share: float, stage: str) -> None:
        if self.quiet:
            return
        share = min(max(share, 0.0), 1.0)
        now = time.monotonic()
        bar = ("#" * int(share * _BAR_CELLS)).ljust(_BAR_CELLS, "-")
        best = "" if self._best is None else f"best {self.objective_text(self._best)}  "
        line = f"[{bar}] {100 * share:3.0f} % {now - self._started:4.0f} s  {best}{stage}"
        if not sys.stderr.isatty():
            # The last line has the final cost, also where a search has already reported all its work done.
            if int(share * _LOG_STEPS) > self._logged or stage == "done":
                self._logged = int(share * _LOG_STEPS)
                self.say(line)
        elif now - self._drawn >= _REDRAW_SECONDS or not self._bar_width:
            line = printable(line)[: shutil.get_terminal_size().columns - 1]
            _write(sys.stderr, "\r" + line.ljust(self._bar_width))
            self._drawn = now
            self._bar_width = len(line)

    def notes(self, notes: Iterable[str], assumptions: Iterable[object]) -> None:
        """Show how the inputs were read and which defaults were taken, if --verbose asks for it."""
        if not self.verbose:
            return
        notes = [note for note in notes if note not in self._notes]
        defaults = [text for text in map(str, assumptions) if text not in self._notes]
        for note in notes:
            self.say(f"Note: {note}")
        if defaults:
            # Lines break between settings only.
            items = [text.replace(" ", "\0") for text in defaults]
            width = shutil.get_terminal_size().columns - 1
            for line in textwrap.wrap(f"Assumed: {', '.join(items)}.", width, subsequent_indent="  "):
                self.say(line.replace("\0", " "))
        self._notes.update(notes, defaults)

    def warn(self, warnings: Iterable[str]) -> None:
        """Each warning is shown once, however often it is handed in."""
        for warning in warnings:
            if warning not in self._warnings:
                self._warnings.append(warning)
                self.say(f"Warning: {warning}")

    def say(self, line: str) -> None:
        self._clear_bar()
        _write(sys.stderr, printable(line) + "\n")

    def answer(self, text: str, summary: dict[str, Any]) -> None:
        self._clear_bar()
        _write(sys.stdout, (json.dumps(summary, indent=2) if self.as_json else text) + "\n")

    def fail(self, message: str, rule: str | None = None) -> None:
        self.say(f"Error: {message}")
        if self.as_json:
            violations = [{"rule": rule, "message": message}] if rule else []
            seconds = time.monotonic() - self._started
            failure = {"valid": False, "error": message, "violations": violations}
            with suppress(InputError):  # the first error is the one to report
                self.answer("", failure | {"warnings": self._warnings, "seconds": seconds})

    def _clear_bar(self) -> None:
        if self._bar_width:
            _write(sys.stderr, "\r" + " " * self._bar_width + "\r")
            self._bar_width = 0


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as error:
        # The files are still wanted when a reader such as `head` has left. Windows reports that as EINVAL,
        # and a terminal that was closed as EIO. A log on a full disk must not end the run either.
        _discard(stream)
        if stream is sys.stdout and error.errno not in _READER_LEFT:
            raise InputError(f"Cannot write the standard output: {error.strerror}.") from None


def _discard(stream: TextIO) -> None:
    """Send the stream to the null device, or Python would fail again when it flushes it on exit."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
