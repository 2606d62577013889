"""How a front end follows and stops a run."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Control:
    """`progress` gets the share done and the stage's name. `cancelled` may be called from any thread.

    `improved` gets the objective of each legal layout that is the best so far.

    Make it before reading the inputs: the time limit counts from `started`.
    """

    progress: Callable[[float, str], None] = lambda share, stage: None
    cancelled: Callable[[], bool] = lambda: False
    started: float = field(default_factory=time.monotonic)
    improved: Callable[[float], None] = lambda objective: None

    def seconds(self) -> float:
        return time.monotonic() - self.started


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
