"""Records of every kind: search, read, create, replace, delete, validate and import."""

import shutil
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, cast

import msgspec
from flask import Response, url_for
from msgspec import Struct

from datastar.datasets.data.service import DatasetData
from datastar.datasets.data.shapes import DatasetFacts
from datastar.datasets.metadata import roots
from datastar.datasets.plans import Plan
from datastar.datasets.publications import published_as
from datastar.errors import Finding, Unavailable
from datastar.inputs import read_time
from datastar.protocols.api.submissions import Submissions
from datastar.protocols.api.views.operations import Upload, operation, with_headers
from datastar.protocols.api.views.shapes import KindName, Level, Listed, Page, Paging, absolute, listed, page_of
from datastar.records.exports import Exports
from datastar.records.history import History
from datastar.records.importers import ImportOutcome
from datastar.records.imports import Imports
from datastar.records.search import FACETS, Search, SearchQuery
from datastar.records.service import Records
from datastar.store.entries import Right
from datastar.web.context import caller, service


class SearchParameters(Paging):
    q: str = ""
    kind: KindName | None = None
    type: str = ""
    standard: str = ""
    keyword: str = ""
    year: str = ""
    since: str = ""
    owner: str = ""


class DatasetDetails(Struct):
    facts: DatasetFacts
    standards: list[str]
    destination: str
    target_date: str
    published_as: list[str]


class Detailed(Listed):
    """`marc` is MARC-in-JSON. With only the right to the title, `marc` and `dataset` are null."""

    formats: list[str]
    marc: dict[str, Any] | None
    dataset: DatasetDetails | None


class FormatParameter(Struct):
    format: str


class Validity(Struct):
    valid: bool
    findings: list[Finding]


class ImportParameters(Struct):
    name: str = "upload"
    owner: str = ""
    public: Level | None = None
    dry_run: bool = False
    replace: bool = False


class ImportReport(Struct):
    """`stopped` says why, if the work broke off after these records. The same file can be sent again."""

    items: list[ImportOutcome]
    stopped: str | None = None


@operation("GET", "/records")
def search(query: SearchParameters) -> Page[Listed]:
    """Search the records that the caller may see. With no `q`, list them. `since` is an ISO date or time."""
    filters = [(name, getattr(query, name)) for name in FACETS if getattr(query, name)]
    since = read_time(query.since) if query.since else None
    asked, searching = SearchQuery(query.q, query.kind or "", query.type, filters, since=since), service(Search)
    found = searching.page(caller(), asked, limit=query.limit, offset=query.offset)
    return page_of([Listed(**listed(record)) for record in found], searching.count(caller(), asked), query)


@operation("GET", "/records/<record_id>")
def read(record_id: str) -> Detailed:
    """Read a record. Its ETag is its revision."""
    records, exports = service(Records), service(Exports)
    record, marc, dataset = records.summary(caller(), record_id), None, None
    if record.right >= Right.VIEW:
        record = whole = records.get(caller(), record_id)
        if whole.kind == "dataset":
            plan, facts = Plan.of(whole.graph), service(DatasetData).facts(whole.graph)
            standards = list(roots(whole.graph))
            dataset = DatasetDetails(facts, standards, plan.destination, plan.target_date, published_as(whole.graph))
        for _record, content in exports.documents(exports.fitting([whole], "marc-json"), "marc-json", lambda *_: None):
            marc = msgspec.json.decode(content)
    with_headers(ETag=f'"{record.revision}"')
    return Detailed(**listed(record), formats=[o.name for o in exports.offers(record)], marc=marc, dataset=dataset)


@operation("GET", "/records/<record_id>/content")
def export(record_id: str, query: FormatParameter) -> Response:
    """A record in one of its `formats`."""
    exports, revision = service(Exports), service(Records).summary(caller(), record_id).revision
    with_headers(ETag=f'"{revision}"')
    return Response(exports.one(caller(), record_id, query.format), mimetype=exports.offer(query.format).media_type)


@operation("POST", "/records", status=201)
def create_marc(body: bytes) -> Detailed:
    """Create an authority or bibliographic record from one MARC record in any format. It gets a 001 if it has none."""
    return created(service(Submissions).create_marc(caller(), body))


@operation("PUT", "/records/<record_id>")
def replace(record_id: str, body: bytes, seen: int | None) -> Detailed:
    """Replace a MARC record, or the description of a dataset in the standard of the XML document sent."""
    service(Submissions).replace(caller(), record_id, body, seen=seen)
    return read(record_id)


@operation("DELETE", "/records/<record_id>")
def delete(record_id: str, seen: int | None) -> None:
    """Delete a record. Its history is kept, and it can be brought back."""
    service(History).delete(caller(), record_id, seen=seen)


@operation("GET", "/records/<record_id>/findings")
def validate(record_id: str) -> Validity:
    """Check a record against its schema and rules."""
    findings = service(Records).validate(caller(), record_id)
    return Validity(all(finding.severity != "error" for finding in findings), findings)


@operation("POST", "/imports")
def import_file(query: ImportParameters, body: Upload) -> ImportReport:
    """Import a MARC or XML file, sent as the body. The answer has an outcome for each record."""
    with SpooledTemporaryFile(2**22) as spool:
        shutil.copyfileobj(body, spool)
        options: dict[str, Any] = {
            "owner": query.owner,
            "level": query.public,
            "dry_run": query.dry_run,
            "replace": query.replace,
        }
        outcomes = service(Imports).run(caller(), cast("BinaryIO", spool), query.name, **options)
        report = ImportReport([])
        try:
            report.items.extend(outcomes)
        except Unavailable as error:
            if not report.items:
                raise
            report.stopped = str(error)
        return report


def created(record_id: str) -> Detailed:
    with_headers(Location=absolute(url_for("api.read", record_id=record_id)))
    return read(record_id)
