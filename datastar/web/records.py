"""A record's IRI: its page, its RDF or its own standard."""

from collections.abc import Callable
from typing import NamedTuple

from flask import Blueprint, Response, make_response, request
from flask.typing import ResponseReturnValue

from datastar.features import features
from datastar.records.exports import Exports, FormatOffer
from datastar.records.kinds import Kinds
from datastar.records.model import Summary
from datastar.records.policy import missing
from datastar.records.service import Records
from datastar.store.database import Database
from datastar.store.entries import Right
from datastar.web.context import caller, service
from datastar.web.negotiation import HTML, conditional, negotiate

blueprint = Blueprint("records", __name__)

Show = Callable[..., ResponseReturnValue]
RECORD = f"/<any({', '.join(dict.fromkeys(kind.collection for kind in features('kinds')))}):collection>/<record_id>"


class RecordPage(NamedTuple):
    kinds: tuple[str, ...]
    show: Show


def record_page(*kinds: str) -> Callable[[Show], RecordPage]:
    """Mark the function that shows a kind of record. It gets a `Record`, or a `Summary` if only the title shows."""
    return lambda show: RecordPage(kinds, show)


def kind_in(collection: str, record_id: str) -> str:
    for kind in service(Kinds).classes.values():
        if kind.collection == collection and record_id[:1] == kind.name[0]:
            return kind.name
    raise missing(record_id)


@blueprint.app_template_global()
def downloads(record: Summary) -> list[FormatOffer]:
    return service(Exports).offers(record)


@blueprint.get(RECORD)
def show(collection: str, record_id: str) -> Response:
    with service(Database).keeping_connection():
        return _shown(collection, record_id)


def _shown(collection: str, record_id: str) -> Response:
    records, exports = service(Records), service(Exports)
    record = records.summary(caller(), record_id, kind=kind_in(collection, record_id))
    if record.right >= Right.VIEW:
        record = records.read(record)
    name = request.args.get("format") or _accepted(record)
    if name == HTML:
        page = next(each for each in features("record_pages") if record.kind in each.kinds)
        return conditional(make_response(page.show(record)))
    offer = exports.offer(name)
    content = exports.one(caller(), record_id, name)
    if name in ("nquads", "trig") and "format" not in request.args:
        # A client that follows links reads the default graph only. N-Triples is valid in both formats.
        content += exports.one(caller(), record_id, "ntriples")
    response = Response(content, mimetype=offer.media_type)
    if "format" in request.args:
        response.headers["Content-Disposition"] = f'attachment; filename="{record.id}.{offer.extension}"'
    response.headers["Access-Control-Allow-Origin"] = "*"  # Browsers never pair this with a cookie.
    return conditional(response)


def _accepted(record: Summary) -> str:
    if request.headers.get("Accept", "").startswith("text/html,"):
        return HTML  # Spares a browser the search for the formats that fit.
    return negotiate({HTML: "text/html", **{offer.name: offer.media_type for offer in downloads(record)}})
