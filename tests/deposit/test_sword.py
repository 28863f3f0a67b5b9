import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datastar.datasets.copies import Copies
from datastar.datasets.publications import published_as
from datastar.deposit.connection import ArchiveAnswer
from datastar.deposit.model import DepositRequest
from datastar.deposit.sword import atom
from datastar.errors import Conflict, Forbidden, Invalid
from datastar.records.history import History
from datastar.records.sharing import Sharing
from datastar.store.entries import moment
from datastar.store.files import FileStore
from tests.deposit.archive import SECRET
from tests.serving import ROOT, command

DIALECTS = pytest.mark.parametrize("dataverse", [False, True], ids=["dspace", "dataverse"])
ICE = "gel més gruixut.bin"


def test_dspace_gets_dublin_core_the_files_and_the_disciplines_record(stage, sword):
    dataset = stage(plan="knb")
    dataset.attach("Metadata-EML.xml", b"the researcher's own")
    archive = sword()
    deposit = dataset.publish()
    (item,) = archive.released
    assert (deposit.state, deposit.identifier) == ("deposited", "https://hdl.handle.net/123456789/1")
    assert dataset.identifiers == [deposit.identifier] and "Unpacked" in deposit.receipt
    assert (item.values("title"), item.values("creator")) == (["Lake ice & snow"], ["Owner, Sara"])
    assert set(item.contents) == {ICE, "Metadata-EML.xml", "_metadata-eml.xml", "metadata-dc.xml"}
    assert item.contents[ICE] == b"\x00\r\n--ice\xff" and b"<eml:eml" in item.contents["_metadata-eml.xml"]
    assert dataset.publish().id == deposit.id and len(archive.items) == 1 and not archive.violations


def test_dataverse_gets_a_new_version_of_the_same_dataset(stage, sword):
    dataset, archive = stage(), sword(dataverse=True)
    first = dataset.publish()
    dataset.change(title="Lake ice, revised")
    dataset.attach(ICE, b"thicker")
    archive.faults["delete"] = "lose"
    assert dataset.publish().state == "stopped"
    second = dataset.publish()
    _first, (title, contents) = archive.published
    assert (archive.count, title, contents[ICE]) == (1, "Lake ice, revised", b"thicker")
    assert "lacks whatever curators added" in second.message
    assert dataset.identifiers == [first.identifier] == [second.identifier] == ["https://doi.org/10.5072/FK2/1"]
    assert not archive.violations


def test_a_second_item_at_dspace_must_be_confirmed_and_names_the_first(stage, sword):
    dataset, archive = stage(), sword()
    first = dataset.publish()
    dataset.change(title="Lake ice, revised")
    with pytest.raises(Invalid, match="second item"):
        dataset.publish()
    second = dataset.publish(again=True)
    assert archive.released[1].values("replaces") == [first.identifier]
    assert dataset.identifiers == [second.identifier] != [first.identifier]


@DIALECTS
def test_every_fault_at_every_step_resumes_to_one_whole_item_of_the_fixed_revision(stage, sword, dataverse):
    archive = sword(dataverse=dataverse)
    for number, fault in enumerate(["lose", "drop", 401, 503], 1):
        dataset = stage()  # All have the same title.
        for step in ("create", "files", "finish"):
            archive.faults[step] = fault
            assert dataset.publish().state == "stopped" and not dataset.identifiers
            dataset.attach(ICE, step.encode())
        assert dataset.publish().state == "deposited"
        assert archive.count == len(archive.published) == number
        assert archive.published[-1][1][ICE] == b"\x00\r\n--ice\xff"
    assert not archive.violations


@DIALECTS
def test_a_lost_call_does_not_take_the_item_of_a_namesake(stage, sword, dataverse):
    archive, one, other = sword(dataverse=dataverse), stage(), stage()
    archive.faults.update(create="drop", files=503)
    assert one.publish().state == other.publish().state == "stopped"
    assert one.publish().identifier != other.publish().identifier
    assert len(archive.published) == archive.count == 2


def test_an_archive_that_cannot_say_what_arrived_is_not_called_again_unawares(stage, sword):
    dataset, archive = stage(), sword(lists=False)
    archive.faults["create"] = "lose"
    dataset.publish()
    assert dataset.publish().state == dataset.publish().state == "uncertain" and len(archive.items) == 1
    assert dataset.publish(again=True).state == "deposited" and len(archive.released) == 1


def test_a_timeout_and_a_refused_password_say_so_and_show_no_secret(stage, sword, caplog):
    caplog.set_level("DEBUG")
    dataset, archive, answered = stage(), sword(more="timeout = 0.3"), threading.Event()
    archive.faults["create"] = answered.wait
    assert "did not answer within 0.3 seconds" in dataset.publish().message
    answered.set()
    archive = sword()
    assert "address has changed" in dataset.publish().message
    dataset.publishing.abandon(dataset.sara, dataset.id, dataset.publish().id)
    archive.secret = "another"
    message = dataset.publish().message
    assert "refused the token or password" in message and "Basic ***" in message and SECRET not in caplog.text


def test_credentials_follow_no_link_to_another_server(stage, sword):
    dataset, other, archive = stage(), sword(), sword()
    archive.link_base, other.faults["files"] = other.base, 500
    assert "another server" in dataset.publish().message and other.faults == {"files": 500}


def test_a_service_documents_address_is_answered_with_its_collections(stage, sword, folder):
    dataset, archive = stage(), sword()
    (folder / "destinations.toml").write_text(archive.toml().replace("collection/data", "servicedocument"))
    assert archive.url in dataset.publish().message
    (folder / "destinations.toml").write_text(archive.toml())
    assert dataset.publish().state == "deposited"


@pytest.mark.parametrize(("dataverse", "access"), [(False, ("title", "")), (True, ("files", "2999-01-01"))])
def test_a_restricted_dataset_stays_a_draft_until_it_is_ordered_public(stage, sword, dataverse, access):
    dataset, archive = stage(*access), sword(dataverse=dataverse)
    assert dataset.publish().state == "draft" and not archive.published and not dataset.identifiers
    assert dataset.publish(public=True).state == "deposited"
    assert archive.count == len(archive.published) == 1 and ICE in archive.published[0][1]
    assert not archive.violations


def test_an_embargo_set_while_a_deposit_waits_stops_it(stage, sword, services, run_jobs):
    dataset, archive = stage(), sword()
    dataset.publishing.start(dataset.sara, dataset.id, DepositRequest("archive"))
    services.get(Sharing).set_public(dataset.sara, dataset.id, "files", "2999-01-01")
    run_jobs()
    with pytest.raises(Invalid, match="Confirm that it is to be public"):
        dataset.publish()
    assert not archive.items and dataset.publish(public=True).state == "deposited"


def test_after_giving_up_the_next_deposit_takes_over_the_unfinished_item(stage, sword):
    dataset, archive = stage(), sword()
    archive.faults["finish"] = 400
    dataset.publishing.abandon(dataset.sara, dataset.id, dataset.publish().id)
    dataset.attach(ICE, b"mended")
    assert dataset.publish().state == "deposited"
    assert [item.contents[ICE] for item in archive.items] == [b"mended"]


def test_orders_at_the_same_moment_make_one_deposit(stage, sword, run_jobs):
    dataset, archive = stage(), sword()

    def order(_number):
        try:
            return dataset.publish().id
        except Conflict:
            return None

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(order, range(4))) - {None}) == 1
    assert len(archive.items) == len(archive.released) == 1 and not archive.violations


def test_a_killed_command_leaves_a_stopped_deposit_that_the_same_command_finishes(stage, sword, folder, cli):
    dataset, archive = stage(), sword()
    archive.faults["create"] = lambda: (process.kill(), process.wait())
    with subprocess.Popen(command(folder, "publish", dataset.id, "--to", "archive"), cwd=ROOT) as process:
        assert process.wait() < 0
    (deposit,) = dataset.publishing.deposits(dataset.sara, dataset.id)
    assert (deposit.state, deposit.message) == ("stopped", "The deposit was interrupted.")
    result = cli("publish", dataset.id, "--to", "archive")
    assert (result.exit_code, result.stdout) == (0, "https://hdl.handle.net/123456789/1\n")
    assert len(archive.items) == 1


def test_a_restore_keeps_a_deposit_a_copy_takes_none_and_only_managers_publish(stage, sword, services, person):
    dataset, _archive = stage(), sword()
    with pytest.raises(Forbidden):
        dataset.publishing.start(person("stranger"), dataset.id, DepositRequest("archive"))
    deposit = dataset.publish()
    cited = dataset.datasets.get(dataset.sara, dataset.id).revision
    deposit = dataset.publishing.record_identifier(dataset.sara, dataset.id, deposit.id, "doi:10.5072/later")
    for revision in (1, cited):
        services.get(History).restore(dataset.sara, dataset.id, revision, seen=None)
        assert dataset.identifiers == ["doi:10.5072/later"]
    assert [each.id for each in dataset.publishing.deposits(dataset.sara, dataset.id)] == [deposit.id]
    assert not published_as(services.get(Copies).graph_of(dataset.sara, dataset.id))


def test_a_dataset_deleted_while_it_is_sent_still_gets_its_identifier(stage, sword, services):
    dataset, archive = stage(), sword()
    archive.faults["finish"] = lambda: services.get(History).delete(dataset.sara, dataset.id)
    deposit = dataset.publish()
    services.get(History).undelete(dataset.sara, dataset.id)
    assert dataset.identifiers == [deposit.identifier]


def test_a_damaged_file_is_not_sent(stage, sword, services):
    dataset, archive = stage(), sword()
    (path,) = [path for path in services.get(FileStore).folder.rglob("*") if len(path.name) == 64]
    path.chmod(0o600)
    path.write_bytes(b"\x00\r\n--ICE\xff")
    assert "damaged" in dataset.publish().message and not archive.items[0].files


TEXTS = st.text(st.characters(exclude_categories=("Cs", "Cc", "Cn")), min_size=1).filter(str.strip).map(str.strip)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(st.sampled_from(["title", "creator", "subject"]), TEXTS), unique=True), st.binary())
def test_any_words_survive_an_entry_and_no_answer_breaks_a_reader(terms, noise):
    written = atom.entry(terms, "urn:x", moment(0))
    assert atom.terms_of(written) == terms
    for body in (noise, written, written[: len(noise)]):
        answer = ArchiveAnswer("http://127.0.0.1/", 200, "", body)
        assert atom.Receipt.read(answer) is None and atom.SwordStatement.read(answer) is None
