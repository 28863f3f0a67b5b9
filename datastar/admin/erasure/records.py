"""Planning the erasure of a whole record."""

import sqlalchemy as sa

from datastar.admin.erasure.files import FileErasures
from datastar.admin.erasure.plan import ErasurePlan, RewrittenRecord
from datastar.admin.erasure.revisions import PastRevisions
from datastar.admin.erasure.traces import Traces
from datastar.catalogue.links.schema import former_headings
from datastar.catalogue.quality.schema import dismissed_findings
from datastar.datasets.reuse.schema import seals
from datastar.datasets.review.schema import review_notes
from datastar.i18n import _, first_few
from datastar.rdf.graph import Graph
from datastar.records.access import Access
from datastar.records.kinds import Kinds
from datastar.store.entries import ERASED, Head
from datastar.store.log import Log
from datastar.store.schema.audit import audit_events
from datastar.store.schema.imports import batches, held_records, source_identifiers
from datastar.store.schema.links import links
from datastar.store.schema.log import records, revisions

_BLANK: dict[str, object] = {"graph": b"", "access": b"", "imported": None, "why": "…", "fingerprint": "", "origin": ""}
_NAMED = 20


class RecordErasures:
    def __init__(self, log: Log, kinds: Kinds, past: PastRevisions, files: FileErasures, traces: Traces) -> None:
        self._log = log
        self._kinds = kinds
        self._past = past
        self._files = files
        self._traces = traces

    def plan(self, head: Head) -> ErasurePlan:
        own = self._log.revisions(revisions.c.record == head.number)
        plan = ErasurePlan(
            "record", head.id, [_("%(label)s (%(id)s), with its whole history", label=head.label, id=head.id)]
        )
        access = Access(head.owner, "hidden").to_graph() if head.owner else Graph()
        plan.records[head.id] = RewrittenRecord(head, {each.number: _BLANK for each in own}, Graph(), access, ERASED)
        if head.owner:
            self._files.add(plan, head, {file.sha256 for file in self._files.versions(head)})
            self._traces.add_deposits(plan, head, None)
        self._traces.add_jobs(plan, head.id, with_uploads=not head.owner)
        self._name_others(plan, head)
        self._unname_changes(plan, head, {each.change for each in own})
        plan.statements += [
            *(
                table.delete().where(table.c.record == head.number)
                for table in (held_records, source_identifiers, former_headings)
            ),
            dismissed_findings.delete().where(dismissed_findings.c.record_id == head.id),
            audit_events.update().filter_by(record=head.id, what="download.file").values(detail="…"),
            review_notes.delete().where(review_notes.c.dataset == head.id),
        ]
        return plan

    def _name_others(self, plan: ErasurePlan, head: Head) -> None:
        """Other records are other people's work, so they are named and not changed."""
        sealed = [row.iri for row in self._log.database.rows(seals.select().where(seals.c.origin == head.id))]
        linking = records.c.number.in_(sa.select(links.c.record).where(links.c.target == head.number))
        others = [*self._past.datasets_with(sealed), *self._log.heads(sa.or_(linking, records.c.successor == head.id))]
        ids = list(
            dict.fromkeys([*(each.id for each in others if each.id != head.id), *filter(None, [head.successor])])
        )
        if ids:
            listed = first_few(ids, _NAMED)
            plan.report.append(
                _("These records copied from it or name it, and keep their own text: %(ids)s.", ids=listed)
            )

    def _unname_changes(self, plan: ErasurePlan, head: Head, changes: set[int]) -> None:
        """A merge or a split has the heading in its reason, and an import of one record its file's name."""
        labels = {self._kinds[head.kind].describe(graph).label.replace("\0", " ") for graph in self._past.graphs(head)}
        for column in (revisions.c.why, batches.c.name):
            for label in filter(None, labels):
                of_changes = column.table.update().where(column.table.c.change.in_(changes))
                plan.statements.append(of_changes.values({column: sa.func.replace(column, label, "…")}))
        shared = sa.select(revisions.c.change).where(revisions.c.change.in_(changes), revisions.c.record != head.number)
        plan.statements.append(batches.delete().where(batches.c.change.in_(changes), batches.c.change.not_in(shared)))
