"""The public Python API. Every other module is private, and may change between releases."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import TracebackType
from typing import Any, BinaryIO, Self

import msgspec
import pyoxigraph
import rdflib
from rdflib.query import Result

from datastar.accounts.caller import SYSTEM, Caller, group_iri, user_iri
from datastar.accounts.users import Users
from datastar.assembly import assemble
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.data.service import DatasetData
from datastar.datasets.files.service import Files
from datastar.datasets.plans import Plan
from datastar.datasets.service import Datasets
from datastar.datasets.tables.dictionaries import Dictionaries
from datastar.datasets.tables.task import DescribeTablesTask
from datastar.deposit.model import FAILED, DepositRequest
from datastar.deposit.requests import NotReady
from datastar.deposit.service import Deposits
from datastar.errors import Invalid, Unavailable
from datastar.records.access import Access
from datastar.records.exports import Exports, raise_refusals
from datastar.records.imports import Imports
from datastar.records.search import Search, SearchQuery
from datastar.records.sharing import Sharing
from datastar.settings import Settings
from datastar.sparql import service as sparql

_XSD_STRING = str(rdflib.XSD.string)


@dataclass(frozen=True)
class Imported:
    """What became of one record of a file. `status` is created, updated, unchanged, deleted or rejected."""

    position: int
    id: str | None
    kind: str | None
    status: str
    messages: tuple[str, ...]
    label: str = field(default="", compare=False)
    batch: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Found:
    """One result of a search."""

    id: str
    kind: str
    iri: str
    label: str


class Repository:
    """A data folder, made on first use. It may be opened while a server runs on it.

    Calls act as the administrator, or with the rights of `user`. They raise `DataStarError` or a subclass.
    """

    def __init__(self, folder: str | os.PathLike[str], *, user: str | None = None) -> None:
        self._services = assemble(Path(folder))
        self._user = user

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self._services.close()

    @property
    def base_url(self) -> str:
        return self._services.get(Settings).base_url

    def import_file(
        self,
        source: str | os.PathLike[str] | bytes,
        *,
        owner: str | None = None,
        public: str | None = None,
        dry_run: bool = False,
        replace: bool = False,
    ) -> list[Imported]:
        """Import MARC, SKOS or XML metadata from a path or from bytes. A bad record is a result, not an exception.

        With `replace`, the file wins over an older date, local edits and a doubtful match.
        """
        stream: BinaryIO
        with io.BytesIO(source) if isinstance(source, bytes) else Path(source).open("rb") as stream:
            name = "data" if isinstance(source, bytes) else os.fspath(source)
            outcomes = self._services.get(Imports).run(
                self._caller, stream, name, owner=owner or "", level=public, dry_run=dry_run, replace=replace
            )
            return [Imported(o.position, o.id, o.kind, o.status, tuple(o.messages), o.label, o.batch) for o in outcomes]

    def create_dataset(self, title: str, *, agreed: bool, destination: str = "", owner: str | None = None) -> str:
        """Start a dataset with only its title public, and give its id. `agreed` accepts the deposit agreement."""
        new = NewDataset(title, plan=Plan(destination), access=Access(owner or self._caller.name), agreed=agreed)
        return self._services.get(DatasetCreator).create(self._caller, new).id

    def upload(self, dataset_id: str, path: str | os.PathLike[str], *, name: str | None = None) -> None:
        """Add a file, or replace the one of its name. A table is read before the call returns."""
        with Path(path).open("rb") as stream:
            self._services.get(Files).upload(self._caller, dataset_id, name or Path(path).name, stream)
        self._services.get(DescribeTablesTask).catch_up(self._caller, dataset_id)

    def facts(self, dataset_id: str) -> dict[str, Any]:
        """Read a dataset's description as plain data, in the shape that `describe` takes."""
        graph = self._services.get(Datasets).get(self._caller, dataset_id).graph
        return msgspec.json.decode(
            msgspec.json.encode(self._services.get(DatasetData).facts(graph)), type=dict[str, Any]
        )

    def describe(self, dataset_id: str, **facts: Any) -> None:
        """Change the facts that are named, such as `abstract="…"`, and the `destination` or `target_date`."""
        self._services.get(DatasetData).change(self._caller, dataset_id, facts)

    def use_dictionary(self, dataset_id: str, *paths: str | os.PathLike[str]) -> list[str]:
        """Describe the columns from a data dictionary. Returns notes on what could not be taken from it."""
        uploads = [(Path(path).name, Path(path).read_bytes()) for path in paths]
        return self._services.get(Dictionaries).apply(self._caller, dataset_id, uploads).notes

    def share(
        self,
        dataset_id: str,
        *,
        users: Mapping[str, str] | None = None,
        groups: Mapping[str, str] | None = None,
        public: str | None = None,
        embargo: str | None = None,
    ) -> None:
        """Grant view, download, edit or manage, or "" to withdraw; or set the public level. The rest stays."""
        sharing = self._services.get(Sharing)
        grants = {user_iri(name): grant for name, grant in (users or {}).items()}
        sharing.grant(
            self._caller, dataset_id, grants | {group_iri(name): grant for name, grant in (groups or {}).items()}
        )
        if public is not None or embargo is not None:
            old = sharing.access(self._caller, dataset_id)
            sharing.set_public(
                self._caller, dataset_id, public or old.level, old.embargo if embargo is None else embargo
            )

    def publish(self, dataset_id: str, destination: str, *, public: bool = False, token: str = "") -> str:
        """Deposit a dataset, and give the archive's identifier for it, which is empty until the archive has one.

        If it is not ready, `Invalid` lists what is missing. If the deposit stops, `Unavailable` says why.
        """
        request = DepositRequest(destination, public=public, token=token)
        try:
            deposit = self._services.get(Deposits).publish(self._caller, dataset_id, request)
        except NotReady as error:
            raise Invalid(
                " ".join([str(error), *(f"{each.place}: {each.message}" for each in error.missing)])
            ) from error
        if not deposit.finished or deposit.state == FAILED:
            raise Unavailable(deposit.message)
        return deposit.identifier

    def search(self, words: str, *, kind: str | None = None, limit: int = 100) -> list[Found]:
        """The records that have all the words, whatever their case and accents."""
        found = self._services.get(Search).page(self._caller, SearchQuery(words, kind or ""), limit=limit)
        return [Found(record.id, record.kind, self.base_url + record.path, record.label) for record in found]

    def graph(self, record_id: str) -> rdflib.Graph:
        """A record's graph together with its part of the public layer, with literals as they were written."""
        graph = rdflib.Graph(identifier=f"{self.base_url}/graphs/{record_id}")
        for quad in pyoxigraph.parse(self.export("ntriples", [record_id]), pyoxigraph.RdfFormat.N_TRIPLES):
            graph.add((_node(quad.subject), _node(quad.predicate), _node(quad.object)))
        return graph

    def query(self, text: str) -> Result:
        """Run SPARQL over the open store or, if the repository was opened as a user, over that user's view."""
        answer = self._services.get(sparql.Sparql).query(
            self._caller,
            sparql.SparqlQuery(text, mine=self._user is not None),
            solutions_type="application/sparql-results+json",
            graph_type="text/turtle",
        )
        return Result.parse(io.BytesIO(answer.read()), content_type=answer.media_type)

    def export(self, format: str, ids: Iterable[str] = (), *, kind: str | None = None) -> bytes:
        """The given records as one file, or with no `ids` all that fit the format."""
        return b"".join(self.export_chunks(format, ids, kind=kind))

    def export_chunks(self, format: str, ids: Iterable[str] = (), *, kind: str | None = None) -> Iterator[bytes]:
        """As `export`, in flat memory."""
        exports, chosen = self._services.get(Exports), [ids] if isinstance(ids, str) else list(ids)
        if not exports.offer(format).many and len(chosen) != 1:
            raise Invalid(f"The format {format} holds one record a file. Give exactly one id.")
        return exports.stream(self._caller, format, chosen, kind=kind or "", report=_report)

    @property
    def _caller(self) -> Caller:
        return SYSTEM if self._user is None else self._services.get(Users).caller(self._user)


def _report(record_id: str, message: str, refused: bool) -> None:
    raise_refusals(record_id, message, refused)
    warnings.warn(f"{record_id}: {message}", stacklevel=2)


def _node(term: object) -> rdflib.URIRef | rdflib.Literal:
    if not isinstance(term, pyoxigraph.Literal):
        return rdflib.URIRef(str(term)[1:-1])
    datatype = None if term.language or term.datatype.value == _XSD_STRING else term.datatype.value
    return rdflib.Literal(term.value, lang=term.language, datatype=datatype, normalize=False)
