"""The same suite for each method of depositing."""

import io
import json
import os
import zipfile
from contextlib import suppress

import pytest

from datastar.accounts.caller import SYSTEM
from datastar.deposit.follow_up import FollowUp
from datastar.deposit.model import DepositRequest
from datastar.deposit.requests import NotReady
from datastar.deposit.service import Deposits
from datastar.errors import Conflict, Unavailable
from tests.deposit.archive import SECRET
from tests.deposit.datacite_server import DataCite
from tests.deposit.dataverse_server import Dataverse, DataverseSword
from tests.deposit.invenio_server import Invenio
from tests.deposit.metacat_server import Metacat
from tests.deposit.sword_server import DSpace
from tests.quick_start import Command
from tests.shared_data import DATA, needs_shared

ARCHIVES = [DSpace, DataverseSword, Dataverse, Invenio, Metacat, DataCite]
EVERY = pytest.mark.parametrize("kind", ARCHIVES)
ICE = "gel més gruixut.bin"


def data_files(contents):
    return contents and {name: content for name, content in contents.items() if not name.startswith("metadata-")}


def zipped():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as package:
        package.writestr("inner.txt", "stays packed")
    return buffer.getvalue()


@EVERY
def test_a_first_deposit_and_a_new_version(stage, start, kind):
    dataset, packed = stage(), zipped()
    dataset.attach("notes.txt", b"thin")
    dataset.attach("maps.zip", packed)
    archive = start(kind)
    first = dataset.publish()
    assert (first.state, dataset.identifiers) == ("deposited", [first.identifier]), first.message
    assert dataset.publish().id == first.id
    dataset.change(title="Lake ice, revised")
    dataset.attach(ICE, b"thicker")
    dataset.remove("notes.txt")
    second = dataset.publish(again=kind is DSpace)
    assert (second.state, dataset.identifiers) == ("deposited", [second.identifier]), second.message
    (old_title, old), (new_title, new) = archive.published
    assert (old_title, new_title, archive.violations) == ("Lake ice & snow", "Lake ice, revised", [])
    assert data_files(old) in (None, {ICE: b"\x00\r\n--ice\xff", "notes.txt": b"thin", "maps.zip": packed})
    assert data_files(new) in (None, {ICE: b"thicker", "maps.zip": packed})
    assert archive.count == (2 if kind is DSpace else 1)


@EVERY
def test_a_private_deposit_shows_nothing_and_a_file_removed_from_it_never_appears(stage, start, kind):
    dataset = stage("title")
    dataset.attach("names.txt", b"participants")
    archive = start(kind)
    assert dataset.publish().has_arrived and not archive.published
    dataset.remove("names.txt")
    assert dataset.publish(public=True).state == "deposited"
    ((_title, contents),) = archive.published
    assert (set(data_files(contents) or [ICE]), archive.count, archive.violations) == ({ICE}, 1, [])


@pytest.mark.parametrize("kind", [DSpace, DataverseSword, Dataverse, Invenio])
def test_a_review_is_declined_and_then_accepted(stage, start, kind, services, cli):
    dataset, archive = stage(), start(kind, reviews=True)
    waiting = dataset.publish()
    assert (waiting.state, dataset.identifiers, archive.published) == ("in_review", [], []), waiting.message
    assert kind is not DSpace or waiting.identifier == ""
    dataset.change(title="Lake ice, revised")
    with pytest.raises(Conflict, match="still reviewing"):
        dataset.publish()
    archive.decide(accept=False)
    declined = cli("publish", dataset.id, "--to", "archive", "--status", "--json")
    assert (declined.exit_code, json.loads(declined.stdout)["state"]) == (1, "failed")
    assert dataset.publish().state == "in_review"
    archive.decide(accept=True)
    services.get(FollowUp).tick()
    last = dataset.publishing.latest(dataset.sara, dataset.id, "archive")
    assert (last.state, dataset.identifiers) == ("deposited", [last.identifier])
    assert last.identifier.startswith(("https://doi.org/", "https://hdl.handle.net/"))
    assert ([title for title, _files in archive.published], archive.count) == (["Lake ice, revised"], 1)


@EVERY
def test_wrong_credentials_a_refusal_and_a_rate_limit(stage, start, kind):
    dataset, archive = stage(), start(kind)
    assert dataset.publishing.try_connection(SYSTEM, "archive") and archive.count == 0
    archive.secret = "another"
    with pytest.raises(Unavailable, match="refused the token or password"):
        dataset.publishing.try_connection(SYSTEM, "archive")
    stopped = dataset.publish()
    assert (stopped.state, SECRET in stopped.message) == ("stopped", False)
    archive.secret, archive.faults[archive.writes + 2] = SECRET, 409 if kind is Invenio else 400
    assert "As the test ordered" in dataset.publish().message
    assert not (dataset.identifiers or archive.published)
    archive.faults.update({archive.writes + number: 429 for number in (1, 3, 5, 7)})
    assert (dataset.publish().state, len(archive.published), archive.count) == ("deposited", 1, 1)


@EVERY
@pytest.mark.parametrize("fault", ["lose", "drop"])
def test_a_fault_at_each_step_of_two_versions_makes_no_second_deposit(stage, start, kind, fault):
    for step in range(1, 40):
        dataset, archive, was_hit = stage(), start(kind), False
        for version in (1, 2):
            dataset.attach(ICE, b"%d" % version)
            archive.faults = {archive.writes + step: fault}
            deposit = dataset.publish(again=kind is DSpace)
            was_hit |= not archive.faults
            archive.faults = {}
            deposit = deposit if deposit.finished else dataset.publish()
            assert deposit.state == "deposited", (step, deposit.message)
        assert [(files or {ICE: b"%d" % n})[ICE] for n, (_title, files) in enumerate(archive.published, 1)] == [
            b"1",
            b"2",
        ]
        assert (archive.count, archive.violations) == (2 if kind is DSpace else 1, []), step
        if not was_hit:
            break
    assert 2 < step < 39


@EVERY
def test_a_command_killed_at_each_step_makes_no_second_deposit(stage, start, kind, folder):
    for step in range(1, 20):
        dataset, archive = stage(), start(kind)
        archive.faults[step] = lambda: process.kill()
        with Command(folder, "publish", dataset.id, "--to", "archive") as process:
            if process.wait() == 0:
                break
        assert dataset.publish().state == "deposited", step
        assert (len(archive.published), archive.count, archive.violations) == (1, 1, []), step
    assert 2 < step < 19


@needs_shared
@EVERY
def test_real_datasets_are_accepted_or_stopped_beforehand(services, load, start, kind):
    """DATASTAR_ALL_DOCUMENTS=1 takes them all."""
    paths = [path for name in ("eml", "fgdc", "dc") for path in sorted((DATA / name).rglob("*.xml"))]
    if not os.environ.get("DATASTAR_ALL_DOCUMENTS"):
        paths = [path for path in paths if path.stat().st_size < 20_000][::25]
    ids = dict.fromkeys(each.id for path in paths for each in load(path, level="files") if each.id)
    publishing, archive, accepted, missed = services.get(Deposits), start(kind), 0, {}
    for dataset in ids:
        with suppress(NotReady):  # Which lists what `--check` does.
            deposit = publishing.publish(SYSTEM, dataset, DepositRequest("archive", again=True))
            accepted += deposit.state == "deposited"
            if deposit.state != "deposited" and publishing.ask_readiness(SYSTEM, dataset, "archive").is_ready:
                missed[dataset] = deposit.message
    print(f"{kind.__name__} accepted {accepted} of {len(ids)}")
    assert (missed, archive.violations, accepted > 1) == ({}, [], True)
