"""The concept schemes that this repository's authorities and concepts belong to. All of it is public."""

from dataclasses import dataclass

import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.errors import NotFound
from datastar.i18n import _
from datastar.rdf.graph import SELF, Graph, Iri
from datastar.rdf.relations import BROADER, NARROWER
from datastar.rdf.vocabulary import OWL, RDFS, SCHEMES
from datastar.records.model import Summary
from datastar.records.service import Records, having, of_kind
from datastar.store.codec import unpack
from datastar.store.entries import LIVE, SHARED
from datastar.store.log import Log
from datastar.store.schema.links import links, shared_nodes
from datastar.store.schema.log import NUMBER_OF, records, terms

_IS_CONCEPT = records.c.kind.concat("").in_(("authority", "concept"))
_IS_TOP = sa.and_(
    records.c.state == LIVE,
    ~sa.exists().where(links.c.record == records.c.number, links.c.relation == BROADER),
    ~sa.exists().where(links.c.target == records.c.number, links.c.relation == NARROWER),
)

_NAMED_BY = (
    sa.select(shared_nodes.c.iri, shared_nodes.c.graph)
    .join(terms, terms.c.value == shared_nodes.c.iri)
    .where(terms.c.record == NUMBER_OF, terms.c.name == SHARED)
    .order_by(shared_nodes.c.iri)
)


@dataclass(frozen=True)
class ConceptScheme:
    name: str
    graph: Graph

    @property
    def path(self) -> Iri:
        return SCHEMES + self.name

    @property
    def title(self) -> str:
        return self.graph.text(SELF, RDFS.label)

    @property
    def own_iri(self) -> str:
        return self.graph.iri(SELF, OWL.sameAs) or ""


class ConceptSchemes:
    def __init__(self, log: Log, records: Records) -> None:
        self._log = log
        self._records = records

    def all(self) -> list[ConceptScheme]:
        graphs = self._log.shared_graphs(shared_nodes.c.iri.startswith(SCHEMES))
        return [ConceptScheme(path.removeprefix(SCHEMES), graph) for path, graph in graphs.items() if graph.nodes]

    def get(self, name: str) -> ConceptScheme:
        """Find a scheme by its name. An imported one also answers to its own IRI, or its name without the digest."""
        schemes = self.all()
        found = [each for each in schemes if each.name == name]
        found = found or [each for each in schemes if each.own_iri and name in (each.own_iri, each.name[:-5])]
        if len(found) != 1:
            names = ", ".join(each.name for each in schemes) or "—"
            raise NotFound(_("There is no scheme %(name)s. The schemes are: %(names)s.", name=name[:100], names=names))
        return found[0]

    def of(self, record: Summary) -> ConceptScheme | None:
        for path, packed in self._log.database.rows(_NAMED_BY, of=record.id):
            if path.startswith(SCHEMES):
                return ConceptScheme(path.removeprefix(SCHEMES), unpack(packed))
        return None

    def count(self, caller: Caller, scheme: ConceptScheme, *, top: bool = False) -> int:
        return self._records.count(caller, *_conditions(scheme, top))

    def concepts(self, caller: Caller, scheme: ConceptScheme, limit: int, start: int, *, top: bool) -> list[Summary]:
        """List a scheme's concepts in filing order: all of them, or those with no broader one."""
        order = [records.c.sort_key]
        return self._records.summaries(caller, *_conditions(scheme, top), order=order, limit=limit, offset=start)

    def vocabulary(self, caller: Caller, scheme: ConceptScheme) -> Summary | None:
        """Find the record of the file that an imported scheme came from."""
        found = (
            self._records.summaries(caller, having(SHARED, scheme.path), *of_kind("vocabulary"))
            if scheme.own_iri
            else []
        )
        return next(iter(found), None)


def _conditions(scheme: ConceptScheme, top: bool) -> list[sa.ColumnElement[bool]]:
    return [having(SHARED, scheme.path), _IS_CONCEPT, *([_IS_TOP] if top else [])]
