"""Suggestions for the editor, as JSON."""

from flask import Blueprint, Response, jsonify, url_for

from datastar.datasets.lookups.service import Lookups
from datastar.web.context import caller, given, service

blueprint = Blueprint("lookups", __name__)


def lookup_addresses() -> dict[str, str]:
    return {source: url_for("lookups.find", source=source) for source in service(Lookups).sources()}


@blueprint.get("/lookups/<source>")
def find(source: str) -> Response:
    return jsonify([each._asdict() for each in service(Lookups).find(caller(), source, given("q"))])
