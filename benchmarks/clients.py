"""Many HTTP clients in one thread, cheap enough to share two cores with the server that they measure."""

import asyncio
import re
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import cycle
from urllib.parse import urlsplit

_LENGTH = re.compile(rb"(?i)content-length: (\d+)")


def pages_a_second(url: str, paths: Sequence[str], clients: int, seconds: float) -> float:
    """Have each client ask for one page after another, on a connection that it keeps."""
    waiting, address = cycle(paths), urlsplit(url)

    async def read(until: float) -> int:
        reader, writer = await asyncio.open_connection(address.hostname, address.port)
        count = 0
        while time.perf_counter() < until:
            writer.write(_request(url, next(waiting)))
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), head
            await reader.readexactly(int(_LENGTH.findall(head)[0]))
            count += 1
        writer.close()
        return count

    async def together() -> float:
        start = time.perf_counter()
        counts = await asyncio.gather(*(read(start + seconds) for _client in range(clients)))
        return sum(counts) / (time.perf_counter() - start)

    return asyncio.run(together())


@contextmanager
def stalled(url: str, path: str, clients: int) -> Iterator[None]:
    """Begin so many downloads, and read no more of them."""
    address = urlsplit(url)
    with ExitStack() as stack:
        for _client in range(clients):
            connection = stack.enter_context(socket.create_connection((address.hostname, address.port), timeout=60))
            connection.sendall(_request(url, path))
            assert connection.recv(12) == b"HTTP/1.1 200"
        yield


def _request(url: str, path: str) -> bytes:
    return f"GET {path} HTTP/1.1\r\nHost: {urlsplit(url).netloc}\r\nAccept: text/html,*/*;q=0.8\r\n\r\n".encode()
