"""Tables of a dataset that carries no EML.

Other standards have no place for a column's type, date format or missing-value codes. So the descriptions wait in an
EML tree of their own, and move into the dataset's EML when it gets one.
"""

from datastar.datasets.tables.rules.eml.attributes import version_of
from datastar.datasets.tables.rules.eml.data_table import copy_words, object_name, read_attributes
from datastar.datasets.tables.rules.eml.units import declare_unit, read_unit
from datastar.rdf.graph import SELF, Graph
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS


def move_into(graph: Graph, eml: Node) -> None:
    """A waiting table replaces the outline that the crosswalks made of it, but never a full description."""
    root, dataset = graph.iri(SELF, DS.tableDescriptions), eml.find("dataset")
    if not root or not dataset:
        return
    waiting = Node(graph, eml.shapes, root)
    for table in waiting.find_all("dataset/dataTable"):
        present = dataset.children("dataTable")
        outlines = [
            n for n in present if n.text_at("entityName") == table.text_at("entityName") and not n.find("physical")
        ]
        if not outlines and object_name(table) in {object_name(n) for n in present if not filled_from(n)}:
            continue
        moved = dataset.add_copy(table)
        graph.set_text(moved.context, DS.filledFrom, filled_from(table))
        for outline in outlines[:1]:
            copy_words(moved, read_attributes(outline))
            for description in outline.children("entityDescription"):
                moved.ensure("entityDescription").set_text(description.text)
            outline.remove()
        for unit in moved.find_all("attributeList/attribute/measurementScale/*/unit/customUnit"):
            declare_unit(eml, unit.text, version_of(eml), read_unit(waiting, unit.text))
    graph.remove(SELF, DS.tableDescriptions)
    graph.prune(root)


def filled_from(entity: Node) -> str:
    """The key of the scan that a table's description follows. Empty if it was imported or written by hand."""
    return entity.graph.text(entity.context, DS.filledFrom)
