"""What every generated form needs from the server, whatever it edits."""

from flask import Blueprint, Response, jsonify, request

from datastar.forms import basemap
from datastar.forms.safe_html import from_markdown
from datastar.web.context import caller

blueprint = Blueprint("forms", __name__)
_MOST_PREVIEWED = 50_000  # Characters.
_DAY = 24 * 60 * 60


@blueprint.get("/map/outlines.json")
def outlines() -> Response:
    response = jsonify(countries=basemap.outlines(), patches=basemap.patches())
    response.cache_control.max_age = _DAY
    return response


@blueprint.after_app_request
def leave_redirect_to_script(response: Response) -> Response:
    """A script that saves a form cannot read a redirect, only follow it."""
    if request.headers.get("X-Redirect") == "manual" and response.status_code in (302, 303):
        response.status_code = 204
    return response


@blueprint.post("/forms/markdown")
def markdown() -> str:
    """Render Markdown as it is being typed."""
    caller().require_login()
    return from_markdown(request.form.get("text", "")[:_MOST_PREVIEWED])
