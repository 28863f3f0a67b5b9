"""Related datasets. The link is sealed, so only those who may read the other dataset learn which it is."""

from dataclasses import dataclass

from datastar.accounts.caller import Caller
from datastar.datasets.reuse.origins import Origins
from datastar.datasets.service import Datasets
from datastar.errors import Invalid
from datastar.i18n import N_, _
from datastar.rdf import snapshots
from datastar.rdf.graph import SELF, Iri
from datastar.rdf.vocabulary import DS
from datastar.records.changes import Draft
from datastar.records.model import Record, Summary
from datastar.store.entries import Right

RELATIONS = {
    "related": N_("Is related to"),
    "derived-from": N_("Is derived from"),
    "continues": N_("Continues"),
    "part-of": N_("Is part of"),
    "supplements": N_("Supplements"),
}
DATACITE_RELATIONS = dict(zip(RELATIONS, ("", "IsDerivedFrom", "Continues", "IsPartOf", "IsSupplementTo"), strict=True))


@dataclass(frozen=True)
class Related:
    """`dataset` is None, and the title empty, where the caller may not read it."""

    node: Iri
    relation: str
    title: str
    dataset: Summary | None


class Relations:
    def __init__(self, datasets: Datasets, origins: Origins) -> None:
        self._datasets = datasets
        self._origins = origins

    def of(self, caller: Caller, record: Record) -> list[Related]:
        found = []
        for node in record.graph.iris(SELF, DS.related):
            origin = snapshots.origin_of(record.graph, node)
            opened = self._origins.open(caller, origin) if origin else None
            title = opened.record.label if opened else ""
            found.append(Related(node, record.graph.text(node, DS.relation), title, opened.record if opened else None))
        return found

    def add(self, caller: Caller, dataset_id: str, other_id: str, relation: str = "related") -> Draft:
        record, other = self._datasets.get(caller, dataset_id, Right.EDIT), self._datasets.get(caller, other_id)
        if relation not in RELATIONS:
            raise Invalid(_("The relation is one of: %(names)s.", names=", ".join(RELATIONS)), field="relation")
        if other.id == record.id:
            raise Invalid(_("A dataset cannot be related to itself."), field="other")
        if any(r.dataset and r.dataset.id == other.id and r.relation == relation for r in self.of(caller, record)):
            raise Invalid(_("The datasets are already related in this way."), field="other")
        origin = self._origins.seal(other)

        def relate(draft: Draft) -> None:
            node = draft.graph.mint()
            draft.graph.add(SELF, DS.related, node)
            draft.graph.set_text(node, DS.relation, relation)
            snapshots.mark(draft.graph, node, origin)

        return self._datasets.update(caller, dataset_id, relate, why=_("Add a related dataset"))

    def remove(self, caller: Caller, dataset_id: str, node: Iri, *, seen: int | None) -> Draft:
        with self._datasets.edit(caller, dataset_id, seen=seen, why=_("Remove a related dataset")) as draft:
            if node in draft.graph.iris(SELF, DS.related):
                draft.graph.remove(SELF, DS.related, node)
                draft.graph.prune(node)
        return draft
