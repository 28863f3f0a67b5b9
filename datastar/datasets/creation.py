"""Starting a dataset: from a few typed facts, from a metadata file, or as a copy of another."""

import io
from dataclasses import dataclass, field, replace

from datastar.accounts.caller import SYSTEM, Caller, user_iri
from datastar.accounts.users import Users
from datastar.datasets.copies import Copies
from datastar.datasets.importer import KIND, XmlImporter
from datastar.datasets.metadata import BASIC, MetadataDocuments
from datastar.datasets.plans import Plan, a_year_ahead
from datastar.datasets.service import Datasets
from datastar.errors import Invalid, TooLarge
from datastar.i18n import _
from datastar.inputs import unpacked
from datastar.rdf.graph import SELF, Graph
from datastar.rdf.vocabulary import DS, XSD
from datastar.records.access import LEVELS, Access, level_named, today
from datastar.records.importers import IncomingRecord, RecordMatch
from datastar.records.matching import StoredRecord, uploaded_by
from datastar.records.policy import allows
from datastar.records.service import Records, having
from datastar.records.sharing import Sharing
from datastar.schemas.facts import Facts, Party
from datastar.store.entries import Right
from datastar.store.log import Log

MAX_TITLE_LENGTH = 1000
MAX_ABSTRACT_LENGTH = 100_000


@dataclass(frozen=True)
class NewDataset:
    """With a `document` or `copy_of`, the title and abstract may be left empty to keep theirs."""

    title: str = ""
    abstract: str = ""
    plan: Plan = field(default_factory=Plan)  # The target date is a year ahead unless given.
    access: Access | None = None  # By default the caller's, with only the title public.
    agreed: bool = False
    document: bytes | None = None
    copy_of: str = ""
    previewed: bool = False  # A description that was not typed in the form stays closed until it has been looked at.


@dataclass(frozen=True)
class Created:
    id: str
    revision: int
    status: str = "created"  # A document that its owner already has is "updated" or "unchanged".
    messages: tuple[str, ...] = ()
    wanted_level: str = ""  # The public level that waits for the preview.


class DatasetCreator:
    def __init__(
        self,
        records: Records,
        datasets: Datasets,
        metadata: MetadataDocuments,
        copies: Copies,
        importer: XmlImporter,
        sharing: Sharing,
        users: Users,
        log: Log,
    ) -> None:
        self._log = log
        self._records = records
        self._datasets = datasets
        self._metadata = metadata
        self._copies = copies
        self._importer = importer
        self._sharing = sharing
        self._users = users

    def create(self, caller: Caller, new: NewDataset) -> Created:
        caller.require_login()
        _check(new)
        access = self._access(caller, new.access or Access(caller.name))
        typed = {fact: text for fact in ("title", "abstract") if (text := getattr(new, fact).strip())}
        incoming = None if new.document is None else self._read(new.document)
        match = self._known(caller, incoming, access) if incoming else RecordMatch()
        if incoming and match.stored:
            return self._revise(caller, match.stored.head.id, incoming, typed)
        messages = [*(incoming.messages if incoming else ()), *match.messages]
        if new.copy_of and LEVELS[access.level] > (most := self._datasets.get(caller, new.copy_of).level):
            access = replace(access, level=level_named(most))
            messages.append(_("A copy starts no more public than its original. You can change that on its Share page."))
        if incoming:
            graph = incoming.build(None)
        else:
            graph = self._copies.graph_of(caller, new.copy_of) if new.copy_of else self._blank(caller, access.owner)
        self._metadata.write(graph, **typed)
        self._datasets.apply_plan(graph, replace(new.plan, target_date=new.plan.target_date or a_year_ahead()))
        graph.set_text(SELF, DS.agreementAccepted, today(), XSD.date)
        wanted = (
            access.level if new.previewed and LEVELS[access.level] >= Right.VIEW and (incoming or new.copy_of) else ""
        )
        access = replace(access, level="title") if wanted else access
        draft = self._records.create(caller, KIND, graph, why=_("Create the dataset"), access=access)
        return Created(draft.id, draft.revision, messages=tuple(messages), wanted_level=wanted)

    def revise(self, caller: Caller, dataset_id: str, document: bytes, *, seen: int | None = None) -> Created:
        """Make a document the named dataset's description in its standard, whatever identifier it has."""
        self._datasets.get(caller, dataset_id, Right.EDIT)
        return self._revise(caller, dataset_id, self._read(document), {}, seen)

    def _access(self, caller: Caller, access: Access) -> Access:
        """Whoever makes a dataset for someone else goes on managing it."""
        if caller.name not in (access.owner, SYSTEM.name):
            access = replace(access, grants={**access.grants, user_iri(caller.name): "manage"})
        return self._sharing.checked(caller, access)

    def _blank(self, caller: Caller, owner: str) -> Graph:
        user = self._users.get(caller, owner)
        names = (user.given_name, user.surname) if user.surname else ("", user.full_name)
        originator = (
            Party(*names, organisation=user.organisation, email=user.email, identifier=user.orcid, ror=user.ror),
        )
        graph = Graph()
        self._metadata.new(graph, BASIC, Facts(creators=originator, contacts=originator))
        return graph

    def _read(self, document: bytes) -> IncomingRecord:
        try:
            return next(self._importer.read(unpacked(io.BytesIO(document))))
        except Invalid as error:
            raise type(error)(str(error), field="document") from error

    def _known(self, caller: Caller, incoming: IncomingRecord, access: Access) -> RecordMatch:
        same = (having(*incoming.match[0]), uploaded_by(access.owner, caller.name), allows(caller, Right.EDIT))
        match = incoming.choose({"": [StoredRecord(self._log, head) for head in self._log.heads(*same)]})
        if match.stored and match.stored.head.level > access.public_right:
            message = _(
                "The file has the identifier of “%(title)s”, and would replace its description, of which the "
                "public sees more than you chose here. Choose the same public level, or change the identifier.",
                title=match.stored.head.label,
            )
            raise Invalid(message, field="document")
        return match

    def _revise(
        self, caller: Caller, dataset_id: str, incoming: IncomingRecord, typed: dict[str, str], seen: int | None = None
    ) -> Created:
        """Its access and plans stay: the form's were chosen without knowing that the dataset exists."""
        with self._records.edit(caller, dataset_id, seen=seen, why=_("Upload a new description")) as draft:
            draft.graph = incoming.build(draft.graph)
            self._metadata.write(draft.graph, **typed)
        return Created(draft.id, draft.revision, "updated" if draft.saved else "unchanged", tuple(incoming.messages))


def _check(new: NewDataset) -> None:
    if not (new.title.strip() or new.document is not None or new.copy_of):
        raise Invalid(_("Give the dataset a title, or choose a metadata file."), field="title")
    for name, most in (("title", MAX_TITLE_LENGTH), ("abstract", MAX_ABSTRACT_LENGTH)):
        if len(getattr(new, name)) > most:
            raise TooLarge(_("This is longer than the limit of %(most)d characters.", most=most), field=name)
    if not new.agreed:
        raise Invalid(_("Accept the deposit agreement to create the dataset."), field="agreed")
