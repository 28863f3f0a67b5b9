"""The administrator's page of metadata standards, where one is added from its XSD."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from datastar.datasets.added_standards import AddedStandards
from datastar.datasets.standards import Standards
from datastar.i18n import _
from datastar.schemas.bundles import MAX_SCHEMA_BYTES, bundle_of
from datastar.schemas.crosswalks.fallback import POINTED_FACTS
from datastar.web.context import caller, done, kept_form, page, service, typed
from datastar.web.security import takes_uploads

blueprint = Blueprint("standards", __name__, url_prefix="/admin")
_MESSAGE_LENGTH = 2000  # It travels in the session cookie.


@blueprint.route("/standards", methods=["GET", "POST"])
@takes_uploads
def index() -> ResponseReturnValue:
    caller().require_admin()
    standards = service(Standards)
    if request.method == "POST":
        with kept_form():
            files = ((file.filename, file) for file in request.files.getlist("files") if file.filename)
            bundle = bundle_of(((name, file.read(MAX_SCHEMA_BYTES + 1)) for name, file in files), typed("main"))
            added = standards.add(caller(), typed("name"), bundle, root=typed("root"), label=typed("label"))
            return done(" ".join([added.summary, *added.notes])[:_MESSAGE_LENGTH], url_for(".index"))
    listed = [standard for standard in standards.registry if standard.definition.listed]
    return page("datasets/standards/index.html", standards=listed, megabytes=MAX_SCHEMA_BYTES // 2**20)


@blueprint.route("/standards/<name>", methods=["GET", "POST"])
def added(name: str) -> ResponseReturnValue:
    caller().require_admin()
    standard, upkeep, places = service(Standards).added(name)[-1], service(AddedStandards), {}
    if request.method == "POST":
        with kept_form():
            if typed("action") == "remove":
                upkeep.remove(caller(), name)
                return done(_("The standard is removed."), url_for(".index"))
            if "sample" not in request.files:
                upkeep.point_out(caller(), name, {fact: typed(fact) for fact in POINTED_FACTS})
                return done(_("Saved."), url_for(".added", name=name))
            places = upkeep.places_in(caller(), name, request.files["sample"].read())
    options = {"": "", **{path: f"{text[:70]} ({path.replace('/', ' › ')})" for path, text in places.items()}}
    base = service(Standards).registry.base_of(standard)
    return page("datasets/standards/added.html", standard=standard, base=base, options=options if places else {})
