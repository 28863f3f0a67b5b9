"""The landing page of a version that was published here, with its files and documents, or its tombstone."""

from functools import partial

from flask import Blueprint, Response, request

from datastar.datasets.exports import CITATIONS
from datastar.datasets.files.views import file_response
from datastar.deposit.versions import Versions
from datastar.errors import NotFound
from datastar.i18n import _
from datastar.schemas.crosswalks.identifiers import licence_iri
from datastar.schemas.crosswalks.prose import paragraphs
from datastar.schemas.crosswalks.schema_org import schema_org
from datastar.schemas.licences import chosen_licence
from datastar.store.files import FileStore
from datastar.web.context import page, service
from datastar.web.negotiation import download

blueprint = Blueprint("versions", __name__, url_prefix="/datasets/<record_id>/versions/<int:number>")


@blueprint.get("", endpoint="page")
def landing(record_id: str, number: int) -> Response:
    versions = service(Versions)
    version = versions.get(record_id, number)
    content = versions.content(version)
    if (wanted := request.args.get("format", "")) in CITATIONS:
        _label, media_type, extension, write = CITATIONS[wanted]
        return download(write(content.citation).encode(), f"{record_id}-v{number}.{extension}", media_type)
    response = page(
        "deposit/version.html",
        version=version,
        versions=versions.of(record_id),
        content=content,
        licence=chosen_licence(content.facts),
        terms=licence_iri(content.facts.licence, ""),
        paragraphs=paragraphs,
        json_ld=None
        if version.is_withdrawn
        else schema_org(content.facts, version.deposit.landing or request.base_url),
    )
    response.headers["Link"] = f'<{content.citation.link}>; rel="cite-as"'
    response.status_code = 410 if version.is_withdrawn else 200
    return response


@blueprint.get("/files/<path:name>")
def file(record_id: str, number: int, name: str) -> Response:
    for each in service(Versions).opened(record_id, number).files:
        if each.name == name:
            return file_response(each, partial(service(FileStore).read, each.sha256))
    raise NotFound(_("There is no page at this address."))


@blueprint.get("/metadata/<name>")
def document(record_id: str, number: int, name: str) -> Response:
    if content := service(Versions).opened(record_id, number).documents.get(name):
        return download(content, name, "application/xml")
    raise NotFound(_("There is no page at this address."))
