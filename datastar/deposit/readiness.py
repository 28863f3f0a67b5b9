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
from datastar.datasets.tables.rules import remarks
from datastar.deposit.edi import edi_objections
from datastar.deposit.method import Objection
from datastar.deposit.methods import method_for
from datastar.deposit.submission import SubmissionPackages
from datastar.errors import Finding, Invalid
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
        submissions: SubmissionPackages,
    ) -> None:
        self._submissions = submissions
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
        missing = [] if destination.is_set_up else [_not_set_up(destination)]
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
        if destination.dialect == "edi":
            missing += _ragged_tables(reports)
        for objection in self._objections(record, destination, is_valid=not Readiness(missing, []).to_do):
            (missing if objection.stops else advice).append(self.item(record, objection))
        thin = [
            ChecklistItem(a.place, a.message, "field" if a.link else "files", a.link)
            for a in self._adviser.on(record.graph)
        ]
        return Readiness(missing, [item for item in (*advice, *thin) if item not in missing])

    def item(self, record: Record, objection: Objection) -> ChecklistItem:
        if not objection.fact:
            return ChecklistItem(objection.place, objection.message, "files")
        return ChecklistItem(objection.place, objection.message, "field", self._link(record, objection.fact))

    def _link(self, record: Record, fact: str) -> dict[str, str]:
        if fact != "packageId":
            return self._places.link_to_fact(record.graph, fact)
        eml = self._metadata.all(record.graph).get(EML)
        return {"standard": EML, "node": eml.iri.lstrip("#"), "field": "@packageId"} if eml else {}

    def _objections(self, record: Record, destination: Destination, *, is_valid: bool) -> list[Objection]:
        """Check the archive's own rules on what it would be sent."""
        if destination.method == "package" and destination.dialect != "edi":
            return []
        try:
            submission = self._submissions.made_from(record, destination)
        except Invalid:
            if is_valid:
                raise
            return []  # A standard is still to be added, which is listed already.
        if destination.method == "package":
            return list(edi_objections(submission))
        with method_for(destination) as method:
            return list(method.objections(submission))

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


def _not_set_up(destination: Destination) -> ChecklistItem:
    message = _("An administrator has yet to give this archive's address.")
    if destination.takes_own_token:
        message = _("Give a token of your own, or ask an administrator to switch this destination on.")
    elif destination.url:
        message = _("An administrator has yet to switch this destination on.")
    return ChecklistItem(_("Destination"), message, "administrator")


def _ragged_tables(reports: list[FileReport]) -> Iterator[ChecklistItem]:
    for report in reports:
        for table in report.tables:
            if not table.table:
                continue
            messages = list(remarks.ragged_rows(table.table))
            if len(table.attributes) != len(table.table.columns):
                messages.append(_("The description has another number of columns than the file."))
            yield from (ChecklistItem(report.file.name, each, "table", _table_link(report, table)) for each in messages)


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
