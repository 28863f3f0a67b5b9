"""The labels in data files, which are English and pass through `_` when they are shown."""

import tomllib
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory

from datastar.forms.layout import FormField
from datastar.forms.layouts import Layouts
from datastar.forms.profile import FormProfile
from datastar.rdf.graph import Graph, Iri
from datastar.rdf.turtle import read_turtle
from datastar.rdf.vocabulary import FORM, OWL, RDF, RDFS, SH
from datastar.resources import ONTOLOGIES
from datastar.schemas.crosswalks.prose import paragraphs
from datastar.schemas.registry import Registry
from datastar.schemas.standard import Standard

# Files of local practice, and the keys in them whose values are shown.
_SETTINGS = (
    ("destinations.toml", "*.label"),
    ("new-authorities.toml", "*.label *.example"),
    ("sparql-examples.toml", "*.title"),
    ("standards/*.toml", "*label patterns.*"),
    ("checks/*.toml", "*.label *.message"),
    ("citations/sources.toml", "*.description"),
    ("citations/styles/*.toml", "label"),
    ("subdivision/*.toml", "label"),
)
_PROFILES = ONTOLOGIES / "profiles"


def in_settings() -> Iterator[str]:
    for files, wanted in _SETTINGS:
        for path in ONTOLOGIES.glob(files):
            for key, text in _texts(tomllib.loads(path.read_text("utf-8"))):
                if any(fnmatch(key, pattern) for pattern in wanted.split()):
                    yield text
    yield from paragraphs((ONTOLOGIES / "deposit-agreement.txt").read_text("utf-8"))
    ontologies = read_turtle(*ONTOLOGIES.glob("*.ttl"))
    yield from (ontologies.text(node, RDFS.label) for node in ontologies.subjects(RDF.type, OWL.Ontology))


def in_marc() -> Iterator[str]:
    graph = read_turtle(*ONTOLOGIES.glob("marc/*.ttl"))
    return _said(graph, RDFS.label, SH.name, SH.description)


def in_forms() -> Iterator[str]:
    yield from _said(read_turtle(*_PROFILES.glob("*.ttl")), RDFS.label, FORM.help, FORM.one, FORM.example)
    with TemporaryDirectory() as cache:
        registry = Registry(Path(cache))
        # ISO 19139 and GML have thousands of names. Only the labels of its profile are translated.
        for standard in (each for each in map(registry.get, registry.names()) if not each.definition.folders):
            yield from _in_standard(standard)


def _in_standard(standard: Standard) -> Iterator[str]:
    """The help in another body's XSD is that body's text, so it is not copied into a catalogue."""
    layouts = Layouts(standard.shapes, FormProfile.read(*_PROFILES.glob(f"{standard.name}.ttl")))
    for field in _fields(standard, layouts):
        yield from (field.hints.label, field.slot.label)
        if not standard.definition.package:
            yield field.slot.help
            yield from (label for _value, label in field.control.options)


def _fields(standard: Standard, layouts: Layouts) -> Iterator[FormField]:
    """Every field that a form can come to, down from the standard's usual root."""
    waiting, seen = [layouts.of_root(standard.new(Graph()))], set()
    while waiting:
        layout = waiting.pop()
        if (key := (layout.shape, layout.name)) not in seen:
            seen.add(key)
            yield from (*layout.attributes, *layout.fields.values())
            waiting += [layouts.inside(each) for each in layout.fields.values() if each.slot.node]


def _said(graph: Graph, *predicates: Iri) -> Iterator[str]:
    return (text for node in graph.nodes for predicate in predicates for text in graph.texts(node, predicate))


def _texts(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    """Each string in a TOML document, with its dotted key."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _texts(inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for inner in value:
            yield from _texts(inner, key)
    elif isinstance(value, str):
        yield key, value
