"""Staging a dataset: its facts, files and access."""

from codecs import BOM_UTF8
from typing import Annotated, Literal, get_type_hints

from flask import Response, request
from msgspec import UNSET, Meta, Struct, UnsetType, defstruct, json

from datastar.accounts.caller import group_iri, user_iri
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.data.service import DatasetData
from datastar.datasets.data.shapes import DatasetFacts
from datastar.datasets.files import views as file_pages
from datastar.datasets.files.entities import DataFile, files
from datastar.datasets.files.service import Files
from datastar.datasets.plans import Plan
from datastar.datasets.service import Datasets
from datastar.protocols.api.views.operations import Upload, based_on, operation, with_headers
from datastar.protocols.api.views.records import Detailed, created, read
from datastar.protocols.api.views.shapes import Level, Page, Paging, sliced
from datastar.records.access import Access
from datastar.records.service import Records
from datastar.records.sharing import Sharing, review_links
from datastar.web.context import caller, service

Grant = Literal["view", "download", "edit", "manage"]


class DatasetCreation(Struct, forbid_unknown_fields=True):
    title: str
    agreed: Annotated[bool, Meta(description="Whether the deposit agreement is accepted. It must be.")]
    abstract: str = ""
    destination: str = ""
    target_date: str = ""
    owner: str = ""
    public: Level = "title"


DatasetChange = defstruct(
    "DatasetChange",
    [
        ("title", Annotated[str, Meta(min_length=1)] | UnsetType, UNSET),
        *((name, kind | UnsetType, UNSET) for name, kind in get_type_hints(DatasetFacts).items() if name != "title"),
        *((name, str | UnsetType, UNSET) for name in ("destination", "target_date")),
    ],
    namespace={"__doc__": "Only what is named changes, in every standard that the dataset carries."},
    module=__name__,
    forbid_unknown_fields=True,
)


class File(Struct):
    name: str
    size: int
    media_type: str
    sha256: str
    md5: str


class Grants(Struct, forbid_unknown_fields=True):
    """`users` are by name, and `groups` by id."""

    owner: str
    public: Level
    embargo: str = ""
    users: dict[str, Grant] = {}
    groups: dict[str, Grant] = {}


class Grantee(Struct):
    type: Literal["user", "group"]
    id: str
    label: str


@operation("POST", "/datasets", status=201)
def create_dataset(body: DatasetCreation) -> Detailed:
    """Create a dataset. Its destination, if it has one, adds that archive's standard."""
    access = Access(body.owner or caller().name, body.public)
    new = NewDataset(body.title, body.abstract, Plan(body.destination, body.target_date), access, body.agreed)
    return created(service(DatasetCreator).create(caller(), new).id)


@operation("PATCH", "/datasets/<record_id>")
def describe(record_id: str, body: DatasetChange, seen: int | None) -> Detailed:  # type: ignore[valid-type]
    """Change a dataset's facts or plans. It takes what reading the dataset gives as `facts`, or any part of that."""
    # The typed body cannot tell a part that was left out from one that is to be emptied.
    given = json.decode(request.get_data().removeprefix(BOM_UTF8))
    service(DatasetData).change(caller(), record_id, given, based_on=based_on())
    return read(record_id)


@operation("GET", "/datasets/<record_id>/files")
def list_files(record_id: str, query: Paging) -> Page[File]:
    """List a dataset's files."""
    return sliced([_file(each) for each in files(service(Datasets).get(caller(), record_id).graph)], query)


@operation("PUT", "/datasets/<record_id>/files/<name>", status=201)
def upload_file(record_id: str, name: str, body: Upload) -> File:
    """Add a file, or replace the one of that name. The body is the file's content."""
    return _file(service(Files).upload(caller(), record_id, name, body, size=request.content_length))


@operation("GET", "/datasets/<record_id>/files/<name>")
def download_file(record_id: str, name: str) -> Response:
    """Download a file. Ranges are supported."""
    return file_pages.download(record_id, name)


@operation("DELETE", "/datasets/<record_id>/files/<name>")
def remove_file(record_id: str, name: str) -> None:
    """Remove a file. The history keeps it."""
    service(Files).remove(caller(), record_id, name)


@operation("GET", "/datasets/<record_id>/grants")
def read_grants(record_id: str) -> Grants:
    """The owner, public level and grants, for those who manage the dataset."""
    revision = service(Records).summary(caller(), record_id).revision
    access = service(Sharing).access(caller(), record_id)
    with_headers(ETag=f'"{revision}"')
    named = {agent: grant for agent, grant in access.grants.items() if agent not in review_links(access)}
    users, groups = (
        {agent.removeprefix(start): grant for agent, grant in named.items() if agent.startswith(start)}
        for start in (user_iri(""), group_iri(""))
    )
    return Grants(access.owner, access.level, access.embargo, users, groups)  # type: ignore[arg-type]


@operation("PUT", "/datasets/<record_id>/grants")
def replace_grants(record_id: str, body: Grants, seen: int | None) -> Grants:
    """Replace the owner, public level and grants. Review links stay."""
    grants = {user_iri(name): grant for name, grant in body.users.items()}
    grants |= {group_iri(name): grant for name, grant in body.groups.items()}
    service(Sharing).replace(caller(), record_id, Access(body.owner, body.public, body.embargo, grants), seen=seen)
    return body


@operation("GET", "/agents")
def list_agents(query: Paging) -> Page[Grantee]:
    """The people and groups that a dataset can be shared with."""
    agents = service(Sharing).agents(caller()).values()
    return sliced([Grantee("group" if each.is_group else "user", each.name, each.label) for each in agents], query)


def _file(file: DataFile) -> File:
    return File(file.name, file.size, file.media_type, file.sha256, file.md5)
