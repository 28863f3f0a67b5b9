"""Markers, which are words that start with "qxq", and all the places where one might turn up."""

import gzip
import io
import re
import zipfile
import zlib
from contextlib import suppress

import openpyxl
import sqlalchemy as sa
from lxml import html
from openpyxl.comments import Comment
from werkzeug.datastructures import MultiDict

from datastar.accounts.caller import SYSTEM
from datastar.datasets.files.service import Files
from datastar.records.workers import Workers
from datastar.store.differences import whole

MARKER = re.compile(r"[Qq]xq[a-z]{3,}|1961-03-02|41\.38791")
PEOPLE = "who,illness,seen,lat,lon,score\n" + "".join(
    f"Qxqname,qxq{illness},1961-03-02,41.38791,2.16992,{score}\n" for score, illness in enumerate(["flu", "gout"] * 9)
)
ANONYMISED = "who,score\n" + "".join(f"P{number % 2},{number}\n" for number in range(18))
QUERY = "SELECT ?o { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"


def markers(text, pattern=MARKER):
    return {found.lower() for found in pattern.findall(text if isinstance(text, str) else text.decode("latin-1"))}


def upload(services, dataset, name, text, caller=SYSTEM, **options):
    content = text.encode() if isinstance(text, str) else text
    file = services.get(Files).upload(caller, dataset, name, io.BytesIO(content), **options)
    services.get(Workers).run_pending()
    return file


def workbook():
    """Markers in a sheet's name, a title above the table, a header, a line of units, a cell and the properties."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.title, book.properties.creator = "qxqsheet", "Qxqauthor"
    for row in (["qxqheading"], [], ["qxqcolumn", "mass", "size"], ["", "(qxqunit)", "(mm)"], *[["qxqcell", 1, 2]] * 4):
        book.active.append(row)
    book.active["A5"].comment = Comment("qxqremark", "Qxqauthor")
    book.create_sheet("qxqhidden").sheet_state = "hidden"
    book.save(saved)
    return saved.getvalue()


def form(visitor, url, having):
    """The address and values of the form that has this XPath."""
    (found, *_others) = html.fromstring(visitor.get(url).text).xpath(f"//main//form[{having}]")
    return found.get("action") or url, MultiDict(found.form_values())


def send(visitor, url, having, button="", **values):
    """`button` is the end of the address that a button sends the form to."""
    action, fields = form(visitor, url, having)
    return visitor.post(action + button, data={**fields.to_dict(flat=False), **values})


def unpacked(content):
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return b" ".join(name.encode() + unpacked(archive.read(name)) for name in archive.namelist())
    return gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content


def seen_by(visitor, dataset, *more):
    """Every marker behind any door, but for the content of the files."""
    formats = ("eml", "fgdc", "dc", "datacite", "nquads", "jsonld")
    urls = [
        *(
            f"/datasets/{dataset}{rest}"
            for rest in ("", "/files", "/review", "/preview", *(f"?format={f}" for f in formats))
        ),
        *(
            f"/graphs/{dataset}?format=nquads",
            f"/api/v1/datasets/{dataset}",
            f"/api/v1/records/{dataset}",
            "/dump.nq.gz",
        ),
        *(f"/oai?verb=ListRecords&metadataPrefix={prefix}" for prefix in ("oai_dc", "eml", "fgdc")),
        *(f"/sparql{rest}?format=csv&query={QUERY}" for rest in ("", "/mine")),
        "/search/export?format=nquads",
        *more,
    ]
    found = {marker for url in urls for marker in markers(unpacked(visitor.get(url).data))}
    searched = (
        word for word in ("qxqname", "qxqflu") if f"/datasets/{dataset}" in visitor.get(f"/search?q={word}").text
    )
    return found | set(searched)


def on_disk(*paths, pattern=MARKER):
    """Every marker in these folders and files, packed or not, with its file's name."""
    found = set()
    for path in (each for top in paths for each in [top, *top.rglob("*")] if each.is_file()):
        with suppress(FileNotFoundError):
            content = unpacked(path.read_bytes())
            parts = [content, path.name.encode(), *_inflated(content), *_blobs(path)]
            found |= {(path.name, marker) for part in parts for marker in markers(part, pattern)}
    return found


def _inflated(content):
    for start in re.finditer(b"\x78\x01", content):
        with suppress(zlib.error):
            yield zlib.decompressobj().decompress(content[start.start() : start.start() + 4096])


def _blobs(path):
    if path.suffix == ".sqlite":
        with sa.create_engine(f"sqlite:///{path}", poolclass=sa.NullPool).connect() as database:
            for number, *rest in database.execute(sa.text("SELECT number, access, imported FROM revisions")).all():
                yield from (zlib.decompress(blob) for blob in (whole(database, number), *rest) if blob)
