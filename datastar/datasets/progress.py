"""How far a dataset has come: what each of its standards still needs, and what to do next."""

from dataclasses import dataclass, field
from functools import lru_cache

from datastar.datasets.editor.locator import FormLocator, Pointer
from datastar.datasets.exports import DatasetExports
from datastar.datasets.files.entities import files
from datastar.datasets.metadata import BASIC, MetadataDocuments
from datastar.datasets.plans import Plan
from datastar.datasets.publications import published_as
from datastar.i18n import _, language
from datastar.rdf.tree import Node
from datastar.records.model import Record
from datastar.schemas.crosswalks.eml_upgrade import upgradable
from datastar.schemas.facts import Facts

_REMEMBERED_REVISIONS = 64


@dataclass(frozen=True)
class StandardStatus:
    name: str
    label: str
    needs: list[Pointer]
    upgradable: bool


@dataclass(frozen=True)
class Step:
    text: str
    done: bool
    tab: str  # Where it is done: files, describe, share, settings or publish.
    link: dict[str, str] = field(default_factory=dict)  # The place on that tab.


class DatasetProgress:
    def __init__(self, metadata: MetadataDocuments, documents: DatasetExports, places: FormLocator) -> None:
        self._places = places
        self._metadata = metadata
        self._documents = documents
        self._memory = lru_cache(_REMEMBERED_REVISIONS)(_empty_list)

    def standards(self, record: Record) -> list[StandardStatus]:
        """Validating a long description takes a second or so, and a revision's findings never change."""
        remembered = self._memory(record.revision, language.get())
        if not remembered:
            remembered[:] = [self._carried(tree) for tree in self._metadata.all(record.graph).values()]
        return remembered

    def steps(self, record: Record, facts: Facts, *, shared: bool | None) -> list[Step]:
        """`shared` is None for a caller who may not know."""
        has_files = bool(files(record.graph))
        defined = [bool(column.definition) for table in facts.tables for column in table.columns]
        published = bool(published_as(record.graph))
        steps = [
            Step(_("Upload the data files"), has_files, "files"),
            *([Step(_("Describe the columns"), all(defined), "files")] if has_files and defined else []),
            *self._stating(_("Write an abstract"), record, facts, "abstract"),
            *self._stating(_("Add keywords"), record, facts, "keywords"),
            *self._stating(_("Say where or when the data were collected"), record, facts, "places", "periods"),
            *self._stating(_("State the terms of use"), record, facts, "rights"),
            *([] if shared is None else [Step(_("Share it with colleagues"), shared, "share")]),
            Step(_("Choose a destination"), published or bool(Plan.of(record.graph).destination), "settings"),
        ]
        for carried in self.standards(record):
            if carried.name != BASIC or carried.needs:
                text = _("Complete what %(standard)s requires", standard=carried.label)
                steps.append(Step(text, not carried.needs, "settings"))
        return [*steps, Step(_("Publish"), published, "publish")]

    def _stating(self, text: str, record: Record, facts: Facts, *names: str) -> list[Step]:
        """Done once any of these facts is known. There is no such step where the standards have no room for them."""
        if any(getattr(facts, name) for name in names):
            return [Step(text, True, "describe")]
        links = (self._places.link_to_fact(record.graph, name) for name in names)
        return [Step(text, False, "describe", link) for link in links if link][:1]

    def _carried(self, tree: Node) -> StandardStatus:
        standard = self._metadata.standard(tree)
        needs = self._places.questions(tree.graph, self._documents.needs(tree))
        return StandardStatus(standard.name, _(standard.label), needs, upgradable(standard))


def _empty_list(_revision: int, _language: str) -> list[StandardStatus]:
    return []
