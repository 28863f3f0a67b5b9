"""The background work: scan a file, fill in the description of its tables, and check them against it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from datastar.accounts.caller import Caller
from datastar.datasets.files.entities import DataFile, files, find_file
from datastar.datasets.metadata import EML, MetadataDocuments, roots
from datastar.datasets.service import Datasets
from datastar.datasets.tables.descriptions import FileEntities, TableDescriptions, physical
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
from datastar.rdf.graph import SELF, Graph
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS
from datastar.records.changes import Draft
from datastar.records.jobs import Job, Jobs, Progress, Task
from datastar.store.entries import Right

MAX_SMALL_BYTES = 4 * 2**20  # A larger file has a job to itself, and holds no other up.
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

    def start(self, caller: Caller, dataset_id: str, file: DataFile, *, mode: str = "upload") -> str:
        """Queue the scan of a file. `mode` is "upload", "asked" (the user says it is a table) or "check" (only)."""
        return self._jobs.submit(
            caller,
            DescribeTablesTask,
            {"dataset": dataset_id, "name": file.name, "mode": mode},
            title=_("Reading %(name)s", name=file.name),
            subject=f"{dataset_id}/{file.name}",
            together=f"{dataset_id} {mode}" if file.size <= MAX_SMALL_BYTES else "",
        )

    def latest(self, dataset_id: str, name: str) -> Job | None:
        return next(iter(self._jobs.latest(DescribeTablesTask, f"{dataset_id}/{name}")), None)

    def run(self, caller: Caller, arguments: Mapping[str, Any], progress: Progress) -> None:
        self.run_together(caller, [arguments], progress)

    def run_together(self, caller: Caller, arguments: Sequence[Mapping[str, Any]], progress: Progress) -> None:
        """Describe files of one dataset in one revision, since a save costs more with every table that it has."""
        dataset_id, mode = arguments[0]["dataset"], arguments[0]["mode"]
        graph = self._datasets.get(caller, dataset_id, Right.EDIT).graph
        found = list(dict.fromkeys(file for each in arguments if (file := find_file(graph, each["name"]))))
        if not found:
            return
        scans, total, before = {}, sum(file.size for file in found), 0
        for file in found:
            read = partial(_report, progress, before, file.size, total)
            scans[file], before = (scan_key(graph, file), self._results.scan(graph, file, read)), before + file.size

        def describe(draft: Draft) -> None:
            draft.is_background, now = True, {file.name: file for file in files(draft.graph)}
            due = [
                (now[file.name], scan)
                for file, (key, scan) in scans.items()
                if file.name in now and scan_key(draft.graph, now[file.name]) == key  # Or a later job has it in hand.
            ]
            if due:
                self._fill_all(draft.graph, due, asked=mode == "asked")

        if mode != "check":
            why = _("Describe %(name)s", name=found[0].name) if len(found) == 1 else _("Describe the uploaded tables")
            graph = self._datasets.update(caller, dataset_id, describe, why=why).graph
        progress(0, 0, _("Checking the data against its description."))
        entities = FileEntities(self._descriptions.read(graph))
        for file, (_key, scan) in scans.items():
            for table in scan.tables:
                if entity := entities.of(file, table):
                    self._results.check(file, table, read_attributes(entity))

    def catch_up(self, caller: Caller, dataset_id: str) -> None:
        """Describe now the files that still wait for their turn, so that what comes next finds their tables."""
        held = files(self._datasets.get(caller, dataset_id, Right.EDIT).graph)
        waiting = [job for file in held if (job := self.latest(dataset_id, file.name)) and not job.finished]
        for mode in ("upload", "asked"):
            if arguments := [job.arguments for job in waiting if job.arguments["mode"] == mode]:
                self.run_together(caller, arguments, Progress())

    def is_described(self, graph: Graph, file: DataFile) -> bool:
        has_tables = graph.iri(SELF, DS.tableDescriptions) or EML in roots(graph)
        entities = entities_of(self._descriptions.read(graph), physical(file)) if has_tables else []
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

    def _fill_all(self, graph: Graph, scans: list[tuple[DataFile, Scan]], *, asked: bool) -> None:
        with self._descriptions.edit(graph) as root:
            entities = FileEntities(root)
            spans = [(file, self._fill(entities, file, scan, asked=asked)) for file, scan in scans]
        for file, its_spans in spans:
            withdraw(self._metadata, graph, file, its_spans)

    def _fill(self, entities: FileEntities, file: DataFile, scan: Scan, *, asked: bool) -> list[TakenCoverage]:
        """Describe a file's tables, and give what each of them spans."""
        named, kept, spans = entities.named(file), [], []
        # An imported description may have the file as something other than a table.
        welcome = asked or all(map(filled_from, named))
        for table in scan.tables:
            entity = entities.of(file, table)
            is_new = entity is None and welcome and (asked or _is_surely_table(file, table))
            entity = entities.root.ensure("dataset").add("dataTable") if is_new else entity
            if entity and (is_new or filled_from(entity)):
                self.follow(entity, file, table)
                entities.note(entity)
            kept.append(entity)
            formats = {each.name: each.date_format for each in read_attributes(entity)} if entity else {}
            spans.append(TakenCoverage(proposed_period(table, formats), proposed_place(table)))
        for entity in named:
            if entity not in kept and _is_untouched(entity):
                entities.remove(entity)
            elif entity not in kept and filled_from(entity):
                self._drop_values(entity)
        return spans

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


def _report(progress: Progress, before: int, size: int, total: int, done: int) -> None:
    progress(before + min(done, size), total)


def _is_surely_table(file: DataFile, table: ScannedTable) -> bool:
    """A .txt file may as well be a read-me."""
    regular = len(table.columns) > 1 and table.rows > 1 and table.ragged_count <= table.rows // 20
    return regular or bool(table.sheet) or file.name.lower().removesuffix(".gz").endswith(_TABLES)


def _is_untouched(entity: Node) -> bool:
    made = ("entityName", "physical", "attributeList", "numberOfRecords")
    only_made = all(child.name in made for child in entity.children())
    return bool(filled_from(entity)) and only_made and not any(a.is_worked_on for a in read_attributes(entity))
