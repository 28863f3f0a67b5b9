"""What a description says of a column, what a scan proposes for it, and how the two are reconciled."""

from dataclasses import dataclass, fields, replace

from datastar.datasets.tables.rules.columns import ScannedColumn
from datastar.datasets.tables.rules.units import is_standard

NUMERIC = ("integer", "real")
# What has been decided of a column's codes and range. Until then they are only for those who may download.
CONFIRMED, OMITTED, REMOVED = "confirmed", "omitted", "removed"
BEYOND_LIMIT = "Beyond the limit of measurement"  # The reason that a censored value gets.


@dataclass(frozen=True)
class CustomUnit:
    """The definition of a unit that is not on EML's list. One of it is `factor` times the unit `parent`."""

    description: str = ""
    parent: str = ""
    factor: str = ""


NO_CUSTOM_UNIT = CustomUnit()


@dataclass(frozen=True)
class Attribute:
    """All text, and empty where nothing is said. `type` is one of the column types."""

    name: str
    type: str = ""
    definition: str = ""
    unit: str = ""
    date_format: str = ""
    minimum: str = ""
    maximum: str = ""
    missing: tuple[str, ...] = ()
    codes: tuple[tuple[str, str], ...] = ()  # Each with its definition.
    # Only read: what an imported description may add.
    number_type: str = ""
    exclusive: tuple[bool, bool] = (False, False)
    open_list: bool = False  # Values other than the codes are allowed.
    ranked: bool = False  # The codes are in order, from least to greatest.
    reasons: tuple[tuple[str, str], ...] = ()  # Missing-value codes, each with why a value is missing.
    custom_unit: CustomUnit = NO_CUSTOM_UNIT
    unit_from_file: bool = False
    values: str = ""  # `CONFIRMED` or `OMITTED` by a person, or `REMOVED` with their file.

    @property
    def found_values(self) -> list[str]:
        """The range and the codes, but for those that a person has defined."""
        return [*filter(None, (self.minimum, self.maximum)), *(code for code, meaning in self.codes if not meaning)]

    @property
    def is_worked_on(self) -> bool:
        has_reasons = any(reason != BEYOND_LIMIT for _code, reason in self.reasons)
        return bool(self.definition or self.typed_unit or self.meanings or has_reasons)

    @property
    def typed_unit(self) -> str:
        return "" if self.unit_from_file else self.unit

    @property
    def meanings(self) -> dict[str, str]:
        return {code: meaning for code, meaning in self.codes if meaning}

    @property
    def is_complete(self) -> bool:
        detail = self.unit if self.type in NUMERIC else self.date_format if self.type == "datetime" else self.type
        return bool(self.definition and detail)

    @property
    def rules(self) -> "Attribute":
        """Without the words, which do not bear on whether the data fits."""
        wordless = replace(self, definition="", unit="", custom_unit=NO_CUSTOM_UNIT, unit_from_file=False, reasons=())
        return replace(wordless, codes=tuple((code, "") for code, _ in self.codes), values="")


def proposal(column: ScannedColumn, chosen: Attribute | None = None) -> Attribute:
    """Give what the scan knows of a column, read with the type, date format and missing values that were `chosen`."""
    as_type, date_format = (chosen.type, chosen.date_format) if chosen else ("", "")
    missing = chosen.missing if chosen else (*column.missing, *column.censored)
    reasons = tuple((code, BEYOND_LIMIT) for code in column.censored if code in missing)
    attribute = Attribute(column.name, as_type or column.type, missing=missing, reasons=reasons)
    if attribute.type == "code":
        values = [*(value for value, _count in column.values), *(column.missing if column.values else ())]
        return replace(attribute, codes=tuple((value, "") for value in values if value not in missing))
    if attribute.type in NUMERIC and column.type != "datetime":
        low, high = column.range_without(missing)
        unit = column.unit if is_standard(column.unit, "2.2.0") else ""
        return replace(attribute, minimum=low, maximum=high, unit=unit, unit_from_file=bool(unit))
    if attribute.type != "datetime":
        return attribute
    if reading := column.reading(date_format or column.date_format):
        first, last = reading.written
        return replace(attribute, date_format=date_format or reading.date_format, minimum=first, maximum=last)
    return replace(attribute, date_format=date_format)


def without_values(attribute: Attribute) -> Attribute:
    """Leave out the range, and the codes that nobody has defined."""
    codes = tuple(pair for pair in attribute.codes if pair[1])
    as_type = "text" if attribute.type == "code" and not codes else attribute.type
    return replace(attribute, type=as_type, minimum="", maximum="", codes=codes)


def without_file(described: Attribute, earlier: ScannedColumn | None) -> Attribute:
    """Give what stays of a column's description when its data goes: what a person typed."""
    if described.values == REMOVED:
        return described
    was = proposal(earlier, described) if earlier else described
    return replace(
        without_values(described),
        minimum="" if described.minimum == was.minimum else described.minimum,
        maximum="" if described.maximum == was.maximum else described.maximum,
        values=OMITTED if described.values == OMITTED else REMOVED,
    )


def revised(described: Attribute, earlier: ScannedColumn | None, column: ScannedColumn) -> Attribute:
    """Give a column's description for a new version of its file. A new value needs a new confirmation."""
    now = _following(described, earlier, column)
    if not described.typed_unit:
        stated = proposal(column, now)
        now = replace(now, unit=stated.unit, unit_from_file=stated.unit_from_file)
    if described.values == OMITTED:
        return replace(without_values(now), values=OMITTED)
    is_seen = described.values == CONFIRMED and set(now.found_values) <= set(described.found_values)
    return replace(now, values=CONFIRMED if is_seen else "")


def _following(described: Attribute, earlier: ScannedColumn | None, column: ScannedColumn) -> Attribute:
    """What the user typed or chose stays, and what is still as the earlier scan proposed follows the new data.

    Without an earlier scan, the ranges do.
    """
    if described.values == REMOVED:
        as_type = "code" if (described.type, column.type) == ("text", "code") else described.type
        found, meanings = proposal(column, replace(described, type=as_type)), dict(described.codes)
        low, high = described.minimum or found.minimum, described.maximum or found.maximum
        codes = tuple((dict(found.codes) | meanings).items())
        return replace(described, type=as_type, minimum=low, maximum=high, codes=codes)
    widens = {described.type, column.type} <= set(NUMERIC)
    was = proposal(earlier) if earlier else described
    if not described.type or (earlier and described.rules == was.rules and not described.is_worked_on):
        return replace(proposal(column), definition=described.definition, unit=described.typed_unit)
    as_type = column.type if widens and described.type == was.type == "integer" else described.type
    fits = earlier and column.reading(described.date_format)
    follows = column.date_format and not fits and described.date_format == was.date_format
    date_format = column.date_format if follows else described.date_format
    known = (*described.missing, *was.missing, *(earlier.sentinels if earlier else ()))
    missing = (*described.missing, *(code for code in proposal(column).missing if code not in known))
    was = proposal(earlier, described) if earlier else described
    now = proposal(column, replace(described, type=as_type, date_format=date_format, missing=missing))
    # A new value among codes that have been defined may be a slip, so it is left for the check to report.
    keeps_codes = any(meaning for _code, meaning in described.codes) or described.codes != was.codes or not now.codes
    present = {value for value, _count in column.values}
    kept = tuple((code, meaning) for code, meaning in described.codes if meaning or code in present or not earlier)
    codes = (keeps_codes and kept) or now.codes
    follows_range = bool(now.minimum or earlier)
    return replace(
        described,
        type="text" if as_type == "code" and not codes else as_type,
        date_format=now.date_format,
        minimum=now.minimum if follows_range and described.minimum == was.minimum else described.minimum,
        maximum=now.maximum if follows_range and described.maximum == was.maximum else described.maximum,
        missing=missing,
        reasons=tuple((dict(now.reasons) | dict(described.reasons)).items()),
        codes=codes,
    )


def merged(base: Attribute, mine: Attribute, theirs: Attribute) -> Attribute | None:
    """Two people's changes to one column; None if they changed the same thing differently."""
    changes = {f.name: getattr(mine, f.name) for f in fields(base) if getattr(mine, f.name) != getattr(base, f.name)}
    if any(getattr(theirs, name) not in (getattr(base, name), value) for name, value in changes.items()):
        return None
    return replace(theirs, **changes)
