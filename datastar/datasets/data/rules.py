"""Joining what a script names with what is there. What it does not name stays."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from datastar.datasets.data.shapes import ColumnFacts
from datastar.datasets.tables.rules.attributes import Attribute
from datastar.errors import Invalid
from datastar.i18n import _
from datastar.schemas.crosswalks.items import Item, earlier_selves
from datastar.schemas.facts import Code, Column, Table

Given = Mapping[str, Any]


def check_keys(given: Given, typed: Any, path: str = "") -> None:
    """Refuse a key that the typed twin of `given` lacks, so that a misspelt one is not passed over."""
    names = {each.name for each in fields(typed)}
    for name, value in given.items():
        if name not in names:
            raise Invalid(_("There is no fact %(name)s.", name=path + name), field=path + name)
        for number, item in enumerate(value if isinstance(value, list | tuple) else ()):
            if isinstance(item, Mapping):
                check_keys(item, getattr(typed, name)[number], f"{path}{name}[{number}].")


def with_unnamed_parts(given: Sequence[Any], typed: Sequence[Item], present: Sequence[Item]) -> tuple[Item, ...]:
    """Give the items of a list. One that was there before keeps the parts that are not named."""
    was, items = earlier_selves(typed, present), list(typed)
    for index, earlier in ((index, present[at]) for index, at in was.items()):
        if not isinstance(earlier, str):
            items[index] = replace(earlier, **{name: getattr(typed[index], name) for name in given[index]})
    return tuple(items)


def differing(given: Given, typed: Any, base: Any) -> dict[str, Any]:
    """Give the named parts that are not as the script last read them."""
    return {name: getattr(typed, name) for name in given if base is None or getattr(typed, name) != getattr(base, name)}


def column_facts(column: Column, attribute: Attribute | None) -> ColumnFacts:
    if attribute is None:
        return ColumnFacts(**vars(column))
    reasons = dict(attribute.reasons)
    return ColumnFacts(
        **vars(column),
        type=attribute.type,
        ranked=attribute.ranked,
        missing=tuple(Code(code, reasons.get(code, "")) for code in attribute.missing),
        unit_description=attribute.custom_unit.description,
    )


def changed_attribute(own: Attribute, changes: Given) -> Attribute:
    plain = {
        name: changes[name]
        for name in ("definition", "unit", "minimum", "maximum", "date_format", "type", "ranked")
        if name in changes
    }
    wanted = replace(own, **plain)
    if "unit_description" in changes:
        wanted = replace(wanted, custom_unit=replace(own.custom_unit, description=changes["unit_description"]))
    if "missing" in changes:
        reasons = dict(own.reasons) | {each.value: each.definition for each in changes["missing"] if each.definition}
        wanted = replace(
            wanted, missing=tuple(each.value for each in changes["missing"]), reasons=tuple(reasons.items())
        )
    if "codes" in changes:
        known = dict(own.codes)
        named = {each.value: _meaning(each, known) for each in changes["codes"]}
        wanted = replace(
            wanted, codes=tuple(((named | known if wanted.ranked else known) | named).items() if named else ())
        )
    if "type" not in changes and own.type in ("", "text", "integer") and wanted.meanings != own.meanings:
        return replace(wanted, type="code")
    if not own.type and "type" not in changes:
        return replace(wanted, type="real" if wanted.unit else "datetime" if wanted.date_format else "text")
    return wanted


def _meaning(code: Code, known: Mapping[str, str]) -> str:
    """A code that nobody has defined is read with itself as its definition."""
    is_undefined = code.definition == code.value and code.value in known
    return "" if is_undefined else code.definition or known.get(code.value, "")


def changed_table(table: Table, description: str | None, columns: Mapping[str, Given]) -> Table:
    """Change a table that only a standard other than EML describes."""
    shared = {each.name for each in fields(Column)}
    listed = {column.name: column for column in table.columns}
    for name, changes in columns.items():
        if unknown := changes.keys() - shared:
            raise Invalid(
                _("%(name)s: upload the table's file, or add EML, to set “%(part)s”.", name=name, part=min(unknown))
            )
        listed[name] = replace(listed.get(name, Column(name)), **changes)
    return Table(table.name, table.description if description is None else description, tuple(listed.values()))
