"""Forms that are sent late, or twice."""

import hashlib
import secrets
import time
from collections.abc import Callable

from flask import Flask, request
from markupsafe import Markup
from werkzeug.wrappers import Response

from datastar.errors import Conflict
from datastar.i18n import _
from datastar.store.sent_forms import SentForms
from datastar.web.context import caller, done, service

_WAIT_SECONDS = 30


def install(app: Flask) -> None:
    app.add_template_global(lambda state, name="as_shown": _hidden(name, _digest(state)), "as_shown")
    app.add_template_global(lambda: _hidden("form_id", secrets.token_hex(8)), "form_id")


def require_unchanged(state: object, now: str = "", name: str = "as_shown") -> None:
    """Refuse a form whose `as_shown(state)` is of another state. `now` tells the user what it has become."""
    if request.form.get(name, _digest(state)) != _digest(state):
        message = _("This was changed after you opened the page, so nothing was saved. Save again to replace that.")
        raise Conflict(f"{message} {now}".strip())


def once(create: Callable[[], Response]) -> Response:
    """Create something for a form that has a `form_id()`. The same form again leads to what was created."""
    if "form_id" not in request.form:
        return create()
    uploads = [hashlib.sha256(part.read()).digest() for part in request.files.values()]
    for part in request.files.values():
        part.stream.seek(0)
    sent, digest = service(SentForms), _digest((caller().name, request.full_path, list(request.form.lists()), uploads))
    deadline = time.monotonic() + _WAIT_SECONDS
    while (location := sent.claim(digest)) is not None:
        if location:
            return done(_("This form had been sent already. Here is what it made."), location)
        if time.monotonic() > deadline:
            raise Conflict(_("This form was sent a moment ago. Look for what it made before you send it again."))
        time.sleep(0.1)
    location = ""
    try:
        response = create()
        location = response.location or ""
    finally:
        sent.settle(digest, location)
    return response


def _hidden(name: str, value: str) -> Markup:
    return Markup('<input type="hidden" name="{}" value="{}">').format(name, value)


def _digest(state: object) -> str:
    return hashlib.sha256(ascii(state).encode()).hexdigest()[:32]
