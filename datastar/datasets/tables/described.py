"""The tables that a dataset describes, each with its file and its scan if it has them."""

from dataclasses import dataclass

from datastar.datasets.files.entities import DataFile, files
from datastar.datasets.tables.descriptions import FileEntities
from datastar.datasets.tables.results import ScanResults, scan_key
from datastar.datasets.tables.rules.columns import ScannedColumn
from datastar.datasets.tables.rules.eml.data_table import object_name
from datastar.datasets.tables.rules.scan import ScannedTable
from datastar.rdf.tree import Node


@dataclass(frozen=True)
class TableAddress:
    """A file's table, or without a `file` the table at this place in the description."""

    file: str = ""
    sheet: str = ""
    number: int = 0


@dataclass(frozen=True)
class DescribedTable:
    entity: Node
    number: int
    file: DataFile | None = None
    scanned: ScannedTable | None = None

    @property
    def name(self) -> str:
        return self.entity.text_at("entityName")

    @property
    def names(self) -> list[str]:
        """All that it may be called by."""
        own = [self.scanned.sheet] if self.scanned and self.scanned.sheet else [object_name(self.entity)]
        return [self.name, *own, *([self.file.name] if self.file else [])]

    def is_at(self, address: TableAddress) -> bool:
        if self.file and self.scanned:
            return (self.file.name, self.scanned.sheet) == (address.file, address.sheet)
        return not address.file and self.number == address.number

    def column(self, name: str) -> ScannedColumn | None:
        return next((each for each in self.scanned.columns if each.name == name), None) if self.scanned else None


def described_tables(root: Node, results: ScanResults) -> list[DescribedTable]:
    """The scans hold data values, so this is only for those who may download."""
    scanned: dict[Node | None, tuple[DataFile, ScannedTable]] = {}
    of_files = FileEntities(root)
    for file in files(root.graph):
        scan = results.known_scan(scan_key(root.graph, file))
        scanned |= {of_files.of(file, table): (file, table) for table in (scan.tables if scan else ())}
    entities = root.find_all("dataset/dataTable")
    return [DescribedTable(entity, number, *scanned.get(entity, ())) for number, entity in enumerate(entities)]
