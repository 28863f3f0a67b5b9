"""The Atom documents of SWORD: the entry that is sent, and the receipts, statements and lists that come back."""

import re
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import unquote

from lxml import etree

from datastar.deposit.connection import ArchiveAnswer, resolved

ATOM = "{http://www.w3.org/2005/Atom}"
TERMS = "{http://purl.org/dc/terms/}"
_ELEMENTS = "{http://purl.org/dc/elements/1.1/}"
_SWORD = "http://purl.org/net/sword/terms/"
_PERSISTENT = re.compile(r"https?://(?:dx\.)?doi\.org/10\..+|https?://hdl\.handle\.net/.+|\b(?:doi:10\.|hdl:).+")
# SWORD leaves the names of states to each server. These are those of DSpace, Dataverse and the specification.
_RELEASED = {"archived", "released", "published", "inreview", "withdrawn", "deaccessioned"}

Term = tuple[str, str]


def terms_of(dublin_core: bytes) -> list[Term]:
    """Read every statement of a Dublin Core document."""
    root = etree.fromstring(dublin_core, etree.XMLParser(resolve_entities=False, huge_tree=True))
    found = (
        (etree.QName(each).localname, "".join(each.itertext())) for each in root.iter(f"{TERMS}*", f"{_ELEMENTS}*")
    )
    return [(name, text.strip()) for name, text in found if text.strip()]


def first(terms: list[Term], name: str) -> str:
    return next((text for each, text in terms if each == name), "")


def entry(terms: list[Term], urn: str, when: datetime, *, dataverse: bool = False) -> bytes:
    """Write an entry. Dataverse reads elements by their local names, so Atom's title would double the other."""
    root = etree.Element(f"{ATOM}entry", nsmap={None: ATOM[1:-1], "dcterms": TERMS[1:-1]})
    for name, text in (("title", first(terms, "title")), ("id", urn), ("updated", when.isoformat())):
        if not (dataverse and name == "title"):
            etree.SubElement(root, ATOM + name).text = text
    etree.SubElement(etree.SubElement(root, f"{ATOM}author"), f"{ATOM}name").text = first(terms, "creator")
    etree.SubElement(root, f"{ATOM}summary").text = first(terms, "abstract") or first(terms, "description")
    for name, text in dict.fromkeys(terms):
        etree.SubElement(root, TERMS + name).text = text
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


@dataclass(frozen=True)
class Receipt:
    edit: str
    media: str
    add: str
    statement: str
    landing: str
    identifier: str
    stated_identifiers: tuple[str, ...]
    text: str

    @classmethod
    def read(cls, answer: ArchiveAnswer) -> "Receipt | None":
        root = answer.xml
        edit, media, landing = (_link(root, rel) for rel in ("edit", "edit-media", "alternate"))
        if root.tag != f"{ATOM}entry" or not (edit and media):
            return None
        own = root.findtext(f"{ATOM}id", "").strip()
        persistent = (match[0] for text in (landing, own, edit) if (match := _PERSISTENT.search(unquote(text))))
        identifier = "".join(filter(str.isprintable, next(persistent, landing)))  # The Edit-IRI needs a password.
        statement = _link(root, f"{_SWORD}statement", "application/atom+xml")
        stated = tuple((each.text or "").strip() for each in root.iterfind(f"{TERMS}identifier"))
        return cls(
            edit, media, _link(root, f"{_SWORD}add") or edit, statement, landing, identifier, stated, answer.text
        )


@dataclass(frozen=True)
class SwordStatement:
    files: tuple[str, ...]
    states: dict[str, str]

    @classmethod
    def read(cls, answer: ArchiveAnswer) -> "SwordStatement | None":
        root = answer.xml
        if not answer.ok or root.tag != f"{ATOM}feed":
            return None
        files = (resolved(each.base or "", each.get("src", "")) for each in root.iterfind(f"{ATOM}entry/{ATOM}content"))
        states = {each.get("term", ""): (each.text or "").strip() for each in root.iterfind(f"{ATOM}category")}
        return cls(tuple(files), states)

    @property
    def names(self) -> set[str]:
        said = (*self.states, self.states.get("latestVersionState", ""))
        return {re.sub(r".*[/#]|[^a-z]", "", name.lower()) for name in said}

    @property
    def is_released(self) -> bool:
        return bool(self.names & _RELEASED)

    @property
    def is_locked(self) -> bool:
        return self.states.get("locked") == "true"


def titled(feed: etree._Element, title: str) -> list[str]:
    """The Edit-IRIs of a collection's items with this title. DSpace lists an item's several titles as one."""
    wanted, items = _between_commas(title), feed.iterfind(f"{ATOM}entry")
    same = (item for item in items if wanted in _between_commas(item.findtext(f"{ATOM}title", "")))
    return [_link(item, "edit") or item.findtext(f"{ATOM}id", "").strip() for item in same]


def next_page(feed: etree._Element) -> str:
    return _link(feed, "next")


def collections(service_document: etree._Element) -> list[str]:
    listed = service_document.iterfind("{*}workspace/{*}collection")
    return [f"{each.findtext(f'{ATOM}title', '')} <{each.get('href', '')}>" for each in listed]


def _between_commas(text: str) -> str:
    return f", {' '.join(text.split())}, "


def _link(parent: etree._Element, rel: str, media_type: str = "") -> str:
    links = [each for each in parent.iterfind(f"{ATOM}link") if each.get("rel", "alternate") == rel]
    fitting = [each for each in links if each.get("type", media_type).startswith(media_type)]
    fitting.sort(key=lambda each: "feed" in each.get("type", ""))  # DSpace also offers the media as a feed.
    return resolved(fitting[0].base or "", fitting[0].get("href", "")) if fitting else ""
