"""A save costs what changed, and every revision still reads as it was saved."""

import io
import random

import pytest
import sqlalchemy as sa

from datastar.accounts.caller import SYSTEM, user_iri
from datastar.datasets.files.service import Files
from datastar.rdf.graph import SELF, Literal
from datastar.rdf.vocabulary import RDFS, XSD
from datastar.records.history import History
from datastar.records.service import Records
from datastar.records.sharing import Sharing
from datastar.store.graphs import GraphStores
from datastar.store.graphs.embedded import EmbeddedStore
from datastar.store.log import Log
from datastar.store.schema.log import revisions
from tests.samples import eml


def large_dataset(load, chance):
    return load(eml(abstract=chance.randbytes(20_000).hex()), level="files")[0].id


def stored_sizes(services):
    return [row[0] for row in services.get(Log).database.rows(sa.select(sa.func.length(revisions.c.graph)))]


@pytest.mark.parametrize("backend", ["folder", "postgresql"])
def test_random_edits_read_back_and_reach_the_stores(backend, request, cli):
    request.getfixturevalue(backend)
    services, load, person = map(request.getfixturevalue, ("services", "load", "person"))
    chance, records, saved = random.Random(4), services.get(Records), {}
    dataset = large_dataset(load, chance)

    def edit(draft):
        # A store takes the two numbers for one, so removing either must leave the other.
        term = chance.choice([Literal("042.50", XSD.decimal), Literal("42.5", XSD.decimal), Literal("text")])
        node = chance.choice([SELF, "#a", "#b"])
        (draft.graph.remove if term in draft.graph.objects(node, RDFS.comment) else draft.graph.add)(
            node, RDFS.comment, term
        )

    for step in range(60):
        if step % 7 == 0:
            services.get(Files).upload(SYSTEM, dataset, f"{chance.randrange(5)}.bin", io.BytesIO(bytes([step])))
        elif step % 11 == 0:
            services.get(Sharing).set_public(SYSTEM, dataset, chance.choice(["hidden", "title", "files"]))
            services.get(Sharing).grant(SYSTEM, dataset, {user_iri(person("sara").name): chance.choice(["view", ""])})
        else:
            records.update(SYSTEM, dataset, edit, why="Edit")
        now = records.get(SYSTEM, dataset)
        saved[now.revision] = now.graph
        if step % 6 == 0:
            assert list(services.get(GraphStores).check()) == []
    assert all(services.get(History).at(SYSTEM, dataset, number).graph == graph for number, graph in saved.items())
    assert sum(size > 20_000 for size in stored_sizes(services)) == 3  # The import, the fiftieth and the last.
    assert cli("erase", dataset, "--file", "1.bin", "--reason", "Test", "--yes").exit_code == 0
    assert cli("check").exit_code == 0


def test_an_upload_writes_a_few_quads_however_many_files_there_are(services, load, monkeypatch):
    dataset, written, apply = large_dataset(load, random.Random(1)), [], EmbeddedStore.apply
    monkeypatch.setattr(EmbeddedStore, "apply", lambda store, change: (written.append(change), apply(store, change)))
    services.get(Sharing).set_public(SYSTEM, dataset, "metadata")
    for number in range(30):
        services.get(GraphStores).catch_up()
        written.clear()
        services.get(Files).upload(SYSTEM, dataset, f"{number}.bin", io.BytesIO(b"1"))
    services.get(GraphStores).catch_up()
    assert [(each.dropped, (each.added + each.restated).count(b"\n") < 25) for each in written] == [([], True)] * 2
    assert max(sorted(stored_sizes(services))[:-2]) < 400


def test_a_damaged_difference_is_found_and_never_read_as_a_graph(services, load, cli, client):
    dataset = large_dataset(load, random.Random(2))
    for name in "ab":
        services.get(Files).upload(SYSTEM, dataset, name, io.BytesIO(b"1"))
    with services.get(Log).database.write() as connection:
        stored = connection.scalar(sa.select(revisions.c.graph).where(revisions.c.number == 2))
        connection.execute(revisions.update().where(revisions.c.number == 2).values(graph=stored[:-4] + bytes(4)))
    assert "Revision 2 cannot be read" in cli("check").output
    assert client().get(f"/datasets/{dataset}").status_code == 200
