"""When a search must end, and how far along it is."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ...control import Control

_OVERTIME_S = 1.2  # a search with no layout yet goes on this long past its end
_LEAST_S = 0.9  # a search gets this long where reading has left it less, counted from the limit at most
_REPORT_EVERY_S = 0.1


class Stopped(Exception):
    """Raised at a checkpoint once time is up or the user has cancelled."""


class Clock:
    """Asking whether time is over also reports progress, but only on the thread that made the clock.

    Args:
        end_s: When the search ends, counted from the start of the run. Without it, a search ends when its
            work is done.
        progress_share: The share of the whole run's progress that the search stands for.
    """

    def __init__(self, control: Control, end_s: float | None, progress_share: float = 1.0) -> None:
        self.control = control
        self.end_s = end_s
        self._latest_end_s = None
        if end_s is not None:
            self.end_s = max(end_s, min(control.seconds(), end_s) + _LEAST_S)
            self._latest_end_s = max(end_s, control.seconds()) + _OVERTIME_S
        self._progress_share = progress_share
        self._stage = "routing"
        self.work_share = 0.0
        self._shown_share = 0.0
        self._best = math.inf
        self._step_end_s = math.inf
        self._grace_until_s = 0.0
        self._report_at_s = 0.0
        self._owner = threading.get_ident()

    def enter(self, stage: str) -> None:
        """Name the stage that progress reports show from now on."""
        self._stage = stage

    def advance(self, share: float) -> None:
        """Note that this share of the planned work has been done."""
        self.work_share += share

    def note_layout(self, objective: float) -> None:
        """Tell the front end of a legal layout, if it is the best so far. This ends any overtime."""
        if objective < self._best:
            self._best = objective
            self.control.improved(objective)

    def over(self) -> bool:
        now_s = self.control.seconds()
        if now_s >= self._report_at_s and threading.get_ident() == self._owner:
            self._report_at_s = now_s + _REPORT_EVERY_S
            self._shown_share = max(self._shown_share, min(1.0, max(self.work_share, self.time_share())))
            self.control.progress(self._shown_share * self._progress_share, self._stage)
        end_s = self._latest_end_s if self._best == math.inf else self.end_s
        is_late = now_s >= self._step_end_s or (end_s is not None and now_s >= end_s)
        return now_s >= self._grace_until_s and (is_late or self.control.cancelled())

    def checkpoint(self) -> None:
        if self.over():
            raise Stopped

    @contextmanager
    def stopping_at(self, end_s: float | None) -> Iterator[None]:
        """End the work within at this time, if there is one. The search itself goes on after it."""
        outer_s = self._step_end_s
        self._step_end_s = outer_s if end_s is None else min(outer_s, end_s)
        try:
            yield
        except Stopped:
            self._step_end_s = outer_s
            if self.over():
                raise
        finally:
            self._step_end_s = outer_s

    def allow(self, seconds: float) -> None:
        """Let work go on this much longer whatever happens, to finish what has been found."""
        self._grace_until_s = self.control.seconds() + seconds

    def left_s(self) -> float:
        return math.inf if self.end_s is None else self.end_s - self.control.seconds()

    def step_left_s(self) -> float:
        """Return the time until the present step of the search will be stopped."""
        return max(min(self.left_s(), self._step_end_s - self.control.seconds()), 0.01)

    def time_share(self) -> float:
        return 0.0 if self.end_s is None else min(1.0, self.control.seconds() / self.end_s)
