"""The home page, the page for integrators, the choice of language and the health check."""

import shutil

from flask import Blueprint, Response, redirect, request
from flask.typing import ResponseReturnValue

from datastar.errors import NotFound, Unavailable
from datastar.i18n import LANGUAGES, _
from datastar.records.policy import granted
from datastar.records.search import Search
from datastar.records.service import Records
from datastar.settings import Settings
from datastar.store.entries import Right
from datastar.store.graphs import GraphStores
from datastar.store.log import Log
from datastar.store.schema.log import records
from datastar.web.context import caller, local_url, page, service
from datastar.web.templates import LANGUAGE_COOKIE

blueprint = Blueprint("site", __name__)
RECENT_DATASETS = 5
MIN_FREE_BYTES = 64 * 2**20


@blueprint.get("/")
def home() -> ResponseReturnValue:
    own = [granted(caller())] if caller().signed_in and not caller().is_librarian else []
    recent = service(Records).summaries(
        caller(),
        records.c.kind == "dataset",
        *own,
        need=Right.TITLE,
        order=[records.c.revision.desc()],
        limit=RECENT_DATASETS,
    )
    return page("web/home.html", counts=service(Search).totals(caller()), recent=recent, own=bool(own))


@blueprint.get("/integrators")
def integrators() -> ResponseReturnValue:
    return page("web/integrators.html")


@blueprint.get("/language/<code>")
def language(code: str) -> ResponseReturnValue:
    if code not in LANGUAGES:
        raise NotFound(_("There is no page at this address."))
    response = redirect(local_url(request.args.get("next", "")))
    response.set_cookie(LANGUAGE_COOKIE, code, max_age=365 * 86400, samesite="Lax", httponly=True)
    return response


@blueprint.get("/healthz")
def health() -> ResponseReturnValue:
    service(Log).head()
    if shutil.disk_usage(service(Settings).folder).free < MIN_FREE_BYTES:
        raise Unavailable(_("The disk is full, or nearly."))
    if failures := service(GraphStores).failures():
        raise Unavailable(" ".join(failures))
    if not service(GraphStores).are_open():
        raise Unavailable(_("The graph stores are catching up with the log."))
    return Response("ok\n", mimetype="text/plain")
