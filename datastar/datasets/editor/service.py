"""Editing a dataset's description through generated forms, one section at a time."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from datastar.accounts.caller import Caller
from datastar.accounts.users import Users
from datastar.datasets.editor.locator import FormLocator, Pointer
from datastar.datasets.editor.profiles import Profiles
from datastar.datasets.editor.widgets import ColumnsLink, TaxonLine
from datastar.datasets.metadata import BASIC, MetadataDocuments
from datastar.datasets.reuse.copier import PartCopier
from datastar.datasets.service import Datasets
from datastar.datasets.tables.descriptions import TableDescriptions
from datastar.errors import Conflict, Invalid, NotFound
from datastar.forms.engine import Widgets
from datastar.forms.model import Form, Part
from datastar.forms.places import line_to
from datastar.forms.profile import Section
from datastar.forms.submission import FormOutcome, Submission
from datastar.forms.view import ViewBlock
from datastar.i18n import _, first_few
from datastar.rdf.graph import Graph
from datastar.rdf.markup import NOT_IN_XML
from datastar.rdf.tree import Node
from datastar.records.changes import Draft
from datastar.records.history import History
from datastar.records.model import Record
from datastar.records.service import attempts
from datastar.schemas.crosswalks.identifiers import orcid
from datastar.store.entries import Right


@dataclass(frozen=True)
class SectionForm:
    """One section's form. It is to be applied to revision `seen`."""

    record: Record
    seen: int
    tree: Node
    standard: str
    standards: dict[str, str]
    sections: list[Section]
    section: Section
    form: Form


@dataclass(frozen=True)
class AcceptedSave:
    changed: bool
    merged: bool = False


@dataclass(frozen=True)
class RefusedSave:
    """`other` is who saved meanwhile, where that is the reason."""

    editor: SectionForm
    other: str = ""


class DatasetEditor:
    def __init__(
        self,
        datasets: Datasets,
        history: History,
        metadata: MetadataDocuments,
        profiles: Profiles,
        places: FormLocator,
        part_copier: PartCopier,
        descriptions: TableDescriptions,
        users: Users,
    ) -> None:
        self._descriptions = descriptions
        self._users = users
        self._datasets = datasets
        self._history = history
        self._metadata = metadata
        self._profiles = profiles
        self._places = places
        self._part_copier = part_copier

    def open(
        self, caller: Caller, dataset_id: str, standard: str = "", section: str = "", node: str = "", field: str = ""
    ) -> SectionForm:
        """Build one section's form. With a `node`, that is the section that has it."""
        record = self._datasets.get(caller, dataset_id, Right.EDIT)
        found = self._places.locate(record.graph, f"#{node}") if node else None
        if found:
            section, tree = self._places.pointer(found, field).section, found
            while tree.parent:
                tree = tree.parent
        else:
            tree = self._tree(record.graph, standard)
        forms, section = self._profiles.forms(tree), self._section(tree, section).id
        focus, marks = found.iri if found else "", self._places.marks(tree)
        form = forms.build(
            tree.graph, tree.iri, section, focus=focus, field=field, outcome=marks, widgets=self._widgets(tree)
        )
        return self._editor(record, record.revision, tree, section, form)

    def part(self, caller: Caller, dataset_id: str, standard: str, seen: int, query: Mapping[str, str]) -> Part:
        """Build more of a form, from the revision that it was opened at."""
        record = self._datasets.get(caller, dataset_id, Right.EDIT)
        graph = record.graph if seen == record.revision else self._history.at(caller, dataset_id, seen).graph
        tree = self._tree(graph, standard)
        return self._profiles.forms(tree).part(graph, tree.iri, query, widgets=self._widgets(tree))

    def save(
        self, caller: Caller, dataset_id: str, standard: str, section: str, seen: int, submission: Submission
    ) -> AcceptedSave | RefusedSave:
        """Apply a submitted form to revision `seen`, and save the result.

        Another person's save since then is merged in, unless both changed the same thing.
        """
        current = self._datasets.get(caller, dataset_id, Right.EDIT)
        mine = current.graph if seen == current.revision else self._history.at(caller, dataset_id, seen).graph
        tree = self._tree(mine, standard)
        copier = partial(self._part_copier.copy, caller)
        outcome = self._profiles.forms(tree).apply(
            mine, tree.iri, submission, copier=copier, widgets=self._widgets(tree)
        )
        why = _summary(outcome.touched, self._section(tree, section))
        if outcome.errors:
            return self._refused(caller, dataset_id, standard, section, mine, seen, outcome)
        if seen != current.revision and not outcome.changed:
            return AcceptedSave(changed=False)

        for is_last in attempts():
            graph, merged = mine, seen != current.revision
            if merged:
                base = self._history.at(caller, dataset_id, seen).graph
                graph, outcome = self._merge(base, mine, current.graph, standard)
                if outcome.notes:
                    return self._refused(caller, dataset_id, standard, section, graph, current.revision, outcome)
            try:
                with self._datasets.edit(caller, dataset_id, seen=current.revision, why=why) as draft:
                    draft.graph = graph
                break
            except Conflict:
                if is_last:
                    raise
                current = self._datasets.get(caller, dataset_id, Right.EDIT)
        if submission.mentions("0000-") or submission.mentions("0009-"):
            self._remember_orcid(caller, draft.graph)
        return AcceptedSave(draft.saved, merged)

    def table_at(self, caller: Caller, dataset_id: str, node: str, field: str) -> int | None:
        """Give the number of the table whose columns a place in the description is about, if it is."""
        graph = self._datasets.get(caller, dataset_id, Right.EDIT).graph
        found = self._places.locate(graph, f"#{node}")
        line = line_to(found) if found else []
        if [*(each.name for each in line[1:4]), field][:3] != ["dataset", "dataTable", "attributeList"]:
            return None
        return line[1].children("dataTable").index(line[2])

    def answer_all(self, caller: Caller, dataset_id: str, standard: str, field: str, text: str) -> int:
        """Give one text to every element that lacks `field`. Returns how many there were."""
        if not text or NOT_IN_XML.search(text):
            raise Invalid(_("Type the answer as plain text."))
        counts = []

        def answer(draft: Draft) -> None:
            tree = self._tree(draft.graph, standard)
            lacking = [node for node in tree.walk() if _lacks_text(node, field)]
            for node in lacking:
                node.add(field, text)
            counts.append(len(lacking))

        self._datasets.update(caller, dataset_id, answer, why=_("Answer a question once for all"))
        return counts[-1]

    def missing(self, caller: Caller, dataset_id: str, standard: str = "") -> list[Pointer]:
        return self._places.missing(self._tree(self._datasets.get(caller, dataset_id, Right.EDIT).graph, standard))

    def view(self, record: Record) -> list[tuple[str, str, list[tuple[Section, ViewBlock]]]]:
        """Each description for reading: its standard's name and label, and its sections."""
        return [
            (name, self._metadata.standard(tree).label, self._profiles.forms(tree).view(tree.graph, tree.iri))
            for name, tree in self._metadata.all(record.graph).items()
        ]

    def view_part(self, caller: Caller, dataset_id: str, standard: str, query: Mapping[str, str]) -> ViewBlock:
        tree = self._tree(self._datasets.get(caller, dataset_id).graph, standard)
        return self._profiles.forms(tree).view_part(tree.graph, tree.iri, query)

    def _widgets(self, tree: Node) -> Widgets:
        is_basic = self._metadata.standard(tree).name == BASIC
        tables = (self._descriptions.read(tree.graph) if is_basic else tree).find_all("dataset/dataTable")
        return {"taxon": TaxonLine(tree.shapes), "columns": ColumnsLink(tree.shapes, tables, replaces=is_basic)}

    def _remember_orcid(self, caller: Caller, graph: Graph) -> None:
        """An ORCID iD that people give beside their own name is put in their account, for their next dataset."""
        user, facts = self._users.get(caller, caller.name), self._metadata.facts(graph, without=("tables",))
        own = (each for each in (*facts.creators, *facts.contacts) if each.surname and each.person == user.full_name)
        found = next(filter(None, (orcid(each.identifier) for each in own)), "")
        if found and not user.orcid:
            with suppress(Invalid):  # The form has marked a wrong one.
                self._users.describe(caller, caller.name, replace(user, orcid=found))

    def _merge(self, base: Graph, mine: Graph, theirs: Graph, standard: str) -> tuple[Graph, FormOutcome]:
        old = self._tree(base, standard)
        new = self._metadata.all(theirs).get(self._metadata.standard(old).name)
        if new is None or new.iri != old.iri or self._metadata.standard(new) is not self._metadata.standard(old):
            raise Conflict(_("The whole description was replaced while you worked. Copy what you typed, then reload."))
        return self._profiles.forms(old).merge(base, mine, theirs, old.iri)

    def _refused(
        self,
        caller: Caller,
        dataset_id: str,
        standard: str,
        section: str,
        typed: Graph,
        seen: int,
        outcome: FormOutcome,
    ) -> RefusedSave:
        """Build the form again with what was typed, as a draft of revision `seen`."""
        base = self._history.at(caller, dataset_id, seen)
        tree = self._tree(typed, standard)
        section = self._section(tree, section).id
        form = self._profiles.forms(tree).build(
            typed, tree.iri, section, base=base.graph, outcome=outcome, widgets=self._widgets(tree)
        )
        other = self._history.revisions(caller, dataset_id)[0].author if outcome.notes else ""
        return RefusedSave(self._editor(base, seen, tree, section, form), other)

    def _tree(self, graph: Graph, standard: str) -> Node:
        trees = self._metadata.all(graph)
        if not trees or (standard and standard not in trees):
            raise NotFound(_("The dataset has no such description."))
        return trees[standard or next(iter(trees))]

    def _section(self, tree: Node, wanted: str) -> Section:
        sections = self._profiles.forms(tree).sections(tree.graph, tree.iri)
        return next((section for section in sections if section.id == wanted), sections[0])

    def _editor(self, record: Record, seen: int, tree: Node, section: str, form: Form) -> SectionForm:
        labels = {name: self._metadata.standard(other).label for name, other in self._metadata.all(tree.graph).items()}
        sections = self._profiles.forms(tree).sections(tree.graph, tree.iri)
        name = self._metadata.standard(tree).name
        return SectionForm(record, seen, tree, name, labels, sections, self._section(tree, section), form)


def _lacks_text(node: Node, field: str) -> bool:
    slot = node.shape.elements.get(field) if node.shape else None
    return bool(slot and slot.min_count and not node.children(field))


def _summary(touched: Mapping[str, str], section: Section) -> str:
    """Say which of a section's fields a save changed."""
    named = [label for path, label in touched.items() if path in section.paths]
    outermost = sorted(touched, key=lambda path: path.count("/"))
    labels = (
        named
        or [touched[path] for path in outermost if not any(own.startswith(f"{path}/") for own in section.paths)][:3]
    )
    return (
        _("Change: %(fields)s", fields=first_few(list(dict.fromkeys(labels)), 5))
        if labels
        else _("Edit the description")
    )
