"""How each of a dataset's files stands: what was found in it, what is said of it, and where the two differ."""

from dataclasses import dataclass, replace

from datastar.accounts.caller import Caller
from datastar.datasets.files.entities import DataFile, files, named_file
from datastar.datasets.service import Datasets
from datastar.datasets.tables.described import TableAddress, described_tables
from datastar.datasets.tables.descriptions import FileEntities, TableDescriptions, physical
from datastar.datasets.tables.pending_tables import filled_from
from datastar.datasets.tables.results import ScanResults, choices_of, scan_key
from datastar.datasets.tables.rules import remarks
from datastar.datasets.tables.rules.attributes import Attribute
from datastar.datasets.tables.rules.eml.attributes import root_of, version_of
from datastar.datasets.tables.rules.eml.data_table import (
    attribute_nodes,
    differences,
    object_name,
    read_attributes,
)
from datastar.datasets.tables.rules.layout import LayoutChoices
from datastar.datasets.tables.rules.scan import ScannedTable
from datastar.datasets.tables.task import DescribeTablesTask
from datastar.errors import NotFound, Unavailable
from datastar.i18n import _
from datastar.rdf.graph import SELF
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS
from datastar.records.jobs import FAILED, Job
from datastar.records.model import Record
from datastar.store.entries import Right


@dataclass(frozen=True)
class TableProblem:
    column: str  # Empty if it concerns the whole table.
    message: str
    examples: tuple[tuple[int, str], ...] = ()  # Lines, with their values.


@dataclass(frozen=True)
class TableReport:
    """`table` and `problems` hold data values, so they are only for those who may download."""

    attributes: tuple[Attribute, ...]
    version: str  # Of EML, which decides the list of units.
    table: ScannedTable | None = None
    problems: tuple[TableProblem, ...] = ()
    is_checked: bool = False
    follows_file: bool = False
    name: str = ""
    description: str = ""
    nodes: tuple[str, ...] = ()  # The columns' places in the description, unless they wait for one.


@dataclass(frozen=True)
class FileReport:
    file: DataFile
    tables: tuple[TableReport, ...] = ()
    choices: LayoutChoices | None = None
    job: Job | None = None  # While it is being read.
    problem: str = ""  # Why it could not be read as a table.

    @property
    def is_being_read(self) -> bool:
        """Whether its description is still to come. A check of a finished one does not count."""
        return self.job is not None and self.job.arguments["mode"] != "check"


class FileReports:
    def __init__(
        self, datasets: Datasets, descriptions: TableDescriptions, results: ScanResults, describing: DescribeTablesTask
    ) -> None:
        self._datasets = datasets
        self._descriptions = descriptions
        self._results = results
        self._describing = describing

    def all(self, caller: Caller, dataset_id: str) -> list[FileReport]:
        record = self._datasets.get(caller, dataset_id)
        entities = FileEntities(self._descriptions.read(record.graph))
        return [self._report(caller, record, entities, file) for file in files(record.graph)]

    def of(self, caller: Caller, dataset_id: str, name: str) -> FileReport:
        record = self._datasets.get(caller, dataset_id)
        entities = FileEntities(self._descriptions.read(record.graph))
        return self._report(caller, record, entities, named_file(record.graph, name))

    def numbered(self, caller: Caller, dataset_id: str, number: int) -> tuple[TableAddress, TableReport]:
        """Find the table at a place in the description. The address names its file, if it has one that was read."""
        record = self._datasets.get(caller, dataset_id)
        tables = described_tables(self._descriptions.read(record.graph), self._results)
        if number >= len(tables):
            raise NotFound(_("The dataset has no such table."))
        table = tables[number]
        address = TableAddress(table.file.name, table.scanned.sheet) if table.file and table.scanned else None
        return address or TableAddress(number=number), _as_described(table.entity)

    def awaited(self, caller: Caller, dataset_id: str) -> list[str]:
        """The files whose tables are described, but which have not been uploaded."""
        graph = self._datasets.get(caller, dataset_id).graph
        root, here = self._descriptions.read(graph), set[Node | None]()
        entities = FileEntities(root)
        for file in files(graph):
            scan = self._results.known_scan(scan_key(graph, file))
            here.update(entities.named(file))
            here.update(entities.of(file, table) for table in (scan.tables if scan else ()))
        names = (object_name(entity) for entity in root.find_all("dataset/dataTable") if entity not in here)
        return list(dict.fromkeys(filter(None, names)))

    def _report(self, caller: Caller, record: Record, entities: FileEntities, file: DataFile) -> FileReport:
        scan = self._results.known_scan(scan_key(record.graph, file)) if record.right >= Right.DOWNLOAD else None
        if scan:
            tables = [self._table(entities, file, table) for table in scan.tables]
        else:
            tables = [_as_described(entity) for entity in entities.named(file) if entity.name == "dataTable"]
        report = FileReport(file, tuple(tables), choices_of(record.graph, file))
        if record.right < Right.EDIT:
            return report
        job = self._describing.latest(record.id, file.name)
        if job and job.state == FAILED:
            return replace(report, problem=job.message)
        # The description can change in the forms too, so a check that is due is started from here.
        if any(table.attributes and not table.is_checked for table in tables) and (not job or job.finished):
            self._describing.start(caller, record.id, file, mode="check")
            job = self._describing.latest(record.id, file.name)
        return replace(report, job=job if job and not job.finished else None, problem=scan.problem if scan else "")

    def _table(self, entities: FileEntities, file: DataFile, table: ScannedTable) -> TableReport:
        if not (entity := entities.of(file, table)):
            return TableReport((), version_of(entities.root), table)
        attributes = read_attributes(entity)
        by_name = {attribute.name: attribute for attribute in attributes}
        try:
            found = self._results.check(file, table, attributes, wait=False)
        except (NotFound, Unavailable):  # The background check will say what is wrong with the file store.
            found = None
        problems = (
            *(TableProblem("", message) for message in remarks.ragged_rows(table)),
            *(TableProblem(*difference) for difference in differences(entity, physical(file), table)),
            *(
                TableProblem(each.column, each.message(by_name[each.column]), tuple(each.examples))
                for each in found or ()
            ),
        )
        checked, follows = found is not None, bool(filled_from(entity))
        return replace(_as_described(entity), table=table, problems=problems, is_checked=checked, follows_file=follows)


def _as_described(entity: Node) -> TableReport:
    name, description = entity.text_at("entityName"), entity.text_at("entityDescription")
    is_waiting = root_of(entity).iri == entity.graph.iri(SELF, DS.tableDescriptions)
    nodes = () if is_waiting else tuple(node.iri.lstrip("#") for node in attribute_nodes(entity))
    attributes = tuple(read_attributes(entity))
    return TableReport(attributes, version_of(entity), name=name, description=description, nodes=nodes)
