"""Columns that a user has described before, offered to the tables that have columns of those names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from datastar.accounts.caller import Caller
from datastar.datasets.service import Datasets
from datastar.datasets.tables.descriptions import TableDescriptions
from datastar.datasets.tables.reports import TableReport
from datastar.datasets.tables.rules.attributes import Attribute
from datastar.datasets.tables.rules.borrowing import COLUMN_TERM, column_key
from datastar.datasets.tables.rules.eml.data_table import read_attributes
from datastar.errors import NotFound
from datastar.i18n import _
from datastar.records.model import Record
from datastar.records.policy import granted
from datastar.records.service import Records, having
from datastar.store.entries import Right
from datastar.store.schema.log import records

MAX_DATASETS_CONSULTED = 8


@dataclass(frozen=True)
class EarlierTable:
    """`key` names it in a form."""

    key: str
    dataset: str
    name: str
    description: str
    columns: tuple[Attribute, ...]

    def column(self, name: str) -> Attribute | None:
        same = [each for each in self.columns if each.definition and column_key(each.name) == column_key(name)]
        return next((each for each in same if each.name == name), same[0] if same else None)


class EarlierTables:
    def __init__(self, records: Records, datasets: Datasets, descriptions: TableDescriptions) -> None:
        self._records = records
        self._datasets = datasets
        self._descriptions = descriptions

    def for_table(self, caller: Caller, record: Record, report: TableReport) -> list[EarlierTable]:
        """List described tables, those with the most columns in common first.

        They are from this dataset, and from the caller's latest ones, above all those with such columns.
        """
        names = [each.name for each in report.attributes if not each.definition]
        if not names:
            return []
        own, latest = (granted(caller, Right.EDIT), records.c.id != record.id), [records.c.revision.desc()]
        with_names = having(COLUMN_TERM, *map(column_key, names[:500]))
        found = self._records.summaries(caller, *own, with_names, order=latest, limit=MAX_DATASETS_CONSULTED)
        found += self._records.summaries(caller, *own, order=latest, limit=2)
        others = [self._records.read(each) for each in {each.id: each for each in found}.values()]
        tables = [
            table for each in (record, *others) for table in self._tables(each) if table.columns != report.attributes
        ]
        tables.sort(key=lambda table: -sum(table.column(name) is not None for name in names))
        return [*tables, *_from_header(report)]

    def get(self, caller: Caller, key: str) -> EarlierTable:
        record = self._datasets.get(caller, key.partition("/")[0])
        for table in self._tables(record):
            if table.key == key:
                return table
        raise NotFound(_("The dataset has no such table."))

    def _tables(self, record: Record) -> Iterator[EarlierTable]:
        for number, entity in enumerate(self._descriptions.read(record.graph).find_all("dataset/dataTable")):
            columns = tuple(read_attributes(entity))
            if any(each.definition for each in columns):
                name, description = entity.text_at("entityName"), entity.text_at("entityDescription")
                yield EarlierTable(f"{record.id}/{number}", record.label, name, description, columns)


def offer_for(name: str, tables: Sequence[EarlierTable]) -> tuple[EarlierTable, Attribute] | None:
    return next(((table, column) for table in tables if (column := table.column(name))), None)


def _from_header(report: TableReport) -> list[EarlierTable]:
    """A survey's questions, under the names, define its columns."""
    if report.table is None or not report.table.layout.labels:
        return []
    labelled = zip(report.table.layout.names, report.table.layout.labels, strict=True)
    columns = tuple(Attribute(name, definition=label) for name, label in labelled)
    return [EarlierTable("", _("The file's header"), report.name, "", columns)]
