"""Profiles: what a short Turtle file adds to a standard's shapes. `ontologies/form.ttl` describes the terms."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from datastar.forms.safe_html import HTML_TAGS, MarkupStyle
from datastar.rdf.graph import Graph, Iri
from datastar.rdf.names import element_name
from datastar.rdf.turtle import read_turtle
from datastar.rdf.vocabulary import FORM, RDF, RDFS, SH

_TEXTS = {
    "label": RDFS.label,
    **{name: FORM[name] for name in ("help", "one", "example", "default", "widget", "reuse", "part", "lookup")},
    "named_by": FORM.namedBy,
    "shown_as": FORM.shownAs,
}
_FLAGS = ("rare", "mixed", "compact", "blank", "narrow", "quiet", "item", "line", "elsewhere")
_NAME_LISTS = ("first", "box")


@dataclass(frozen=True)
class Hints:
    """What a profile says of one element or attribute."""

    label: str = ""
    one: str = ""
    help: str | None = None
    example: str = ""
    default: str = ""
    widget: str = ""
    reuse: str = ""
    part: str = ""
    lookup: str = ""
    named_by: str = ""
    shown_as: str = ""
    item: bool = False
    line: bool = False
    elsewhere: bool = False
    rare: bool = False
    mixed: bool | None = None
    compact: bool = False
    blank: bool | None = None
    narrow: bool = False
    quiet: bool = False
    first: tuple[str, ...] | None = None
    box: tuple[str, ...] = ()
    options: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Section:
    """One page of a form. With no `paths`, it holds whatever the other sections leave."""

    id: str
    label: str
    help: str = ""
    paths: tuple[str, ...] = ()


@dataclass
class FormProfile:
    """Terms are matched by name, not by IRI, so that one profile serves every version of a standard."""

    said: dict[str, dict[str, Any]] = field(default_factory=dict)
    sections: tuple[Section, ...] = ()
    styles: dict[str, MarkupStyle] = field(default_factory=dict)

    @classmethod
    def read(cls, *sources: Path | bytes) -> "FormProfile":
        graph = read_turtle(*sources)
        profile = cls(sections=_sections(graph), styles=_styles(graph))
        for subject in graph.nodes:
            for key in _keys(graph, subject):
                profile.said.setdefault(key, {}).update(_said(graph, subject))
        return profile

    def hints(self, name: str, shape: Iri = "", parent: str = "", parent_shape: Iri = "") -> Hints:
        """The more specific statement wins."""
        said: dict[str, Any] = {}
        for key in (_local(shape), name, f"{_local(parent_shape)}/{name}", f"{parent}/{name}"):
            said |= self.said.get(key, {})
        return Hints(**said)


def _local(iri: Iri) -> str:
    return iri.rpartition("#")[2]


def _names(graph: Graph, subject: Iri, predicate: Iri) -> tuple[str, ...]:
    return tuple(" ".join(graph.texts(subject, predicate)).split())


def _keys(graph: Graph, subject: Iri) -> tuple[str, ...]:
    if paths := _names(graph, subject, FORM.path):
        return paths
    if "#" not in subject:
        return ()
    return (element_name(subject) if _local(subject).startswith("ordered") else _local(subject),)


def _said(graph: Graph, subject: Iri) -> dict[str, Any]:
    has = graph.nodes[subject]
    said: dict[str, Any] = {key: graph.text(subject, term) for key, term in _TEXTS.items() if term in has}
    said |= {key: graph.text(subject, FORM[key]) == "true" for key in _FLAGS if FORM[key] in has}
    said |= {key: _names(graph, subject, FORM[key]) for key in _NAME_LISTS if FORM[key] in has}
    if options := graph.iris(subject, FORM.option):
        said["options"] = tuple((graph.text(node, RDF.value), graph.text(node, RDFS.label)) for node in options)
    return said


def _sections(graph: Graph) -> tuple[Section, ...]:
    nodes = sorted(graph.subjects(RDF.type, FORM.Section), key=lambda node: float(graph.text(node, SH.order) or 0))
    return tuple(
        Section(
            graph.text(n, FORM.id), graph.text(n, RDFS.label), graph.text(n, FORM.help), _names(graph, n, FORM.fields)
        )
        for n in nodes
    )


def _styles(graph: Graph) -> dict[str, MarkupStyle]:
    return {
        tag: MarkupStyle(*(graph.text(node, term) for term in (FORM.html, FORM.address, FORM.inner, RDFS.label)))
        for node in graph.subjects(FORM.tag)
        if graph.text(node, FORM.html) in HTML_TAGS
        for tag in _names(graph, node, FORM.tag)
    }
