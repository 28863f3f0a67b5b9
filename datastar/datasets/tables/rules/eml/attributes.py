"""One column as EML's `attribute`."""

from dataclasses import astuple, replace

from datastar.datasets.tables.rules.attributes import NO_CUSTOM_UNIT, NUMERIC, Attribute, CustomUnit
from datastar.datasets.tables.rules.column_edits import xml_text
from datastar.datasets.tables.rules.eml.units import declare_unit, read_unit
from datastar.datasets.tables.rules.units import is_standard, unit_named
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS, XSD
from datastar.schemas.crosswalks.domains import ANY_TEXT
from datastar.schemas.crosswalks.walker import reorder
from datastar.schemas.standard import standard_of

_SCALES = {"integer": "ratio", "real": "ratio", "datetime": "dateTime", "code": "nominal", "text": "nominal"}
_STORAGE = {"integer": "integer", "real": "float", "datetime": "dateTime", "code": "string", "text": "string"}
_NO_TRUE_ZERO = ("celsius", "fahrenheit")
UNEXPLAINED = "Missing value"  # EML wants an explanation of each missing-value code.


def root_of(node: Node) -> Node:
    return root_of(node.parent) if node.parent else node


def version_of(node: Node) -> str:
    return standard_of(node.graph, root_of(node).iri)[1]


def resolved(node: Node) -> Node:
    """The element itself, or the one that it `references`."""
    if wanted := node.text_at("references"):
        return next((n for n in root_of(node).walk() if n.attribute("id") == wanted and n.name == node.name), node)
    return node


def put_text(parent: Node, path: str, text: str) -> None:
    """Empty text removes the element."""
    node = parent.find(path)
    if text and (node is None or node.text.strip() != text):
        (node or parent.ensure(path)).set_text(xml_text(text))
    elif node and not text:
        node.remove()


def read_attribute(node: Node) -> Attribute:
    name, definition = " ".join(node.text_at("attributeName").split()), node.text_at("attributeDefinition")
    missing = tuple(code.text.strip() for code in node.find_all("missingValueCode/code"))
    scale = node.find("measurementScale/*")
    domain = scale and scale.find("numericDomain|nonNumericDomain|dateTimeDomain")
    values = node.graph.text(node.context, DS.valuesAre)
    explained = ((each.text_at("code"), each.text_at("codeExplanation")) for each in node.children("missingValueCode"))
    reasons = tuple(pair for pair in explained if pair[1] not in ("", UNEXPLAINED))
    if scale is None:
        return Attribute(name, "", definition, missing=missing, reasons=reasons, values=values)
    domain = resolved(domain) if domain else scale
    low, high = domain.find("bounds/minimum"), domain.find("bounds/maximum")
    codes = tuple(map(_code, sorted(domain.find_all("enumeratedDomain/codeDefinition"), key=_rank)))
    custom = scale.text_at("unit/customUnit")
    number_type = domain.text_at("numberType")
    if scale.name in ("ratio", "interval"):
        kind = "integer" if number_type in ("natural", "whole", "integer") else "real"
    else:
        kind = "datetime" if scale.name.lower() == "datetime" else "code" if codes else "text"
    unenforced = any(each.attribute("enforced") == "no" for each in domain.children("enumeratedDomain"))
    return Attribute(
        *(name, kind, definition, scale.text_at("unit/*"), scale.text_at("formatString")),
        *(low.text.strip() if low else "", high.text.strip() if high else "", missing, codes),
        number_type=number_type if number_type in ("natural", "whole") else "",
        exclusive=(_is_exclusive(low), _is_exclusive(high)),
        open_list=bool(codes and (unenforced or domain.find("textDomain"))),
        ranked=scale.name == "ordinal",
        reasons=reasons,
        custom_unit=read_unit(root_of(node), custom) if custom else NO_CUSTOM_UNIT,
        unit_from_file=bool(node.graph.text(node.context, DS.unitFromFile)),
        values=values,
    )


def _rank(entry: Node) -> int:
    order = entry.attribute("order").strip()
    return int(order) if order.removeprefix("-").isdecimal() and len(order) < 19 else 0


def _is_exclusive(bound: Node | None) -> bool:
    return bound is not None and bound.attribute("exclusive") in ("true", "1")


def _code(entry: Node) -> tuple[str, str]:
    """EML wants a definition for each code. One that nobody has defined stands for itself."""
    code, definition = entry.text_at("code"), entry.text_at("definition")
    return code, "" if definition == code else definition


def write_attribute(node: Node, after: Attribute) -> None:
    before = read_attribute(node)
    node.graph.set_text(node.context, DS.valuesAre, after.values)
    node.graph.set_text(node.context, DS.unitFromFile, "true" if after.unit_from_file else "", XSD.boolean)
    if after.unit_from_file:
        after = replace(after, unit=unit_named(after.unit, version_of(node)) or after.unit)
    if after.name != before.name:
        put_text(node, "attributeName", after.name)
    if after.definition != before.definition:
        put_text(node, "attributeDefinition", after.definition)
    if (after.missing, after.reasons) != (before.missing, before.reasons):
        _write_missing(node, after.missing, dict(after.reasons))
    if after.type != before.type and after.type:
        _retype(node, before, after)
        before = read_attribute(node)
    if scale := node.find("measurementScale/*"):
        if after.ranked != before.ranked and scale.name in ("nominal", "ordinal"):
            scale = _renamed(scale, "ordinal" if after.ranked else "nominal")
        _write_scale(scale, before, after)


def _renamed(scale: Node, name: str) -> Node:
    assert scale.parent
    copy = scale.parent.add_copy(scale, name)
    scale.remove()
    return copy


def _retype(node: Node, before: Attribute, after: Attribute) -> None:
    if node.text_at("storageType") == _STORAGE.get(before.type, ""):
        put_text(node, "storageType", _STORAGE[after.type])
    if not {before.type, after.type} <= set(NUMERIC):
        holder = node.ensure("measurementScale")
        for earlier in holder.children():
            earlier.remove()
        name = _SCALES[after.type]
        holder.add(name.lower() if version_of(node) < "2.1" else name)
    scale = node.find_all("measurementScale/*")[0]
    if after.type in NUMERIC:
        put_text(resolved(scale.ensure("numericDomain")), "numberType", after.type)
    elif after.type == "text":
        put_text(scale, "nonNumericDomain/textDomain/definition", ANY_TEXT)


def _write_scale(scale: Node, before: Attribute, after: Attribute) -> None:
    if after.date_format != before.date_format:
        put_text(scale, "formatString", after.date_format)
    if (after.minimum, after.maximum) != (before.minimum, before.maximum):
        domain = resolved(scale.ensure("numericDomain" if after.type in NUMERIC else "dateTimeDomain"))
        for name, text in (("minimum", after.minimum), ("maximum", after.maximum)):
            put_text(domain, f"bounds/{name}", text)
            if (bound := domain.find(f"bounds/{name}")) and not bound.attribute("exclusive"):
                bound.set_attribute("exclusive", "false")
        if (bounds := domain.find("bounds")) and not bounds.children():
            bounds.remove()
    if after.codes != before.codes or (after.codes and after.ranked != before.ranked):
        _write_codes(resolved(scale.ensure("nonNumericDomain")), dict(after.codes), ranked=after.ranked)
    if (after.unit, after.custom_unit) != (before.unit, before.custom_unit):
        _write_unit(scale, after.unit, after.custom_unit)
        if not before.unit and after.unit in _NO_TRUE_ZERO and scale.name == "ratio":
            _renamed(scale, "interval")


def _write_missing(node: Node, codes: tuple[str, ...], reasons: dict[str, str]) -> None:
    present = {entry.text_at("code"): entry for entry in node.children("missingValueCode")}
    for code in present.keys() - codes:
        present[code].remove()
    for code in dict.fromkeys(codes):
        entry = present.get(code) or node.add("missingValueCode")
        put_text(entry, "code", code)
        put_text(entry, "codeExplanation", reasons.get(code) or UNEXPLAINED)


def _write_codes(domain: Node, codes: dict[str, str], *, ranked: bool) -> None:
    present = {entry.text_at("code"): entry for entry in domain.find_all("enumeratedDomain/codeDefinition")}
    for code in present.keys() - codes.keys():
        present[code].remove()
    for rank, (code, definition) in enumerate(codes.items(), 1):
        entry = present[code] = present.get(code) or domain.ensure("enumeratedDomain").add("codeDefinition")
        if entry.shape and "order" in entry.shape.attributes and (ranked or entry.attribute("order")):
            entry.set_attribute("order", str(rank) if ranked else None)
        put_text(entry, "code", code)
        put_text(entry, "definition", definition or code)
    if ranked:
        reorder([present[code] for code in codes])


def _write_unit(scale: Node, unit: str, definition: CustomUnit) -> None:
    for earlier in scale.children("unit"):
        earlier.remove()
    if is_standard(unit, version_of(scale)):
        put_text(scale, "unit/standardUnit", unit)
    elif unit:
        put_text(scale, "unit/customUnit", unit)
        declare_unit(root_of(scale), xml_text(unit), version_of(scale), CustomUnit(*map(xml_text, astuple(definition))))
