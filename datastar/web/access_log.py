"""The access log: a file a day in the Common Log Format, with the time taken after each line.

It holds nothing that a client typed but record ids. Queries and the other parts of a path can be keys, searches or
the names of private files.
"""

import os
import re
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from flask import Flask, Response, g, request

from datastar.settings import Settings
from datastar.web.context import client_ip, service

_VARIABLE = re.compile(r"<(?:[^:>]+:)?(\w+)>")
_RECORD_ID = re.compile(r"[a-z]\d{1,18}")
_METHODS = frozenset(("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"))


def install(app: Flask) -> None:
    app.before_request(_start)
    app.after_request(_note)


def seconds_taken() -> float:
    """Measure the time until the answer began."""
    started: float = g.get("started", time.perf_counter())
    return time.perf_counter() - started


def method() -> str:
    return request.method if request.method in _METHODS else "OTHER"


class AccessLog:
    def __init__(self, settings: Settings) -> None:
        self._folder = settings.folder / "logs"
        self._days = settings.access_log_days

    def write(self, now: datetime, line: str) -> None:
        if not self._days:
            return
        path, flags = f"{self._folder}/access-{now.date()}.log", os.O_WRONLY | os.O_APPEND | os.O_CREAT
        with suppress(OSError):  # A full disk is no reason to refuse a reader.
            try:
                file = os.open(path, flags, 0o600)
            except FileNotFoundError:
                self._folder.mkdir(exist_ok=True)
                file = os.open(path, flags, 0o600)
            try:
                os.write(file, line.encode())
            finally:
                os.close(file)

    def tick(self) -> None:
        """Remove the files that are past their time."""
        oldest = f"access-{datetime.now(UTC).date() - timedelta(min(self._days, 36500) - 1)}.log"
        for path in self._folder.glob("access-*.log"):
            if path.name < oldest:
                path.unlink(missing_ok=True)


def _start() -> None:
    g.started = time.perf_counter()


def _note(response: Response) -> Response:
    now, address = datetime.now(UTC), client_ip() or "-"
    asked = f"{method()} {request.script_root}{_path()} HTTP/1.1"
    answer = f"{response.status_code} {response.content_length or '-'} {seconds_taken():.3f}"
    service(AccessLog).write(now, f'{address} - - [{now:%d/%b/%Y:%H:%M:%S} +0000] "{asked}" {answer}\n')
    return response


def _path() -> str:
    def shown(variable: re.Match[str]) -> str:
        value = str((request.view_args or {}).get(variable[1], ""))
        return value if variable[1] == "record_id" and _RECORD_ID.fullmatch(value) else f"{{{variable[1]}}}"

    return _VARIABLE.sub(shown, request.url_rule.rule) if request.url_rule else "/{unknown}"
