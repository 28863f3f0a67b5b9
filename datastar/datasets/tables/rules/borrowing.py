"""Describing a column with what was said of another: an earlier one, another table's, or a dictionary's entry."""

from dataclasses import replace

from datastar.datasets.tables.rules import dates
from datastar.datasets.tables.rules.attributes import NO_CUSTOM_UNIT, NUMERIC, Attribute
from datastar.datasets.tables.rules.columns import ScannedColumn

COLUMN_TERM = "column"  # The look-up term by which datasets are found from the columns that they define.


def column_key(name: str) -> str:
    """Give what is the same for Body Mass, body_mass and body.mass."""
    return "".join(letter for letter in name.casefold() if letter not in " _.-") or name


def borrowed(own: Attribute, other: Attribute, column: ScannedColumn | None) -> Attribute:
    """Fill in what `own` lacks. Ranges, and codes that this file does not have, are the other's own and stay there."""
    present = {*dict(own.codes), *dict(column.values if column else ())}
    as_type = other.type if not own.is_worked_on and _suits(other, own, column) else own.type
    sentinels = [code for code in other.missing if column and code in (*column.sentinels, *present)]
    fits = column is None or column.reading(other.date_format)
    words = replace(
        other,
        type=as_type,
        definition=own.definition or other.definition,
        unit=own.unit or other.unit,
        custom_unit=other.custom_unit if own.unit in ("", other.unit) else NO_CUSTOM_UNIT,
        date_format=own.date_format or (other.date_format if fits else ""),
        codes=tuple(
            (code, own.meanings.get(code, text)) for code, text in other.codes if column is None or code in present
        ),
        missing=tuple(sentinels if column else other.missing),
        reasons=(*other.reasons, *own.reasons),
    )
    return overwritten(own, words, column)


def overwritten(own: Attribute, given: Attribute, column: ScannedColumn | None) -> Attribute:
    """Take all that `given` says, and keep the rest. A type that the data rule out is not taken."""
    as_type = given.type if given.type and _suits(given, own, column) else own.type
    if {as_type, own.type} <= set(NUMERIC) and (column or not given.type):
        as_type = own.type  # The data show better whether the numbers are whole.
    missing = tuple(dict.fromkeys((*own.missing, *given.missing)))
    meanings, ranked = given.meanings, own.ranked or given.ranked
    codes = (meanings | dict(own.codes) if given.ranked else dict(own.codes)) | meanings
    has_unit = as_type in NUMERIC and given.unit
    return replace(
        own,
        type=as_type,
        definition=given.definition or own.definition,
        unit=given.unit if has_unit else own.unit,
        custom_unit=given.custom_unit if has_unit and given.custom_unit != NO_CUSTOM_UNIT else own.custom_unit,
        date_format=(given.date_format if as_type == "datetime" else "") or own.date_format,
        missing=missing,
        reasons=tuple(pair for pair in (dict(own.reasons) | dict(given.reasons)).items() if pair[0] in missing),
        codes=tuple(codes.items()) if as_type == "code" else own.codes,
        ranked=ranked and as_type == "code",
    )


def _suits(given: Attribute, own: Attribute, column: ScannedColumn | None) -> bool:
    if given.type == "code":
        return bool(given.meanings or own.codes or (column and column.values))
    if column is None or (not column.values and not column.minimum and not column.readings and column.missing_count):
        return bool(given.type)
    if given.type == "datetime":
        return column.type == "datetime" or dates.is_understood(given.date_format)
    return given.type == "text" or (given.type in NUMERIC and bool(column.minimum or column.strays))
