"""Planning the erasure of a file, with all that was taken from it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from datastar.admin.erasure.plan import ErasurePlan
from datastar.admin.erasure.revisions import PastRevisions
from datastar.admin.erasure.traces import Traces
from datastar.datasets.files.entities import DataFile, files, find_file, remove_file
from datastar.datasets.files.schema import stored_files, table_results
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.review.schema import review_notes
from datastar.datasets.tables.descriptions import TableDescriptions, physical
from datastar.datasets.tables.pending_tables import filled_from
from datastar.datasets.tables.results import Scan, ScanResults, scan_key
from datastar.datasets.tables.rules.attributes import Attribute
from datastar.datasets.tables.rules.columns import ScannedColumn
from datastar.datasets.tables.rules.coverage import proposed_period, proposed_place
from datastar.datasets.tables.rules.eml.attributes import put_text, read_attribute, write_attribute
from datastar.datasets.tables.rules.eml.data_table import attribute_nodes, entities_of, object_name
from datastar.datasets.tables.taken_coverage import TakenCoverage, withdraw
from datastar.errors import NotFound
from datastar.i18n import _
from datastar.rdf.graph import Graph, Literal
from datastar.rdf.tree import Node
from datastar.rdf.vocabulary import DS
from datastar.store.database import Database
from datastar.store.entries import Head
from datastar.store.schema.administration import jobs
from datastar.store.schema.audit import audit_events


@dataclass
class _Doomed:
    """What one dataset's history has of the erased contents. `names` are those that no other content there had."""

    contents: Collection[str]
    names: set[str] = field(default_factory=set)
    nodes: set[str] = field(default_factory=set)
    scans: dict[str, Scan] = field(default_factory=dict)

    def spans(self) -> Iterator[TakenCoverage]:
        for table in (table for scan in self.scans.values() for table in scan.tables):
            yield TakenCoverage(place=proposed_place(table))
            for date_format in {"", *(each.date_format for column in table.columns for each in column.readings)}:
                formats = {c.name: date_format for c in table.columns if len(c.readings) > 1}
                yield TakenCoverage(period=proposed_period(table, formats))

    def unnamed(self, text: str) -> str:
        for name in sorted(self.names, key=len, reverse=True):
            text = re.sub(rf"(?<![\w.-]){re.escape(name)}(?![\w-])", "…", text)
        return text


class FileErasures:
    def __init__(
        self,
        past: PastRevisions,
        traces: Traces,
        descriptions: TableDescriptions,
        metadata: MetadataDocuments,
        results: ScanResults,
        database: Database,
    ) -> None:
        self._past = past
        self._traces = traces
        self._descriptions = descriptions
        self._metadata = metadata
        self._results = results
        self._database = database

    def versions(self, head: Head) -> list[DataFile]:
        """List every file that the dataset has ever had, the latest first."""
        found = {(file.name, file.sha256): file for graph in self._past.graphs(head) for file in files(graph)}
        return list(found.values())

    def plan(self, head: Head, name: str, *, keep_current: bool) -> ErasurePlan:
        """Plan to erase every version of the file, or all but the present one."""
        found = [find_file(graph, name) for graph in self._past.graphs(head)]
        kept = found[0].sha256 if keep_current and found[0] else ""
        doomed = {file.sha256: file for file in found if file and file.sha256 != kept}
        if not doomed:
            raise NotFound(_("No revision of %(id)s has such a file to erase.", id=head.id))
        plan = ErasurePlan("file", head.id)
        for file in doomed.values():
            plan.going.append(
                _("File: %(name)s, %(size)d bytes, SHA-256 %(sum)s", name=file.name, size=file.size, sum=file.sha256)
            )
        if found[0] and found[0].sha256 in doomed:
            plan.going.append(_("The dataset's present version of the file goes too."))
        self.add(plan, head, set(doomed))
        return plan

    def add(self, plan: ErasurePlan, head: Head, contents: set[str]) -> None:
        """Add these contents of a dataset to a plan, with their copies. What others uploaded themselves is theirs."""
        listed = stored_files.select().where(stored_files.c.sha256.in_(contents), stored_files.c.dataset != head.id)
        theirs = {row.sha256: row.dataset for row in self._database.rows(listed)}
        for dataset in sorted(set(theirs.values())):
            plan.report.append(
                _("The same content was uploaded to %(id)s, and stays there. Erase it there too.", id=dataset)
            )
        gone = contents - theirs.keys()
        self._add_dataset(plan, head, contents, gone)
        for copy in (each for each in self._past.datasets_with(gone) if each.id != head.id):
            plan.report.append(_("It is erased from the copy %(id)s too.", id=copy.id))
            self._add_dataset(plan, copy, gone, gone)
        plan.contents |= gone
        own = (stored_files.c.sha256.in_(contents), stored_files.c.dataset == head.id)
        # A check is a list. Its key does not tell its file, and it is soon made again.
        plan.statements += [
            stored_files.delete().where(*own),
            table_results.delete().where(table_results.c.result.startswith("[")),
        ]

    def _add_dataset(self, plan: ErasurePlan, head: Head, contents: set[str], gone: set[str]) -> None:
        doomed, kept_names = _Doomed(contents), set[str]()
        for graph in self._past.graphs(head):
            for file in files(graph):
                (doomed.names if file.sha256 in contents else kept_names).add(file.name)
                if file.sha256 in contents:
                    doomed.nodes.add(file.node)
                    key = scan_key(graph, file)
                    doomed.scans[key] = self._results.known_scan(key) or Scan()
                    plan.statements += [table_results.delete().where(table_results.c.key == key)] * (
                        file.sha256 in gone
                    )
        subjects = [f"{head.id}/{name}" for name in doomed.names]
        plan.statements.append(jobs.delete().where(jobs.c.subject.in_(subjects), jobs.c.state.in_(("done", "failed"))))
        for name in doomed.names:
            about = review_notes.c.place.startswith(f"{name} › ", autoescape=True)
            plan.statements.append(
                review_notes.update().where(review_notes.c.dataset == head.id, about).values(place="", text="…")
            )
        doomed.names -= kept_names
        downloads = audit_events.update().filter_by(record=head.id, what="download.file")
        plan.statements.append(downloads.where(audit_events.c.detail.in_(doomed.names)).values(detail="…"))
        plan.statements.append(jobs.delete().where(jobs.c.subject.in_([f"{head.id}/{name}" for name in doomed.names])))
        if plan.what == "file" or head.id != plan.subject:
            plan.records[head.id] = self._past.rewritten(head, partial(self._edit, doomed), reword=doomed.unnamed)
            self._traces.add_deposits(plan, head, doomed.unnamed, contents)

    def _edit(self, doomed: _Doomed, graph: Graph) -> None:
        going = [file for file in files(graph) if file.sha256 in doomed.contents]
        staying = [file for file in files(graph) if file not in going]
        with self._descriptions.edit_everywhere(graph) as root:
            own = [entity for file in going for entity in entities_of(root, physical(file))]
            for entity in root.find_all("dataset/dataTable|otherEntity|spatialRaster|spatialVector"):
                if entity in own or filled_from(entity) in doomed.scans or object_name(entity) in doomed.names:
                    entity.remove()
            for file in (each for each in staying if each.node in doomed.nodes):
                for entity in filter(filled_from, entities_of(root, physical(file))):
                    self._clean_successor(entity, doomed)
        still_true = [span for file in staying for span in self._spans(graph, file)]
        for file in files(graph):
            if file.node in doomed.nodes:
                withdraw(self._metadata, graph, file, [] if file in going else list(self._spans(graph, file)))
            for name in doomed.names:
                graph.remove(file.node, DS.earlierName, Literal(name))
        for span in doomed.spans():  # Release 1.0 did not note where coverage came from.
            if span not in still_true:
                span.take_out(self._metadata, graph)
        for file in going:
            remove_file(graph, file)

    def _spans(self, graph: Graph, file: DataFile) -> Iterator[TakenCoverage]:
        key = scan_key(graph, file)
        return _Doomed((), scans={key: self._results.known_scan(key) or Scan()}).spans()

    def _clean_successor(self, entity: Node, doomed: _Doomed) -> None:
        """Take out of a later version's description what only the erased version had, even if it was defined."""
        scan = self._results.known_scan(filled_from(entity)) or Scan()
        now = {column.name: column for table in scan.tables for column in table.columns}
        former = [column for each in doomed.scans.values() for table in each.tables for column in table.columns]
        put_text(entity, "entityName", doomed.unnamed(entity.text_at("entityName")))
        for node in attribute_nodes(entity):
            attribute = read_attribute(node)
            values = {value for column in former if column.name == attribute.name for value in _values(column)}
            if attribute.name in now:
                write_attribute(node, _without(attribute, values - _values(now[attribute.name])))
            elif any(column.name == attribute.name for column in former):
                node.remove()


def _values(column: ScannedColumn) -> set[str]:
    dates = (text for reading in column.readings for text in reading.written)
    return {column.minimum, column.maximum, *dates, *(value for value, _count in column.values)}


def _without(attribute: Attribute, values: set[str]) -> Attribute:
    low, high = ("" if bound in values else bound for bound in (attribute.minimum, attribute.maximum))
    codes = tuple(pair for pair in attribute.codes if pair[0] not in values)
    as_type = "text" if attribute.type == "code" and not codes else attribute.type
    return replace(attribute, type=as_type, minimum=low, maximum=high, codes=codes)
