"""An element's text as paragraphs. Rewriting it touches only the paragraphs that differ, so markup survives."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

from datastar.rdf import markup, ordering
from datastar.rdf.graph import Literal
from datastar.rdf.markup import NOT_IN_XML
from datastar.rdf.names import COMMENT, INSTRUCTION, NOT_ELEMENTS
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import XML

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"


def paragraphs(text: str) -> list[str]:
    """Split at blank lines. Indentation goes; line breaks stay."""
    lines = "\n".join(line.strip() for line in NOT_IN_XML.sub(" ", text).splitlines())
    return [paragraph for paragraph in re.split(r"\n{2,}", lines.strip()) if paragraph]


def read_text(node: Node, translation: str) -> str:
    return "\n\n".join(paragraph for block in _blocks(node) for paragraph in _said(block, translation))


def passages(node: Node) -> list[Node]:
    """List the elements that hold the text, for showing with their inline markup."""
    return [block for block in _blocks(node) if block.value]


def translations(node: Node, name: str) -> list[tuple[str, str]]:
    """List the text and the language of each element `name` that repeats this one in another language."""
    value = node.value
    inline = markup.fragment(value.value) if value and value.datatype == markup.XML_LITERAL else ()
    found = [("".join(child.itertext()), child.get(_LANGUAGE, "")) for child in inline if child.tag == name]
    children = node.children(name) if name else []
    return found + [(child.text, child.graph.text(child.iri, XML.lang)) for child in children]


def write_text(node: Node, text: str, translation: str) -> None:
    """Replace an element's own text, and keep its translations."""
    value, text = node.value, NOT_IN_XML.sub(" ", text)
    inline = markup.fragment(value.value) if value and value.datatype == markup.XML_LITERAL else ()
    kept = "".join(part for child in inline if child.tag == translation for part in markup.whole(child))
    if kept:
        node.set_markup(markup.escaped(text) + kept)
    elif node.children():
        node.set_value(Literal(text))
    else:
        node.set_text(text)


def write_paragraphs(node: Node, text: str, name: str, translation: str) -> None:
    """`name` is the element for a new paragraph."""
    blocks = [(block, said) for block in _blocks(node) if (said := _said(block, translation))]
    leading, shares = _share_out([said for _block, said in blocks], paragraphs(text))
    _insert(node, None, name, leading)
    for (block, said), share in zip(blocks, shares, strict=True):
        parent = node if block == node else block.parent or node
        own = len(said) if share[: len(said)] == said else 1 if block.name == name else len(share)
        _insert(parent, block, name, share[own:])
        if share[:own] == said:
            continue
        if share or block == node:
            write_text(block, "\n\n".join(share[:own]), translation)
        else:
            _remove(block, node)


def _blocks(node: Node) -> Iterator[Node]:
    """The elements at or below `node`, and the stray runs among them, that hold text of their own."""
    if node.value:
        yield node
    for entry in ordering.entries(node.graph, node.iri):
        child = Node(node.graph, node.shapes, entry.context, entry.link, node)
        if entry.link not in NOT_ELEMENTS:
            yield from _blocks(child)
        elif entry.link not in (COMMENT, INSTRUCTION):
            yield child


def _said(block: Node, translation: str) -> list[str]:
    value = block.value or Literal("")
    if value.datatype != markup.XML_LITERAL:
        return paragraphs(value.value)
    holder = markup.fragment(value.value)
    for item in holder.iter("listitem", "br"):
        item.tail = f"\n{item.tail or ''}"
    for link in holder.iter("ulink"):
        if (address := link.get("url", "").strip()) not in "".join(link.itertext()):
            link.tail = f" ({address}){link.tail or ''}"
    own = holder.xpath("descendant::text()[not(ancestor::*[name() = $aside])]", aside=translation)
    return paragraphs("".join(own)) or paragraphs(holder.findtext(translation, "") if translation else "")


def _share_out(old: list[list[str]], new: list[str]) -> tuple[list[str], list[list[str]]]:
    """The new paragraphs that come before every block, and those that fall to each block."""
    owners = [index for index, said in enumerate(old) for _paragraph in said]
    flat = [paragraph for said in old for paragraph in said]
    leading: list[str] = []
    shares: list[list[str]] = [[] for _said in old]
    for _change, start, stop, first, last in SequenceMatcher(None, flat, new, autojunk=False).get_opcodes():
        for offset, paragraph in enumerate(new[first:last]):
            at = min(start + offset, stop - 1)
            (shares[owners[at]] if at >= 0 else leading).append(paragraph)
    return leading, shares


def _insert(parent: Node, after: Node | None, name: str, texts: list[str]) -> None:
    contexts = [entry.context for entry in ordering.entries(parent.graph, parent.iri)]
    if added := [parent.add(name, text).context for text in texts]:
        at = contexts.index(after.context) + 1 if after and after.context in contexts else 0
        ordering.arrange(parent.graph, [*contexts[:at], *added, *contexts[at:]])


def _remove(block: Node, within: Node) -> None:
    block.remove()
    parent = block.parent
    if parent and parent != within and not ordering.entries(parent.graph, parent.iri):
        _remove(parent, within)
