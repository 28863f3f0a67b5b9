"""What a dataset still needs before a destination can take it, and what is merely worth a look."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from datastar.accounts.caller import Caller
from datastar.datasets.destinations import REQUIRABLE, Destination, Destinations
from datastar.datasets.editor.locator import FormLocator
from datastar.datasets.exports import DatasetExports
from datastar.datasets.metadata import EML, MetadataDocuments
from datastar.datasets.quality.advice import Adviser
from datastar.datasets.quality.impossible import impossible_values
from datastar.datasets.reuse.updates import SnapshotUpdates
from datastar.datasets.review.service import APPROVE, Reviews
from datastar.datasets.tables.reports import FileReport, FileReports, TableReport
from datastar.errors import Finding
from datastar.i18n import _, first_few
from datastar.rdf.tree import Node
from datastar.records.model import Record

_COLUMNS_NAMED = 6


@dataclass(frozen=True)
class ChecklistItem:
    """`remedy` says where it is put right, and `link` gives the place there."""

    place: str
    message: str
    remedy: Literal["field", "table", "files", "synchronise", "standard", "review", "administrator"]
    link: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Readiness:
    missing: list[ChecklistItem]
    advice: list[ChecklistItem]

    @property
    def is_ready(self) -> bool:
        return not self.missing

    @property
    def to_do(self) -> list[ChecklistItem]:
        """What the researcher can put right, which is all that a package to submit by hand needs."""
        return [item for item in self.missing if item.remedy != "administrator"]


class Checklist:
    def __init__(
        self,
        destinations: Destinations,
        metadata: MetadataDocuments,
        documents: DatasetExports,
        places: FormLocator,
        reports: FileReports,
        synchronising: SnapshotUpdates,
        adviser: Adviser,
        reviews: Reviews,
    ) -> None:
        self._adviser = adviser
        self._reviews = reviews
        self._destinations = destinations
        self._metadata = metadata
        self._documents = documents
        self._places = places
        self._reports = reports
        self._synchronising = synchronising

    def check(self, caller: Caller, record: Record, name: str) -> Readiness:
        destination, reports = self._destinations.get(name), self._reports.all(caller, record.id)
        columns = list(_undescribed(reports))
        missing = [] if destination.is_set_up else [_no_address()]
        for standard in destination.standards:
            missing += self._standard(record, standard, columns)
        missing += self._required(record, destination)
        for standard, tree in self._metadata.all(record.graph).items():  # These go with the deposit too.
            if standard not in destination.standards:
                found = self._at(tree, impossible_values(tree, self._metadata.crosswalks))
                missing = [*(item for item in missing if all(item.message != each.message for each in found)), *found]
        missing += [
            ChecklistItem(r.file.name, _("The file is still being read."), "files") for r in reports if r.is_being_read
        ]
        if destination.needs_approval and self._reviews.state(record) != APPROVE:
            message = _("This destination needs a librarian's approval of the dataset as it is now.")
            missing.append(ChecklistItem(_("A librarian's review"), message, "review"))
        advice = [*(item for item in columns if item not in missing), *_table_problems(reports)]
        advice += [*self._files(caller, record, reports), *self._stale(caller, record)]
        thin = [
            ChecklistItem(a.place, a.message, "field" if a.link else "files", a.link)
            for a in self._adviser.on(record.graph)
        ]
        return Readiness(missing, [*advice, *thin])

    def _standard(self, record: Record, name: str, columns: list[ChecklistItem]) -> list[ChecklistItem]:
        """A standard that the dataset does not carry is derived. It need only be added if that falls short."""
        carried = self._metadata.all(record.graph).get(name)
        if not carried and not self._metadata.crosswalks.covers(name):
            return [self._addition(name)]
        tree = carried or self._documents.derive(name, record)
        needs = self._documents.needs(tree)
        # One line for a table, leading to its grid, serves better than two for each of its columns.
        elsewhere = [need for need in needs if not (columns and name == EML and "attributeList" in need.where)]
        listed = self._at(tree, elsewhere)
        if listed and not carried:
            addition = self._addition(name)
            listed = [addition, *(replace(addition, place=item.place, message=item.message) for item in listed)]
        return [*listed, *(columns if len(elsewhere) < len(needs) else ())]

    def _at(self, tree: Node, needs: list[Finding]) -> list[ChecklistItem]:
        return [
            ChecklistItem(each.place, each.message, "field", each.link)
            for each in self._places.questions(tree.graph, needs)
        ]

    def _addition(self, name: str) -> ChecklistItem:
        label = _(self._metadata.labels().get(name, name))
        message = _("Add this standard to the dataset. What you have typed is carried over, and you fill in the rest.")
        return ChecklistItem(label, message, "standard", {"standard": name})

    def _required(self, record: Record, destination: Destination) -> Iterator[ChecklistItem]:
        facts = self._metadata.facts(record.graph, without=("tables",))
        for fact in destination.required:
            if not getattr(facts, fact):
                link = self._places.link_to_fact(record.graph, fact)
                yield ChecklistItem(_(REQUIRABLE[fact]), _("The archive requires this."), "field", link)

    def _files(self, caller: Caller, record: Record, reports: list[FileReport]) -> Iterator[ChecklistItem]:
        if not reports:
            yield ChecklistItem(_("Files"), _("There are none, so only the description would be published."), "files")
        for name in self._reports.awaited(caller, record.id):
            yield ChecklistItem(name, _("This table is described, but its file has not been uploaded."), "files")

    def _stale(self, caller: Caller, record: Record) -> Iterator[ChecklistItem]:
        for snapshot in self._synchronising.stale(caller, record.id):
            yield ChecklistItem(
                snapshot.where.place, _("The record that this was copied from has changed."), "synchronise"
            )


def _no_address() -> ChecklistItem:
    return ChecklistItem(
        _("Destination"), _("An administrator has yet to give this archive's address."), "administrator"
    )


def _undescribed(reports: list[FileReport]) -> Iterator[ChecklistItem]:
    for report in reports:
        for table in report.tables:
            if names := [attribute.name for attribute in table.attributes if not attribute.is_complete]:
                listed = first_few(names, _COLUMNS_NAMED)
                message = _("Columns that lack a definition, a unit or a date format: %(names)s", names=listed)
                yield ChecklistItem(report.file.name, message, "table", _table_link(report, table))


def _table_problems(reports: list[FileReport]) -> Iterator[ChecklistItem]:
    for report in reports:
        name = report.file.name
        if report.job and not report.is_being_read:
            yield ChecklistItem(name, _("The file has not been checked against its description yet."), "files")
        elif report.problem:
            yield ChecklistItem(name, report.problem, "files")
        for table in report.tables:
            for problem in table.problems:
                place = f"{name}: {problem.column}" if problem.column else name
                yield ChecklistItem(place, problem.message, "table", _table_link(report, table))


def _table_link(report: FileReport, table: TableReport) -> dict[str, str]:
    number = report.tables.index(table)
    return {"name": report.file.name, **({"table": str(number)} if number else {})}
