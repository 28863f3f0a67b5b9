"""Values that the schemas allow, but that cannot be true."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from datastar.errors import Finding
from datastar.i18n import N_, _
from datastar.rdf.names import link_of
from datastar.rdf.tree import Node
from datastar.schemas.crosswalks.catalogue import Crosswalks
from datastar.schemas.crosswalks.extents import span
from datastar.schemas.crosswalks.identifiers import has_check_digit
from datastar.schemas.facts import Party, Period, Place

_NORTH = N_("The northern bound lies south of the southern one.")
_RANGE = N_("The least value is greater than the greatest.")
_END = N_("The end comes before the start.")
# The elements of EML and FGDC that hold two numbers or dates, the lower first.
_NUMBERS = {
    "boundingCoordinates": ("southBoundingCoordinate", "northBoundingCoordinate", _NORTH),
    "bounding": ("southbc", "northbc", _NORTH),
    "boundingAltitudes": ("altitudeMinimum", "altitudeMaximum", _RANGE),
    "numericDomain": ("bounds/minimum", "bounds/maximum", _RANGE),
}
_DATES = {"rangeOfDates": ("beginDate/calendarDate", "endDate/calendarDate"), "rngdates": ("begdate", "enddate")}
_EMAIL = re.compile(r"(mailto:)?[^@\s]+@[^@\s.]+(\.[^@\s.]+)+")
_ORCID = re.compile(r"(?:.*orcid\.org/)?((?:\d{4}-?){3}\d{3}[\dXx])/?")


def impossible_values(tree: Node, crosswalks: Crosswalks) -> list[Finding]:
    """Find them in any standard by its crosswalk, and in EML and FGDC wherever they stand."""
    found = {(node.context, message): node for node, message in _by_element(tree) if message}
    messages = {message for _context, message in found}
    for node, message in _by_fact(tree, crosswalks):
        if message and message not in messages:
            found[node.context, message] = node
    return [Finding("impossible", "error", node.name, message, node.iri) for (_at, message), node in found.items()]


def _by_element(tree: Node) -> Iterator[tuple[Node, str]]:
    names = [*_NUMBERS, *_DATES, "electronicMailAddress", "cntemail", "userId"]
    links = {link_of(tree.shapes.namespace, name): name for name in names}
    for said in list(tree.graph.nodes.values()):
        for link in sorted(links.keys() & said.keys()):
            for node in (Node(tree.graph, tree.shapes, each, link) for each in said[link] if isinstance(each, str)):
                yield node, _fault(node, links[link])


def _fault(node: Node, name: str) -> str:
    if name in _NUMBERS:
        low, high, message = _NUMBERS[name]
        return _(message) if _is_above(node.text_at(low), node.text_at(high)) else ""
    if name in _DATES:
        return _period(*(node.text_at(path) for path in _DATES[name]))
    if name == "userId":
        return _orcid(node.text.strip(), is_named="orcid" in node.attribute("directory").lower())
    return _email(node.own_text.strip())


def _by_fact(tree: Node, crosswalks: Crosswalks) -> Iterator[tuple[Node, str]]:
    for fact in ("places", "periods", "creators", "contacts"):
        for node, _rule, item in crosswalks.located(tree, fact):
            if isinstance(item, Place):
                yield node, _(_NORTH) if _is_above(item.south, item.north) else ""
                sides = ((item.north, 90), (item.south, 90), (item.east, 180), (item.west, 180))
                is_off = any(_is_above(side.lstrip("+-"), str(most)) for side, most in sides)
                yield node, _("A coordinate lies off the globe. Give degrees.") if is_off else ""
            elif isinstance(item, Period):
                yield node, _period(item.begin, item.end)
            elif isinstance(item, Party):
                yield from ((node, _email(item.email)), (node, _orcid(item.identifier, is_named=False)))


def _is_above(one: str, other: str) -> bool:
    with suppress(InvalidOperation):
        return Decimal(one) > Decimal(other)
    return False


def _period(begin: str, end: str) -> str:
    first, last = (span(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)) for text in (begin, end))
    return _(_END) if first and last and last.last < first.first else ""


def _email(text: str) -> str:
    if text.lower() in ("unknown", "none"):  # FGDC's own words for no value.
        return ""
    is_right = all(_EMAIL.fullmatch(each) for each in re.split(r"\s*[;,]\s*", text) if each)
    return "" if is_right else _("“%(text)s” is not an e-mail address.", text=text[:80])


def _orcid(text: str, *, is_named: bool) -> str:
    if not text or not (is_named or "orcid.org" in text):
        return ""
    digits = found[1].replace("-", "").upper() if (found := _ORCID.fullmatch(text)) else ""
    if has_check_digit(digits):
        return ""
    return _("“%(text)s” is not an ORCID iD: a digit is wrong or missing.", text=text[:80])
