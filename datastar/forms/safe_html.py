"""Inline markup as safe HTML. A profile says what each of a standard's tags means; all others show only their text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from textwrap import dedent

from lxml import etree
from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markupsafe import Markup, escape

from datastar.errors import Invalid
from datastar.rdf.markup import fragment
from datastar.rdf.names import in_words

HTML_TAGS = frozenset({"a", "b", "code", "div", "em", "li", "ol", "p", "pre", "strong", "sub", "sup", "ul"})
_SAFE_ADDRESS = re.compile(r"(https?://|ftp://|mailto:)\S+", re.I)
_ADDRESS_IN_TEXT = re.compile(r"""(https?://[^\s<>"]*[^\s<>".,;:!?)\]'])""")


@dataclass(frozen=True)
class MarkupStyle:
    """`address` names a link's attribute, and `inner` the tag around its text. With a `label`, it gets a button."""

    html: str
    address: str = ""
    inner: str = ""
    label: str = ""


def linked(text: str) -> Markup:
    """Plain text, with its web addresses as links."""
    parts = _ADDRESS_IN_TEXT.split(text)
    return Markup("").join(_link(part, escape(part)) if n % 2 else escape(part) for n, part in enumerate(parts))


def formatted(xml: str, styles: Mapping[str, MarkupStyle]) -> Markup:
    try:
        return _content(fragment(xml), styles, in_link=False)
    except Invalid:
        return escape(xml)


def from_markdown(text: str) -> Markup:
    """Render Markdown with no raw HTML and no images, which would tell another site who reads the page."""
    return Markup(_markdown().render(dedent(text.strip("\n")) if text[:1] == "\n" else text))


@cache
def _markdown() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")

    def restrain(state: StateCore) -> None:
        for token in state.tokens:
            token.attrs.pop("style", None)
            if token.type.startswith("heading"):
                token.tag = "h4"  # Below the page's own headings.
            for link in (each for each in token.children or () if each.type == "link_open"):
                is_safe = _SAFE_ADDRESS.fullmatch(str(link.attrs["href"]))
                link.attrs = {"href": link.attrs["href"], "rel": "nofollow noopener noreferrer"} if is_safe else {}

    parser.core.ruler.push("restrain", restrain)
    return parser


def foreign_in_words(xml: str) -> Markup:
    """Show XML of an unknown standard as a list of its names and values."""
    try:
        elements = list(fragment(xml).iterdescendants("*"))
    except Invalid:
        return escape(xml)
    lines = []
    for element in elements:
        values = [f"{in_words(etree.QName(name).localname)}: {text}" for name, text in element.items()]
        own = " ".join("".join(element.xpath("text()")).split())
        if said := "; ".join(filter(None, (own, *values))):
            lines.append(Markup("<div>{}: {}</div>").format(in_words(etree.QName(element).localname), linked(said)))
    return Markup("").join(lines)


def _content(element: etree._Element, styles: Mapping[str, MarkupStyle], in_link: bool) -> Markup:
    text = escape if in_link else linked
    parts = [text(element.text or "")]
    for child in element:
        if isinstance(child.tag, str):
            parts.append(_element(child, styles, in_link))
        parts.append(text(child.tail or ""))
    return Markup("").join(parts)


def _element(element: etree._Element, styles: Mapping[str, MarkupStyle], in_link: bool) -> Markup:
    style = styles.get(etree.QName(element).localname)
    if style is None or style.html not in HTML_TAGS:
        return _content(element, styles, in_link)
    if style.html != "a":
        return Markup("<{0}>{1}</{0}>").format(style.html, _content(element, styles, in_link))
    address = element.get(style.address, "").strip()
    content = _content(element, styles, in_link=True)
    content = content if content.strip() else escape(address)
    return _link(address, content) if _SAFE_ADDRESS.fullmatch(address) and not in_link else content


def _link(address: str, content: Markup) -> Markup:
    return Markup('<a href="{}" rel="nofollow noopener noreferrer">{}</a>').format(address, content)
