"""The production server: gunicorn's processes, each with the graph stores' followers and job workers beside it."""

import gc
import logging
import os
import resource
import shutil
import socket
import struct
import tempfile
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from gunicorn.app.base import BaseApplication
from gunicorn.http import message
from werkzeug.middleware.proxy_fix import ProxyFix

from datastar.container import Services
from datastar.errors import Unavailable
from datastar.features import features
from datastar.records.workers import Workers
from datastar.settings import Settings
from datastar.store.graphs import GraphStores
from datastar.web.slow_clients import sparing_slow_clients

MAX_REQUESTS = 400  # In each process. Nearly all of so many would be waiting for their clients.
MAX_SILENT_SECONDS = 120
MAX_URL_BYTES = 2**18
_OPEN_FILES = 65536


def listen(host: str, port: int) -> tuple[socket.socket, str]:
    """A listening socket, and the address at which this machine reaches it."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise Unavailable(f"Cannot listen on {host}:{port}: {cause}. Choose another with --host or --port.") from error
    name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    return listener, f"http://{name}:{listener.getsockname()[1]}"


class Server(BaseApplication):
    """The first process only watches the others. It must never have opened a store: threads do not survive a fork."""

    def __init__(self, open_services: Callable[[], Services], listener: socket.socket, processes: int) -> None:
        self._open_services = open_services
        self._services: Services | None = None
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):  # Connections inherit them.
            listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", MAX_SILENT_SECONDS, 0))
        self._options: dict[str, Any] = {
            "bind": f"fd://{listener.detach()}",
            "workers": processes,
            "worker_class": "gthread",
            "threads": MAX_REQUESTS,
            "worker_connections": 2 * MAX_REQUESTS,
            "keepalive": MAX_SILENT_SECONDS,
            "timeout": 300,
            "graceful_timeout": 5,
            "http_parser": "python",
            "limit_request_line": MAX_URL_BYTES,
            "limit_request_field_size": 65536,
            "forwarded_allow_ips": "",
            "control_socket_disable": True,
            "loglevel": "warning",
            "worker_exit": lambda _arbiter, _worker: self._close(),
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def run(self) -> None:
        _allow_many_files()
        # Gunicorn's setting allows either 8 KB or no limit at all, and a SPARQL query makes a long URL.
        vars(message)["MAX_REQUEST_LINE"] = MAX_URL_BYTES
        logging.getLogger("gunicorn.error").addFilter(_is_worth_logging)
        # Not in the data folder: the counters are mapped files, and a full disk would kill whoever writes one.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = self._counters = tempfile.mkdtemp(prefix="datastar-metrics-")
        self._parent_ends, self._parent_lives = os.pipe()
        for role in ("blueprints", "kinds", "tasks", "schedules"):
            features(role)  # Loaded once, and shared by the processes.
        gc.freeze()
        first = os.getpid()
        try:
            super().run()
        finally:
            if os.getpid() == first:
                shutil.rmtree(self._counters, ignore_errors=True)

    def load(self) -> Any:
        """Start one process."""
        from datastar.web.app import create_app  # The metrics must be imported after their folder is named.

        os.close(self._parent_lives)
        threading.Thread(target=self._end_with_parent, daemon=True).start()
        self._services = services = self._open_services()
        settings = services.get(Settings)
        # The parts of a large form wait in nameless files, and the system's folder for those may be in memory.
        (spool := settings.folder / "tmp").mkdir(exist_ok=True)
        tempfile.tempdir = str(spool)
        app = _at_base_url(create_app(services), settings)
        services.get(GraphStores).start()
        services.get(Workers).start()
        gc.freeze()  # What is loaded by now lives as long as the server, and need not be scanned again.
        return sparing_slow_clients(app)

    def _end_with_parent(self) -> None:
        """A server that is killed must leave nothing behind that holds its port or its stores."""
        os.read(self._parent_ends, 1)
        shutil.rmtree(self._counters, ignore_errors=True)
        os._exit(1)

    def _close(self) -> None:
        if self._services:
            self._services.close()


def _at_base_url(app: WSGIApplication, settings: Settings) -> WSGIApplication:
    """Take the scheme and the path from the base URL, and the client's address from the proxies."""
    address = urlsplit(settings.base_url)

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = "/" + environ["PATH_INFO"].lstrip("/")
        environ["PATH_INFO"] = path.removeprefix(address.path) if f"{path}/".startswith(f"{address.path}/") else path
        environ["SCRIPT_NAME"], environ["wsgi.url_scheme"] = address.path, address.scheme
        return app(environ, start_response)

    return ProxyFix(respond, x_for=settings.proxies, x_proto=0)


def _allow_many_files() -> None:
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        wanted = _OPEN_FILES if most == resource.RLIM_INFINITY else min(_OPEN_FILES, most)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(allowed, wanted), most))


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Drop reports of silent clients, and keep what a client sent out of the rest: a URL can hold a secret."""
    if str(record.msg).startswith(("Error handling request", "Invalid request")):
        record.msg, record.args = " ".join(str(record.msg).split()[:3]), ()
    return not (record.exc_info and isinstance(record.exc_info[1], BlockingIOError))
