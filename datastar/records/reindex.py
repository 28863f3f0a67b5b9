"""Computing again, from the log, all that is derived from it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from itertools import islice

import sqlalchemy as sa
from filelock import FileLock

from datastar.accounts.caller import SYSTEM
from datastar.errors import Conflict, Unavailable
from datastar.i18n import _
from datastar.rdf.graph import Graph
from datastar.records.access import Access
from datastar.records.derived import derive, prepare
from datastar.records.kinds import Kinds
from datastar.records.service import BACKGROUND
from datastar.settings import Settings
from datastar.store.derived import is_filled, mark_filled
from datastar.store.entries import PRESENT, Derived, Head
from datastar.store.graphs import GraphStores
from datastar.store.log import Log
from datastar.store.schema.log import records

Report = Callable[[int, int], None]
# Takes a title, and gives the function that is told the amount done and the total.
ProgressBar = Callable[[str], AbstractContextManager[Report]]
_BATCH = 500


class Reindexer:
    def __init__(self, log: Log, kinds: Kinds, stores: GraphStores, settings: Settings) -> None:
        self._log = log
        self._database = log.database
        self._kinds = kinds
        self._stores = stores
        self._folder = settings.folder

    def refill(self, progress_bar: ProgressBar) -> None:
        """Fill the derived tables after an upgrade or a restore has emptied them, and then the graph stores."""
        with FileLock(self._folder / "locks" / "reindex"):
            with self._database.read() as connection:
                if is_filled(connection):
                    return
            with progress_bar("Remaking the indexes") as progress:
                self.reindex(progress)
            with self._database.write() as connection:
                mark_filled(connection)
        # A store that is away catches up when it is back.
        with progress_bar("Remaking the graph stores") as progress, suppress(Unavailable):
            self._stores.load(progress)

    def reindex(self, progress: Report) -> None:
        for batch in self.derived(progress):
            self._log.reindex(batch)

    def reindex_some(self, *conditions: sa.ColumnElement[bool], wanted: Callable[[Graph], bool]) -> None:
        """Save some records again as they are, so that the indexes and graph stores follow a change of the rules."""
        for head in self._log.heads(records.c.state.in_(PRESENT), *conditions):
            graph, access = self._log.graphs(head.revision)
            if wanted(graph):
                write = prepare(self._kinds[head.kind], head, graph, Access.from_graph(access))
                with suppress(Conflict):  # Whoever was first has indexed it.
                    self._log.commit([write], author=SYSTEM.name, why=_("Read by new rules"), change=BACKGROUND)
        self._stores.settle(self._log.head())

    def derived(self, progress: Report) -> Iterator[list[tuple[Head, Derived]]]:
        """Compute what follows from each record's current revision, in batches."""
        total, done = self._database.rows(sa.select(sa.func.count()).select_from(records))[0][0], 0
        derived = (
            (head, derive(self._kinds[head.kind], graph, Access.from_graph(access), head.state))
            for head, graph, access in self._log.current()
        )
        while batch := list(islice(derived, _BATCH)):
            yield batch
            done += len(batch)
            progress(done, total)
