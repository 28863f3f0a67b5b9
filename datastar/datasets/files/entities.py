"""A dataset's files as entities in its graph. The content is in the file store, under its checksum."""

import hashlib
import mimetypes
import re
import unicodedata
from dataclasses import dataclass
from itertools import chain, count
from pathlib import PurePosixPath

from datastar.errors import NotFound
from datastar.i18n import _
from datastar.rdf.graph import SELF, Graph, Iri, Literal
from datastar.rdf.vocabulary import DS, RDF, XSD
from datastar.store.files import Stored

MAX_NAME_BYTES = 200
_TYPES = {
    **mimetypes.MimeTypes().types_map[True],  # Python's own list, which is the same on every machine.
    ".gz": "application/gzip",
    ".md": "text/markdown",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
}
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
# Controls, lone surrogates, line separators, non-characters, and the marks that make "exe.txt" of "txt.exe".
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]")


@dataclass(frozen=True)
class DataFile:
    node: Iri
    name: str
    size: int
    media_type: str
    sha256: str
    md5: str
    identifier: str
    earlier_names: tuple[str, ...] = ()  # Of the files that it replaced.


def files(graph: Graph) -> list[DataFile]:
    """By name."""
    return sorted((_read(graph, node) for node in graph.iris(SELF, DS.file)), key=lambda file: _key(file.name))


def file_names(graph: Graph) -> dict[Iri, str]:
    """Read only the names, by node. A dataset may have thousands of files, and every save looks through them."""
    return graph.text_of_each(graph.iris(SELF, DS.file), DS.fileName)


def find_file(graph: Graph, name: str) -> DataFile | None:
    wanted = _key(name)
    return next((_read(graph, node) for node, each in file_names(graph).items() if _key(each) == wanted), None)


def named_file(graph: Graph, name: str) -> DataFile:
    if file := find_file(graph, name):
        return file
    raise NotFound(_("The dataset has no file called %(name)s.", name=safe_name(name)))


def uploaded_as(graph: Graph, given: str) -> DataFile | None:
    """Find the file that came with this very name. Names that are only alike are different files'."""
    names, wanted, composed = file_names(graph), _digest(given), unicodedata.normalize("NFC", given)
    renamed = graph.text_of_each(names, DS.uploadedAs)
    for node, name in names.items():
        if renamed[node] == wanted if renamed[node] else unicodedata.normalize("NFC", name) == composed:
            return _read(graph, node)
    return None


def put_file(graph: Graph, given: str, content: Stored, *, replacing: DataFile | None = None) -> DataFile:
    """Add a file under a safe and free name. It takes the place of `replacing`, or of one that came with its name."""
    namesake = uploaded_as(graph, given)
    earlier = replacing or namesake
    name = earlier.name if earlier and earlier == namesake else _free_name(graph, given, earlier)
    node = earlier.node if earlier else graph.mint()
    graph.set_text(node, DS.uploadedAs, "" if _digest(name) == _digest(given) else _digest(given))
    if earlier and earlier.name != name:
        graph.add(node, DS.earlierName, Literal(earlier.name))
    if earlier and earlier.sha256 != content.sha256:
        for choice in (DS.headerLine, DS.dataLine, DS.lastLine, DS.separator, DS.quote, DS.decimalMark, DS.encoding):
            graph.remove(node, choice)
    graph.add(SELF, DS.file, node)
    graph.set(node, RDF.type, DS.File)
    graph.set_text(node, DS.fileName, name)
    graph.set_text(node, DS.byteSize, str(content.size), XSD.integer)
    graph.set_text(node, DS.mediaType, _TYPES.get(PurePosixPath(name).suffix.lower(), "application/octet-stream"))
    graph.set_text(node, DS.sha256, content.sha256)
    graph.set_text(node, DS.md5, content.md5)
    graph.set_text(node, DS.storeIdentifier, content.identifier)
    return _read(graph, node)


def remove_file(graph: Graph, file: DataFile) -> None:
    """The content stays in the store, for the revisions that name it."""
    graph.remove(SELF, DS.file, file.node)
    graph.prune(file.node)


def file_terms(graph: Graph) -> list[tuple[str, str]]:
    """The look-up terms by which datasets are found from the content that they hold."""
    return [
        ("file", sha256) for sha256 in sorted(set(graph.text_of_each(graph.iris(SELF, DS.file), DS.sha256).values()))
    ]


def safe_name(name: str) -> str:
    """The last part of a name, made safe to unpack from a zip on any system."""
    name = _UNPRINTABLE.sub("", re.split(r"[/\\]", name)[-1])
    name = re.sub(r'[<>:"|?*]', "_", name).strip().rstrip(". ") or "file"
    if _WINDOWS_DEVICE.match(name):
        name = f"_{name}"
    if len(name.encode()) <= MAX_NAME_BYTES:
        return name
    suffix = PurePosixPath(name).suffix[:12]
    return safe_name(name.encode()[: MAX_NAME_BYTES - len(suffix.encode())].decode(errors="ignore") + suffix)


def _free_name(graph: Graph, given: str, own: DataFile | None) -> str:
    name = safe_name(given)
    taken = {_key(each) for node, each in file_names(graph).items() if not (own and own.node == node)}
    suffix = "".join(PurePosixPath(name).suffixes[-2 if name.lower().endswith(".gz") else -1 :])[-20:]
    stem = name.removesuffix(suffix).encode()[: MAX_NAME_BYTES - len(suffix.encode()) - 10].decode(errors="ignore")
    numbered = (f"{stem} ({number}){suffix}" for number in count(2))
    return next(each for each in chain([name], numbered) if _key(each) not in taken)


def _digest(name: str) -> str:
    return hashlib.sha256(unicodedata.normalize("NFC", name).encode(errors="surrogatepass")).hexdigest()[:32]


def _key(name: str) -> str:
    """Names that differ only in case or Unicode form would overwrite each other on Windows and macOS."""
    return unicodedata.normalize("NFC", name).casefold()


def _read(graph: Graph, node: Iri) -> DataFile:
    return DataFile(
        node=node,
        name=graph.text(node, DS.fileName),
        size=int(graph.text(node, DS.byteSize) or 0),
        media_type=graph.text(node, DS.mediaType),
        sha256=graph.text(node, DS.sha256),
        md5=graph.text(node, DS.md5),
        identifier=graph.text(node, DS.storeIdentifier),
        earlier_names=tuple(graph.texts(node, DS.earlierName)),
    )
