"""The request rate of each client of the machine interfaces, counted by the minute across a server's processes."""

import fcntl
import hashlib
import os
import struct
import time
from contextlib import suppress

from datastar.errors import Throttled
from datastar.i18n import _
from datastar.settings import Settings

# A client's digest, the end of its minute and its count. Two clients that share a place reset each other's count.
_ENTRY = struct.Struct("8sdQ")
_PLACES = 8192


class Rates:
    def __init__(self, settings: Settings) -> None:
        self._limit = settings.requests_per_minute
        self._path = settings.folder / "rates"

    def count(self, client: str) -> None:
        if not self._limit:
            return
        with suppress(OSError):  # A full disk is no reason to refuse a reader.
            count, seconds_left = self._add(hashlib.sha256(client.encode(errors="replace")).digest()[:8])
            if count > self._limit:
                message = _("The limit is %(limit)d requests a minute. Wait and try again.", limit=self._limit)
                raise Throttled(message, int(seconds_left) + 1)

    def _add(self, digest: bytes) -> tuple[int, float]:
        offset = int.from_bytes(digest) % _PLACES * _ENTRY.size
        file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            fcntl.flock(file, fcntl.LOCK_EX)
            now = time.time()
            whose, ends, count = _ENTRY.unpack(os.pread(file, _ENTRY.size, offset).ljust(_ENTRY.size, b"\0"))
            if whose != digest or not now < ends <= now + 60:
                ends, count = now + 60, 0
            os.pwrite(file, _ENTRY.pack(digest, ends, count + 1), offset)
        finally:
            os.close(file)
        return count + 1, ends - now
