"""Request bodies that are whole or refused, never cut short in silence."""

from functools import cached_property
from typing import IO, cast

from flask import Request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.wsgi import LimitedStream


class WholeRequest(Request):
    @cached_property
    def stream(self) -> IO[bytes]:
        """Werkzeug's own takes the end of the connection, or of the limit, for the end of a body."""
        source, length, limit = self.environ["wsgi.input"], self.content_length, self.max_content_length or 0
        if length is None and "wsgi.input_terminated" in self.environ:
            return cast("IO[bytes]", _Chunked(source, limit + 1, is_max=True))
        if (length or 0) > limit:
            raise RequestEntityTooLarge
        return cast("IO[bytes]", LimitedStream(source, length or 0))


class _Chunked(LimitedStream):
    def readall(self) -> bytes:
        data = super().readall()
        if self.is_exhausted:
            self.on_exhausted()
        return data
