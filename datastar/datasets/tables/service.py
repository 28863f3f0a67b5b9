"""What a researcher changes about a table: its columns' descriptions, how it is read, and the coverage it shows."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from datastar.accounts.caller import Caller
from datastar.datasets.files.entities import named_file
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.service import Datasets
from datastar.datasets.tables.columns import Change, change_columns, change_description
from datastar.datasets.tables.described import DescribedTable, TableAddress, described_tables
from datastar.datasets.tables.descriptions import TableDescriptions
from datastar.datasets.tables.reports import TableReport
from datastar.datasets.tables.results import ScanResults, set_choices
from datastar.datasets.tables.rules import coverage
from datastar.datasets.tables.rules.column_edits import xml_text
from datastar.datasets.tables.rules.coverage import encloses, surrounds
from datastar.datasets.tables.rules.layout import LayoutChoices
from datastar.datasets.tables.taken_coverage import TakenCoverage
from datastar.datasets.tables.task import DescribeTablesTask
from datastar.errors import Conflict, Invalid
from datastar.i18n import _, first_few
from datastar.records.changes import Draft
from datastar.schemas.crosswalks.extents import enclosing_place
from datastar.schemas.facts import Period, Place

_NAMED = 5


class Tables:
    def __init__(
        self,
        datasets: Datasets,
        metadata: MetadataDocuments,
        descriptions: TableDescriptions,
        results: ScanResults,
        describing: DescribeTablesTask,
    ) -> None:
        self._datasets = datasets
        self._metadata = metadata
        self._descriptions = descriptions
        self._results = results
        self._describing = describing

    def describe(self, caller: Caller, dataset_id: str, name: str, choices: LayoutChoices) -> str:
        """Read any file as a table, in the background. Gives the job's id."""

        def choose(draft: Draft) -> None:
            set_choices(draft.graph, named_file(draft.graph, name), choices)

        saved = self._datasets.update(caller, dataset_id, choose, why=_("Change how a table is read"))
        return self._describing.start(caller, dataset_id, named_file(saved.graph, name), mode="asked")

    def save_columns(
        self,
        caller: Caller,
        dataset_id: str,
        address: TableAddress,
        changes: Sequence[Change],
        description: tuple[str, str] = ("", ""),
    ) -> None:
        """Save columns' descriptions, and the table's own as it was seen and as it is wanted."""

        def save(table: DescribedTable) -> str:
            change_description(table, *description)
            change_columns(table, changes)
            names = [each.name for seen, wanted in changes if wanted != seen and (each := seen or wanted)]
            if not names:
                return _("Describe %(name)s", name=table.name)
            return _("Describe in %(name)s: %(columns)s", name=table.name, columns=first_few(names, _NAMED))

        self._edit(caller, dataset_id, address, save)

    def follow_file(self, caller: Caller, dataset_id: str, address: TableAddress) -> None:
        """Bring an imported description in line with the file. Its definitions, units and codes stay."""

        def follow(table: DescribedTable) -> str:
            if table.file and table.scanned:
                self._describing.follow(table.entity, table.file, table.scanned)
            return _("Update the description from %(name)s", name=address.file)

        self._edit(caller, dataset_id, address, follow)

    def proposals(self, caller: Caller, dataset_id: str, report: TableReport) -> tuple[Period | None, Place | None]:
        """What the table spans, where the dataset's coverage does not take it in yet."""
        if report.table is None:
            return None, None
        facts = self._metadata.facts(self._datasets.get(caller, dataset_id).graph, without=("tables",))
        period = coverage.proposed_period(report.table, {each.name: each.date_format for each in report.attributes})
        place = coverage.proposed_place(report.table)
        return (
            None if period and any(encloses(known, period) for known in facts.periods) else period,
            None if place and any(surrounds(known, place) for known in facts.places) else place,
        )

    def add_period(self, caller: Caller, dataset_id: str, period: Period, name: str) -> None:
        """Add the table's period to the dataset's coverage, in place of one that it extends."""

        def add(draft: Draft) -> None:
            periods = self._metadata.facts(draft.graph).periods
            kept = [known for known in periods if known.begin != period.begin or not encloses(period, known)]
            self._metadata.write(draft.graph, periods=(*kept, period))
            TakenCoverage(period=period).note(draft.graph, named_file(draft.graph, name))

        self._datasets.update(caller, dataset_id, add, why=_("Add the period of a table"))

    def add_place(self, caller: Caller, dataset_id: str, place: Place, name: str) -> None:
        """A place that already has this name is widened to take the box in."""
        if not place.description:
            raise Invalid(_("Say in a few words where this is."), field="place")
        place = replace(place, description=xml_text(place.description))

        def add(draft: Draft) -> None:
            places = self._metadata.facts(draft.graph).places
            same = [known for known in places if known.description == place.description][:1]
            wider = enclosing_place([*same, place])
            after = tuple(wider if [known] == same else known for known in places) if same else (*places, place)
            self._metadata.write(draft.graph, places=after)
            TakenCoverage(place=wider, before=next(iter(same), None)).note(draft.graph, named_file(draft.graph, name))

        self._datasets.update(caller, dataset_id, add, why=_("Add the area of a table"))

    def _edit(
        self, caller: Caller, dataset_id: str, address: TableAddress, change: Callable[[DescribedTable], str]
    ) -> None:
        """`change` gives what the history is to say."""

        def apply(draft: Draft) -> None:
            with self._descriptions.edit(draft.graph) as root:
                table = next((each for each in described_tables(root, self._results) if each.is_at(address)), None)
                if table is None:
                    raise Conflict(_("The file has changed, and is not described yet. Try again in a moment."))
                draft.why = change(table)

        self._datasets.update(caller, dataset_id, apply, why="")
