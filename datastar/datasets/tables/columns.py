"""Saving changes to the columns of one described table."""

from collections.abc import Sequence
from dataclasses import replace

from datastar.datasets.tables.described import DescribedTable
from datastar.datasets.tables.rules.attributes import CONFIRMED, Attribute, merged, revised
from datastar.datasets.tables.rules.column_edits import edited, xml_text
from datastar.datasets.tables.rules.eml.attributes import (
    put_text,
    read_attribute,
    resolved,
    version_of,
    write_attribute,
)
from datastar.datasets.tables.rules.eml.data_table import attribute_nodes
from datastar.errors import Conflict, Invalid
from datastar.i18n import _
from datastar.rdf.tree import Node
from datastar.schemas.crosswalks.walker import reorder

# A column as the user saw it, and as they want it. None is a column that is new, or one to drop.
Change = tuple[Attribute | None, Attribute | None]


def change_columns(table: DescribedTable, changes: Sequence[Change]) -> None:
    """Make the changes. Someone else's changes meanwhile stay; a clash is a `Conflict`."""
    nodes: dict[str, list[Node]] = {}
    for node in attribute_nodes(table.entity):
        nodes.setdefault(" ".join(node.text_at("attributeName").split()), []).append(node)
    renames = []
    for seen, wanted in changes:
        if seen is None and wanted:
            _add(table, nodes, wanted)
        elif seen and wanted != seen:
            node = _change(table, nodes.get(seen.name, []), seen, wanted and replace(wanted, name=seen.name))
            renames += [(node, wanted.name)] if wanted and wanted.name != seen.name else []
    for node, name in renames:
        _rename(table, nodes, node, name)


def change_description(table: DescribedTable, seen: str, wanted: str) -> None:
    if wanted == seen:
        return
    if table.entity.text_at("entityDescription") not in (seen, wanted):
        raise _clash(table.name)
    put_text(table.entity, "entityDescription", wanted)


def _add(table: DescribedTable, nodes: dict[str, list[Node]], wanted: Attribute) -> None:
    if wanted.name in nodes:
        raise Invalid(_("There is already a column %(name)s.", name=wanted.name), field="new_column")
    blank = Attribute(xml_text(wanted.name))
    added = edited(
        blank, replace(wanted, type=wanted.type or "text"), table.column(wanted.name), version_of(table.entity)
    )
    nodes[wanted.name] = [resolved(table.entity.ensure("attributeList")).add("attribute")]
    write_attribute(nodes[wanted.name][0], added)


def _change(table: DescribedTable, namesakes: list[Node], seen: Attribute, wanted: Attribute | None) -> Node:
    node = next((node for node in namesakes if read_attribute(node) == seen), namesakes[0] if namesakes else None)
    current = read_attribute(node) if node else None
    if node and wanted is None and current == seen:
        node.remove()
        return node
    agreed = merged(seen, wanted, current) if wanted and current else None
    confirms_others = wanted and current and seen.values != wanted.values == CONFIRMED and current.rules != seen.rules
    if not (node and current and agreed) or confirms_others:
        raise _clash(seen.name)
    write_attribute(node, edited(current, agreed, table.column(seen.name), version_of(node)))
    return node


def _rename(table: DescribedTable, nodes: dict[str, list[Node]], node: Node, name: str) -> None:
    """A column that the file now calls otherwise keeps all its description, in place of the one just proposed."""
    if any(read_attribute(other).is_worked_on for other in nodes.get(name, ())) or not name:
        raise Invalid(_("There is already a column %(name)s.", name=name), field=read_attribute(node).name)
    for other in nodes.get(name, ()):
        other.remove()
    nodes[name] = [node]
    described, column = replace(read_attribute(node), name=name), table.column(name)
    write_attribute(node, revised(described, None, column) if column and described.values else described)
    if table.scanned:
        reorder([each for in_file in table.scanned.layout.names for each in nodes.get(in_file, ())])


def _clash(name: str) -> Conflict:
    return Conflict(_("Someone else changed %(name)s meanwhile. Save again to replace their text.", name=name))
