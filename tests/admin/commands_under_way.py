"""Commands that a kill interrupts at a random fraction of the time that they take."""

import io
import shutil
import time
from contextlib import ExitStack, closing
from pathlib import Path

from datastar.accounts.caller import SYSTEM
from datastar.assembly import assemble
from datastar.datasets.files.entities import files
from datastar.datasets.files.service import Files
from datastar.records.batches import Batches
from datastar.records.exports import Exports
from datastar.records.imports import Imports
from datastar.records.service import Records
from datastar.settings import FORMAT_VERSION
from datastar.store.entries import ERASED
from datastar.store.log import Log
from datastar.store.schema.log import records
from tests.admin.activities import version_of, versioned
from tests.quick_start import Command
from tests.samples import eml


class _Timed(ExitStack):
    def __init__(self, folder, _services, _load, _token):
        super().__init__()
        self.folder, self.round, self.seconds = folder, 0, None

    def interrupt(self, chance):
        """The first run is left to finish, and gives the time."""
        self.round += 1
        with Command(self.folder, *self.prepare(chance)) as process:
            start = time.monotonic()
            status = process.wait(self.seconds and self.seconds * chance.uniform(0.1, 1))
            if status is None:
                process.kill()
            else:
                self.seconds = time.monotonic() - start
            assert process.wait() <= 0, process.log.read_text()
            return process.wait()

    def load(self, services, text, **options):
        return list(services.get(Imports).run(SYSTEM, io.BytesIO(text.encode()), "file", **options))


class Undoing(_Timed):
    """An update of linked records is undone."""

    RECORDS = range(1, 41)

    def prepare(self, _chance):
        with closing(assemble(self.folder)) as services:
            for version in (1, self.round + 1):
                self.batch = self.load(services, "".join(versioned(n, version) for n in self.RECORDS))[0].batch
        return "undo", self.batch

    def verify(self, services):
        def versions():
            return [version_of(record) for record in services.get(Records).each(SYSTEM)]

        assert set(versions()) <= {1, self.round + 1}
        if not services.get(Batches).get(SYSTEM, self.batch).undone:
            list(services.get(Batches).undo(SYSTEM, self.batch))
        assert versions() == [1] * len(self.RECORDS)


class Erasing(_Timed):
    """A dataset, or one of its files, is erased: wholly or not at all."""

    def prepare(self, chance):
        # No digits, since the sort key of one number reads like another number.
        self.secret, self.only_file = "patient" + "".join(chance.choices("bcdfghjk", k=12)), chance.random() < 0.5
        with closing(assemble(self.folder)) as services:
            title = "Survey" if self.only_file else self.secret
            self.dataset = self.load(services, eml(title, package=f"p.{self.round}.1"), level="files")[0].id
            for name in (self.secret, "kept"):
                services.get(Files).upload(SYSTEM, self.dataset, f"{name}.bin", io.BytesIO(name.encode()))
        which = ("--file", f"{self.secret}.bin") if self.only_file else ()
        return "erase", self.dataset, *which, "--reason", "Consent", "--yes"

    def verify(self, services):
        (head,) = services.get(Log).heads(records.c.id == self.dataset)
        held = [] if head.state == ERASED else files(services.get(Records).get(SYSTEM, self.dataset).graph)
        contents = {b"".join(services.get(Files).read(SYSTEM, self.dataset, file)).decode() for file in held}
        assert contents in ({self.secret, "kept"}, {"kept"} if self.only_file else set())
        services.close()  # Closing a file of the database beside SQLite would drop its locks.
        on_disk = any(self.secret.encode() in path.read_bytes() for path in self.folder.rglob("*") if path.is_file())
        assert on_disk == (self.secret in contents)


class Upgrading(_Timed):
    """A folder of an earlier format is opened."""

    def prepare(self, chance):
        self.fixture = Path(__file__).with_name(f"format-{chance.randrange(1, FORMAT_VERSION)}")
        shutil.rmtree(self.folder)
        shutil.copytree(self.fixture / "data", self.folder)
        return "user", "add", "newcomer"

    def verify(self, services):
        exported = b"".join(services.get(Exports).stream(SYSTEM, "mrk", report=print))
        assert exported == (self.fixture / "records.mrk").read_bytes()
