import errno
import os
import shutil
from contextlib import closing

import pyoxigraph as ox
import pytest

from datastar.accounts.caller import SYSTEM
from datastar.assembly import assemble
from datastar.errors import Conflict, Unavailable
from datastar.rdf.graph import Literal
from datastar.rdf.vocabulary import RDFS
from datastar.records.history import History
from datastar.records.service import Records
from datastar.records.sharing import Sharing
from datastar.store.graphs import GraphStores, loader
from datastar.store.graphs.contents import StoreChange
from datastar.store.graphs.embedded import EmbeddedStore
from datastar.store.graphs.follower import Follower
from tests.serving import wait_until
from tests.store.graphs.samples import EVERYTHING, HEADINGS, annotate, ask, authority, dataset


@pytest.fixture
def stores(services):
    return services.get(GraphStores)


def open_store(folder):
    return ox.Store(folder / "graphs" / "open" / "store")


def test_a_revision_leaves_nothing_of_the_one_before(services, stores, load):
    (first,) = load(authority(1, "Old, Name", "400  1\\$aOld, Variant", "670  \\\\$aOld source, 1999"))
    load(authority(1, "New, Name"))
    assert ask(services, HEADINGS) == [("New, Name",)]
    assert "Old" not in str(ask(services, EVERYTHING))
    services.get(History).delete(SYSTEM, first.id)
    assert ask(services, EVERYTHING) == ask(services, "SELECT ?g { GRAPH ?g {} FILTER(?g != </graphs/public>) }") == []
    services.get(History).undelete(SYSTEM, first.id)
    assert ask(services, HEADINGS) == [("New, Name",)]
    assert list(stores.check()) == []


def test_an_edit_is_in_the_stores_when_its_save_returns(services, stores, load, monkeypatch):
    monkeypatch.setattr("datastar.store.graphs.stores.MAX_SAVE_WAIT_SECONDS", 60)
    (record,) = load(dataset("p.1", "Levels"))
    annotate(services, record.id, "noted")
    assert [follower.reached() for follower in stores._followers.values()] == [2, 2]


def test_the_members_store_is_filled_when_the_first_dataset_comes(services, stores, load, person, folder):
    load(authority(1, "Name"))
    assert ask(services, HEADINGS, person("sara")) == [("Name",)]
    assert not (folder / "graphs" / "members").exists()
    load(dataset("p.1", "Levels"), owner="sara")
    assert ask(services, "SELECT ?o { ?s skos:prefLabel ?o . ?t ?p 'Levels' }", person("sara")) == [("Name",)]
    assert list(stores.check()) == []


def test_the_open_store_holds_no_private_triple(services, stores, load, folder):
    (record,) = load(dataset("p.1", "zqmarker"), level="metadata")
    services.get(Sharing).set_public(SYSTEM, record.id, "title")
    stores.close()
    held = str(list(open_store(folder)))
    assert "Lake levels" in held
    assert "zqmarker" not in held


def test_a_withdrawal_is_not_passed_over_because_an_edit_followed_it(services, stores, load, folder, monkeypatch):
    (record,) = load(dataset("p.1", "zqmarker"), level="metadata")
    stores.close()
    monkeypatch.setattr(Follower, "wake", lambda *_: None)
    monkeypatch.setattr(GraphStores, "settle", lambda *_: None)
    services.get(Sharing).set_public(SYSTEM, record.id, "hidden")
    annotate(services, record.id, "later")
    monkeypatch.undo()
    follower = stores._followers["open"]
    loader.Loader(follower.backend, stores.feed, follower.contents).load(2)
    follower.backend.close()
    assert "zqmarker" not in str(list(open_store(folder)))


def test_a_large_graph_is_changed_node_by_node(services, stores, load, monkeypatch):
    (record,) = load(authority(1, "Name"))
    with services.get(Records).edit(SYSTEM, record.id, seen=None, why="Grow") as draft:
        for number in range(2000):
            draft.graph.add(f"#x{number}", RDFS.comment, Literal(str(number**3)))
    stores.start()
    stores.catch_up()
    changes, apply = [], EmbeddedStore.apply
    monkeypatch.setattr(EmbeddedStore, "apply", lambda store, change: (changes.append(change), apply(store, change)))
    annotate(services, record.id, "changed", node="#x5")
    annotate(services, record.id, node="#x6")
    assert list(stores.check()) == []
    assert changes
    assert all(not change.dropped and (change.added + change.restated).count(b"\n") < 20 for change in changes)


@pytest.mark.parametrize("done", ["dropped", "cleared", "added"])
def test_catches_up_after_stopping_in_the_middle_of_a_change(services, stores, load, monkeypatch, done):
    load(authority(1, "First") + authority(2, "Second"))
    apply = EmbeddedStore.apply

    def fill_the_disk(store, change):
        apply(store, StoreChange(**{done: getattr(change, done)}))
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(EmbeddedStore, "apply", fill_the_disk)
    annotate(services, "a1", "half done")
    with pytest.raises(Unavailable, match="disk is full"):
        ask(services, HEADINGS)
    annotate(services, "a1", "saved all the same")
    monkeypatch.undo()
    wait_until(lambda: not list(stores.check()))
    assert ask(services, "SELECT ?o { GRAPH ?g { ?s rdfs:comment ?o } }") == [("saved all the same",)]


def test_a_bulk_import_is_loaded_in_batches(services, stores, load, monkeypatch):
    monkeypatch.setattr(loader, "BATCH_REVISIONS", 250)
    load("".join(authority(n % 500, f"Name {n}", "670  \\\\$aA source, 1999$bp. 1 (Name)") for n in range(520)))
    assert ask(services, "SELECT (COUNT(*) AS ?n) { ?s skos:prefLabel ?o }") == [("500",)]
    assert list(stores.check()) == []


def test_is_remade_when_missing_or_under_a_new_base_url(services, load, folder, cli, monkeypatch):
    load(authority(1, "Name"))
    query = "SELECT ?s { ?s a skos:Concept }"
    assert ask(services, query) == [("http://127.0.0.1:8000/authorities/a1",)]
    services.close()
    monkeypatch.setenv("DATASTAR_BASE_URL", "https://example.org/data")
    assert cli("sparql", query).stdout.split() == ["s", "https://example.org/data/authorities/a1"]
    assert "127.0.0.1" not in str(list(open_store(folder)))
    shutil.rmtree(folder / "graphs")
    assert cli("sparql", query).stdout.split() == ["s", "https://example.org/data/authorities/a1"]


def test_a_store_of_another_log_is_remade(services, load, folder, tmp_path):
    load(authority(1, "Ours"))
    ask(services, HEADINGS)
    services.close()
    with closing(assemble(tmp_path / "other")) as other:
        other.get(Records).create(SYSTEM, "authority", services.get(Records).get(SYSTEM, "a1").graph, why="Copy")
        annotate(other, "a1", "theirs")
        ask(other, HEADINGS)
    shutil.rmtree(folder / "graphs")
    shutil.copytree(tmp_path / "other" / "graphs", folder / "graphs")
    assert "theirs" not in str(ask(services, EVERYTHING))


def test_check_finds_missing_and_stray_triples_and_rebuild_mends_them(stores, load, folder):
    load(authority(1, "First") + authority(2, "Second"))
    stores.close()
    open_store(folder).update(
        "DROP GRAPH <http://127.0.0.1:8000/graphs/a2>; INSERT DATA { GRAPH <urn:stray> { <urn:s> <urn:p> 1 } }"
    )
    missing, stray = stores.check()
    assert "a2 differs from the log" in missing
    assert "belong to no record: 1" in stray
    stores.rebuild()
    assert list(stores.check()) == []


def test_a_damaged_store_names_the_way_back(services, stores, load, folder, cli):
    load(authority(1, "Name"))
    services.close()
    (folder / "graphs" / "open" / "store" / "CURRENT").write_text("nonsense")
    for command in (["sparql", HEADINGS], ["check"]):
        result = cli(*command)
        assert result.exit_code == 1
        assert "damaged" in result.output
        assert "datastar rebuild" in result.output
    assert cli("rebuild").exit_code == 0
    assert "Name" in cli("sparql", HEADINGS).stdout


def test_others_work_through_the_holder_of_the_lock_and_take_over_from_it(services, stores, load, folder):
    with closing(assemble(folder)) as first:
        first.get(GraphStores).start()
        wait_until(lambda: not any(first.get(GraphStores).backlog().values()))
        load(authority(1, "Through the first"))
        assert ask(services, HEADINGS) == [("Through the first",)]
        assert list(stores.check()) == []
        with pytest.raises(Conflict, match="Stop the server"):
            stores.rebuild()
        stores.start()
    load(authority(1, "Alone"))
    assert ask(services, HEADINGS) == [("Alone",)]
    assert len(list((folder / "graphs" / "open" / "checkpoints").iterdir())) == 1
