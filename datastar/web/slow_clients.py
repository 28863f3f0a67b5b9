"""Keeping slow clients from holding up the site.

Every request has a thread, but only a few may work at once. One that waits for its client is not among them.
"""

import io
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

# Enough for some to wait on a query or a store, and few enough for the database's connections.
MAX_WORKING = 16
MAX_DISCARD_SECONDS = 30


def sparing_slow_clients(app: WSGIApplication) -> WSGIApplication:
    working = threading.Semaphore(MAX_WORKING)

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterator[bytes]:
        body: InputStream = environ["wsgi.input"]
        environ["wsgi.input"] = _Body(body, working)
        with working:
            answer: Iterable[bytes] = app(environ, start_response)
        try:
            chunks = iter(answer)
            while True:
                with working:
                    chunk = next(chunks, None)
                if chunk is None:
                    break
                yield chunk
        finally:
            if hasattr(answer, "close"):
                answer.close()
        _discard(body)

    return respond


class _Body(io.RawIOBase):
    def __init__(self, body: InputStream, working: threading.Semaphore) -> None:
        self._body = body
        self._working = working

    def readinto(self, buffer: Any, /) -> int:
        self._working.release()
        try:
            data = self._body.read(len(buffer))
        finally:
            self._working.acquire()
        buffer[: len(data)] = data
        return len(data)


def _discard(body: InputStream) -> None:
    """Read on for a while after an early refusal, because a browser that is cut off never shows the reason."""
    deadline = time.monotonic() + MAX_DISCARD_SECONDS
    with suppress(Exception):  # The answer is sent, whatever is wrong with the rest.
        while body.read(2**18) and time.monotonic() < deadline:
            continue
