"""Logging in by OpenID Connect: the authorisation code flow, with PKCE."""

import hmac
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from flask import Blueprint, flash, request, session, url_for
from flask.typing import ResponseReturnValue

from datastar.accounts.identities import Claims, Identities
from datastar.errors import DataStarError, Forbidden, Invalid, NotFound, Unavailable
from datastar.i18n import _
from datastar.settings import LOOPBACK, Settings
from datastar.web.context import caller, done, local_url, service
from datastar.web.security import csrf_token, start_session

blueprint = Blueprint("sso", __name__, url_prefix="/login/oidc")
_TIMEOUT_SECONDS = 15
_logger = logging.getLogger(__name__)


@blueprint.get("")
def start() -> ResponseReturnValue:
    """Send the browser to the provider. With `connect`, the login there is added to the caller's account."""
    sent = request.args.get("connect")
    if sent is not None and not (caller().signed_in and hmac.compare_digest(sent.encode(), csrf_token().encode())):
        raise Invalid(_("This login was not started here, or took too long. Start again."))
    with _explained():
        client = _client()
        asked = client.create_authorization_url(_return_address())
    session["oidc"] = {
        **{name: asked[name] for name in ("state", "nonce", "code_verifier")},
        "next": local_url(request.args.get("next", "")[:1000]),
        "connecting": caller().name if sent else "",
    }
    return done("", asked["url"])


@blueprint.get("/callback")
def finish() -> ResponseReturnValue:
    _issuer()
    begun = session.pop("oidc", None)
    is_ours = begun and hmac.compare_digest(begun["state"].encode(), request.args.get("state", "").encode())
    if not is_ours or begun["connecting"] not in ("", caller().name):
        raise Invalid(_("This login was not started here, or took too long. Start again."))
    if not request.args.get("code"):
        return _refused(_("The provider did not log you in."))
    with _explained():
        claims = _claims(_client(), begun)
    try:
        start_session(service(Identities).log_in(claims, connecting=begun["connecting"]))
    except Forbidden as refusal:
        return _refused(str(refusal))
    return done(_("You can now log in by single sign-on.") if begun["connecting"] else "", begun["next"])


def _refused(reason: str) -> ResponseReturnValue:
    flash(reason, "error")
    return done("", url_for("accounts.log_in"))


def _claims(client: Any, begun: dict[str, str]) -> Claims:
    token = client.fetch_access_token(
        _return_address(), code=request.args["code"], code_verifier=begun["code_verifier"]
    )
    expected = {"iss": client.server_metadata["issuer"], "aud": client.client_id}
    checks = {name: {"essential": True, "value": value} for name, value in expected.items()}
    claims = dict(client.parse_id_token(token, begun["nonce"], checks))
    if not (isinstance(claims["sub"], str) and claims["sub"].isprintable() and 0 < len(claims["sub"]) <= 255):
        raise ValueError("its subject is not a short text")
    if "userinfo_endpoint" not in client.server_metadata:
        return claims
    more = dict(client.userinfo(token=token))
    if more.get("sub") != claims["sub"]:
        raise ValueError("its user info is about someone else")
    merged = more | claims
    # An address is verified only by a source that gives that very address.
    said = (each for each in (claims, more) if "email_verified" in each and each.get("email") == merged.get("email"))
    return merged | {"email_verified": next((each["email_verified"] for each in said), False)}


def _issuer() -> str:
    if issuer := service(Settings).oidc_issuer.rstrip("/"):
        return issuer
    raise NotFound(_("There is no page at this address."))


def _client() -> Any:
    from authlib.integrations.flask_client import FlaskIntegration, FlaskOAuth2App  # Slow, and few sites need it.

    settings, issuer = service(Settings), _issuer()
    _require_tls(issuer)
    client: Any = FlaskOAuth2App(
        FlaskIntegration("oidc"),
        "oidc",
        client_id=settings.oidc_client_id,
        client_secret=settings.oidc_client_secret or None,
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": " ".join(dict.fromkeys(["openid", *settings.oidc_scopes.split()])),
            "code_challenge_method": "S256",
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )
    described = client.load_server_metadata()
    if described["issuer"].rstrip("/") != issuer:
        raise ValueError(f"it calls itself {described['issuer']}, which is not the setting oidc_issuer")
    for name in ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint"):
        _require_tls(described.get(name, issuer))
    offered = described.get("id_token_signing_alg_values_supported", ())
    signed = [name for name in offered if name != "none" and not name.startswith("HS")]
    described["id_token_signing_alg_values_supported"] = signed or ["RS256"]
    methods = described.get("token_endpoint_auth_methods_supported") or ["client_secret_basic"]
    if settings.oidc_client_secret and "client_secret_basic" not in methods:
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"
    return client


def _require_tls(url: str) -> None:
    if urlsplit(url).scheme != "https" and urlsplit(url).hostname not in LOOPBACK:
        raise ValueError(f"{url} is not an https address")


def _return_address() -> str:
    return f"{service(Settings).base_url}/login/oidc/callback"


@contextmanager
def _explained() -> Iterator[None]:
    """Whatever is wrong with the provider's answer, no one is logged in, and the log has the cause."""
    try:
        yield
    except DataStarError:
        raise
    except Exception as error:
        _logger.error("Single sign-on failed: %s: %s", type(error).__name__, error)
        raise Unavailable(
            _("Single sign-on failed. Try again, or ask the administrator to look in the log.")
        ) from error
