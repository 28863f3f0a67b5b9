"""Keeping source records, and finding the authorities that cite one."""

from dataclasses import dataclass

import sqlalchemy as sa
from filelock import FileLock
from msgspec.structs import replace

from datastar.accounts.caller import Caller
from datastar.catalogue.citations.kind import READY, SourceKind
from datastar.catalogue.citations.practice import LocalCitationPractice
from datastar.catalogue.citations.rules.public import CITES, citation_key, dated_prefix
from datastar.catalogue.citations.rules.source import TYPE_LABELS, Source, read_source, ready_source, source_graph
from datastar.catalogue.citations.rules.spelling import words_of
from datastar.catalogue.citations.rules.triples import structure_of
from datastar.errors import Invalid, NotFound, TooLarge
from datastar.i18n import _
from datastar.marc.record import Field
from datastar.marc.triples import from_graph
from datastar.records.model import Record, Summary
from datastar.records.service import Records, having
from datastar.settings import Settings
from datastar.store.schema.log import records, terms

MAX_SOURCE_TEXT = 4000
MAX_ALIASES = 50


@dataclass(frozen=True)
class CitingAuthority:
    """An authority with its 670s for a source. `outdated`: one was copied before the source last changed."""

    authority: Summary
    fields: list[Field]
    outdated: bool


class Sources:
    def __init__(self, records: Records, local: LocalCitationPractice, settings: Settings) -> None:
        self._records = records
        self._local = local
        self._storing = FileLock(settings.folder / "locks" / "sources")

    def get(self, caller: Caller, source_id: str) -> tuple[Record, Source]:
        record = self._records.get(caller, source_id, kind=SourceKind.name)
        return record, read_source(record.graph)

    def page(self, caller: Caller, limit: int, offset: int) -> tuple[list[Summary], int]:
        stored = records.c.kind == SourceKind.name
        found = self._records.summaries(caller, stored, order=[records.c.sort_key], limit=limit, offset=offset)
        return found, self._records.count(caller, stored)

    def create(self, caller: Caller, source: Source) -> str:
        return self._records.create(caller, SourceKind.name, source_graph(_checked(source)), why=_("Create")).id

    def save(self, caller: Caller, source_id: str, source: Source, *, seen: int) -> None:
        """The authorities that cite it keep their copies."""
        _record, before = self.get(caller, source_id)
        with self._records.edit(caller, source_id, seen=seen, why=_("Edit")) as edit:
            # Imported 670s are found by title, so a former title goes on counting.
            former = (
                () if words_of(before.citation.title) == words_of(source.citation.title) else (before.citation.title,)
            )
            aliases = tuple(dict.fromkeys((*source.aliases, *former)))
            edit.graph = source_graph(_checked(replace(source, aliases=aliases, ready=before.ready)))

    def keep(self, caller: Caller, source: Source) -> str:
        """The id of the record for a source, which is made if there is none."""
        caller.require_librarian()
        with self._storing:
            if key := source.ready or self._local.practice().source_key(source.citation.title):
                return self.stored_ready(caller, key) or self.create(caller, self.ready(key))
            same = self._records.each(
                caller, records.c.kind == SourceKind.name, records.c.label == _checked(source).label
            )
            return next((record.id for record in same), "") or self.create(caller, source)

    def ready(self, key: str) -> Source:
        practice = self._local.practice()
        if key not in practice.sources:
            raise NotFound(_("There is no such source."))
        return ready_source(key, practice)

    def stored_ready(self, caller: Caller, key: str) -> str:
        return next((summary.id for summary in self._records.find(caller, READY, key, limit=1)), "")

    def waiting(self, caller: Caller) -> list[Source]:
        """The ready sources that have not been used yet, and so are not records."""
        practice = self._local.practice()
        stored = {
            read_source(each.graph).ready for each in self._records.each(caller, having(READY, *practice.sources))
        }
        return [ready_source(key, practice) for key in practice.sources if key not in stored]

    def citing(
        self, caller: Caller, source: Source, path: str, limit: int, offset: int
    ) -> tuple[list[CitingAuthority], int]:
        """Those that picked the record at `path`, and those whose 670s give its title."""
        keys, prefixes = _keys(source)
        ranges = [
            sa.and_(terms.c.name == CITES, terms.c.value >= each, terms.c.value < each + "~") for each in prefixes
        ]
        matching = sa.or_(sa.and_(terms.c.name == CITES, terms.c.value.in_([path, *keys])), *ranges)
        cites = records.c.number.in_(sa.select(terms.c.record).where(matching))
        found = self._records.summaries(caller, cites, order=[records.c.sort_key], limit=limit, offset=offset)
        graphs = {each.id: each.graph for each in self._records.each(caller, records.c.id.in_([s.id for s in found]))}
        drafts = self._local.drafts()
        listed = []
        for summary in found:
            fields, outdated = [], False
            for field in from_graph(graphs[summary.id]).tagged("670") if summary.id in graphs else ():
                snapshot = structure.snapshot if (structure := structure_of(field)) else None
                key = citation_key(drafts.citation(field))
                if snapshot.origin == path if snapshot else key in keys or key.startswith(prefixes):
                    fields.append(field)
                    outdated |= snapshot is not None and snapshot.source != source.citation
            listed.append(CitingAuthority(summary, fields, outdated))
        return listed, self._records.count(caller, cites)


def _keys(source: Source) -> tuple[list[str], tuple[str, ...]]:
    """The look-up terms of its citations: whole ones, and the starts of those that have any year."""
    named = [replace(source.citation, title=title) for title in (source.citation.title, *source.aliases)]
    keys = [citation_key(citation) for citation in named]
    undated = [citation for citation, key in zip(named, keys, strict=True) if key.endswith("|")]
    return keys, tuple(dated_prefix(citation.title) for citation in undated if citation.kind != "catalogue")


def _checked(source: Source) -> Source:
    citation = source.citation
    if not words_of(citation.title):
        raise Invalid(_("Give the title of the source."), field="title")
    if citation.kind not in TYPE_LABELS:
        raise Invalid(_("Choose the kind of source."), field="kind")
    if source.address and not source.address.lower().startswith(("http://", "https://")):
        raise Invalid(_("A web address starts with https:// or http://."), field="address")
    texts = (citation.title, citation.main_entry, citation.date, source.description, source.address, *source.aliases)
    if max(map(len, texts)) > MAX_SOURCE_TEXT or len(source.aliases) > MAX_ALIASES:
        limits = {"length": MAX_SOURCE_TEXT, "aliases": MAX_ALIASES}
        raise TooLarge(
            _("A source has at most %(length)d characters in a box, and %(aliases)d other titles.", **limits)
        )
    if any("\0" in text for text in texts):
        raise Invalid(_("The text holds a control character."))
    return source
