"""The background work: scan a file, fill in the description of its tables, and check them against it."""

from collections.abc import Mapping
from typing import Any

from datastar.accounts.caller import Caller
from datastar.datasets.files.entities import DataFile, files, find_file
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.service import Datasets
from datastar.datasets.tables.descriptions import TableDescriptions, entity_for, physical
from datastar.datasets.tables.pending_tables import filled_from
from datastar.datasets.tables.results import Scan, ScanResults, scan_key
from datastar.datasets.tables.rules.attributes import without_file
from datastar.datasets.tables.rules.coverage import proposed_period, proposed_place
from datastar.datasets.tables.rules.eml.attributes import write_attribute
from datastar.datasets.tables.rules.eml.data_table import entities_of, fill, read_attributes
from datastar.datasets.tables.rules.scan import ScannedTable
from datastar.datasets.tables.taken_coverage import TakenCoverage, taken_from, withdraw
from datastar.datasets.tables.values import confirm_all, with_values
from datastar.i18n import _
from datastar.rdf.graph import Graph
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS
from datastar.records.changes import Draft
from datastar.records.jobs import Job, Jobs, Progress, Task
from datastar.store.entries import Right

_TABLES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls")
_PERHAPS_TABLES = (".txt", ".dat")


def may_be_table(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith(_TABLES + _PERHAPS_TABLES)


class DescribeTablesTask(Task):
    name = "describe-table"

    def __init__(
        self,
        datasets: Datasets,
        descriptions: TableDescriptions,
        results: ScanResults,
        jobs: Jobs,
        metadata: MetadataDocuments,
    ) -> None:
        self._metadata = metadata
        self._datasets = datasets
        self._descriptions = descriptions
        self._results = results
        self._jobs = jobs

    def start(self, caller: Caller, dataset_id: str, name: str, *, mode: str = "upload") -> str:
        """Queue the scan of a file. `mode` is "upload", "asked" (the user says it is a table) or "check" (only)."""
        arguments = {"dataset": dataset_id, "name": name, "mode": mode}
        title = _("Reading %(name)s", name=name)
        return self._jobs.submit(caller, DescribeTablesTask, arguments, title=title, subject=f"{dataset_id}/{name}")

    def latest(self, dataset_id: str, name: str) -> Job | None:
        return next(iter(self._jobs.latest(DescribeTablesTask, f"{dataset_id}/{name}")), None)

    def run(self, caller: Caller, arguments: Mapping[str, Any], progress: Progress) -> None:
        dataset_id, name = arguments["dataset"], arguments["name"]
        graph = self._datasets.get(caller, dataset_id, Right.EDIT).graph
        if not (file := find_file(graph, name)):
            return
        key = scan_key(graph, file)
        scan = self._results.scan(graph, file, lambda done: progress(min(done, file.size), file.size))

        def describe(draft: Draft) -> None:
            draft.is_background, current = True, find_file(draft.graph, name)
            if current and scan_key(draft.graph, current) == key:  # Otherwise a later job has it in hand.
                self._fill(draft.graph, current, scan, asked=arguments["mode"] == "asked")

        if arguments["mode"] != "check":
            graph = self._datasets.update(caller, dataset_id, describe, why=_("Describe %(name)s", name=name)).graph
        progress(0, 0, _("Checking the data against its description."))
        root = self._descriptions.read(graph)
        for table in scan.tables:
            if entity := entity_for(root, file, table):
                self._results.check(file, table, read_attributes(entity))

    def catch_up(self, caller: Caller, dataset_id: str) -> None:
        """Describe now the files that still wait for their turn, so that what comes next finds their tables."""
        for file in files(self._datasets.get(caller, dataset_id, Right.EDIT).graph):
            job = self.latest(dataset_id, file.name)
            if job and not job.finished and job.arguments["mode"] != "check":
                self.run(caller, job.arguments, Progress())

    def is_described(self, graph: Graph, file: DataFile) -> bool:
        entities = entities_of(self._descriptions.read(graph), physical(file))
        return bool(taken_from(graph, file)) or any(entity.name == "dataTable" for entity in entities)

    def forget(self, graph: Graph, file: DataFile, *, even_if_worked_on: bool) -> None:
        with self._descriptions.edit(graph) as root:
            for entity in entities_of(root, physical(file)):
                if even_if_worked_on or _is_untouched(entity):
                    entity.remove()
                elif filled_from(entity):
                    self._drop_values(entity)
        withdraw(self._metadata, graph, file)

    def follow(self, entity: Node, file: DataFile, table: ScannedTable) -> None:
        """Fill a table's description from its file, now and whenever the file is replaced."""
        if not filled_from(entity):
            confirm_all(entity)  # So far, a person wrote all of it.
        fill(entity, physical(file), table, self._last_scan(entity, table.sheet))
        entity.graph.set_text(entity.context, DS.filledFrom, scan_key(entity.graph, file))

    def _fill(self, graph: Graph, file: DataFile, scan: Scan, *, asked: bool) -> None:
        with self._descriptions.edit(graph) as root:
            named, kept, spans = entities_of(root, physical(file)), [], []
            # An imported description may have the file as something other than a table.
            welcome = asked or all(map(filled_from, named))
            for table in scan.tables:
                entity = entity_for(root, file, table)
                if entity is None and welcome and (asked or _is_surely_table(file, table)):
                    self.follow(entity := root.ensure("dataset").add("dataTable"), file, table)
                elif entity and filled_from(entity):
                    self.follow(entity, file, table)
                kept.append(entity)
                formats = {each.name: each.date_format for each in read_attributes(entity)} if entity else {}
                spans.append(TakenCoverage(proposed_period(table, formats), proposed_place(table)))
            for entity in named:
                if entity not in kept and _is_untouched(entity):
                    entity.remove()
                elif entity not in kept and filled_from(entity):
                    self._drop_values(entity)
        withdraw(self._metadata, graph, file, spans)

    def _drop_values(self, entity: Node) -> None:
        """Keep of a table without a file only what people typed."""
        table = self._last_scan(entity)
        columns = {column.name: column for column in table.columns} if table else {}
        for node, attribute in list(with_values(entity)):
            write_attribute(node, without_file(attribute, columns.get(attribute.name)))

    def _last_scan(self, entity: Node, sheet: str = "") -> ScannedTable | None:
        """Find the scanned table that a description was last filled from."""
        tables, name = (self._results.known_scan(filled_from(entity)) or Scan()).tables, entity.text_at("entityName")
        own = [each for each in tables if name.endswith(f"({each.sheet})")]
        return next((each for each in (*own, *tables) if own or each.sheet == sheet or len(tables) == 1), None)


def _is_surely_table(file: DataFile, table: ScannedTable) -> bool:
    """A .txt file may as well be a read-me."""
    regular = len(table.columns) > 1 and table.rows > 1 and table.ragged_count <= table.rows // 20
    return regular or bool(table.sheet) or file.name.lower().removesuffix(".gz").endswith(_TABLES)


def _is_untouched(entity: Node) -> bool:
    made = ("entityName", "physical", "attributeList", "numberOfRecords")
    only_made = all(child.name in made for child in entity.children())
    return bool(filled_from(entity)) and only_made and not any(a.is_worked_on for a in read_attributes(entity))
