"""EML's custom units, which are defined in STMML in the document's additional metadata."""

from collections.abc import Iterator
from functools import lru_cache

from lxml import etree

from datastar.datasets.tables.rules.attributes import NO_CUSTOM_UNIT, CustomUnit
from datastar.rdf import markup
from datastar.rdf.tree import Node

_STMML = "http://www.xml-cml.org/schema/stmml-1."


def read_unit(root: Node, unit: str) -> CustomUnit:
    return next((found[unit] for _holder, found in _unit_lists(root) if unit in found), NO_CUSTOM_UNIT)


def declare_unit(root: Node, unit: str, version: str, definition: CustomUnit = NO_CUSTOM_UNIT) -> None:
    """Declare a custom unit, as EML requires, or change its definition."""
    for holder, found in _unit_lists(root):
        if unit in found and holder.value:
            if definition not in (NO_CUSTOM_UNIT, found[unit]):
                fragment = markup.fragment(holder.value.value)
                _define(next(each for each in fragment.iter("{*}unit") if each.get("id") == unit), definition)
                holder.set_value(markup.literal_of(fragment))
            return
    namespace = _STMML + ("2" if version >= "2.2" else "1")
    units = etree.Element(f"{{{namespace}}}unitList", nsmap={"stmml": namespace})
    _define(etree.SubElement(units, f"{{{namespace}}}unit", id=unit, name=unit), definition)
    holder = root.add("additionalMetadata")
    (holder.add("metadata") if version >= "2.1" else holder).add_foreign(etree.tostring(units, encoding="unicode"))


def _define(unit: etree._Element, definition: CustomUnit) -> None:
    for name, text in (("parentSI", definition.parent), ("multiplierToSI", definition.factor)):
        if text:
            unit.set(name, text)
        elif name in unit.attrib:
            del unit.attrib[name]
    description = unit.find("{*}description")
    if description is None and definition.description:
        description = etree.SubElement(unit, etree.QName(etree.QName(unit).namespace, "description"))
    if description is not None and _words(description) != definition.description:
        description.text = definition.description


def _unit_lists(root: Node) -> Iterator[tuple[Node, dict[str, CustomUnit]]]:
    for child in (child for holder in root.find_all("additionalMetadata/**") for child in holder.foreign()):
        if child.value and "unit" in child.value.value:
            yield child, _defined(child.value.value)


@lru_cache(maxsize=32)
def _defined(xml: str) -> dict[str, CustomUnit]:
    return {
        unit.get("id", ""): CustomUnit(
            _words(unit.find("{*}description")), unit.get("parentSI", ""), unit.get("multiplierToSI", "")
        )
        for unit in markup.fragment(xml).iter("{*}unit")
    }


def _words(element: etree._Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())
