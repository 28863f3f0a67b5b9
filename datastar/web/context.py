"""What every view needs: services, the caller, and pages that keep what was typed."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from flask import Response, current_app, flash, g, redirect, render_template, request, url_for
from werkzeug import Response as BaseResponse

from datastar.accounts.caller import ANONYMOUS, Caller
from datastar.container import Services
from datastar.errors import (
    Conflict,
    DataStarError,
    Forbidden,
    Gone,
    Invalid,
    NotFound,
    Throttled,
    TooLarge,
    Unavailable,
)
from datastar.i18n import _

T = TypeVar("T")
_STATUSES = {TooLarge: 413, Invalid: 400, Gone: 410, NotFound: 404, Conflict: 409, Throttled: 429, Unavailable: 503}


def service(wanted: Callable[..., T]) -> T:
    services: Services = current_app.extensions["datastar"]
    return services.get(wanted)


def caller() -> Caller:
    found: Caller = g.get("caller", ANONYMOUS)
    return found


def client_ip() -> str:
    """Give the client's address. A proxy may have passed on anything, so only what an address has is kept."""
    return re.sub(r"[^0-9A-Fa-f:.]", "", request.remote_addr or "")[:45]


def status_of(error: DataStarError) -> int:
    if isinstance(error, Forbidden):
        return 403 if caller().signed_in else 401
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 400)


@contextmanager
def kept_form() -> Iterator[None]:
    """Around a save. If it fails, the view goes on, and `page` shows the form again with what was typed and why."""
    try:
        yield
    except (Invalid, Conflict, Throttled, Unavailable) as error:
        g.problem = error


def page(template: str, /, **values: object) -> Response:
    return Response(render_template(template, **values), status_of(g.problem) if "problem" in g else 200)


def done(message: str, url: str) -> BaseResponse:
    """After a save: go on to `url`, and say there what was done."""
    if message:
        flash(message)
    return redirect(url, 303)


def typed(name: str) -> str:
    """A one-line form field."""
    return request.form.get(name, "").strip()


def number(name: str, default: int = 0, *, most: int = 2**53) -> int:
    """A whole number from the query or the form."""
    text = request.values.get(name, "").strip()
    if text and not (text.isascii() and text.isdecimal() and len(text) < 20 and int(text) <= most):
        raise Invalid(_("%(name)s must be a whole number up to %(most)d.", name=name, most=most), field=name)
    return int(text) if text else default


def local_url(url: str) -> str:
    """`url` if it stays on this site, else the home page."""
    stays = url.startswith("/") and url[1:2] != "/" and "\\" not in url and url.isprintable()
    return url if stays else url_for("site.home")


def given(name: str) -> str:
    """A one-line value from the query or the form."""
    return request.values.get(name, "").replace("\0", " ").strip()
