"""A dataset's data dictionary: writing it out, and describing the columns from one."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from datastar.accounts.caller import Caller
from datastar.datasets.service import Datasets
from datastar.datasets.tables.columns import change_columns
from datastar.datasets.tables.described import DescribedTable, described_tables
from datastar.datasets.tables.descriptions import TableDescriptions
from datastar.datasets.tables.results import ScanResults
from datastar.datasets.tables.rules import dates
from datastar.datasets.tables.rules.attributes import NUMERIC, Attribute
from datastar.datasets.tables.rules.borrowing import overwritten
from datastar.datasets.tables.rules.dictionary import Dictionary, dictionary_rows, not_a_dictionary, table_of
from datastar.datasets.tables.rules.eml.attributes import put_text
from datastar.datasets.tables.rules.eml.data_table import read_attributes
from datastar.datasets.tables.rules.layout import all_rows
from datastar.datasets.tables.rules.sources import sources
from datastar.datasets.tables.task import DescribeTablesTask
from datastar.errors import Invalid, TooLarge
from datastar.i18n import _, first_few
from datastar.records.changes import Draft
from datastar.spreadsheets import unescaped
from datastar.store.entries import Right

MAX_DICTIONARY_BYTES = 5 * 2**20
_NAMED = 10


@dataclass
class DictionaryOutcome:
    """`notes` say what was not taken, and why."""

    described: int = 0
    notes: list[str] = field(default_factory=list)


class Dictionaries:
    def __init__(
        self, datasets: Datasets, descriptions: TableDescriptions, results: ScanResults, describing: DescribeTablesTask
    ) -> None:
        self._datasets = datasets
        self._descriptions = descriptions
        self._results = results
        self._describing = describing

    def rows(self, caller: Caller, dataset_id: str) -> Iterator[list[str]]:
        entities = self._descriptions.read(self._datasets.get(caller, dataset_id).graph).find_all("dataset/dataTable")
        return dictionary_rows(
            [
                (each.text_at("entityName"), each.text_at("entityDescription"), read_attributes(each))
                for each in entities
            ]
        )

    def apply(self, caller: Caller, dataset_id: str, uploads: Sequence[tuple[str, bytes]]) -> DictionaryOutcome:
        """Describe the columns from these files, each a name and its content. An empty cell changes nothing."""
        self._datasets.get(caller, dataset_id, Right.EDIT)
        self._describing.catch_up(caller, dataset_id)
        outcomes = []

        def describe(draft: Draft) -> None:
            with self._descriptions.edit(draft.graph) as root:
                tables = described_tables(root, self._results)
                outcomes.append(_describe(tables, _read(uploads, tables)))

        self._datasets.update(caller, dataset_id, describe, why=_("Describe the columns from a data dictionary"))
        return outcomes[-1]


def _read(uploads: Sequence[tuple[str, bytes]], tables: Sequence[DescribedTable]) -> Dictionary:
    dictionary = Dictionary()
    names = {Path(name).stem.casefold(): name for table in tables for name in table.names}
    for name, content in uploads:
        if len(content) > MAX_DICTIONARY_BYTES:
            raise TooLarge(
                _("A data dictionary can have %(most)d MB.", most=MAX_DICTIONARY_BYTES >> 20), field="dictionary"
            )
        with tempfile.NamedTemporaryFile() as copy:
            copy.write(content)
            copy.flush()
            with sources(Path(copy.name)) as sheets:
                understood = [
                    dictionary.read(
                        [list(map(unescaped, row)) for row in all_rows(sheet)],
                        names.get(Path(sheet.sheet).stem.casefold()) or table_of(name),
                    )
                    for sheet in sheets
                ]
        if not any(understood):
            raise not_a_dictionary(name)
    return dictionary


def _describe(tables: Sequence[DescribedTable], dictionary: Dictionary) -> DictionaryOutcome:
    outcome, unused = DictionaryOutcome(notes=list(dictionary.notes)), dict(dictionary.columns)
    for table in tables:
        for name in dictionary.tables_called(table.names):
            if description := dictionary.descriptions.get(name):
                put_text(table.entity, "entityDescription", description)
        for own in read_attributes(table.entity):
            if key := dictionary.entry(table.names, own.name):
                unused.pop(key, None)
                try:
                    outcome.notes += _overwrite(table, own, dictionary.words(key))
                    outcome.described += 1
                except Invalid as error:
                    outcome.notes.append(_("%(cause)s It was left as it was.", cause=error))
    if unused:
        listed = first_few([f"{table}: {name}" if table else name for table, name in unused], _NAMED)
        outcome.notes.append(_("These are in the dictionary, but in no table: %(names)s", names=listed))
    return outcome


def _overwrite(table: DescribedTable, own: Attribute, given: Attribute) -> list[str]:
    notes = []
    if given.date_format and given.date_format != own.date_format and not dates.is_understood(given.date_format):
        notes.append(
            _("%(name)s: the date format “%(format)s” is not understood.", name=own.name, format=given.date_format)
        )
        given = replace(given, date_format="")
    wanted = overwritten(own, given, table.column(own.name))
    is_other_type = given.type not in ("", wanted.type) and not {given.type, wanted.type} <= set(NUMERIC)
    if is_other_type or (given.unit and wanted.type not in NUMERIC) or (given.meanings and wanted.type != "code"):
        notes.append(_("%(name)s: its type, unit or codes do not suit the data, and were not taken.", name=own.name))
    change_columns(table, [(own, wanted)])
    return notes
