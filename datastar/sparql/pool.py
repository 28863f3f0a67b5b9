"""A few worker processes, started when needed and kept for the next query."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, cast

import msgspec

from datastar.errors import Invalid, Unavailable
from datastar.i18n import _
from datastar.slots import Slots
from datastar.sparql.messages import QueryOutcome, WorkerRequest, receive, send

MAX_QUEUE_SECONDS = 15.0
# When every worker has been on its query this long, nobody queues: each who waits holds one of the site's threads.
_SLOW_SECONDS = 3.0
_MEGABYTE = 1024 * 1024


class Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "datastar.sparql.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
        )
        self._questions = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, question: WorkerRequest, output: IO[bytes], max_bytes: int) -> QueryOutcome:
        try:
            send(self._questions, msgspec.msgpack.encode(question), last=True)
            while True:
                piece, is_last = receive(self._answers)
                if is_last:
                    return msgspec.msgpack.decode(piece, type=QueryOutcome)
                if output.tell() + len(piece) > max_bytes:
                    message = _(
                        "The result is larger than %(size)s MB, so none is given. Use LIMIT and OFFSET, or the dump.",
                        size=max_bytes // _MEGABYTE,
                    )
                    raise Invalid(message)
                output.write(piece)
        except (EOFError, BrokenPipeError):
            raise _cause_of_death(self._process.wait(), question) from None

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._answers.close()
        with suppress(BrokenPipeError):
            self._questions.close()


class Pool:
    def __init__(self, slots: Slots) -> None:
        self._slots = slots
        self._idle: list[Worker] = []
        self._lock = threading.Lock()

    @contextmanager
    def worker(self) -> Iterator[Worker]:
        with self._slot():
            worker = self._take()
            try:
                yield worker
            except BaseException:
                worker.stop()
                raise
            with self._lock:
                self._idle.append(worker)

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().stop()

    def _slot(self) -> IO[bytes]:
        deadline = time.time() + MAX_QUEUE_SECONDS
        while not (slot := self._slots.take()):
            if time.time() >= min(deadline, self._slots.last_taken() + _SLOW_SECONDS):
                raise Unavailable(_("Too many queries are running. Try again in a moment."))
            time.sleep(0.005)
        return slot

    def _take(self) -> Worker:
        with self._lock:
            while self._idle and not self._idle[-1].is_alive():
                self._idle.pop().stop()
            return self._idle.pop() if self._idle else Worker()


def _cause_of_death(status: int, question: WorkerRequest) -> Exception:
    if status == -signal.SIGALRM:
        seconds = f"{question.seconds:g}"
        return Invalid(_("The query was stopped at the time limit of %(seconds)s seconds.", seconds=seconds))
    if status == -signal.SIGABRT:
        size = question.memory_bytes // _MEGABYTE
        return Invalid(_("The query was stopped at the memory limit of %(size)s MB.", size=size))
    if status in (-signal.SIGSEGV, -signal.SIGBUS):
        return Invalid(_("The query is nested too deeply."))
    return Unavailable(_("The process that ran the query ended unexpectedly. Try again."))
