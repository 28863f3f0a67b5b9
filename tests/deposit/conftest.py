import io
from contextlib import ExitStack

import pytest

from datastar.accounts.caller import SYSTEM
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.destinations import Destination, Destinations
from datastar.datasets.files.entities import named_file, put_file, remove_file
from datastar.datasets.plans import Plan
from datastar.datasets.publications import published_as
from datastar.datasets.service import Datasets
from datastar.deposit import attempt
from datastar.deposit.model import DepositRequest
from datastar.deposit.service import Deposits
from datastar.records.access import Access
from datastar.store.files import FileStore
from tests.deposit.archive import running
from tests.deposit.dataverse_server import DataverseSword
from tests.deposit.gmn import running_gmn
from tests.deposit.sword_server import DSpace


class Staged:
    """A dataset of Sara's, and what tests do with it."""

    def __init__(self, services, sara, **details):
        self.services, self.sara = services, sara
        self.datasets, self.publishing = services.get(Datasets), services.get(Deposits)
        self.id = services.get(DatasetCreator).create(sara, NewDataset(agreed=True, **details)).id

    def attach(self, name, content):
        stored = self.services.get(FileStore).put(io.BytesIO(content))
        self.datasets.update(self.sara, self.id, lambda draft: put_file(draft.graph, name, stored), why="Upload")

    def remove(self, name):
        def apply(draft):
            remove_file(draft.graph, named_file(draft.graph, name))

        self.datasets.update(self.sara, self.id, apply, why="Remove")

    def change(self, **facts):
        self.datasets.set_facts(self.sara, self.id, seen=None, **facts)

    def publish(self, to="archive", **order):
        return self.publishing.publish(self.sara, self.id, DepositRequest(to, **order))

    @property
    def identifiers(self):
        return published_as(self.datasets.get(self.sara, self.id).graph)


@pytest.fixture
def stage(services, person):
    def staged(
        level="files",
        embargo="",
        plan="",
        title="Lake ice & snow",
        abstract="Thickness, each winter.",
        licence="CC-BY-4.0",
    ):
        access = Access("sara", level, embargo)
        made = Staged(services, person("sara"), title=title, abstract=abstract, plan=Plan(plan), access=access)
        made.change(licence=licence)
        made.attach("gel més gruixut.bin", b"\x00\r\n--ice\xff")
        return made

    return staged


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(attempt, "PAUSE_SECONDS", 0.01)
    monkeypatch.setattr(attempt, "INDEX_SECONDS", 0.2)


@pytest.fixture
def start(services, folder):
    """`start(Invenio)` starts an archive, and makes it the destination `archive`."""
    with ExitStack() as stack:

        def started(kind, more="", **options):
            archive = stack.enter_context(running(kind, **options))
            (folder / "destinations.toml").write_text(archive.toml(more=more))
            return archive

        yield started


@pytest.fixture
def sword(start):
    """DSpace, or a Dataverse of which only SWORD can be reached."""
    return lambda dataverse=False, **options: (
        start(DataverseSword, native=False, **options) if dataverse else start(DSpace, **options)
    )


@pytest.fixture(scope="session")
def gmn(tmp_path_factory):
    with running_gmn(tmp_path_factory.mktemp("gmn")) as node:
        yield node


@pytest.fixture
def knb(gmn, services):
    services.get(Destinations).put(SYSTEM, "knb", Destination("KNB", ("eml",), "dataone", gmn.url, timeout=60))
    return gmn
