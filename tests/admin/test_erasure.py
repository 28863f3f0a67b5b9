"""After an erasure, no byte of the data folder or of a new backup holds what was erased."""

import os
import signal
import subprocess
import sys

import pytest

from datastar.accounts.caller import SYSTEM
from datastar.accounts.users import UserProfile, Users
from datastar.admin.erasure.service import Erasures, FinishErasures
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.destinations import Destination, Destinations
from datastar.datasets.service import Datasets
from datastar.deposit.model import DepositRequest
from datastar.deposit.service import Deposits
from datastar.errors import Gone
from datastar.records.history import History
from datastar.records.sharing import Sharing
from datastar.store.graphs import GraphStores
from tests.catalogue.updates.files import edit, file_of, name
from tests.datasets.privacy.markers import ANONYMISED, PEOPLE, QUERY, on_disk, seen_by, send, upload
from tests.fedora import running_fedora
from tests.samples import eml

KILLED_AT = """
import os, signal, sys
from datastar.cli import main
from pkgutil import resolve_name
setattr(resolve_name(sys.argv[1]), sys.argv[2], lambda *_arguments: os.kill(os.getpid(), signal.SIGKILL))
main(sys.argv[3:])
"""
YES = ("--reason", "A mistake", "--yes")


@pytest.fixture
def dataset(services, client, person, load):
    """A public dataset whose file was described, deposited, copied and replaced."""
    made = load(eml(), owner=person("sara").name, level="files")[0].id
    services.get(Datasets).add_standard(SYSTEM, made, "fgdc")
    upload(services, made, "qxqfile.csv", PEOPLE)
    table = f"/datasets/{made}/tables/qxqfile.csv"
    send(client("sara"), table, "@data-grid", **{"definition-1": "Illness", "code0-1": "Influenza"})
    send(client("sara"), table, "@data-grid", "/coverage", place="Town")
    services.get(Destinations).put(SYSTEM, "hand", Destination("By hand", ("dc",), "package"))
    services.get(Deposits).publish(SYSTEM, made, DepositRequest("hand"))
    services.get(DatasetCreator).create(person("sara"), NewDataset(copy_of=made, agreed=True))
    assert "qxqflu" in client().get(f"/sparql?format=csv&query={QUERY}").text
    upload(services, made, "clean.csv", ANONYMISED, replacing="qxqfile.csv")
    return made


@pytest.fixture
def left(cli, folder, tmp_path_factory):
    def find():
        backup = tmp_path_factory.mktemp("backup") / "new.zip"
        assert (cli("backup", backup).exit_code, cli("check").stdout[:11]) == (0, "All is well")
        return on_disk(folder, backup)

    return find


def test_a_file_goes_with_all_that_was_taken_from_it_while_the_server_runs(
    services, client, cli, folder, dataset, left
):
    services.get(GraphStores).start()
    assert cli("erase", dataset, "--file", "qxqfile.csv", "--reason", "A mistake").exit_code == 1
    assert len(on_disk(folder)) > 5
    report = cli("erase", dataset, "--file", "qxqfile.csv", *YES).stdout
    assert all(words in report for words in ("deposited at hand", "Earlier backups", "from the copy"))
    assert left() == seen_by(client("sara"), dataset) == set()
    assert client().get(f"/datasets/{dataset}/files/clean.csv").text == ANONYMISED
    assert ">P1<" in client().get(f"/datasets/{dataset}?format=eml").text
    (tombstone,) = services.get(Erasures).tombstones(SYSTEM)
    assert (tombstone.author, tombstone.reason, tombstone.state) == (SYSTEM.name, "A mistake", "finished")


@pytest.mark.parametrize(
    "step", ["datastar.store.files.folder:FolderStore discard", "datastar.store.database:Database compact"]
)
def test_a_killed_erasure_is_finished_by_whatever_runs_next(services, folder, dataset, left, step):
    services.get(GraphStores).start()
    command = [
        sys.executable,
        "-c",
        KILLED_AT,
        *step.split(),
        "--data",
        folder,
        "erase",
        dataset,
        "--file",
        "qxqfile.csv",
    ]
    assert subprocess.run([*command, *YES], env=os.environ, check=False).returncode == -signal.SIGKILL
    assert on_disk(folder)
    assert left() == set()


def test_an_owner_asks_and_an_administrator_erases_only_the_earlier_version(
    services, client, person, load, run_jobs, left
):
    made = load(eml(), owner=person("sara").name)[0].id
    upload(services, made, "people.csv", PEOPLE)
    upload(services, made, "people.csv", ANONYMISED)
    send(client("sara"), f"/datasets/{made}/erasure", ".//textarea", reason="It names Qxqname")
    assert "It names Qxqname" in client("admin").get("/admin/erasures").text
    url = f"/admin/erasures?id={made}&file=people.csv&keep_current=yes"
    send(client("admin"), url, ".//*[@name='certain']", reason="Names", certain="yes")
    services.get(GraphStores).start()
    run_jobs()
    assert (left(), client("sara").get(f"/datasets/{made}/files/people.csv").text) == (set(), ANONYMISED)


def test_records_go_with_their_history(services, client, cli, load, left):
    services.get(GraphStores).start()
    (heading,) = load(file_of(name("1", "Qxqold, Eva")))
    edit(services, heading.id, "100 1# $aQxqnew, Eva", without=["100"])
    (made,) = load(eml("Qxqtitle", package="qxqpackage"), level="files")
    upload(services, made.id, "qxqfile.csv", PEOPLE)
    for record in (heading, made):
        assert [cli("erase", record.id, *YES).exit_code for _time in range(2)] == [0, 0]
        with pytest.raises(Gone):
            services.get(History).undelete(SYSTEM, record.id)
    cli("undo", heading.batch)
    assert left() == set()
    assert client().get("/oai?verb=ListRecords&metadataPrefix=marc21").text.count('status="deleted"') == 1
    assert load(file_of(name("1", "Another, Eva")))[0].status == "created"


def test_a_persons_details_go_and_their_work_stays(services, cli, left):
    services.get(GraphStores).start()
    users = services.get(Users)
    users.add(SYSTEM, "qxquser", "researcher", UserProfile("Qxqgiven", "Qxqsurname", "Qxqlab", "qxqmail@example.org"))
    made = services.get(DatasetCreator).create(users.caller("qxquser"), NewDataset("Lake ice", agreed=True))
    services.get(Datasets).add_standard(users.caller("qxquser"), made.id, "eml")
    upload(services, made.id, "scores.csv", ANONYMISED, users.caller("qxquser"))
    services.get(Sharing).set_public(SYSTEM, made.id, "files")
    assert cli("user", "erase", "qxquser", *YES).exit_code == 0
    assert (left(), services.get(Datasets).facts(SYSTEM, made.id).title) == (set(), "Lake ice")


def test_a_file_goes_from_fedora_and_postgresql(postgresql, request, monkeypatch, tmp_path_factory):
    stub = tmp_path_factory.mktemp("fedora")
    with running_fedora(stub) as url:
        monkeypatch.setenv("DATASTAR_FEDORA_URL", url)
        services, dataset, left = map(request.getfixturevalue, ("services", "dataset", "left"))
        assert on_disk(stub)
        erasures = services.get(Erasures)
        erasures.begin(SYSTEM, erasures.plan(SYSTEM, dataset, "qxqfile.csv"), "A mistake")
        services.get(FinishErasures).tick()
        assert left() == on_disk(stub) == set()
