"""Where a table's values break what its description says, by column and line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from datastar.datasets.tables.rules import dates, numbers
from datastar.datasets.tables.rules.attributes import NUMERIC, Attribute, proposal
from datastar.datasets.tables.rules.columns import ScannedColumn
from datastar.datasets.tables.rules.layout import rows
from datastar.datasets.tables.rules.scan import MAX_LISTED_LINES, ScannedTable
from datastar.datasets.tables.rules.sources import sources
from datastar.i18n import N_, _

_MESSAGES = {
    "number": N_("Values that are not numbers: %(count)d."),
    "integer": N_("Values that are not whole numbers: %(count)d."),
    "natural": N_("Values below 1, where counting numbers are described: %(count)d."),
    "whole": N_("Negative values, where none are described: %(count)d."),
    "minimum": N_("Values below the described least, %(minimum)s: %(count)d."),
    "maximum": N_("Values above the described greatest, %(maximum)s: %(count)d."),
    "date": N_("Values that are not dates in the format %(date_format)s: %(count)d."),
    "code": N_("Values that are not in the list of codes: %(count)d."),
}
Ordered = TypeVar("Ordered", Decimal, datetime)


@dataclass
class Mismatch:
    column: str
    rule: str
    count: int
    examples: list[tuple[int, str]]  # The first few: each line and its value.

    def message(self, attribute: Attribute) -> str:
        return _(_MESSAGES[self.rule], count=self.count, **vars(attribute))


def suspects(table: ScannedTable, attributes: Sequence[Attribute]) -> list[Attribute]:
    """The described columns that the scan alone cannot clear. With none, the file need not be read again."""
    columns = {column.name: column for column in table.columns}
    return [a.rules for a in attributes if a.name in columns and not _is_cleared(columns[a.name], a)]


def mismatches(path: Path, table: ScannedTable, attributes: Sequence[Attribute]) -> list[Mismatch]:
    places = {column.name: index for index, column in enumerate(table.columns)}
    tests = [(a.name, places[a.name], _test(a, table.columns[places[a.name]])) for a in suspects(table, attributes)]
    found: dict[tuple[int, str], Mismatch] = {}
    with sources(path, table.encoding) as sheets:
        source = next(source for source in sheets if source.sheet == table.sheet)
        for line, values in rows(source, table.layout) if tests else ():
            for name, place, test in tests:
                if rule := test(values[place]):
                    mismatch = found.get((place, rule)) or found.setdefault((place, rule), Mismatch(name, rule, 0, []))
                    mismatch.count += 1
                    if len(mismatch.examples) < MAX_LISTED_LINES:
                        mismatch.examples.append((line, values[place][:80]))
    return [found[key] for key in sorted(found)]


def _is_cleared(column: ScannedColumn, attribute: Attribute) -> bool:
    test = _test(attribute, column)
    if attribute.type in ("text", "") or (attribute.type == "code" and attribute.open_list):
        return True
    if any(map(test, (*column.missing, *column.censored))) or column.guessed_mark:
        return False
    if column.values:
        return not any(test(value) for value, _count in column.values)
    if attribute.type == "datetime":
        found = proposal(column, attribute)
        return not attribute.date_format or bool(found.minimum and not test(found.minimum) and not test(found.maximum))
    ends = [end.replace(".", column.decimal_mark) for end in (column.minimum, column.maximum)]
    return column.type in ("integer", attribute.type) and attribute.type in NUMERIC and not any(map(test, ends))


def _test(attribute: Attribute, column: ScannedColumn) -> Callable[[str], str]:
    """A function from a value to the name of the rule that it breaks, if any."""
    mark, codes = column.decimal_mark, {code.strip() for code, _meaning in attribute.codes}
    missing = {"", *attribute.missing}
    # -9999 also stands for -9999.0.
    sentinels = {numbers.parse_number(code, either) for code in attribute.missing for either in (mark, ".")} - {None}
    bounds = (attribute.minimum, attribute.maximum)
    low, high = _bound(attribute.minimum, -1), _bound(attribute.maximum, 1)
    first, last = (dates.parse_date(bound, attribute.date_format, column.first_year) for bound in bounds)
    is_dated = attribute.type == "datetime" and dates.is_understood(attribute.date_format)

    @lru_cache(maxsize=2048)
    def test(value: str) -> str:
        if value in missing or (number := numbers.parse_number(value, mark)) in sentinels:
            return ""
        if attribute.type in NUMERIC:
            return "number" if number is None else _kind(number, attribute) or _beyond(number, low, high, attribute)
        if is_dated:
            moment = dates.parse_date(value, attribute.date_format, column.first_year)
            return _beyond(moment, first, last, attribute) if moment else "date"
        return "code" if codes and not attribute.open_list and value not in codes else ""

    return test


def _bound(text: str, outwards: int) -> Decimal | None:
    """Programs print 15 to 17 digits of the same number, so a bound with that many is given its last digit's play."""
    if not numbers.is_plain(text):
        return None
    bound = Decimal(text)
    is_printed = "." in text and 14 <= len(bound.as_tuple().digits) <= 17
    return bound + Decimal(outwards).scaleb(bound.adjusted() - 14) if is_printed else bound


def _kind(number: Decimal, attribute: Attribute) -> str:
    if attribute.type == "integer" and number != number.to_integral_value():
        return "integer"
    least = {"natural": 1, "whole": 0}.get(attribute.number_type)
    return attribute.number_type if least is not None and number < least else ""


def _beyond(value: Ordered, low: Ordered | None, high: Ordered | None, attribute: Attribute) -> str:
    if low is not None and (value < low or (attribute.exclusive[0] and value == low)):
        return "minimum"
    if high is not None and (value > high or (attribute.exclusive[1] and value == high)):
        return "maximum"
    return ""
