"""The grid of columns: its rows, and what was typed in them. A row's inputs are named `FIELD-ROW`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import msgspec
from flask import request

from datastar.datasets.tables.columns import Change
from datastar.datasets.tables.earlier import EarlierTable, offer_for
from datastar.datasets.tables.reports import TableReport
from datastar.datasets.tables.rules.attributes import Attribute, CustomUnit, merged
from datastar.datasets.tables.rules.borrowing import borrowed
from datastar.datasets.tables.rules.column_edits import without_unplaced
from datastar.datasets.tables.rules.columns import ScannedColumn
from datastar.datasets.tables.rules.plots import Plot
from datastar.datasets.tables.rules.units import is_standard, suggest_units, unit_named
from datastar.errors import Invalid
from datastar.i18n import N_, _

TYPES = {
    "integer": N_("Whole numbers"),
    "real": N_("Decimal numbers"),
    "datetime": N_("Dates or times"),
    "code": N_("Codes"),
    "ranked": N_("Ranked codes"),
    "text": N_("Text"),
}
_VALUES_OFFERED_AS_CODES = 20  # In a column that is not one of codes yet.


@dataclass(frozen=True)
class ColumnRow:
    """A line of the grid. The form carries `saved` back, so that a save changes only what the user changed."""

    saved: Attribute
    shown: Attribute
    version: str
    column: ScannedColumn | None = None
    plot: Plot | None = None
    offer: tuple[EarlierTable, Attribute] | None = None

    @property
    def seen(self) -> str:
        return msgspec.json.encode(self.saved).decode()

    @property
    def holds(self) -> str:
        return holds(self.shown)

    @property
    def units(self) -> list[str]:
        """List the units to offer: the file's own words for it, or else what the name hints at."""
        if self.column is None or self.shown.unit:
            return []
        hinted = suggest_units(self.column.name, whole=self.column.type == "integer", version=self.version)
        return [unit_named(self.column.unit, self.version) or self.column.unit] if self.column.unit else hinted

    @property
    def has_custom_unit(self) -> bool:
        return bool(self.shown.unit) and not is_standard(self.shown.unit, self.version)

    @property
    def unlisted(self) -> list[str]:
        """List the values of the file, and those just typed, that are not among the saved codes."""
        values = [value for value, _count in self.column.values] if self.column else []
        offered = values if self.saved.codes or len(values) <= _VALUES_OFFERED_AS_CODES else []
        taken = {*dict(self.saved.codes), *self.shown.missing}
        return [code for code in dict.fromkeys((*dict(self.shown.codes), *offered)) if code not in taken]


def holds(attribute: Attribute) -> str:
    return "ranked" if attribute.ranked and attribute.type == "code" else attribute.type


def rows_of(
    report: TableReport, attributes: Sequence[Attribute], changes: Sequence[Change], earlier: Sequence[EarlierTable]
) -> list[ColumnRow]:
    typed = {seen.name: (seen, wanted) for seen, wanted in changes if seen and wanted}
    columns = (
        dict(zip(report.table.layout.names, zip(report.table.columns, report.table.plots, strict=True), strict=True))
        if report.table
        else {}
    )
    rows = []
    for each in attributes:
        shown = (merged(*typed[each.name], each) or typed[each.name][1]) if each.name in typed else each
        column, plot = columns.get(each.name, (None, None))
        offer = None if shown.definition else offer_for(each.name, earlier)
        rows.append(ColumnRow(each, shown, report.version, column, plot, offer))
    return rows


def with_offers(row: ColumnRow) -> ColumnRow:
    return replace(row, shown=borrowed(row.shown, row.offer[1], row.column), offer=None) if row.offer else row


def with_copy(row: ColumnRow, source: EarlierTable, report: TableReport) -> ColumnRow:
    """Columns match by name. In a table of the same width, one whose name has gone matches by its place."""
    other, names = source.column(row.saved.name), [each.name for each in report.attributes]
    if other is None and len(source.columns) == len(names):
        at_place = source.columns[names.index(row.saved.name)]
        other = at_place if at_place.name not in names else None
    return replace(row, shown=borrowed(row.shown, other, row.column), offer=None) if other else row


def submitted_changes() -> list[Change]:
    changes = [_Cells(index).change(seen) for index, seen in enumerate(request.form.getlist("seen"))]
    added = " ".join(request.form.get("new_column", "").split())
    return [*changes, (None, Attribute(added))] if added else changes


def submitted_text(name: str, shown: str) -> str:
    """Browsers change line ends and white space, which is not the user's doing."""
    text = request.form.get(name, shown)
    return shown if text.split() == shown.split() else text.replace("\r\n", "\n").strip()


@dataclass(frozen=True)
class _Cells:
    row: int

    def change(self, encoded: str) -> Change:
        try:
            seen = msgspec.json.decode(encoded, type=Attribute)
        except (msgspec.DecodeError, RecursionError) as error:
            raise Invalid(_("The form is damaged. Reload the page and try again.")) from error
        if self._all("drop"):
            return seen, None
        chosen, missing, unit = self._text("type", holds(seen)), self._missing(seen), seen.custom_unit
        wanted = replace(
            seen,
            name=self._text("name", seen.name) or seen.name,
            type=chosen.replace("ranked", "code"),
            ranked=seen.ranked if chosen == holds(seen) else chosen == "ranked",
            definition=self._text("definition", seen.definition),
            unit=self._text("unit", seen.unit),
            custom_unit=CustomUnit(*(self._text(f"unit_{name}", text) for name, text in vars(unit).items())),
            date_format=self._text("format", seen.date_format),
            minimum=self._text("minimum", seen.minimum),
            maximum=self._text("maximum", seen.maximum),
            missing=missing,
            reasons=self._reasons(seen, missing),
            codes=self._codes(seen, is_ranked=chosen == "ranked"),
            values=self._text("values", seen.values),
        )
        return seen, without_unplaced(wanted) if self._all("discard") else wanted

    def _text(self, name: str, shown: str) -> str:
        return submitted_text(f"{name}-{self.row}", shown)

    def _all(self, name: str) -> list[str]:
        return request.form.getlist(f"{name}-{self.row}")

    def _missing(self, seen: Attribute) -> tuple[str, ...]:
        listed = self._text("missing", "; ".join(seen.missing))
        codes = list(
            seen.missing if listed == "; ".join(seen.missing) else filter(None, map(str.strip, listed.split(";")))
        )
        for value in self._all("doubted"):  # An answer counts where it differs from what was saved.
            is_absent = value in self._all("absent")
            if is_absent != (value in seen.missing):
                codes = [*(code for code in codes if code != value), *([value] if is_absent else [])]
        return tuple(codes)

    def _reasons(self, seen: Attribute, missing: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
        saved = dict(seen.reasons)
        typed = {code: self._text(f"reason{at}", saved.get(code, "")) for at, code in enumerate(seen.missing)}
        typed |= dict(zip(self._all("explained"), map(str.strip, self._all("reason")), strict=False))
        return tuple((code, typed[code]) for code in missing if typed.get(code))

    def _codes(self, seen: Attribute, *, is_ranked: bool) -> tuple[tuple[str, str], ...]:
        ranked = [
            (self._text(f"rank{at}", ""), code, self._text(f"code{at}", meaning))
            for at, (code, meaning) in enumerate(seen.codes)
            if not self._all(f"dropcode{at}")
        ]
        # A value of the file joins the list once it is given a definition.
        ranks = self._all("rank") + [""] * len(self._all("value"))
        for rank, value, meaning in zip(ranks, self._all("value"), self._all("meaning"), strict=False):
            if value.strip() and (meaning.strip() or value not in self._all("offered")):
                ranked.append((rank, value.strip(), meaning.strip()))
        if is_ranked:
            ranked.sort(key=lambda entry: int(entry[0]) if entry[0].isdecimal() and len(entry[0]) < 9 else 10**9)
        return tuple({code: meaning for _rank, code, meaning in ranked}.items())
