"""A user's change to one column's description, checked and filled out from the scan."""

from dataclasses import astuple, replace
from typing import get_args

from datastar.datasets.tables.rules import dates, numbers
from datastar.datasets.tables.rules.attributes import (
    CONFIRMED,
    NO_CUSTOM_UNIT,
    NUMERIC,
    OMITTED,
    Attribute,
    proposal,
    without_values,
)
from datastar.datasets.tables.rules.columns import ColumnType, ScannedColumn
from datastar.datasets.tables.rules.units import is_standard, unit_named
from datastar.errors import Invalid
from datastar.i18n import _
from datastar.rdf.markup import NOT_IN_XML

MAX_TEXT_LENGTH = 5000


class WouldLose(Invalid):
    """A change of type that leaves no place for something that was typed."""


def xml_text(text: str) -> str:
    return NOT_IN_XML.sub("\ufffd", text)


def edited(before: Attribute, wanted: Attribute, column: ScannedColumn | None, version: str) -> Attribute:
    """Give `wanted` with the range, codes and unit name that follow from its choices. Raises `Invalid`."""
    _check_choices(before, wanted, column)
    if before.values == OMITTED != wanted.values and column and before.type == wanted.type == "text":
        wanted = replace(wanted, type="code" if column.type == "code" else "text")
    retyped = wanted.type != before.type and not {wanted.type, before.type} <= set(NUMERIC)
    if retyped or wanted.date_format != before.date_format or before.values == OMITTED != wanted.values:
        wanted = _read_anew(before, wanted, column, retyped=retyped)
    elif wanted.missing != before.missing:
        wanted = _with_other_missing(before, wanted, column)
    elif wanted.values == before.values == OMITTED and (wanted.minimum or wanted.maximum):
        wanted = replace(wanted, values="")
    seen = {*before.found_values, *before.meanings}
    if wanted.values == CONFIRMED and column and _taken_from(column, wanted) - seen:
        wanted = replace(wanted, values="")  # These are other values than the ones that were looked at.
    if wanted.type == "code" and not wanted.codes and retyped:
        raise _invalid(before, _("It has too many different values, or none, for a list of codes. Choose text."))
    wanted = _relevant(_with_unit(before, wanted, version))
    return _with_valid_bounds(before, without_values(wanted) if wanted.values == OMITTED else wanted)


def without_unplaced(wanted: Attribute) -> Attribute:
    """Give up the unit or the codes that the column's type has no place for."""
    return replace(
        wanted, unit=wanted.unit if wanted.type in NUMERIC else "", codes=wanted.codes if wanted.type == "code" else ()
    )


def _check_choices(before: Attribute, wanted: Attribute, column: ScannedColumn | None) -> None:
    texts = [wanted.definition, wanted.unit, wanted.date_format, *wanted.missing, *astuple(wanted.custom_unit)]
    texts += [text for pair in (*wanted.codes, *wanted.reasons) for text in pair]
    if any(len(text) > MAX_TEXT_LENGTH for text in texts if text != before.definition):
        raise _invalid(before, _("Write at most %(limit)d characters.", limit=MAX_TEXT_LENGTH))
    if wanted.type != before.type and wanted.type not in get_args(ColumnType):
        raise _invalid(before, _("Choose what the column holds."))
    if wanted.values != before.values and wanted.values not in ("", CONFIRMED, OMITTED):
        raise _invalid(before, _("Choose who may see its values."))
    known = {*dict(before.codes), *dict(column.values if column else ())}
    if undefined := [code for code, meaning in wanted.codes if not meaning and code not in known]:
        raise _invalid(before, _("Say what the code %(code)s means.", code=undefined[0]))
    if wanted.custom_unit.factor not in ("", before.custom_unit.factor) and not numbers.is_plain(
        wanted.custom_unit.factor
    ):
        raise _invalid(before, _("Write the unit's factor as a plain number, such as 0.001."))
    has_unit = wanted.unit and (wanted.unit != before.unit or (before.typed_unit and wanted.type != before.type))
    has_meanings = wanted.meanings and (wanted.meanings != before.meanings or wanted.type != before.type)
    if (has_unit and wanted.type not in NUMERIC) or (has_meanings and wanted.type != "code"):
        message = _("A column of this type has no place for the unit or the defined codes that it has.")
        raise WouldLose(f"{before.name}: {message}", field=before.name)


def _read_anew(before: Attribute, wanted: Attribute, column: ScannedColumn | None, *, retyped: bool) -> Attribute:
    found = proposal(column, wanted) if column else Attribute(before.name)
    kept = {code: meaning for code, meaning in wanted.codes if meaning or code in dict(found.codes)}
    return replace(
        wanted,
        minimum=found.minimum if wanted.minimum == before.minimum else wanted.minimum,
        maximum=found.maximum if wanted.maximum == before.maximum else wanted.maximum,
        codes=tuple(((kept | dict(found.codes) if wanted.ranked else dict(found.codes)) | kept).items()),
        date_format=wanted.date_format or (found.date_format if retyped else ""),
    )


def _with_other_missing(before: Attribute, wanted: Attribute, column: ScannedColumn | None) -> Attribute:
    """A value that stops or starts being a missing-value code enters or leaves the range and the codes."""
    codes = tuple(pair for pair in wanted.codes if pair[0] not in wanted.missing or pair[1])
    if column is None or wanted.values == OMITTED:
        return replace(wanted, codes=codes)
    was, now = proposal(column, before), proposal(column, wanted)
    return replace(
        wanted,
        minimum=now.minimum if wanted.minimum == was.minimum else wanted.minimum,
        maximum=now.maximum if wanted.maximum == was.maximum else wanted.maximum,
        codes=(*codes, *(pair for pair in now.codes if pair not in was.codes and pair[0] not in dict(codes))),
    )


def _taken_from(column: ScannedColumn, attribute: Attribute) -> set[str]:
    return set(proposal(column, attribute).found_values).intersection(attribute.found_values)


def _with_unit(before: Attribute, wanted: Attribute, version: str) -> Attribute:
    if wanted.unit != before.unit:
        own = NO_CUSTOM_UNIT if wanted.custom_unit == before.custom_unit else wanted.custom_unit
        unit = unit_named(wanted.unit, version) or wanted.unit
        wanted = replace(
            wanted, unit=unit, custom_unit=own, unit_from_file=before.unit_from_file and unit == before.unit
        )
    parent = wanted.custom_unit.parent
    if parent != before.custom_unit.parent:
        wanted = replace(wanted, custom_unit=replace(wanted.custom_unit, parent=unit_named(parent, version) or parent))
    return replace(wanted, custom_unit=NO_CUSTOM_UNIT) if is_standard(wanted.unit, version) else wanted


def _relevant(attribute: Attribute) -> Attribute:
    numeric, dated = attribute.type in NUMERIC, attribute.type == "datetime"
    return replace(
        without_unplaced(attribute),
        unit_from_file=attribute.unit_from_file and numeric,
        date_format=attribute.date_format if dated else "",
        minimum=attribute.minimum if numeric or dated else "",
        maximum=attribute.maximum if numeric or dated else "",
        ranked=attribute.ranked and attribute.type in ("code", "text"),
        reasons=tuple(pair for pair in attribute.reasons if pair[0] in attribute.missing and pair[1]),
    )


def _with_valid_bounds(before: Attribute, wanted: Attribute) -> Attribute:
    if wanted.date_format not in ("", before.date_format) and not dates.is_understood(wanted.date_format):
        raise _invalid(before, _("Write the date format with YYYY, MM, DD, hh, mm and ss, as in DD/MM/YYYY hh:mm."))
    for bound in {wanted.minimum, wanted.maximum} - {"", before.minimum, before.maximum}:
        if wanted.type in NUMERIC and not numbers.is_plain(bound):
            raise _invalid(before, _("Write the least and greatest values as plain numbers, such as -12.5."))
        if wanted.type == "datetime" and not dates.parse_date(bound, wanted.date_format):
            raise _invalid(before, _("Write the first and last dates in the column's date format."))
    return wanted


def _invalid(attribute: Attribute, message: str) -> Invalid:
    return Invalid(f"{attribute.name}: {message}", field=attribute.name)
