"""Starting other processes, which never outlive this one."""

import gc
import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import TypeVar, cast

from datastar.errors import DataStarError, Unavailable

T = TypeVar("T")


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def in_other_process(work: Callable[[], T], *, forked: bool = False) -> Iterator[Callable[[], T]]:
    """Begin some work in another process. Yields the function that waits for its result, or raises its error.

    A `forked` process is a copy of this one, which must have no threads.
    """
    outcomes, report = multiprocessing.Pipe(duplex=False)
    start = multiprocessing.get_context("fork").Process if forked else multiprocessing.get_context("spawn").Process
    child = start(target=_reporting, args=(work, report, gc.get_threshold()))
    child.start()
    report.close()

    def result() -> T:
        try:
            value, error = outcomes.recv()
        except EOFError:
            child.join()
            raise Unavailable(f"A process ended with the status {child.exitcode}.") from None
        child.join()
        if error:
            raise error
        return cast("T", value)

    try:
        yield result
    finally:
        child.kill()
        child.join()
        outcomes.close()


def _reporting(work: Callable[[], object], report: Connection, thresholds: tuple[int, int, int]) -> None:
    gc.set_threshold(*thresholds)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        report.send((work(), None))
    except (DataStarError, OSError, KeyboardInterrupt) as error:
        report.send((None, error))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
