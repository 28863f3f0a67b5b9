"""The HTTP side of the stub, under /rest."""

import hmac
import uuid
from pathlib import Path

from flask import Flask, Response, abort, request, send_file
from werkzeug.http import parse_options_header

from fedora_stub.binaries import ALGORITHMS, Binaries, Binary, DigestMismatch, digest

_BINARY_TYPE = '<http://www.w3.org/ns/ldp#NonRDFSource>; rel="type"'
_RDF_TYPES = {"text/turtle", "application/ld+json", "application/rdf+xml", "application/n-triples", "text/n3"}
_FIXITY = """@prefix premis: <http://www.loc.gov/premis/rdf/v1#> .
<> premis:hasFixity <#fixity> .
<#fixity> a premis:Fixity, premis:EventOutcomeDetail ;
    premis:hasEventOutcome "{outcome}" ;
    premis:hasMessageDigest <urn:sha-512:{digest}> ;
    premis:hasSize {size} .
"""


def create_app(folder: Path, credentials: str = "") -> Flask:
    """`credentials`, as `user:password`, turns on basic authentication."""
    app = Flask(__name__, static_folder=None)
    rest = _Rest(Binaries(folder), credentials)
    app.before_request(rest.authenticate)
    for rule, method, view in (
        ("/rest/", "GET", rest.root),
        ("/rest/", "POST", rest.post),
        ("/rest/<path:path>", "POST", rest.post),
        ("/rest/<path:path>", "PUT", rest.put),
        ("/rest/<path:path>", "GET", rest.get),
        ("/rest/<path:path>", "DELETE", rest.delete),
        ("/rest/<path:path>/fcr:fixity", "GET", rest.fixity),
        ("/rest/<path:path>/fcr:tombstone", "DELETE", rest.purge),
    ):
        app.add_url_rule(rule, view_func=view, methods=[method], strict_slashes=False)
    return app


class _Rest:
    def __init__(self, binaries: Binaries, credentials: str) -> None:
        self._binaries = binaries
        self._credentials = credentials

    def authenticate(self) -> Response | None:
        given = request.authorization
        offered = f"{given.username}:{given.password}" if given else ""
        if self._credentials and not hmac.compare_digest(offered.encode(), self._credentials.encode()):
            return Response(status=401, headers={"WWW-Authenticate": 'Basic realm="fcrepo"'})
        return None

    def root(self) -> Response:
        return Response("<> a <http://www.w3.org/ns/ldp#BasicContainer> .\n", mimetype="text/turtle")

    def post(self, path: str = "") -> Response:
        child = f"{path}/{request.headers.get('Slug') or uuid.uuid4()}".strip("/")
        return self.put(f"{path}/{uuid.uuid4()}".strip("/") if self._binaries.find(child) else child)

    def put(self, path: str) -> Response:
        if self._binaries.is_ghost(path):
            return _plain(f"Resource path {path} is an immutable resource.", 409)
        if request.mimetype in _RDF_TYPES and "NonRDFSource" not in request.headers.get("Link", ""):
            if request.get_data():
                return _plain("This stub keeps binaries and empty containers only.", 501)
            self._binaries.add_container(path)
            return _plain(_url(path), 201, Location=_url(path))
        earlier = self._binaries.find(path) and self._existing(path)
        if request.if_match and not (earlier and request.if_match.contains(earlier.sha512)):
            abort(412)
        filename = parse_options_header(request.headers.get("Content-Disposition"))[1].get("filename", "")
        media_type = request.content_type or "application/octet-stream"
        try:
            binary = self._binaries.store(path, request.stream, media_type, filename, _claimed_digests())
        except DigestMismatch as error:
            return _plain(str(error), 409)
        answer = Response(status=204) if earlier else _plain(_url(path), 201, Location=_url(path))
        answer.set_etag(binary.sha512)
        return answer

    def get(self, path: str) -> Response:
        if self._binaries.is_container(path):
            return self.root()
        binary, content = self._existing(path), self._binaries.content(path)
        wanted = [part.split(";")[0].strip().lower() for part in request.headers.get("Want-Digest", "").split(",")]
        known = [algorithm for algorithm in wanted if algorithm in ALGORITHMS]
        if any(wanted) and not known:
            return _plain("Unsupported digest algorithm", 400)
        answer = send_file(content, binary.media_type, True, binary.filename or "content", etag=binary.sha512)
        answer.headers["Link"] = _BINARY_TYPE
        if known:
            with content.open("rb") as file:
                answer.headers["Digest"] = ",".join(f"{algorithm}={digest(file, algorithm)}" for algorithm in known)
        return answer

    def fixity(self, path: str) -> Response:
        binary = self._existing(path)
        with self._binaries.content(path).open("rb") as file:
            actual, size = digest(file, "sha-512"), file.tell()
        outcome = "SUCCESS" if actual == binary.sha512 else "BAD_CHECKSUM"
        return Response(_FIXITY.format(outcome=outcome, digest=actual, size=size), mimetype="text/turtle")

    def delete(self, path: str) -> Response:
        self._binaries.delete(path, self._existing(path))
        return Response(status=204)

    def purge(self, path: str) -> Response:
        if not (self._binaries.find(path) or abort(404)).deleted:
            abort(405)
        self._binaries.purge(path)
        return Response(status=204)

    def _existing(self, path: str) -> Binary:
        binary = self._binaries.find(path) or abort(404)
        if binary.deleted:
            link = f'<{_url(path)}/fcr:tombstone>; rel="hasTombstone"'
            abort(_plain("Discovered tombstone resource", 410, Link=link))
        return binary


def _claimed_digests() -> dict[str, str]:
    pairs = [part.strip().partition("=") for part in request.headers.get("Digest", "").split(",") if part.strip()]
    claimed = {algorithm.lower(): value for algorithm, _, value in pairs}
    if not claimed.keys() <= ALGORITHMS.keys():
        abort(_plain("Unsupported digest algorithm", 400))
    return claimed


def _url(path: str) -> str:
    return f"{request.url_root}rest/{path}"


def _plain(text: str, status: int, **headers: str) -> Response:
    return Response(text, status, headers, mimetype="text/plain")
