"""What a kind of record brings: a description for the indexes and the public layer, and its exporters."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import msgspec
import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.container import Services
from datastar.errors import Finding, Invalid
from datastar.i18n import _
from datastar.rdf.graph import Graph, Iri
from datastar.records.access import Access
from datastar.records.model import Record
from datastar.records.outline import outline
from datastar.store.entries import Right, Term

Warn = Callable[[str], None]
# Takes a record's id, a message, and whether the record was left out.
Report = Callable[[str, str, bool], None]


class Description(msgspec.Struct, frozen=True, kw_only=True):
    """What follows from a record's graph alone."""

    label: str
    text: str  # For keyword search; the label need not be repeated.
    public: Graph  # Its part of the public layer, where the public may read the record. No triple of its own graph.
    public_title: Graph | None = None  # Its part where the public may see only its title.
    public_files: Callable[[], Graph] | None = None  # Makes its part where the public may download its files too.
    shared: Mapping[Iri, bytes] = {}  # Packed nodes that other records name as well, such as a concept scheme.
    title_text: str = ""  # Further words that rank like the label, such as variants. As public as the label.
    sort_key: str = ""  # The label's filing key, unless given.
    subtype: str = ""
    detail: str = ""  # One short line for lists.
    withdrawn: bool = False
    fingerprint: str = ""  # Equal to `Incoming.fingerprint` when importing that would change nothing.
    match: Sequence[Term] = ()  # As `Incoming.match`.
    terms: Sequence[Term] = ()  # For `Records.find`. Those named in `search.FACETS` are also facets.
    rows: Mapping[sa.Table, Sequence[tuple[Any, ...]]] = {}  # For derived tables, without the `record` column.


@dataclass(frozen=True)
class ExportFormat:
    """An export format. `write` raises `Invalid` to refuse a record, and passes lesser trouble to its second argument.

    With `many`, a file is `head`, the records with `separator` between them, and `tail`. A format in which records
    depend on each other has its own `join` instead.
    """

    name: str
    label: str
    media_type: str
    extension: str
    write: Callable[[Record, Warn], bytes]
    many: bool = False
    head: bytes = b""
    separator: bytes = b""
    tail: bytes = b""
    join: Callable[[Iterable[Record], Report], Iterator[bytes]] | None = None


class Reader(NamedTuple):
    """Someone who reads a record. A `member` has their right by name or role, not as the public or through a link."""

    right: Right
    member: bool = False


class Kind(ABC):
    name: ClassVar[str]
    collection: ClassVar[str]  # The first step of its records' paths.
    label: ClassVar[str]
    plural: ClassVar[str]
    owned: ClassVar[bool] = False  # An owned record has an `Access`. Any other is public, and edited by librarians.
    subtypes: ClassVar[Mapping[str, str]] = {}  # Labels for `Description.subtype`.

    @abstractmethod
    def describe(self, graph: Graph) -> Description: ...

    @abstractmethod
    def formats(self) -> Mapping[str, ExportFormat]:
        """Besides RDF, which every kind has. The first is the kind's own."""

    def shown(self, graph: Graph, reader: Reader) -> Graph:
        """Give the graph without what is not for this reader, or `graph` itself if that is nothing."""
        return graph

    def cautions(self, graph: Graph) -> list[str]:
        """Say what an import is about to make public that its maker may not have seen."""
        return []

    def restoring_needs(self, old: Graph, current: Graph, access: Access | None) -> Right:
        return Right.EDIT

    def fits(self, record: Record, format_name: str) -> bool:
        """Whether an export of everything in this format includes the record."""
        return True

    def validate(self, caller: Caller, record: Record) -> list[Finding]:
        return []

    def outline(self, graph: Graph) -> list[str]:
        """The record as readable lines. History compares these."""
        return outline(graph)

    def differences(self, old: Graph, new: Graph) -> tuple[list[str], list[str]]:
        """List the lines that a new version removes, and those that it adds."""
        before, after = Counter(self.outline(old)), Counter(self.outline(new))
        return list((before - after).elements()), list((after - before).elements())

    def deletion(self, record: Record, successor: Record | None) -> Record | None:
        """Give what tells another system that a record is deleted, merged or withdrawn, if this kind has a way."""
        return None

    def with_links(self, found: Sequence[Record]) -> Sequence[Record]:
        """Give the records with their links written into them, where the format has a place for that."""
        return found

    def delete_warnings(self, caller: Caller, record: Record) -> list[str]:
        """What someone should know before deleting the record, such as what uses it."""
        return []

    def undone(self, before: Graph, after: Graph, current: Graph) -> Graph | None:
        """Take the change from `before` to `after` out of a later version. None if that touched the same values."""
        graph = current.copy()
        for node in {*before.nodes, *after.nodes}:
            for predicate in {*before.nodes.get(node, ()), *after.nodes.get(node, ())}:
                old, new = before.objects(node, predicate), after.objects(node, predicate)
                if old != new and node in current.nodes:
                    if current.objects(node, predicate) != new:
                        return None
                    graph.remove(node, predicate)
                    for term in old:
                        graph.add(node, predicate, term)
        return graph

    def restored(self, old: Graph, current: Graph) -> Graph:
        """The graph to save when an old revision is restored."""
        return old


class Kinds:
    """The kinds of record. Each is built on first use, so a kind may itself use the services that use it."""

    def __init__(self, services: Services, classes: Sequence[type[Kind]]) -> None:
        self._services = services
        self.classes = {kind.name: kind for kind in classes}

    def __getitem__(self, name: str) -> Kind:
        if name not in self.classes:
            raise Invalid(_("The kind is one of: %(names)s.", names=", ".join(self.classes)), field="kind")
        return self._services.get(self.classes[name])

    def __iter__(self) -> Iterator[Kind]:
        return (self[name] for name in self.classes)
