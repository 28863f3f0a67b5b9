"""Scans and checks of stored files. Each is worked out once, and found again by all that it depends on."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import msgspec
import sqlalchemy as sa

from datastar.datasets.files.entities import DataFile
from datastar.datasets.files.schema import stored_files, table_results
from datastar.datasets.tables.rules.attributes import Attribute
from datastar.datasets.tables.rules.check import Mismatch, mismatches, suspects
from datastar.datasets.tables.rules.layout import LayoutChoices
from datastar.datasets.tables.rules.scan import ScannedTable, scan
from datastar.errors import Invalid
from datastar.rdf.graph import Graph
from datastar.rdf.vocabulary import DS, XSD
from datastar.store.database import Database
from datastar.store.files import FileStore
from datastar.store.files.base import disk_errors

MAX_QUICK_CHECK_BYTES = 2**20  # A larger file is checked in the background.
T = TypeVar("T")


@dataclass(frozen=True)
class Scan:
    tables: tuple[ScannedTable, ...] = ()
    problem: str = ""  # Why there are none.


# Where a file's node keeps each of the `LayoutChoices`.
_TEXTS = {"encoding": DS.encoding, "separator": DS.separator, "quote": DS.quote, "decimal_mark": DS.decimalMark}
_NUMBERS = {
    "header_line": DS.headerLine,
    "data_line": DS.dataLine,
    "last_line": DS.lastLine,
    "first_year": DS.firstYear,
}
_ALWAYS_IN_KEY = ("encoding", "separator", "header_line")
SCAN_VERSION = 2  # Raise it when a file would be read otherwise. A file is read anew only when someone asks.


def choices_of(graph: Graph, file: DataFile) -> LayoutChoices:
    chosen: dict[str, Any] = {name: graph.text(file.node, term) for name, term in _TEXTS.items()}
    chosen |= {name: int(text) for name, term in _NUMBERS.items() if (text := graph.text(file.node, term))}
    return LayoutChoices(**chosen)


def set_choices(graph: Graph, file: DataFile, choices: LayoutChoices) -> None:
    for name, term in _TEXTS.items():
        graph.set_text(file.node, term, getattr(choices, name))
    for name, term in _NUMBERS.items():
        number = getattr(choices, name)
        graph.set_text(file.node, term, "" if number is None else str(number), XSD.integer)
    graph.set_text(file.node, DS.scanVersion, str(SCAN_VERSION), XSD.integer)


def scan_key(graph: Graph, file: DataFile) -> str:
    """Stored descriptions name their scan by its key, so a choice that was not made must not change it."""
    chosen = {name: each for name, each in vars(choices_of(graph, file)).items() if each or name in _ALWAYS_IN_KEY}
    return _digest(file.sha256, chosen, *graph.texts(file.node, DS.scanVersion))


def check_key(file: DataFile, table: ScannedTable, attributes: Sequence[Attribute]) -> str:
    return _digest(file.sha256, table.sheet, table.encoding, table.layout, suspects(table, attributes))


class ScanResults:
    """Permission is the business of the services that call it."""

    def __init__(self, database: Database, store: FileStore) -> None:
        self._database = database
        self._store = store

    def known_scan(self, key: str) -> Scan | None:
        return self._load(key, Scan)

    def scan(self, graph: Graph, file: DataFile, progress: Callable[[int], None] | None = None) -> Scan:
        key = scan_key(graph, file)
        if known := self.known_scan(key):
            return known
        with self._store.local_path(file.sha256) as path, disk_errors():
            try:
                found = Scan(tuple(scan(path, choices_of(graph, file), progress)))
            except Invalid as error:
                found = Scan(problem=str(error))
        return self._save(key, found, file)

    def check(
        self, file: DataFile, table: ScannedTable, attributes: Sequence[Attribute], *, wait: bool = True
    ) -> list[Mismatch] | None:
        """Without `wait`, None for a large file that has not been checked against these rules."""
        if not suspects(table, attributes):
            return []
        key = check_key(file, table, attributes)
        known = self._load(key, list[Mismatch])
        if known is not None or not (wait or max(file.size, table.rows * len(table.columns)) <= MAX_QUICK_CHECK_BYTES):
            return known
        with self._store.local_path(file.sha256) as path, disk_errors():
            return self._save(key, mismatches(path, table, attributes), file)

    def _load(self, key: str, shape: type[T]) -> T | None:
        rows = self._database.rows(sa.select(table_results.c.result).where(table_results.c.key == key))
        try:
            return msgspec.json.decode(rows[0][0], type=shape) if rows else None
        except msgspec.ValidationError:  # Written by another version, and simply worked out again.
            return None

    def _save(self, key: str, result: T, file: DataFile) -> T:
        with self._database.write() as connection:
            if not connection.execute(stored_files.select().where(stored_files.c.sha256 == file.sha256)).first():
                return result  # It was erased while it was being read.
            connection.execute(table_results.delete().where(table_results.c.key == key))
            connection.execute(table_results.insert().values((key, msgspec.json.encode(result).decode())))
        return result


def _digest(*parts: object) -> str:
    return hashlib.sha256(msgspec.json.encode(parts)).hexdigest()
