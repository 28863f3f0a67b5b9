"""Reading a description as data, and changing the parts of it that a script names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import msgspec

from datastar.accounts.caller import Caller
from datastar.catalogue.headings.conventions import load_conventions
from datastar.datasets.data import rules
from datastar.datasets.data.rules import Given
from datastar.datasets.data.shapes import DatasetFacts, TableFacts
from datastar.datasets.metadata import BASIC, MetadataDocuments
from datastar.datasets.plans import Plan
from datastar.datasets.reuse.headings import heading_as
from datastar.datasets.service import Datasets
from datastar.datasets.tables.columns import Change, change_columns
from datastar.datasets.tables.described import DescribedTable, described_tables
from datastar.datasets.tables.descriptions import TableDescriptions
from datastar.datasets.tables.results import ScanResults
from datastar.datasets.tables.rules.attributes import Attribute
from datastar.datasets.tables.rules.eml.attributes import put_text
from datastar.datasets.tables.rules.eml.data_table import read_attributes
from datastar.datasets.tables.task import DescribeTablesTask
from datastar.errors import Conflict, Gone, Invalid, NotFound
from datastar.i18n import _, first_few
from datastar.rdf.graph import Graph
from datastar.records.changes import Draft
from datastar.records.history import History
from datastar.records.service import Records
from datastar.schemas.facts import Party
from datastar.settings import Settings
from datastar.store.entries import Right

_PLANS = ("destination", "target_date")


class DatasetData:
    def __init__(
        self,
        datasets: Datasets,
        records: Records,
        history: History,
        metadata: MetadataDocuments,
        descriptions: TableDescriptions,
        results: ScanResults,
        describing: DescribeTablesTask,
        settings: Settings,
    ) -> None:
        self._datasets = datasets
        self._records = records
        self._history = history
        self._metadata = metadata
        self._descriptions = descriptions
        self._results = results
        self._describing = describing
        self._settings = settings

    def facts(self, graph: Graph) -> DatasetFacts:
        facts = self._metadata.facts(graph)
        entities = self._descriptions.read(graph).find_all("dataset/dataTable") if facts.tables else []
        described = {_one_line(entity.text_at("entityName")): entity for entity in reversed(entities)}
        tables = []
        for table in facts.tables:
            attributes = (
                {each.name: each for each in read_attributes(described[table.name])} if table.name in described else {}
            )
            columns = tuple(rules.column_facts(each, attributes.get(each.name)) for each in table.columns)
            tables.append(TableFacts(table.name, table.description, columns))
        return replace(DatasetFacts(**vars(facts)), tables=tuple(tables))

    def change(self, caller: Caller, dataset_id: str, given: Given, *, based_on: int | None = None) -> None:
        """Change the facts and plans that are `given`, as far as they differ from revision `based_on`.

        An edit by someone else since that revision is a `Conflict`.
        """
        plans = {name: str(given[name]) for name in _PLANS if name in given}
        given = {name: value for name, value in given.items() if name not in plans}
        try:
            typed = msgspec.convert(given, DatasetFacts)
        except msgspec.ValidationError as error:
            raise Invalid(str(error), field=str(error).partition("at `$.")[2].rstrip("`") or None) from error
        rules.check_keys(given, typed)
        record = self._datasets.get(caller, dataset_id, Right.EDIT)
        is_earlier = based_on not in (None, record.revision)
        base = self.facts(self._history.at(caller, dataset_id, based_on or 0).graph if is_earlier else record.graph)
        changes = rules.differing(given, typed, base)
        if "tables" in changes:
            self._describing.catch_up(caller, dataset_id)

        def apply(draft: Draft) -> None:
            if based_on and self._records.is_edited_since(dataset_id, based_on):
                raise Conflict(_("Someone else saved this record after you opened it."))
            self._datasets.apply_plan(draft.graph, replace(Plan.of(draft.graph), **plans))
            self._change_facts(caller, draft.graph, given, {n: each for n, each in changes.items() if n != "tables"})
            for named, table in zip(given["tables"], typed.tables, strict=True) if "tables" in changes else ():
                self._change_table(draft.graph, named, table, base.tables)

        names = [name.replace("_", " ") for name in (*changes, *plans)]
        self._datasets.update(caller, dataset_id, apply, why=_("Change: %(fields)s", fields=first_few(names, 5)))

    def _change_facts(self, caller: Caller, graph: Graph, given: Given, changes: dict[str, Any]) -> None:
        if not changes:
            return
        present = self._metadata.facts(graph, without=("tables",))
        for name, value in changes.items():
            if isinstance(value, tuple):
                items = [self._linked(caller, each, getattr(present, name), name) for each in value]
                named = [
                    each if item is typed else vars(item)
                    for each, item, typed in zip(given[name], items, value, strict=True)
                ]
                changes[name] = rules.with_unnamed_parts(named, items, getattr(present, name))
        self._metadata.write(graph, **changes)
        held = self._metadata.facts(graph, without=("tables",))
        if unplaced := {name: value for name, value in changes.items() if value and not getattr(held, name)}:
            trees = self._metadata.all(graph)
            self._metadata.crosswalks.write(
                trees.get(BASIC) or self._metadata.new(graph, BASIC, held), replace(held, **unplaced)
            )

    def _linked(self, caller: Caller, item: Any, present: Sequence[Any], field: str) -> Any:
        """Find the authority that a party names by id or IRI. A party with no name of its own gets the heading's."""
        if not isinstance(item, Party) or item.authority in ("", *(each.authority for each in present)):
            return item
        path = item.authority.removeprefix(self._settings.base_url)
        try:
            record = self._records.get(caller, path.removeprefix("/authorities/"), kind="authority")
        except (NotFound, Gone) as error:
            raise Invalid(_("There is no authority %(name)s here.", name=item.authority), field=field) from error
        heading = next(
            iter(heading_as("creators", record.graph, record.path, load_conventions(self._settings.folder))), None
        )
        if item.label or not isinstance(heading, Party):
            return replace(item, authority=record.path)
        return replace(item, **{name: text for name, text in vars(heading).items() if text})

    def _change_table(self, graph: Graph, named: Given, typed: TableFacts, bases: Sequence[TableFacts]) -> None:
        if not typed.name or not all(column.name for column in typed.columns):
            raise Invalid(_("Give each table and each column its name."), field="tables")
        if typed in bases:
            return
        base = next((each for each in bases if each.name == typed.name), None)
        description = rules.differing(named, typed, base).get("description")
        earlier = {column.name: column for column in base.columns} if base else {}
        columns = {
            column.name: changed
            for said, column in zip(named.get("columns", ()), typed.columns, strict=True)
            if (changed := rules.differing(said, column, earlier.get(column.name)))
        }
        stated = self._metadata.facts(graph).tables
        with self._descriptions.edit(graph) as root:
            tables = described_tables(root, self._results)
            table = next((each for each in tables if typed.name in map(_one_line, each.names)), None)
            if table or all(each.name != typed.name for each in stated):
                _describe(
                    table or DescribedTable(root.ensure("dataset").add("dataTable"), len(tables)),
                    typed.name,
                    description,
                    columns,
                )
                return
        changed_tables = (
            rules.changed_table(each, description, columns) if each.name == typed.name else each for each in stated
        )
        self._metadata.write(graph, tables=tuple(changed_tables))


def _describe(table: DescribedTable, name: str, description: str | None, columns: dict[str, dict[str, Any]]) -> None:
    put_text(table.entity, "entityName", table.name or name)
    if description is not None:
        put_text(table.entity, "entityDescription", description)
    own, changes = {each.name: each for each in read_attributes(table.entity)}, list[Change]()
    for column, said in columns.items():
        if column not in own and table.scanned and not table.column(column):
            raise Invalid(_("%(file)s has no column %(name)s.", file=name, name=column), field="tables")
        changes.append((own.get(column), rules.changed_attribute(own.get(column, Attribute(column)), said)))
    change_columns(table, changes)


def _one_line(text: str) -> str:
    return " ".join(text.split())
