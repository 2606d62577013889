"""When the work on a bound stops."""

import time
from collections.abc import Callable


class OutOfTime(Exception):
    """The time is up, or the user cancelled. What was proved before still holds."""


class Deadline:
    def __init__(self, seconds: float, cancelled: Callable[[], bool]) -> None:
        self._deadline = time.monotonic() + seconds
        self._cancelled = cancelled

    def check(self) -> float:
        """Return the seconds that are left. Raises OutOfTime if there are none."""
        left = self._deadline - time.monotonic()
        if left <= 0 or self._cancelled():
            raise OutOfTime
        return left
