"""Putting the Flask application together."""

from datetime import timedelta
from urllib.parse import urlsplit

from flask import Flask, Response, abort, send_from_directory
from flask_bootstrap import Bootstrap5

from datastar.accounts.logins import LOGIN_DAYS
from datastar.container import Services
from datastar.features import features
from datastar.resources import TEMPLATES
from datastar.settings import Settings
from datastar.store.configuration import Configuration
from datastar.web import access_log, failures, metrics, security, sending, templates
from datastar.web.bodies import WholeRequest

MAX_FORM_BYTES = 32 * 2**20
MAX_FORM_FIELDS = 100_000


def create_app(services: Services) -> Flask:
    address = urlsplit(services.get(Settings).base_url)
    app = Flask("datastar.web", template_folder=TEMPLATES, static_folder=None, static_url_path="/static")
    app.request_class = WholeRequest
    app.add_url_rule("/static/<path:filename>", "static", _asset)
    app.extensions["datastar"] = services
    app.config.update(
        SECRET_KEY=services.get(Configuration).secret("session"),
        SESSION_COOKIE_NAME="datastar",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=address.scheme == "https",
        SESSION_COOKIE_PATH=address.path or "/",
        PERMANENT_SESSION_LIFETIME=timedelta(days=LOGIN_DAYS),
        MAX_CONTENT_LENGTH=MAX_FORM_BYTES,
        MAX_FORM_MEMORY_SIZE=MAX_FORM_BYTES,
        MAX_FORM_PARTS=MAX_FORM_FIELDS,
        SEND_FILE_MAX_AGE_DEFAULT=600,
    )
    templates.install(app)
    Bootstrap5(app)  # type: ignore[no-untyped-call]
    access_log.install(app)
    metrics.install(app)
    security.install(app)
    sending.install(app)
    failures.install(app)
    # Several modules may add routes to one blueprint, so all are loaded first and each is registered once.
    for blueprint in dict.fromkeys(features("blueprints")):
        app.register_blueprint(blueprint)
    return app


def _asset(filename: str) -> Response:
    """Serve a script, style or icon. Each lies beside the templates that use it."""
    if not filename.endswith((".js", ".css", ".svg")):
        abort(404)
    return send_from_directory(TEMPLATES, filename)
