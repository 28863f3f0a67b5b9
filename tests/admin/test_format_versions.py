"""What a release stored must open, whole, in every later one. The fixtures are never made again."""

import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from datastar.accounts.audit import AuditTrail
from datastar.accounts.caller import ANONYMOUS, SYSTEM
from datastar.accounts.logins import Logins
from datastar.accounts.tokens import Tokens
from datastar.accounts.users import Users
from datastar.admin.erasure.service import Erasures
from datastar.datasets.destinations import Destinations
from datastar.datasets.files.entities import files
from datastar.datasets.files.schema import stored_files
from datastar.datasets.files.service import Files
from datastar.datasets.review.service import Reviews
from datastar.errors import Gone, Moved, NotFound
from datastar.records.history import History
from datastar.records.service import Records
from datastar.settings import FORMAT_VERSION
from datastar.store.database import Database
from datastar.store.migrations import migrate
from datastar.store.schema import metadata
from datastar.store.schema.accounts import identities
from datastar.store.schema.log import records
from tests.conftest import PASSWORD
from tests.deposit.archive import SECRET

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture(params=["data folder", "backup"])
def stored(request, folder, cli):
    if request.param == "backup":
        assert cli("restore", FORMAT_1 / "backup.zip").exit_code == 0
    else:
        shutil.copytree(FORMAT_1 / "data", folder)
    return request.getfixturevalue("services")


def test_format_1_opens_whole(stored, cli):
    assert cli("export", "--format", "mrk").stdout_bytes == (FORMAT_1 / "records.mrk").read_bytes()
    assert cli("export", "d8", "--format", "eml").stdout_bytes == (FORMAT_1 / "dataset.xml").read_bytes()
    assert "Roig, N." in cli("browse", "authors", "Roig").stdout
    assert cli("check").exit_code == 0

    records, files, logins = stored.get(Records), stored.get(Files), stored.get(Logins)
    for record_id, answer in (("a2", Moved), ("a3", Gone), ("d8", NotFound)):
        with pytest.raises(answer):
            records.summary(ANONYMOUS, record_id)
    colleague = logins.caller(logins.log_in("colleague", PASSWORD, "test"))
    assert b"".join(files.read(colleague, "d8", files.get(colleague, "d8", "ice.csv"))).endswith(b"2021,88\n")
    assert [revision.why for revision in stored.get(History).revisions(SYSTEM, "d8")][-1] == "Import example"


def put_in_place(fixture, folder, cli, as_backup):
    if as_backup:
        assert cli("restore", fixture / "backup.zip").exit_code == 0
    else:
        shutil.copytree(fixture / "data", folder)


@pytest.mark.parametrize("as_backup", [False, True])
def test_format_2_opens_whole(request, folder, cli, as_backup):
    fixture = FORMAT_1.with_name("format-2")
    put_in_place(fixture, folder, cli, as_backup)
    services = request.getfixturevalue("services")
    assert cli("export", "--format", "mrk").stdout_bytes == (fixture / "records.mrk").read_bytes()
    assert cli("export", "d8", "--format", "eml").stdout_bytes == (FORMAT_1 / "dataset.xml").read_bytes()
    assert [note.text for note in services.get(Reviews).notes(SYSTEM, "d8")] == ["Is it ready?"]
    assert [each.reason for each in services.get(Erasures).tombstones(SYSTEM)] == ["A mistake"]
    assert "Pi, Eva, 1970-" in cli("worklist", "changed").stdout
    assert cli("check").exit_code == 0


@pytest.mark.parametrize("as_backup", [False, True])
def test_format_3_opens_whole(request, folder, cli, as_backup):
    fixture = FORMAT_1.with_name("format-3")
    if as_backup:
        folder.mkdir()
        shutil.copy(fixture / "data" / "secrets.key", folder)
        assert cli("restore", fixture / "backup.zip").exit_code == 0
    else:
        shutil.copytree(fixture / "data", folder)
    services, anyone = request.getfixturevalue("services"), request.getfixturevalue("client")()
    assert cli("export", "--format", "mrk").stdout_bytes == (fixture / "records.mrk").read_bytes()
    assert services.get(Users).get(SYSTEM, "colleague").orcid.endswith("1825-0097")
    assert [token.read_only for token in services.get(Tokens).of(SYSTEM, "colleague")][-1]
    assert services.get(Destinations).secret("doi") == SECRET
    assert anyone.get("/datasets/d8/versions/1/files/ice.csv").data.endswith(b"2021,88\n")
    assert b'packageId="doi:10.5072/' in anyone.get("/datasets/d8/versions/1/metadata/metadata-eml.xml").data
    sizes = {row.size for row in services.get(Database).rows(stored_files.select())}
    assert 0 not in sizes
    assert len(anyone.get("/datasets/d8/versions/1/files/ice.csv").data) in sizes
    assert cli("check").exit_code == 0


@pytest.mark.parametrize("as_backup", [False, True])
def test_format_4_opens_whole(request, folder, cli, as_backup):
    fixture = FORMAT_1.with_name("format-4")
    put_in_place(fixture, folder, cli, as_backup)
    services = request.getfixturevalue("services")
    assert cli("export", "--format", "mrk").stdout_bytes == (fixture / "records.mrk").read_bytes()
    assert services.get(Users).get(SYSTEM, "colleague").quota_gb == 2.5
    assert [row.owner for row in services.get(Database).rows(identities.select())] == ["nuria"]
    assert [each.person for each in services.get(AuditTrail).events(SYSTEM, topic="account")][-1] == "colleague"
    dataset = services.get(Records).summaries(SYSTEM, records.c.label == "Many readings")[0].id
    past = (
        services.get(History).at(SYSTEM, dataset, r.number) for r in services.get(History).revisions(SYSTEM, dataset)
    )
    assert [len(files(each.graph)) for each in past] == [3, 2, 1, 0]  # Two of them are stored as differences.
    assert cli("check").exit_code == 0


@pytest.fixture
def old_folder(folder):
    shutil.copytree(FORMAT_1 / "data", folder)
    return folder


def test_an_upgrade_first_copies_the_database_and_happens_once(old_folder, cli, tmp_path):
    assert "Remaking the indexes" in cli("export", "--format", "mrk").stderr
    assert cli("export", "--format", "mrk").stderr == ""
    assert (old_folder / "datastar.toml").read_text().startswith(f"format_version = {FORMAT_VERSION} ")
    copy = old_folder / "before-upgrade-from-format-1.zip"
    assert copy.stat().st_mode & 0o077 == 0
    with zipfile.ZipFile(copy) as ours, zipfile.ZipFile(FORMAT_1 / "backup.zip") as released:
        for name in ("manifest.json", "tables/revisions.jsonl", "tables/records.jsonl", "tables/users.jsonl"):
            assert ours.read(name) == released.read(name)


@pytest.mark.parametrize(
    "step", ["store.database:migrate", "store.derived:recreate", "store.log:Log.reindex", "records.reindex:mark_filled"]
)
def test_a_kill_during_an_upgrade_loses_nothing(old_folder, cli, step):
    module, _colon, name = step.partition(":")
    script = f"""if True:
        import os, pathlib, datastar.assembly, datastar.{module} as module
        step = module.{name}
        module.{name} = lambda *arguments, **options: (step(*arguments, **options), os.kill(os.getpid(), 9))
        datastar.assembly.assemble(pathlib.Path({str(old_folder)!r}))"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -9
    assert cli("export", "--format", "mrk").stdout_bytes == (FORMAT_1 / "records.mrk").read_bytes()
    assert "Roig, N." in cli("browse", "authors", "Roig").stdout
    assert cli("check").exit_code == 0


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_the_migrations_give_the_tables_that_the_code_declares(request, database, cli):
    if database == "postgresql":
        request.getfixturevalue("postgresql")
    assert cli("restore", FORMAT_1 / "backup.zip").exit_code == 0
    with request.getfixturevalue("services").get(Database).read() as connection:
        options = {"include_name": lambda name, kind, _parents: kind != "table" or name in metadata.tables}
        assert compare_metadata(MigrationContext.configure(connection, opts=options), metadata) == []
    assert cli("export", "--format", "mrk").stdout_bytes == (FORMAT_1 / "records.mrk").read_bytes()
    assert cli("check").exit_code == 0


def test_a_postgresql_database_of_format_1_is_upgraded_in_place(postgresql, folder, cli):
    engine = sa.create_engine(sa.make_url(os.environ["DATASTAR_DATABASE_URL"]).set(drivername="postgresql+psycopg"))
    with (
        engine.begin() as connection,
        closing(sqlite3.connect(f"file:{FORMAT_1}/data/log.sqlite?immutable=1", uri=True)) as old,
    ):
        migrate(connection, 0, 1)
        connection.exec_driver_sql("CREATE TABLE format AS SELECT 1 AS version; DROP TABLE alembic_version")
        for name in ("revisions", "records"):
            rows = old.execute(f"SELECT * FROM {name}").fetchall()
            connection.exec_driver_sql(f"INSERT INTO {name} VALUES ({', '.join(['%s'] * len(rows[0]))})", rows)
    engine.dispose()
    assert cli("export", "--format", "mrk").stdout_bytes == (FORMAT_1 / "records.mrk").read_bytes()
    assert "Roig, N." in cli("browse", "authors", "Roig").stdout
    assert (folder / "before-upgrade-from-format-1.zip").exists()


def test_derived_tables_and_stores_of_another_version_are_remade(old_folder, cli):
    cli("check")
    with closing(sqlite3.connect(old_folder / "log.sqlite")) as database, database:
        database.execute("ALTER TABLE brief_lines ADD COLUMN former text")
        database.execute("UPDATE derived_state SET version = '1-other'")
    rebuilt = cli("rebuild")
    assert (rebuilt.exit_code, "Remaking the graph stores" in rebuilt.stderr) == (0, True)
    assert "Roig, N." in cli("browse", "authors", "Roig").stdout
