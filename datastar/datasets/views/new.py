"""The one short form that starts a dataset."""

from flask import request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

from datastar.accounts.users import Users
from datastar.datasets.agreement import deposit_agreement
from datastar.datasets.creation import Created, DatasetCreator, NewDataset
from datastar.datasets.destinations import Destinations
from datastar.datasets.plans import Plan, a_year_ahead
from datastar.datasets.service import Datasets
from datastar.datasets.views.routes import blueprint
from datastar.i18n import _
from datastar.records.access import GRANT_LABELS, LEVEL_LABELS, Access
from datastar.records.sharing import Sharing
from datastar.settings import Settings
from datastar.web.context import caller, done, kept_form, page, service, typed
from datastar.web.sending import once


def destination_options() -> dict[str, str]:
    real = {name: each.label for name, each in service(Destinations).all().items() if each.enabled or not each.sandbox}
    return {"": _("To be determined"), **real}


@blueprint.route("/datasets/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    caller().require_login()
    copy_of = request.args.get("copy_of", "")
    origin = service(Datasets).get(caller(), copy_of) if copy_of else None
    if request.method == "POST":
        with kept_form():
            return once(lambda: _create(copy_of))
    return page(
        "datasets/new.html",
        origin=origin,
        owners={user.name: user.full_name for user in service(Users).all(caller()) if user.active},
        agents=service(Sharing).agents(caller()),
        grants=[pair for pair in _grant_rows() if pair[0]],
        destinations=destination_options(),
        target_date=a_year_ahead(),
        level_labels=LEVEL_LABELS,
        grant_labels=GRANT_LABELS,
        agreement=deposit_agreement(service(Settings)),
    )


def _create(copy_of: str) -> Response:
    created = service(DatasetCreator).create(caller(), _submitted(copy_of))
    message = " ".join([_outcome(created), *created.messages])
    if created.wanted_level:
        return done(message, url_for("preview.page", record_id=created.id, level=created.wanted_level))
    return done(message, url_for("datasets.page", record_id=created.id))


def _grant_rows() -> list[tuple[str, str]]:
    return list(zip(request.form.getlist("agent"), request.form.getlist("grant"), strict=False))


def _submitted(copy_of: str) -> NewDataset:
    upload = request.files.get("document")
    grants = {agent: grant for agent, grant in _grant_rows() if agent}
    return NewDataset(
        title=typed("title"),
        abstract=request.form.get("abstract", ""),
        plan=Plan(typed("destination"), typed("target_date")),
        access=Access(typed("owner") or caller().name, typed("level") or "title", typed("embargo"), grants),
        agreed=bool(typed("agreed")),
        document=upload.read() if upload and upload.filename else None,
        copy_of=copy_of,
        previewed=bool(typed("preview")),
    )


def _outcome(created: Created) -> str:
    if created.status == "updated":
        return _(
            "The file describes a dataset that was here already, and is its new revision. Its access is as before."
        )
    if created.status == "unchanged":
        return _("This dataset already has that description. Nothing was changed.")
    return _("The dataset is created.")
