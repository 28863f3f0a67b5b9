"""What the test archives share: a server on loopback, routes, and faults that a test can order."""

import json
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import unquote

from werkzeug.test import EnvironBuilder

USER, SECRET = "deposits@example.org", "open-sesame-4711"


class Refusal(Exception):
    pass


def require(condition, status, why):
    if not condition:
        raise Refusal(status, why)
    return condition


def route(method, pattern, step=""):
    def marked(function):
        function.routes = [*getattr(function, "routes", ()), (method, pattern, step or function.__name__)]
        return function

    return marked


class Archive:
    """`faults` maps a step's name, or the number of a call that writes, to what befalls its next call.

    That is an HTTP status, "drop" (never arrives), "lose" (carried out, never answered) or a function to call after it.
    `published` gives each public version as a title and its files.
    """

    def __init__(self, base):
        self.base, self.secret = base, SECRET
        self.faults, self.violations, self.writes = {}, [], 0
        self.lock, self.numbers = threading.RLock(), count(1)

    def toml(self, name="archive", more=""):
        keys = {"label": "Test archive", "standards": [], "url": self.url, "secret": SECRET, **self.settings}
        return f"[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()) + more + "\n"

    def find(self, request):
        for name in dir(type(self)):
            for method, pattern, step in getattr(getattr(type(self), name), "routes", ()):
                if method == request.method and (match := re.fullmatch(pattern, request.environ["path"])):
                    return getattr(self, name), [unquote(group) for group in match.groups()], step
        return (lambda _request: require(False, 404, "No such route")), [], ""

    def error(self, status, why):
        return {"status": status, "message": why}


class _Handler(BaseHTTPRequestHandler):
    def serve(self):
        archive, size = self.server.archive, int(self.headers.get("Content-Length", 0))
        if len(body := self.rfile.read(size)) < size:
            return  # The client died halfway.
        path, _mark, query = self.path.partition("?")
        request = EnvironBuilder(
            method=self.command,
            query_string=query,
            headers=list(self.headers.items()),
            data=body,
            environ_base={"path": path},
        ).get_request()
        answer, arguments, step = archive.find(request)
        archive.writes += self.command != "GET"
        fault = archive.faults.pop(step, None) or (self.command != "GET" and archive.faults.pop(archive.writes, None))
        if fault == "drop":
            return
        try:
            require(type(fault) is not int, fault, "As the test ordered")
            require("Transfer-Encoding" not in self.headers, 411, "Length required")
            with archive.lock:
                archive.authenticate(request)
                status, content = answer(request, *arguments)
        except Refusal as error:
            status, why = error.args
            content = archive.error(status, why)
            if self.command != "GET" and status not in (401, 422) and not fault:
                archive.violations.append(f"{self.command} {self.path}: {why}")
        if callable(fault):
            fault()
        if fault != "lose":
            data = (content if isinstance(content, str) else json.dumps(content)).encode()
            self.send_response(status)
            self.send_header("Content-Length", str(len(data)))
            self.send_header("Content-Type", "application/xml" if isinstance(content, str) else "application/json")
            if status == 429:
                self.send_header("Retry-After", "0")
            self.end_headers()
            self.wfile.write(data)

    do_GET = do_POST = do_PUT = do_DELETE = serve

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, *_):
        pass


@contextmanager
def running(kind, **options):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.archive = kind(f"http://127.0.0.1:{server.server_port}", **options)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.archive
        finally:
            server.shutdown()
