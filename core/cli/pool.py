"""Worker processes for a comparison."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from ..gis.signals import STOP_SIGNALS


class _Pool(ProcessPoolExecutor):
    def submit(self, function: Callable[..., Any], /, *args: Any, **named: Any) -> Future[Any]:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(function, *args, **named)
        # Workers start here and inherit the mask, so a signal cannot end one that is still loading.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            return super().submit(function, *args, **named)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def process_pool(processes: int) -> Iterator[ProcessPoolExecutor]:
    """Workers leave Ctrl-C and SIGTERM to this process, which ends them on the way out, busy or not."""
    others = set(multiprocessing.active_children())
    most = min(processes, 61) if os.name == "nt" else processes  # Windows can wait on no more
    pool = _Pool(most, multiprocessing.get_context("spawn"), initializer=_prepare_worker)
    try:
        yield pool
    finally:
        workers = set(multiprocessing.active_children()) - others
        for worker in workers:
            worker.kill()
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
