"""The kinds of work that a kill interrupts. Each does numbered steps, and knows what must be there afterwards."""

import io
import json
import os
import queue
import random
import signal
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx

from datastar.accounts.caller import SYSTEM
from datastar.catalogue.links.service import Links
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.files.entities import files
from datastar.datasets.files.service import Files
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.plans import Plan
from datastar.datasets.publications import published_as
from datastar.datasets.service import Datasets
from datastar.deposit.model import DEPOSITED, DepositRequest
from datastar.deposit.service import Deposits
from datastar.marc.triples import from_graph
from datastar.records.access import Access
from datastar.records.history import History
from datastar.records.service import Records
from datastar.records.sharing import Sharing
from datastar.store.entries import LIVE, MERGED
from tests.deposit.archive import running
from tests.deposit.datacite_server import DataCite
from tests.deposit.dataverse_server import Dataverse, DataverseSword
from tests.deposit.invenio_server import Invenio
from tests.deposit.metacat_server import Metacat
from tests.deposit.sword_server import DSpace
from tests.quick_start import Command
from tests.samples import authority, book, eml
from tests.serving import free_port, is_healthy, wait_until, workers_of

NOTES = 12
WORKERS = 2


def versioned(number, version):
    """Every field says which version it belongs to, so a mixture shows."""
    notes = [f"=667  \\\\$aNote {n} v{version}" for n in range(NOTES)]
    return authority(number, f"Name {number} v{version}", f"=500  1\\$aSomeone$0(TEST){number + version}", *notes)


def version_of(record):
    marc = from_graph(record.graph)
    (version,) = set(marks := [f.first("a").rpartition(" v")[2] for f in marc.fields if f.tag in ("100", "667")])
    assert len(marks) == NOTES + 1
    return int(version)


class Activity(ExitStack):
    most_steps = 5  # The kill comes after no more than these.

    def interrupt(self, chance):
        """Kill after a few steps, at some point of the next. Points are fractions of a step, whatever the speed."""
        after, fraction, times = chance.randint(2, self.most_steps), chance.random(), []
        with self.running(chance) as process:
            for _step in self.steps():
                times.append(time.monotonic())
                if len(times) == after:
                    threading.Timer(fraction * (times[-1] - times[-2]), self.kill, (process, chance)).start()
            assert len(times) >= after, process.log.read_text()
            return process.wait(60)

    def kill(self, process, _chance):
        process.kill()


class Importing(Activity):
    """One command with many files, each of which creates some records and revises others, which link."""

    def __init__(self, folder, _services, _load, _token):
        super().__init__()
        self.folder, self.version, self.acknowledged = folder, 0, {}

    @contextmanager
    def running(self, chance):
        self.paths = []
        # One file is long enough for several batches, and for the graph stores' bulk loader.
        for size in chance.sample([1, 5, 20, 20, 40, 40, 60, 60, 550], k=9):
            self.version += 1
            self.paths.append(self.folder.parent / f"{self.version}.mrk")
            self.paths[-1].write_text("".join(versioned(n, self.version) for n in chance.sample(range(1, 600), k=size)))
        with Command(self.folder, "import", "--json", *self.paths) as self.process:
            yield self.process

    def steps(self):
        for line in self.process.stdout:
            if line.endswith(b"\n"):
                outcome = json.loads(line)
                assert outcome["status"] in ("created", "updated")
                self.acknowledged[outcome["id"]] = int(Path(outcome["file"]).stem)
                if outcome["position"] == 1:
                    yield

    def verify(self, services):
        stored = list(services.get(Records).each(SYSTEM))
        versions = {record.id: version_of(record) for record in stored}
        assert all(versions[record_id] >= version for record_id, version in self.acknowledged.items())
        by_number = {int(record.label.split()[1]): record for record in stored}
        assert len(by_number) == len(stored)
        for number, record in list(by_number.items())[::10]:
            named = by_number.get(number + versions[record.id])
            (link,) = services.get(Links).of(SYSTEM, record)
            assert [each.id for each in link.authorities] == ([named.id] if named else [])


class _Served(Activity):
    """Requests to a server, one after another. Only the one under way at the kill may or may not have been done."""

    def __init__(self, folder, services, load, token):
        super().__init__()
        self.folder, self.token, self.done = folder, token, 0
        self.prepare(services, lambda text, **options: [outcome.id for outcome in load(text, **options)])

    @contextmanager
    def running(self, _chance):
        headers = {"Authorization": f"Bearer {self.token}", "If-Match": "*"}
        url = f"http://127.0.0.1:{(port := free_port())}"
        # A new connection for each request, so that the processes take turns.
        options = {"timeout": 120, "verify": False, "limits": httpx.Limits(max_keepalive_connections=0)}
        with (
            Command(self.folder, "serve", "--port", port, "--workers", WORKERS) as self.process,
            httpx.Client(base_url=url, headers=headers, **options) as self.client,
        ):
            wait_until(lambda: self.process.poll() is not None or is_healthy(url), seconds=120)
            yield self.process
        assert "Traceback" not in self.process.log.read_text()

    def kill(self, process, chance):
        """Half of the time a worker goes first, and the rest while another takes over its stores."""
        if chance.random() < 0.5 and (workers := sorted(workers_of(process))):
            os.kill(chance.choice(workers), signal.SIGKILL)
            time.sleep(chance.random() * 0.4)
        process.kill()

    def steps(self):
        while True:
            try:
                response = self.step(self.done + 1)
            except httpx.TransportError:
                return
            assert response.status_code < 400, response.text
            self.done += 1
            yield

    def verify(self, services):
        found = self.steps_found(services)
        assert found in (self.done, self.done + 1)
        self.done = found


class Saving(_Served):
    """In turn: an authority, a dataset that carries two standards, and that dataset's public level."""

    def prepare(self, services, load):
        (self.person,), (self.dataset,) = load(versioned(1, 0)), load(eml("v0", "v0"), owner="admin", level="hidden")
        services.get(Datasets).add_standard(SYSTEM, self.dataset, "dc")
        self.earlier = self._revisions(services)

    def step(self, n):
        if n % 3 == 0:
            return self.client.put(f"/api/v1/records/{self.person}", content=versioned(1, n))
        if n % 3 == 1:
            return self.client.patch(f"/api/v1/datasets/{self.dataset}", json={"title": f"v{n}", "abstract": f"v{n}"})
        access = {"owner": "admin", "public": "files" if n % 6 == 2 else "hidden"}
        return self.client.put(f"/api/v1/datasets/{self.dataset}/grants", json=access)

    def _revisions(self, services):
        return sum(len(services.get(History).revisions(SYSTEM, each)) for each in (self.person, self.dataset))

    def steps_found(self, services):
        n, records, trees = (
            self._revisions(services) - self.earlier,
            services.get(Records),
            services.get(MetadataDocuments),
        )
        assert version_of(records.get(SYSTEM, self.person)) == n - n % 3
        facts = [trees.crosswalks.read(tree) for tree in trees.all(records.get(SYSTEM, self.dataset).graph).values()]
        assert [(each.title, each.abstract) for each in facts] == [(f"v{max(0, n - (n - 1) % 3)}",) * 2] * 2
        assert services.get(Sharing).access(SYSTEM, self.dataset).level == ("files" if 2 <= n % 6 < 5 else "hidden")
        return n


class Merging(_Served):
    """A merge that moves thirty books to another heading, then its undoing."""

    def prepare(self, _services, load):
        self.loser, self.survivor = load(authority(1, "Loser") + authority(2, "Survivor"))
        self.books = load("".join(book(n, f"Book {n}\n=100  1\\$aLoser") for n in range(1, 31)))

    def step(self, n):
        if n % 2 == 0:
            return self.client.post(f"/authorities/{self.loser}/unmerge")
        seen = [self.client.get(f"/api/v1/records/{each}").json()["revision"] for each in (self.loser, self.survivor)]
        form = {"into": self.survivor, "seen": seen[0], "seen_into": seen[1]}
        return self.client.post(f"/authorities/{self.loser}/merge", data=form)

    def steps_found(self, services):
        records, everything = services.get(Records), (self.loser, self.survivor, *self.books)
        (n,) = {len(services.get(History).revisions(SYSTEM, each)) - 1 for each in everything}

        def names(record_id, tag):
            return [f.first("a") for f in from_graph(records.get(SYSTEM, record_id).graph).fields if f.tag == tag]

        assert [names(each, "100") for each in self.books] == [["Survivor" if n % 2 else "Loser"]] * 30
        assert names(self.survivor, "400") == ["Loser"] * (n % 2)
        assert records.summary(SYSTEM, self.loser, present=False).state == (MERGED if n % 2 else LIVE)
        return n


class Uploading(_Served):
    """New files and replacements. The table is described by a job meanwhile."""

    NAMES = ("a.bin", "b.bin", "c.bin", "table.csv")

    def prepare(self, _services, load):
        (self.dataset,) = load(eml(), owner="admin")

    def content(self, n):
        if self.NAMES[n % 4].endswith(".csv"):
            return ("step,value\n" + "".join(f"{n},{row}\n" for row in range(50))).encode()
        return random.Random(n).randbytes(n % 3 * 700_000 + 10)

    def step(self, n):
        return self.client.put(f"/datasets/{self.dataset}/files/{self.NAMES[n % 4]}", content=self.content(n))

    def steps_found(self, services):
        n = sum(each.why.startswith("Upload") for each in services.get(History).revisions(SYSTEM, self.dataset))
        held = files(services.get(Records).get(SYSTEM, self.dataset).graph)
        stored = {file.name: b"".join(services.get(Files).read(SYSTEM, self.dataset, file)) for file in held}
        assert stored == {self.NAMES[step % 4]: self.content(step) for step in range(max(1, n - 3), n + 1)}
        return n


class Depositing(_Served):
    """A deposit by each method at once. Each order, and each call to an archive, is a step."""

    most_steps = 40
    ARCHIVES = (DSpace, DataverseSword, Dataverse, Invenio, Metacat, DataCite)

    def prepare(self, services, _load):
        self.calls, self.waiting, self.ordered = queue.Queue(), {}, {}
        self.archives = {kind.__name__: self.enter_context(running(kind)) for kind in self.ARCHIVES}
        (self.folder / "destinations.toml").write_text("".join(a.toml(name) for name, a in self.archives.items()))
        for archive in self.archives.values():
            archive.find = lambda call, find=archive.find: self.calls.put(call) or find(call)
        self._stage(services)

    def _stage(self, services):
        self.waiting, self.ordered = {}, {}
        for name in self.archives:
            self.done += 1
            new = NewDataset(f"Dataset {self.done}", "Words.", Plan(name), Access("admin", "files"), agreed=True)
            dataset = services.get(DatasetCreator).create(SYSTEM, new).id
            services.get(Datasets).set_facts(SYSTEM, dataset, seen=None, licence="CC0-1.0")
            services.get(Files).upload(SYSTEM, dataset, "data.bin", io.BytesIO(dataset.encode()))
            self.waiting[dataset] = name, new.title

    def steps(self):
        self.calls = queue.Queue()
        with suppress(httpx.TransportError):
            for dataset, (name, _title) in self.waiting.items():
                response = self.client.post(f"/api/v1/datasets/{dataset}/deposits", json={"destination": name})
                assert response.status_code == 202, response.text
                self.ordered[dataset] = response.json()["id"]
                yield
        while self.process.poll() is None:
            with suppress(queue.Empty):
                yield self.calls.get(timeout=0.05)

    def verify(self, services):
        publishing = services.get(Deposits)
        for dataset, (name, title) in self.waiting.items():
            deposit = publishing.publish(SYSTEM, dataset, DepositRequest(name))
            assert (deposit.state, deposit.id) == (DEPOSITED, self.ordered.get(dataset, deposit.id)), deposit.message
            assert len(publishing.deposits(SYSTEM, dataset)) == 1
            (contents,) = (held for each, held in self.archives[name].published if each == title)
            assert contents is None or contents["data.bin"] == dataset.encode()
            assert published_as(services.get(Records).get(SYSTEM, dataset).graph) == [deposit.identifier]
        assert sum(archive.count for archive in self.archives.values()) == self.done
        assert not any(archive.violations for archive in self.archives.values())
        self._stage(services)
