"""Graph IRIs, the dump, VoID and the sitemap."""

import zlib
from collections.abc import Iterable, Iterator

from flask import Response, redirect, render_template, request
from flask.typing import ResponseReturnValue

from datastar.errors import NotFound, Unavailable
from datastar.i18n import _
from datastar.rdf.formats import FORMATS, Part, serialise
from datastar.settings import Settings
from datastar.slots import Slots
from datastar.sparql.open_data import OpenData
from datastar.store.log import Log
from datastar.web.context import caller, page, service
from datastar.web.negotiation import HTML, RDF_TYPES, conditional, negotiate, rdf_response
from datastar.web.security import MachineInterface

blueprint = MachineInterface("open_data", __name__)

# Each holds one of the server's threads for as long as its client takes.
MAX_DUMPS_AT_ONCE = 4
_WITH_PAGE = {**RDF_TYPES, HTML: "text/html"}


@blueprint.after_request
def _allow_any_origin(response: Response) -> Response:
    response.headers["Access-Control-Allow-Origin"] = "*"  # Browsers never pair this with a cookie.
    response.vary.add("Accept")
    return response


@blueprint.get("/graphs/public")
def public_layer() -> ResponseReturnValue:
    name = negotiate(_WITH_PAGE)
    if name == HTML:
        return page("sparql/open_data.html", formats=FORMATS)
    return _streamed(service(OpenData).public_layer(), name, f"public.{FORMATS[name].extension}")


@blueprint.get("/graphs/<record_id>")
def graph(record_id: str) -> ResponseReturnValue:
    return _graph(service(OpenData).record_graph(caller(), record_id))


@blueprint.get("/graphs/<record_id>/access")
def access_graph(record_id: str) -> ResponseReturnValue:
    return _graph(service(OpenData).access_graph(caller(), record_id))


@blueprint.get("/dump.nq.gz", defaults={"packed": True})
@blueprint.get("/dump.nq", defaults={"packed": False})
def dump(packed: bool) -> Response:
    return _streamed(service(OpenData).dump(), "nquads", request.path.lstrip("/"), packed=packed)


@blueprint.get("/.well-known/void")
def void() -> ResponseReturnValue:
    name = negotiate(_WITH_PAGE)
    if name == HTML:
        return page("sparql/open_data.html", formats=FORMATS)
    return rdf_response([service(OpenData).void()], name)


@blueprint.get("/sitemap.xml")
def sitemap() -> Response:
    """One list while that is enough, and then an index of lists."""
    numbers = service(OpenData).sitemap_pages()
    if len(numbers) > 1:
        return _xml(render_template("sparql/sitemaps.xml", numbers=numbers))
    return _xml(render_template("sparql/sitemap.xml", entries=service(OpenData).sitemap(max(numbers, default=1))))


@blueprint.get("/sitemap-<int(min=1, max=1000000):number>.xml")
def sitemap_page(number: int) -> Response:
    if not (entries := service(OpenData).sitemap(number)):
        raise NotFound(_("There is no page at this address."))
    return _xml(render_template("sparql/sitemap.xml", entries=entries))


@blueprint.get("/robots.txt")
def robots() -> Response:
    closed = "".join(
        f"Disallow: {request.script_root}{path}\n" for path in ("/sparql", "/search", "/dump.", "/graphs/")
    )
    return Response(
        f"User-agent: *\n{closed}Sitemap: {service(Settings).base_url}/sitemap.xml\n", mimetype="text/plain"
    )


def _graph(part: Part) -> ResponseReturnValue:
    name = negotiate(_WITH_PAGE)
    return redirect(request.script_root + part[1], 303) if name == HTML else rdf_response([part], name)


def _xml(text: str) -> Response:
    return conditional(Response(text, mimetype="application/xml"))


def _streamed(parts: Iterator[Part], name: str, file_name: str, *, packed: bool = False) -> Response:
    """If it fails midway the connection breaks, so no client takes a part for the whole."""
    etag = f"{service(Log).head()}-{file_name}"
    if request.if_none_match.contains_weak(etag):
        response = Response(status=304)
    else:
        chunks = _in_turn(serialise(parts, name, service(Settings).base_url))
        next(chunks)
        media_type = "application/gzip" if packed else RDF_TYPES[name]
        response = Response(_gzipped(chunks) if packed else chunks, mimetype=media_type)
        response.headers["Content-Disposition"] = f'attachment; filename="{file_name}"'
    response.set_etag(etag, weak=True)
    return response


def _in_turn(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The first, empty chunk takes a turn. It is given back when the rest is read or dropped."""
    if not (slot := Slots(service(Settings).folder, "dump", MAX_DUMPS_AT_ONCE).take()):
        raise Unavailable(_("Too many dumps are being downloaded. Try again in a moment."))
    with slot:
        yield b""
        yield from chunks


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(3, wbits=31)
    yield from filter(None, map(packer.compress, chunks))
    yield packer.flush()
