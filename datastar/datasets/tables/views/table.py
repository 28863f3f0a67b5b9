"""A table's page: the grid of its columns, the check, the preview and the proposed coverage.

The page is one form, and each of its buttons first saves the grid or shows it again, so that nothing typed is lost.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from flask import Blueprint, Response, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from datastar.datasets.service import Datasets
from datastar.datasets.tables.described import TableAddress
from datastar.datasets.tables.earlier import EarlierTables
from datastar.datasets.tables.reports import FileReport, FileReports, TableReport
from datastar.datasets.tables.rules import remarks
from datastar.datasets.tables.rules.column_edits import WouldLose
from datastar.datasets.tables.rules.layout import NO_QUOTE, LayoutChoices
from datastar.datasets.tables.service import Tables
from datastar.datasets.tables.views import grid
from datastar.i18n import N_, _
from datastar.schemas.units import standard_units
from datastar.store.entries import Right
from datastar.web.context import caller, done, kept_form, local_url, number, page, service, typed
from datastar.web.sending import require_unchanged

blueprint = Blueprint("tables", __name__, url_prefix="/datasets/<record_id>")

COLUMNS_A_PAGE = 100
_SEPARATORS = {"": N_("Find it")} | {word: word for word in remarks.SEPARATOR_NAMES.values()}
_QUOTES = {"": N_("Find it"), '"': N_("Double"), "'": N_("Single"), NO_QUOTE: N_("None: it is a plain character")}
_DECIMAL_MARKS = {"": N_("Find it"), ".": N_("Point"), ",": N_("Comma")}


@dataclass(frozen=True)
class _Shown:
    """The table that a request is about. `report` is None if it has no file."""

    record_id: str
    address: TableAddress
    current: TableReport
    report: FileReport | None = None

    @classmethod
    def of_file(cls, record_id: str, name: str) -> "_Shown":
        report = service(FileReports).of(caller(), record_id, name)
        tables = report.tables or (TableReport((), "2.2.0"),)
        current = tables[min(number("table"), len(tables) - 1)]
        sheet = request.form.get("sheet", current.table.sheet if current.table else "")
        return cls(record_id, TableAddress(report.file.name, sheet), current, report)

    def url(self, endpoint: str = "", **place: int | str | None) -> str:
        where: dict[str, Any] = {key: number(key) or None for key in ("table", "from")} | place
        if self.report is None:
            return url_for("tables.numbered", record_id=self.record_id, number=self.address.number, **where)
        return url_for(f"tables.{endpoint or 'page'}", record_id=self.record_id, name=self.address.file, **where)


@blueprint.get("/tables/<name>", endpoint="page")
def show(record_id: str, name: str) -> Response:
    return _page(_Shown.of_file(record_id, name))


@blueprint.post("/tables/<name>")
def save(record_id: str, name: str) -> ResponseReturnValue:
    return _submit(lambda: _Shown.of_file(record_id, name))


@blueprint.route("/columns/<int:number>", methods=["GET", "POST"])
def numbered(record_id: str, number: int) -> ResponseReturnValue:
    """A table by its place in the description, which needs no file."""

    def find() -> _Shown:
        return _Shown(record_id, *service(FileReports).numbered(caller(), record_id, number))

    if request.method == "POST":
        return _submit(find)
    shown = find()
    if not shown.address.file:
        return _page(shown)
    report = service(FileReports).of(caller(), record_id, shown.address.file)
    sheets = [each.table and each.table.sheet for each in report.tables]
    place = sheets.index(shown.address.sheet) if shown.address.sheet in sheets else 0
    return redirect(url_for(".page", record_id=record_id, name=shown.address.file, table=place or None))


@blueprint.post("/tables/<name>/reading")
def read(record_id: str, name: str) -> ResponseReturnValue:
    def read_again(shown: _Shown) -> str:
        require_unchanged(shown.report and shown.report.choices)
        service(Tables).describe(caller(), record_id, name, _choices())
        return ""

    return _submit(lambda: _Shown.of_file(record_id, name), read_again)


@blueprint.post("/tables/<name>/following")
def follow(record_id: str, name: str) -> ResponseReturnValue:
    def follow_file(shown: _Shown) -> str:
        service(Tables).follow_file(caller(), record_id, shown.address)
        return _("The description now follows the file.")

    return _submit(lambda: _Shown.of_file(record_id, name), follow_file)


@blueprint.post("/tables/<name>/coverage")
def cover(record_id: str, name: str) -> ResponseReturnValue:
    def add(shown: _Shown) -> str:
        tables, is_place = service(Tables), "place" in request.form and typed("add") != "period"
        period, place = tables.proposals(caller(), record_id, shown.current)
        require_unchanged(place if is_place else period, name="place_shown" if is_place else "period_shown")
        if is_place and place:
            tables.add_place(caller(), record_id, replace(place, description=typed("place")), name)
        elif not is_place and period:
            tables.add_period(caller(), record_id, period, name)
        return _("It is part of the dataset's coverage now.")

    return _submit(lambda: _Shown.of_file(record_id, name), add)


def _submit(find: Callable[[], _Shown], then: Callable[[_Shown], str] | None = None) -> ResponseReturnValue:
    shown = find()
    service(Datasets).get(caller(), shown.record_id, Right.EDIT)
    if typed("borrow"):
        return _page(shown)
    with kept_form():
        changes, seen = grid.submitted_changes(), request.form.get("seen_description", "")
        description = (seen, grid.submitted_text("description", seen))
        if any(before != after for before, after in (*changes, description)):
            service(Tables).save_columns(caller(), shown.record_id, shown.address, changes, description)
        message = then(shown) if then else _("The columns were saved.")
        return done(message, local_url(typed("next") or shown.url(place=typed("place")[:200] or None)))
    if request.form.getlist("seen") and not (shown := find()).current.attributes:
        raise g.problem  # There is no grid to show it in, and the error page gives back what was typed.
    return _page(find())


def _choices() -> LayoutChoices:
    lines = {
        name: number(name, most=10**12) if typed(name) else None for name in ("header_line", "data_line", "last_line")
    }
    return LayoutChoices(
        encoding="".join(filter(str.isprintable, typed("encoding")[:40])),
        separator={word: mark for mark, word in remarks.SEPARATOR_NAMES.items()}.get(typed("separator"), ""),
        header_line=lines["header_line"],
        data_line=lines["data_line"] or None,
        last_line=lines["last_line"] or None,
        quote=typed("quote") if typed("quote") in _QUOTES else "",
        decimal_mark=typed("decimal_mark") if typed("decimal_mark") in _DECIMAL_MARKS else "",
        first_year=number("first_year", most=9000) or None,
    )


def _page(shown: _Shown) -> Response:
    record, current, start = service(Datasets).get(caller(), shown.record_id), shown.current, number("from")
    editable = record.right >= Right.EDIT and (current.table is not None or shown.report is None)
    earlier = service(EarlierTables).for_table(caller(), record, current) if editable else []
    rows = grid.rows_of(current, current.attributes[start : start + COLUMNS_A_PAGE], grid.submitted_changes(), earlier)
    description = grid.submitted_text("description", current.description)
    if typed("borrow") == "offers":
        sources = {row.offer[0] for row in rows if row.offer}
        is_whole = len(sources) == 1 and all(row.offer for row in rows)
        description = description or (sources.pop().description if is_whole else "")
        rows = list(map(grid.with_offers, rows))
    elif typed("borrow") and typed("source"):
        source = service(EarlierTables).get(caller(), typed("source"))
        rows, description = [grid.with_copy(row, source, current) for row in rows], description or source.description
    described = {each.name for each in current.attributes if each.is_worked_on}
    return page(
        "datasets/tables/table.html",
        record=record,
        report=shown.report,
        current=current,
        url=shown.url,
        editable=editable,
        rows=rows,
        description=description,
        earlier=[each for each in earlier if each.key],
        free_names=[name for name in current.table.layout.names if name not in described] if current.table else [],
        would_lose=isinstance(g.get("problem"), WouldLose),
        start=start,
        step=COLUMNS_A_PAGE,
        types=grid.TYPES,
        options={"separator": _SEPARATORS, "quote": _QUOTES, "decimal_mark": _DECIMAL_MARKS},
        units=[unit for unit in standard_units(current.version) if not unit.deprecated] if editable else [],
        proposals=service(Tables).proposals(caller(), record.id, current) if editable else (None, None),
        remarks=remarks,
    )
