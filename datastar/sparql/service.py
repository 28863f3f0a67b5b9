"""Read-only SPARQL over the open store, or over one member's view."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO

import msgspec
import sqlalchemy as sa

from datastar.accounts.caller import Caller
from datastar.errors import Invalid, TooLarge, Unavailable
from datastar.i18n import _
from datastar.rdf.formats import PUBLIC_GRAPH, prefixes
from datastar.records.policy import granted
from datastar.settings import Settings
from datastar.slots import Slots
from datastar.sparql.messages import QueryDataset, QueryOutcome, ResultTable, WorkerRequest
from datastar.sparql.pool import Pool
from datastar.sparql.results import TABLE
from datastar.store.database import Database
from datastar.store.entries import PRESENT, Right
from datastar.store.graphs import GraphStores
from datastar.store.graphs.follower import explained
from datastar.store.graphs.stores import MEMBERS, OPEN, StoreName
from datastar.store.schema.log import records

MAX_QUERY_LENGTH = 1_000_000
_MEGABYTE = 1024 * 1024
_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class SparqlQuery:
    """With `mine`, over the caller's view. The lists of graphs, if either is given, replace FROM and FROM NAMED."""

    text: str
    mine: bool = False
    default_graphs: Sequence[str] = ()
    named_graphs: Sequence[str] = ()


@dataclass(frozen=True)
class QueryAnswer:
    """A whole result. Close `body` when done with it."""

    media_type: str
    size: int
    body: IO[bytes]

    def read(self) -> bytes:
        with self.body:
            return self.body.read()


class Sparql:
    def __init__(self, settings: Settings, database: Database, stores: GraphStores) -> None:
        self._settings = settings
        self._database = database
        self._stores = stores
        self._prefixes = prefixes(settings.base_url)
        # Apart, so that the public's queries cannot keep the members waiting.
        self._pools = {
            name: Pool(Slots(settings.folder, f"{name}-query", settings.sparql_workers)) for name in (OPEN, MEMBERS)
        }

    def query(
        self,
        caller: Caller,
        query: SparqlQuery,
        solutions_type: str = "application/sparql-results+json",
        graph_type: str = "text/turtle",
    ) -> QueryAnswer:
        """Run a query. `solutions_type` is for SELECT and ASK, and `graph_type` for CONSTRUCT and DESCRIBE."""
        if query.mine:
            caller.require_login()
        body = SpooledTemporaryFile(_MEGABYTE, dir=str(self._settings.folder))  # noqa: SIM115
        try:
            media_type = _media_type(self._run(caller, query, solutions_type, graph_type, body))
        except BaseException:
            body.close()
            raise
        size = body.tell()
        body.seek(0)
        return QueryAnswer(media_type, size, body)

    def table(self, caller: Caller, query: SparqlQuery) -> ResultTable:
        return msgspec.msgpack.decode(self.query(caller, query, TABLE, TABLE).read(), type=ResultTable)

    def close(self) -> None:
        for pool in self._pools.values():
            pool.close()

    def _run(
        self, caller: Caller, query: SparqlQuery, solutions_type: str, graph_type: str, body: IO[bytes]
    ) -> QueryOutcome:
        settings, text = self._settings, _checked(query.text)
        name: StoreName = MEMBERS if query.mine else OPEN
        names_graphs = query.default_graphs or query.named_graphs
        with self._stores.reading(name) as source, self._pools[name].worker() as worker:
            question = WorkerRequest(
                text=text,
                base_url=settings.base_url,
                prefixes=self._prefixes,
                # Read after the store was fixed, so that no grant is older than the data.
                allowed=self._view(caller) if query.mine else QueryDataset([settings.base_url + PUBLIC_GRAPH], None),
                requested=QueryDataset([*query.default_graphs], [*query.named_graphs]) if names_graphs else None,
                solutions_type=solutions_type,
                graph_type=graph_type,
                seconds=settings.sparql_seconds,
                memory_bytes=settings.sparql_memory_mb * _MEGABYTE,
                folder=source.folder,
                url=source.url,
                uses_default_graph=source.uses_default_graph,
            )
            return worker.run(question, body, settings.sparql_result_mb * _MEGABYTE)

    def _view(self, caller: Caller) -> QueryDataset:
        """The datasets that the caller owns or was granted. Who else has access shows only to those who manage one."""
        query = sa.select(records.c.id, granted(caller, Right.MANAGE))
        rows = self._database.rows(query.where(granted(caller), records.c.state.in_(PRESENT)))
        graphs = f"{self._settings.base_url}/graphs/"
        default = [self._settings.base_url + PUBLIC_GRAPH, *(graphs + record_id for record_id, _manages in rows)]
        return QueryDataset(
            default, [*default, *(f"{graphs}{record_id}/access" for record_id, manages in rows if manages)]
        )


def _checked(text: str) -> str:
    if len(text) > MAX_QUERY_LENGTH:
        raise TooLarge(_("A query may have at most %(count)s characters.", count=MAX_QUERY_LENGTH), field="query")
    if not text.strip():
        raise Invalid(_("The query is empty."), field="query")
    return text.removeprefix("\ufeff").encode(errors="replace").decode()


def _media_type(outcome: QueryOutcome) -> str:
    if outcome.status == "invalid":
        raise Invalid(_(outcome.message, **outcome.values), field="query")
    if outcome.status == "unavailable":
        raise Unavailable(_(outcome.message, **outcome.values))
    if outcome.status == "damaged":
        _logger.error("A graph store cannot be read: %s", outcome.message)
        raise explained(OSError(outcome.message))
    return outcome.media_type
