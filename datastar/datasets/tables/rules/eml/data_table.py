"""One table as EML's `dataTable`: which one describes a file, filling it, and where it differs from the file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from datastar.datasets.tables.rules import dates, remarks
from datastar.datasets.tables.rules.attributes import NO_CUSTOM_UNIT, Attribute, proposal, revised, without_file
from datastar.datasets.tables.rules.eml.attributes import put_text, read_attribute, resolved, write_attribute
from datastar.datasets.tables.rules.scan import ScannedTable
from datastar.datasets.tables.rules.units import is_same_unit, unit_named
from datastar.i18n import _
from datastar.rdf.tree import Node
from datastar.schemas.crosswalks.walker import reorder

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ESCAPES = str.maketrans({"\t": "\\t", "\r": "\\r", "\n": "\\n", " ": "0x20"})


@dataclass(frozen=True)
class Physical:
    """The file that a table lies in."""

    name: str
    size: int
    md5: str
    earlier_names: tuple[str, ...] = ()

    @property
    def names(self) -> set[str]:
        return {name.casefold() for name in (self.name, *self.earlier_names)}


def entity_name(file_name: str, sheet: str) -> str:
    return f"{file_name} ({sheet})" if sheet else file_name


def attribute_nodes(entity: Node) -> list[Node]:
    lists = map(resolved, resolved(entity).children("attributeList"))
    return [resolved(node) for each in lists for node in each.children("attribute")]


def read_attributes(entity: Node) -> list[Attribute]:
    return [read_attribute(node) for node in attribute_nodes(entity)]


def object_name(entity: Node) -> str:
    return entity.text_at("physical/objectName") or entity.text_at("entityName")


def entities_of(root: Node, file: Physical) -> list[Node]:
    """The entities of any kind that name the file."""
    return naming(all_entities(root), file)


def all_entities(root: Node) -> list[Node]:
    return root.find_all("dataset/dataTable|otherEntity|spatialRaster|spatialVector")


def naming(entities: Sequence[Node], file: Physical) -> list[Node]:
    own = [entity for entity in entities if object_name(entity).casefold() == file.name.casefold()]
    return own or [entity for entity in entities if object_name(entity).casefold() in file.names]


def find_table(
    entities: Sequence[Node], file: Physical, table: ScannedTable, is_taken: Callable[[str], bool]
) -> Node | None:
    """By the file's name; failing that, by the columns, among the tables whose file name no other file has taken."""
    tables, names = [entity for entity in entities if entity.name == "dataTable"], set(table.layout.names)
    named = [entity for entity in naming(entities, file) if entity.name == "dataTable"]
    if named and not table.sheet:
        return named[0]
    titles = titles_for(file, table)
    if titled := [entity for entity in (named or tables) if entity.text_at("entityName").casefold() in titles]:
        return titled[0]
    for entity in named or [entity for entity in tables if not is_taken(object_name(entity).casefold())]:
        is_other_sheet = any(entity.text_at("entityName").casefold().startswith(f"{name} (") for name in file.names)
        if not is_other_sheet and names == {
            " ".join(n.text_at("attributeName").split()) for n in attribute_nodes(entity)
        }:
            return entity
    return None


def titles_for(file: Physical, table: ScannedTable) -> set[str]:
    return {table.sheet.casefold(), *(entity_name(name, table.sheet).casefold() for name in file.names)} - {""}


def fill(entity: Node, file: Physical, table: ScannedTable, earlier: ScannedTable | None = None) -> None:
    """Bring a `dataTable`, new or not, in line with a file. `earlier` is the scan that it was last filled from."""
    sheets = {table.sheet, earlier.sheet if earlier else table.sheet}
    if entity.text_at("entityName").casefold() in {
        "",
        *(entity_name(n, s).casefold() for n in file.names for s in sheets),
    }:
        put_text(entity, "entityName", entity_name(file.name, table.sheet))
    _fill_physical(entity.ensure("physical"), file, table)
    put_text(entity, "numberOfRecords", str(table.rows))
    described = {
        attribute.name: (node, attribute) for node in attribute_nodes(entity) for attribute in [read_attribute(node)]
    }
    before = {column.name: column for column in earlier.columns} if earlier else {}
    holder, ordered = resolved(entity.ensure("attributeList")), []
    for column in table.columns:
        node, attribute = described.pop(column.name, None) or (holder.add("attribute"), None)
        write_attribute(node, revised(attribute, before.get(column.name), column) if attribute else proposal(column))
        ordered.append(node)
    # The description of a column that has gone stays if anyone worked on it, and the check reports it.
    for node, attribute in described.values():
        if attribute.is_worked_on:
            if earlier:
                write_attribute(node, without_file(attribute, before.get(attribute.name)))
            ordered.append(node)
        elif node.parent == holder:
            node.remove()
    reorder([node for node in ordered if node.parent == holder])


def _fill_physical(physical: Node, file: Physical, table: ScannedTable) -> None:
    physical = resolved(physical)
    put_text(physical, "objectName", file.name)
    put_text(physical, "size", str(file.size))
    physical.ensure("size").set_attribute("unit", "byte")
    for earlier in physical.children("authentication", "dataFormat"):
        earlier.remove()
    physical.add("authentication", file.md5).set_attribute("method", "MD5")
    put_text(physical, "compressionMethod", "gzip" if table.is_packed else "")
    put_text(physical, "characterEncoding", "" if table.sheet else remarks.encoding_name(table))
    if table.sheet:
        put_text(physical, "dataFormat/externallyDefinedFormat/formatName", WORKBOOK)
        return
    text = physical.ensure("dataFormat/textFormat")
    put_text(text, "numHeaderLines", str(table.layout.data_line - 1))
    put_text(text, "numFooterLines", "1" if table.layout.total_line else "")
    put_text(text, "recordDelimiter", table.line_end.translate(_ESCAPES))
    put_text(text, "attributeOrientation", "column")
    put_text(text, "simpleDelimited/fieldDelimiter", table.layout.separator.translate(_ESCAPES))
    put_text(text, "simpleDelimited/collapseDelimiters", "yes" if table.layout.separator == " " else "")
    put_text(text, "simpleDelimited/quoteCharacter", table.layout.quote)


def copy_words(entity: Node, words: Sequence[Attribute]) -> None:
    """Take over the definitions and units that were given to the same columns elsewhere."""
    given = {attribute.name: attribute for attribute in words}
    for node in attribute_nodes(entity):
        own = read_attribute(node)
        if other := given.get(own.name):
            meanings = {code: meaning for code, meaning in other.codes if meaning != code}
            codes = tuple((code, meanings.get(code) or meaning) for code, meaning in own.codes)
            unit = (other.unit or own.unit) if own.type in ("integer", "real") else ""
            said = replace(own, definition=other.definition or own.definition, unit=unit, codes=codes)
            write_attribute(
                node, said if unit == own.unit else replace(said, unit_from_file=False, custom_unit=NO_CUSTOM_UNIT)
            )


def differences(entity: Node, file: Physical, table: ScannedTable) -> Iterator[tuple[str, str]]:
    """What does not match, apart from the values: each a column's name, or empty for the table, and a message."""
    physical = resolved(found) if (found := entity.find("physical")) else entity
    if object_name(entity).casefold() != file.name.casefold():
        yield "", _("The description calls the file %(name)s.", name=object_name(entity))
    size, in_bytes = (
        physical.text_at("size"),
        all(n.attribute("unit")[:4] in ("", "byte") for n in physical.children("size")),
    )
    if size.isdecimal() and in_bytes and size != str(file.size):
        yield "", _("The description gives %(stated)s bytes; the file has %(size)d.", stated=size, size=file.size)
    md5s = [
        n.text.strip().lower() for n in physical.children("authentication") if n.attribute("method").upper() == "MD5"
    ]
    if md5s and file.md5 not in md5s:
        yield "", _("The checksum in the description is not this file's.")
    if (rows := entity.text_at("numberOfRecords")) not in ("", str(table.rows)):
        yield "", _("The description gives %(stated)s rows; the file has %(rows)d.", stated=rows, rows=table.rows)
    attributes = read_attributes(entity)
    yield from _column_differences(attributes, table.layout.names)
    stated = {column.name: column.unit for column in table.columns if unit_named(column.unit)}
    for each in attributes:
        if each.name in stated and each.unit and not is_same_unit(each.unit, stated[each.name]):
            yield each.name, _("The file gives its unit as %(unit)s.", unit=stated[each.name])


def _column_differences(attributes: list[Attribute], names: Sequence[str]) -> Iterator[tuple[str, str]]:
    described = [attribute.name for attribute in attributes]
    yield from ((name, _("This column is in the file, but not described.")) for name in names if name not in described)
    yield from ((name, _("This column is described, but not in the file.")) for name in described if name not in names)
    in_file, in_description = [name for name in names if name in described], [n for n in described if n in names]
    for name, other in zip(in_file, in_description, strict=False):
        if name != other:
            yield name, _("The columns are in another order: the description has %(other)s here.", other=other)
    for attribute in attributes:
        if attribute.date_format and not dates.is_understood(attribute.date_format):
            yield attribute.name, _("The date format %(name)s cannot be checked.", name=attribute.date_format)
