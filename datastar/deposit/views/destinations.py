"""The administrator's pages of destinations."""

import msgspec
from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from datastar.datasets.destinations import MAX_TIMEOUT_SECONDS, METHODS, REQUIRABLE, Destination, Destinations
from datastar.datasets.metadata import BASIC, MetadataDocuments
from datastar.deposit.service import Deposits
from datastar.errors import Invalid, NotFound
from datastar.i18n import _
from datastar.web.context import caller, done, kept_form, number, page, service, typed
from datastar.web.sending import require_unchanged

blueprint = Blueprint("destinations", __name__, url_prefix="/admin/destinations")

_BLANK = Destination("", ("dc",), "sword")


@blueprint.route("", methods=["GET", "POST"])
def index() -> ResponseReturnValue:
    caller().require_admin()
    destinations, in_file = service(Destinations), set()
    with kept_form():
        in_file = destinations.in_file()
        if request.method == "POST" and typed("action") == "remove":
            destinations.remove(caller(), typed("name"))
            return done(_("The destination is removed. Its deposits stay on record."), url_for(".index"))
        if request.method == "POST":
            answer = service(Deposits).try_connection(caller(), typed("name"))
            has_secret = destinations.secret(typed("name"))
            tried = _("It accepts the credentials.") if has_secret else _("No password or token is stored to try.")
            return done(f"{_('The archive answers, as “%(name)s”.', name=answer[:200])} {tried}", url_for(".index"))
    labels = service(MetadataDocuments).labels()
    return page(
        "deposit/destinations.html",
        all=destinations.all(),
        without_key=destinations.without_key(),
        in_file=in_file,
        methods=METHODS,
        labels=labels,
    )


@blueprint.route("/edit", methods=["GET", "POST"])
def edit() -> ResponseReturnValue:
    caller().require_admin()
    destinations, name = service(Destinations), request.args.get("name", "")
    if name and name not in destinations.all():
        raise NotFound(_("There is no such destination."))
    if request.method == "POST":
        with kept_form():
            if not name and typed("name") in destinations.all():
                raise Invalid(_("There is a destination of that name already."), field="name")
            require_unchanged(destinations.get(name) if name else _BLANK)
            secret = typed("secret") or ("" if typed("forget") else None)
            destinations.put(caller(), name or typed("name"), _typed_destination(), secret)
            return done(_("The destination is saved."), url_for(".index"))
    return page(
        "deposit/destination.html",
        name=name,
        destination=destinations.get(name) if name else _BLANK,
        has_secret=bool(name and destinations.secret(name)),
        methods=METHODS,
        requirable=REQUIRABLE,
        standards={key: label for key, label in service(MetadataDocuments).labels().items() if key != BASIC},
    )


def _typed_destination() -> Destination:
    texts = (
        "label",
        "method",
        "url",
        "username",
        "subject",
        "dialect",
        "instructions",
        "publisher",
        "community",
        "prefix",
    )
    values: dict[str, object] = {name: typed(name) for name in texts}
    values |= {name: request.form.getlist(name) for name in ("standards", "requires")}
    values |= {name: bool(typed(name)) for name in ("needs_approval", "sandbox")}
    values["enabled"] = not typed("off")
    values["max_gb"] = typed("max_gb") or 0
    values["timeout"] = number("timeout", most=MAX_TIMEOUT_SECONDS) or _BLANK.timeout
    try:
        return msgspec.convert(values, Destination, strict=False)
    except msgspec.ValidationError as error:
        raise Invalid(str(error), field="method") from error
