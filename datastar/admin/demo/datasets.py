"""The example datasets, one at each stage between a first draft and an archive."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

from datastar.accounts.caller import Caller
from datastar.admin.demo import DATA
from datastar.admin.demo.people import DemoCallers
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.destinations import Destinations
from datastar.datasets.files.service import Files
from datastar.datasets.metadata import EML, MetadataDocuments
from datastar.datasets.plans import Plan
from datastar.datasets.relations import Relations
from datastar.datasets.reuse.copier import PartCopier
from datastar.datasets.service import Datasets
from datastar.datasets.tables.described import TableAddress
from datastar.datasets.tables.reports import FileReports
from datastar.datasets.tables.service import Tables
from datastar.records.access import Access, today
from datastar.records.workers import Workers

_COUNTS = "waterbirds.csv"
_COLUMNS = {
    "date": ("The day of the visit", ""),
    "lagoon": ("The lagoon that was visited", ""),
    "species": ("The species that was counted", ""),
    "birds": ("The higher of two counts", "number"),
    "water_temp": ("Water temperature 20 cm below the surface", "°C"),
}
_CODES = {
    "ENC": "L'Encanyissada",
    "TAN": "La Tancada",
    "coot": "Eurasian coot, Fulica atra",
    "egret": "Little egret, Egretta garzetta",
    "flamingo": "Greater flamingo, Phoenicopterus roseus",
}
_PICKED = (("creator", "Mostra, Marta"), ("creator", "Example Field Station"), ("keywordSet", "Ocells aquàtics"))


class ExampleDatasets:
    def __init__(
        self,
        creation: DatasetCreator,
        datasets: Datasets,
        destinations: Destinations,
        metadata: MetadataDocuments,
        part_copier: PartCopier,
        relations: Relations,
        files: Files,
        reports: FileReports,
        tables: Tables,
        workers: Workers,
    ) -> None:
        self._creation = creation
        self._datasets = datasets
        self._destinations = destinations
        self._metadata = metadata
        self._part_copier = part_copier
        self._relations = relations
        self._files = files
        self._reports = reports
        self._tables = tables
        self._workers = workers

    def add(self, callers: DemoCallers, authorities: Mapping[str, str]) -> None:
        counts = self._public(callers.researcher)
        self._overdue(callers.colleague)
        self._relations.add(callers.colleague, self._embargoed(callers), counts, "supplements")
        self._draft(callers)
        self._map(callers.researcher)
        # Last, so that the fullest example heads the lists of recent datasets.
        self._pick_headings(callers.researcher, counts, authorities)
        self._define_columns(callers.researcher, counts)

    def _public(self, owner: Caller) -> str:
        document = (DATA / "waterbirds.xml").read_bytes()
        new = NewDataset(document=document, plan=self._plan("knb", 90), access=Access(owner.name, "files"))
        return self._create(owner, new, _COUNTS)

    def _map(self, owner: Caller) -> None:
        document = (DATA / "reedbeds.xml").read_bytes()
        new = NewDataset(document=document, plan=self._plan("cugir", 30), access=Access(owner.name, "files"))
        self._create(owner, new, "reedbeds.geojson")

    def _draft(self, callers: DemoCallers) -> None:
        new = NewDataset(
            "Example: Nest box checks (a draft to finish)",
            "A draft that the field team may edit. Its columns still need definitions and units. "
            "The values are invented.",
            self._plan("knb", 180),
            Access(callers.researcher.name, "title", grants={callers.team: "edit"}),
        )
        self._create(callers.researcher, new, "nest-boxes.csv")

    def _overdue(self, owner: Caller) -> None:
        new = NewDataset(
            "Example: Dune plant survey (overdue)",
            "An invented survey that is past its target date, so librarians find it on their list to follow up.",
            self._plan("", -45),
            Access(owner.name, "metadata"),
        )
        self._create(owner, new)

    def _embargoed(self, callers: DemoCallers) -> str:
        new = NewDataset(
            "Example: Lagoon salinity (under embargo)",
            "An invented study. The public sees its title now, and its description and files when the embargo ends.",
            self._plan("", 365),
            Access(callers.colleague.name, "files", _in_days(365), {callers.team: "download"}),
        )
        return self._create(callers.colleague, new, "salinity.txt")

    def _plan(self, destination: str, days: int) -> Plan:
        """A library's own list of destinations may lack the shipped ones."""
        return Plan(destination if destination in self._destinations.all() else "", _in_days(days))

    def _create(self, owner: Caller, new: NewDataset, *file_names: str) -> str:
        dataset_id = self._creation.create(owner, replace(new, agreed=True)).id
        for name in file_names:
            with (DATA / name).open("rb") as stream:
                self._files.upload(owner, dataset_id, name, stream)
        self._workers.run_pending()
        return dataset_id

    def _pick_headings(self, owner: Caller, dataset_id: str, authorities: Mapping[str, str]) -> None:
        with self._datasets.edit(owner, dataset_id, seen=None, why="Pick creators and a keyword") as draft:
            dataset = self._metadata.all(draft.graph)[EML].ensure("dataset")
            for element, heading in _PICKED:
                self._part_copier.copy(owner, dataset, element, f"/authorities/{authorities[heading]}")

    def _define_columns(self, owner: Caller, dataset_id: str) -> None:
        changes = []
        for column in self._reports.of(owner, dataset_id, _COUNTS).tables[0].attributes:
            definition, unit = _COLUMNS[column.name]
            codes = tuple((code, _CODES[code]) for code, _meaning in column.codes)
            changes.append((column, replace(column, definition=definition, unit=unit, codes=codes)))
        self._tables.save_columns(owner, dataset_id, TableAddress(_COUNTS), changes)


def _in_days(days: int) -> str:
    return (date.fromisoformat(today()) + timedelta(days)).isoformat()
