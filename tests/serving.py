"""Running the real command and the real server."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

ROOT = Path(__file__).resolve().parents[1]


def command(folder, *arguments):
    return [sys.executable, "-m", "datastar", "--data", str(folder), *map(str, arguments)]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def served(folder, *arguments, port=None, env=None, source=ROOT):
    """`datastar serve` in a process of its own. Yields the process, with `url` and `log` (a path) set."""
    port = port or free_port()
    log = Path(folder).parent / f"server-{port}.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            command(folder, "serve", "--port", port, *arguments),
            stdout=output,
            stderr=output,
            cwd=source,
            env={**os.environ, **(env or {})},
        )
    process.url, process.log = f"http://127.0.0.1:{port}", log
    try:
        wait_until(lambda: process.poll() is not None or is_healthy(process.url), seconds=120)
        assert process.poll() is None, log.read_text()
        yield process
    finally:
        process.terminate()
        process.wait(30)


def workers_of(server):
    """The ids of a server's processes, besides the first."""
    found = subprocess.run(["pgrep", "-P", str(server.pid)], capture_output=True, check=False)
    return set(map(int, found.stdout.split()))


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def csrf_of(html):
    return re.search(r'name="csrf(?:-token)?" (?:value|content)="(\w+)"', html)[1]


def is_healthy(url):
    try:
        return httpx.get(f"{url}/healthz", verify=False).status_code == 200
    except httpx.TransportError:
        return False
