"""Around every request: who is calling, CSRF protection, request rates and protective headers."""

import hmac
import re
import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar
from urllib.parse import urlsplit

from flask import Blueprint, Flask, Response, current_app, g, request, session
from markupsafe import Markup

from datastar.accounts.audit import client_address
from datastar.accounts.caller import ANONYMOUS, Caller
from datastar.accounts.logins import Logins
from datastar.accounts.tokens import Tokens
from datastar.errors import Forbidden, Invalid, TooLarge
from datastar.i18n import _
from datastar.settings import Settings
from datastar.web.context import caller, client_ip, service
from datastar.web.rates import Rates

View = TypeVar("View", bound=Callable[..., object])
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


class MachineInterface(Blueprint):
    """Routes that programs call: they have a request rate, and need no CSRF token.

    Unless they are `read_only`, or with `cors`, a login cookie counts only in a GET.
    """

    def __init__(
        self, name: str, import_name: str, *, url_prefix: str | None = None, read_only: bool = True, cors: bool = False
    ) -> None:
        super().__init__(name, import_name, url_prefix=url_prefix)
        self.read_only = read_only
        self.cors = cors


def takes_uploads(view: View) -> View:
    """Lift the limit on a request's size to the setting `max_upload_gb`, for callers who are logged in."""
    vars(view)["takes_uploads"] = True
    return view


def _interface() -> MachineInterface | None:
    blueprint = current_app.blueprints.get(request.blueprint or "")
    return blueprint if isinstance(blueprint, MachineInterface) else None


def csrf_token() -> str:
    token: str = session.setdefault("csrf", secrets.token_hex(16))
    return token


def start_session(login: str) -> None:
    session["login"] = login
    session.pop("csrf", None)


def install(app: Flask) -> None:
    app.before_request(_admit)
    app.after_request(_protect)
    app.teardown_request(_forget_address)
    app.add_template_global(csrf_token)
    app.add_template_global(lambda: Markup('<input type="hidden" name="csrf" value="{}">').format(csrf_token()), "csrf")


def _admit() -> None:
    if (request.endpoint or "").endswith("static"):
        return
    client_address.set(client_ip())
    interface = _interface()
    writes = request.method not in _SAFE_METHODS
    scheme, _space, token = request.headers.get("Authorization", "").partition(" ")
    has_token = scheme.lower() == "bearer"
    if has_token:
        g.caller = service(Tokens).caller(token.strip())
    elif not (interface and writes and (interface.cors or not interface.read_only)):
        g.caller = _visitor()
    if writes and caller().read_only and not (interface and interface.read_only):
        raise Forbidden(_("This token can only read."))
    if interface:
        service(Rates).count(caller().name or request.remote_addr or "")
    if caller().signed_in and hasattr(current_app.view_functions.get(request.endpoint or ""), "takes_uploads"):
        request.max_content_length = int(service(Settings).max_upload_gb * 2**30)
    if (limit := request.max_content_length) and (request.content_length or 0) > limit:
        raise TooLarge(_("The request is larger than the limit of %(size)d MB.", size=limit // 2**20))
    if writes and request.endpoint and not (has_token or interface):
        _check_csrf()


def _forget_address(_error: BaseException | None) -> None:
    client_address.set("")


def _visitor() -> Caller:
    person = service(Logins).caller(session["login"]) if "login" in session else ANONYMOUS
    return replace(person, review_links=tuple(session.get("review_links", ())))


def _check_csrf() -> None:
    sent = request.headers.get("X-CSRF-Token") or request.form.get("csrf", "")
    if not (sent and hmac.compare_digest(sent.encode(), session.get("csrf", "").encode())):
        raise Invalid(
            _("The form is out of date or came from another site, so nothing was saved. Reload it and try again.")
        )


def _protect(response: Response) -> Response:
    headers = response.headers
    headers.setdefault("Content-Security-Policy", _policy(service(Settings).tile_url))
    headers["X-Content-Type-Options"] = "nosniff"
    headers["Referrer-Policy"] = "same-origin"
    if caller() != ANONYMOUS:
        headers["Cache-Control"] = "private, no-cache" if "ETag" in headers else "private, no-store"
    headers.setdefault("Cache-Control", "no-cache")  # A cache must ask each time: access may have been withdrawn.
    if response.status_code == 401:
        headers.setdefault("WWW-Authenticate", "Bearer")
    if (interface := _interface()) and interface.cors:
        headers["Access-Control-Allow-Origin"] = "*"
        headers["Access-Control-Allow-Headers"] = "Accept, Authorization, Content-Type"
        headers["Access-Control-Allow-Methods"] = "GET, POST, OPTIONS"
    return response


def _policy(tile_url: str) -> str:
    tiles = urlsplit(tile_url)
    tile_host = f" {tiles.scheme}://{re.sub(r'^{s}', '*', tiles.netloc)}" if tiles.netloc else ""
    return (
        f"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:{tile_host}; font-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
