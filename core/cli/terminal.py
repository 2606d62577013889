"""What the command line shows. Results go to standard output, and all else to standard error."""

import errno
import json
import os
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TextIO

from ..errors import InputError

_READER_LEFT = (errno.EPIPE, errno.EINVAL, errno.EIO, errno.ECONNRESET)
_BAR_CELLS = 24
_REDRAW_SECONDS = 0.1
_LOG_STEPS = 10  # where standard error is a file, a line for each tenth


class Terminal:
    def __init__(self, as_json: bool) -> None:
        self.as_json, self.quiet = as_json, False
        self._said: set[str] = set()
        self._warnings: list[str] = []
        self._started = self._drawn = time.monotonic()
        self._bar_width, self._logged = 0, -1

    def progress(self, share: float, stage: str) -> None:
        if self.quiet:
            return
        share, now = min(max(share, 0.0), 1.0), time.monotonic()
        bar = ("#" * int(share * _BAR_CELLS)).ljust(_BAR_CELLS, "-")
        line = f"[{bar}] {100 * share:3.0f} % {now - self._started:4.0f} s  {stage}"
        if not sys.stderr.isatty():
            if int(share * _LOG_STEPS) > self._logged:
                self._logged = int(share * _LOG_STEPS)
                _write(sys.stderr, line + "\n")
        elif now - self._drawn >= _REDRAW_SECONDS or not self._bar_width:
            line = line[: shutil.get_terminal_size().columns - 1]
            _write(sys.stderr, "\r" + line.ljust(self._bar_width))
            self._drawn, self._bar_width = now, len(line)

    def remarks(
        self, notes: Iterable[str], warnings: Iterable[str], assumptions: Iterable[object] = ()
    ) -> None:
        """Each is shown once, however often it is handed in."""
        notes = [note for note in notes if note not in self._said and not self.quiet]
        defaults = [text for text in map(str, assumptions) if text not in self._said and not self.quiet]
        for note in notes:
            self.say(f"Note: {note}")
        if defaults:
            # Lines break between settings only.
            items = [text.replace(" ", "\0") for text in defaults]
            width = shutil.get_terminal_size().columns - 1
            for line in textwrap.wrap(f"Assumed: {', '.join(items)}.", width, subsequent_indent="  "):
                self.say(line.replace("\0", " "))
        for warning in warnings:
            if warning not in self._warnings:
                self._warnings.append(warning)
                self.say(f"Warning: {warning}")
        self._said.update(notes, defaults)

    def say(self, line: str) -> None:
        self._clear_bar()
        # Ids come from users' files, and a control character in one would drive the terminal.
        _write(sys.stderr, "".join(c if c.isprintable() else " " for c in line) + "\n")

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
