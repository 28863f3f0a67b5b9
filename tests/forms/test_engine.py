"""The engine on shapes written by hand, and the reading of typed text."""

from dataclasses import replace
from urllib.parse import quote_plus

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from markupsafe import Markup

from datastar.forms import tagged_text
from datastar.forms.binder import _arrange
from datastar.forms.builder import FormBuilder, FormCursor
from datastar.forms.engine import Forms
from datastar.forms.profile import FormProfile
from datastar.forms.submission import Submission
from datastar.rdf import markup, ordering
from datastar.rdf.graph import Graph
from datastar.rdf.shacl import Shapes
from datastar.rdf.turtle import read_turtle
from datastar.rdf.vocabulary import RDF
from datastar.resources import ONTOLOGIES
from tests.standards import registry

PREFIXES = b"""
@prefix : </ontologies/t#> . @prefix ord: </ontologies/ordering#> . @prefix form: </ontologies/form#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
"""
SHAPES = b"""
:Card a sh:NodeShape ; sh:property [ sh:path (:orderedA ord:item) ; sh:order 1 ],
    [ sh:path (:orderedB ord:item) ; sh:order 2 ; sh:node :B ] .
:B a sh:NodeShape ; sh:property [ sh:path (:orderedA ord:item) ] .
"""
FORMS = Forms(
    Shapes(read_turtle(PREFIXES + SHAPES), "/ontologies/t#"),
    FormProfile.read(PREFIXES + b':Card form:mixed true . :B form:widget "shout" .'),
)
TAGS = {"sub", "em"}
TEXT = st.lists(st.sampled_from(["<", ">", "&", "&lt;", "&amp;", "amp;", "<sub>", "</sub>", "<b>", " ", "é"])).map(
    "".join
)
quick = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def card(*names):
    root = FORMS.tree(Graph({"#n1": {RDF.type: ["/ontologies/t#Card"]}}), "#n1")
    return root, [root.add(name, f"text {n}") for n, name in enumerate(names)]


class Shout:
    def render(self, graph, node, prefix):
        return Markup('<input name="{}word">').format(prefix)

    def read(self, graph, node, prefix, submission):
        FORMS.tree(graph, node).add("a", submission.text(f"{prefix}word").upper())


def test_a_mixed_list_is_reordered_across_kinds_and_takes_a_custom_widget():
    root, _children = card("a", "unknown")
    (listing,) = FORMS.build(root.graph, root.iri).block.items
    assert [offer.label for offer in listing.choices] == ["A", "B"]
    a, unknown = (f"{row.key} {row.name}" for row in listing.page.rows)
    fields = {listing.id: [unknown, "new b", a, "blank a"], "w:new:word": ["hey"], "v:blank:": [""]}
    assert FORMS.apply(root.graph, root.iri, Submission(fields.items()), widgets={"shout": Shout()}).changed
    assert [(child.name, child.text) for child in root.children()] == [
        ("unknown", "text 1"),
        ("b", "HEY"),
        ("a", "text 0"),
    ]


@quick
@given(st.permutations(range(7)), st.integers(0, 7), st.sets(st.integers(0, 6)))
def test_a_list_takes_its_order_and_nothing_else_moves(order, length, new):
    root, children = card(*"aaaaaaa")
    contexts = [child.context for child in children]
    rows = [contexts[n] for n in order[:length]]
    _arrange(root, rows, {context for n, context in enumerate(contexts) if n not in new})
    after = [entry.context for entry in ordering.entries(root.graph, root.iri)]
    assert [context for context in after if context in rows] == rows
    assert [context for context in after if context not in rows] == [c for c in contexts if c not in rows]


@quick
@given(TEXT)
def test_plain_text_comes_back_as_plain_text(text):
    assert tagged_text.typed(tagged_text.editable_text(text, TAGS), TAGS) == (text, False)


@quick
@given(TEXT, TEXT, TEXT)
def test_markup_comes_back_as_the_same_markup(before, inside, after):
    xml = f'{markup.escaped(before)}<em a="1&amp;2">{markup.escaped(inside)}</em>{markup.escaped(after)}'
    again, marked = tagged_text.typed(tagged_text.editable(xml, TAGS), TAGS)
    assert marked
    assert etree.tostring(markup.fragment(again)) == etree.tostring(markup.fragment(xml))


@pytest.mark.parametrize("name", ["eml", "fgdc", "dc", "basic"])
def test_every_element_and_attribute_of_a_standard_is_shown_or_offered(name):
    standard = registry.get(name)
    forms = Forms(standard.shapes, FormProfile.read(ONTOLOGIES / "profiles" / f"{name}.ttl"))
    root = standard.new(Graph())
    layouts, seen = [forms.layouts.of_root(root)], set()
    for layout in layouts:
        block = FormBuilder(forms.layouts, {}).block(FormCursor("k", layout))
        said = repr(
            [block.extras, block.offers, *(replace(i, page=None) if i.kind == "listing" else i for i in block.items)]
        )
        for field in (*layout.attributes, *layout.fields.values()):
            is_there = f"field={quote_plus(field.name)}'" in said or f"v:k:{field.name}'" in said
            assert is_there or field.hints.elsewhere, (layout.name, field.name)
            if field.slot.node and field.slot.node not in seen:
                seen.add(field.slot.node)
                layouts.append(forms.layouts.inside(field))
    assert seen
