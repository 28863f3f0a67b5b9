"""Starting other processes, which never outlive this one."""

import multiprocessing
import os
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection

from datastar.errors import DataStarError, Unavailable


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_child_process(work: Callable[[], None]) -> None:
    """Do something in a copy of this process, so that the threads that it starts end with it."""
    failures, report = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=_reporting, args=(work, report))
    child.start()
    child.join()
    if failures.poll():
        raise failures.recv()
    if child.exitcode:
        raise Unavailable(f"A process ended with the status {child.exitcode}.")


def end_with_parent() -> None:
    """Have a process that `multiprocessing` started end when its parent does, even by a kill."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _reporting(work: Callable[[], None], report: Connection) -> None:
    end_with_parent()
    try:
        work()
    except (DataStarError, OSError, KeyboardInterrupt) as error:
        report.send(error)
