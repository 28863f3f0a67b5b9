"""A dataset's files: the list, uploads, downloads and removal."""

from collections.abc import Callable, Generator
from functools import partial
from itertools import chain

from flask import Blueprint, Response, jsonify, request, url_for
from flask.typing import ResponseReturnValue

from datastar.datasets.files.entities import DataFile
from datastar.datasets.files.quotas import Quotas, StorageUse
from datastar.datasets.files.service import Files
from datastar.datasets.service import Datasets
from datastar.datasets.tables.reports import FileReports
from datastar.errors import Invalid
from datastar.i18n import _
from datastar.settings import Settings
from datastar.store.entries import Right
from datastar.web.context import caller, done, kept_form, number, page, service, typed
from datastar.web.negotiation import saved_as
from datastar.web.security import takes_uploads

blueprint = Blueprint("files", __name__, url_prefix="/datasets/<record_id>/files")


@blueprint.get("", endpoint="page")
def listing(record_id: str) -> Response:
    record, reports = service(Datasets).get(caller(), record_id), service(FileReports)
    awaited = reports.awaited(caller(), record_id) if record.right >= Right.EDIT else []
    return page("datasets/files/files.html", record=record, reports=reports.all(caller(), record_id), awaited=awaited)


@blueprint.app_template_global()
def storage_use(owner: str) -> StorageUse:
    return service(Quotas).use(owner)


@blueprint.post("")
@takes_uploads
def upload_form(record_id: str) -> ResponseReturnValue:
    """For browsers without scripts."""
    record = service(Datasets).get(caller(), record_id, Right.EDIT)
    seen = number("seen", record.revision)
    with kept_form():
        chosen = [part for part in request.files.getlist("file") if part.filename]
        if not chosen:
            raise Invalid(_("Choose a file first."), field="file")
        if len({part.filename for part in chosen}) < len(chosen):
            raise Invalid(_("Two of the files have the same name. Rename one."), field="file")
        for part in chosen:
            name = part.filename or ""
            service(Files).upload(caller(), record_id, name, part.stream, replacing=typed("replacing"), seen=seen)
        return done(_("Uploaded."), url_for(".page", record_id=record_id))
    return listing(record_id)


@blueprint.put("/<path:name>")
@takes_uploads
def upload(record_id: str, name: str) -> ResponseReturnValue:
    replacing, seen = request.args.get("replacing", ""), request.args.get("seen", 0, type=int)
    file = service(Files).upload(
        caller(), record_id, name, request.stream, size=request.content_length, replacing=replacing, seen=seen
    )
    location = url_for(".download", record_id=record_id, name=file.name)
    return jsonify(name=file.name, size=file.size, sha256=file.sha256, md5=file.md5), 201, {"Location": location}


@blueprint.get("/<path:name>")
def download(record_id: str, name: str) -> Response:
    file = service(Files).get(caller(), record_id, name, Right.DOWNLOAD)
    response = file_response(file, partial(service(Files).read, caller(), record_id, file))
    response.headers["Link"] = (
        f'<{service(Settings).base_url}/datasets/{record_id}>; rel="collection"; type="text/html"'
    )
    return response


def file_response(file: DataFile, read: Callable[[int, int], Generator[bytes, None, None]]) -> Response:
    """Answer with a file, or with the range of it that is asked for."""
    response = _attachment(file)
    if request.if_none_match.contains_weak(file.sha256):
        response.status_code = 304
        return response
    start, stop = 0, file.size
    same_file = "If-Range" not in request.headers or request.if_range.etag == file.sha256
    if file.size and same_file and request.range and request.range.units == "bytes" and len(request.range.ranges) == 1:
        start, end = request.range.ranges[0]
        start, stop = max(0, file.size + start) if start < 0 else start, min(end or file.size, file.size)
        if start >= stop:
            return Response(status=416, headers={"Content-Range": f"bytes */{file.size}"})
        response.status_code = 206
        response.headers["Content-Range"] = f"bytes {start}-{stop - 1}/{file.size}"
    if request.method != "HEAD":
        chunks = read(start, stop)
        response.response = chain([next(chunks, b"")], chunks)  # A failing store is reported before the status is sent.
        response.call_on_close(chunks.close)
    response.content_length = stop - start
    return response


@blueprint.post("/<path:name>")
def remove(record_id: str, name: str) -> ResponseReturnValue:
    service(Files).remove(
        caller(), record_id, name, with_description=bool(typed("with_description")), seen=number("seen")
    )
    return done(_("The file was removed. The history can bring it back."), url_for(".page", record_id=record_id))


def _attachment(file: DataFile) -> Response:
    # A script or style sheet served under its own type from this site would pass the content security policy.
    is_active = any(word in file.media_type for word in ("script", "css", "html"))
    response = Response(iter(()), content_type="application/octet-stream" if is_active else file.media_type)
    response.headers["Content-Disposition"] = saved_as(file.name)
    response.headers["Content-Security-Policy"] = "default-src 'none'; sandbox"
    response.accept_ranges = "bytes"
    response.set_etag(file.sha256)
    return response
