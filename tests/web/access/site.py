"""A repository with one caller of each kind, and a real record behind every argument of every route.

A property puts its record in the state that the call needs, so the same call works for one caller after another.
"""

import io
import itertools
import json
import re
import sqlite3
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from urllib.parse import parse_qsl, quote, urlsplit

from lxml import html

from datastar.accounts.caller import SYSTEM, group_iri, user_iri
from datastar.accounts.groups import Groups
from datastar.accounts.logins import Logins
from datastar.accounts.tokens import Tokens
from datastar.accounts.users import Users
from datastar.assembly import assemble
from datastar.catalogue.bulk.service import BulkChanges
from datastar.catalogue.quality.findings import Findings
from datastar.catalogue.updates.harvest.subscriptions import Subscription, Subscriptions
from datastar.catalogue.updates.uploads import ImportUploads
from datastar.catalogue.worklists.service import Worklists
from datastar.datasets.destinations import Destination, Destinations
from datastar.datasets.files.service import Files
from datastar.datasets.plans import Plan
from datastar.datasets.relations import Relations
from datastar.datasets.service import Datasets
from datastar.datasets.tables.task import DescribeTablesTask
from datastar.deposit.model import DepositRequest
from datastar.deposit.service import Deposits
from datastar.errors import Conflict
from datastar.records.access import Access
from datastar.records.history import History
from datastar.records.imports import Imports
from datastar.records.service import Records
from datastar.records.sharing import Sharing
from datastar.records.workers import Workers
from datastar.settings import Settings
from datastar.store.database import FILE_NAME
from datastar.store.graphs import GraphStores
from datastar.web.app import create_app
from tests.deposit.archive import USER, running
from tests.deposit.datacite_server import DataCite
from tests.deposit.sword_server import running_sword
from tests.forms.editing import Editor
from tests.samples import authority, book, eml
from tests.web.access.routes import LOGIN, Call

GRANTS = {"viewer": "view", "downloader": "download", "editor": "edit", "manager": "manage"}
TABLE = "day,xyzzycolumn\n" + "".join(f"2020-01-{day},The xyzzycell of day {day}\n" for day in range(10, 30))


@contextmanager
def opened_site(folder):
    with closing(assemble(folder)) as services, running_sword() as archive, running(DataCite) as registry:
        services.get(GraphStores).start()
        with closing(sqlite3.connect(folder / FILE_NAME)) as watcher:
            yield Site(services, watcher, archive, registry)


class Site:
    """Every word that starts with "xyzzy" is private."""

    password = "correct horse battery"
    spare_user, ready_source = "spare", "lc-authorities"
    table, notes = "xyzzyname.csv", "notes.bin"
    xsd = '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="note"><complexType/></element></schema>'

    def __init__(self, services, watcher, archive, registry):
        self.get, self.app, self._watcher = services.get, create_app(services), watcher
        self._numbers, self._logins = itertools.count(100), {}
        self._add_people()
        self._add_authorities()
        self._add_datasets()
        self._add_destinations(archive, registry)
        self.own_oai = self.get(Destinations).get("archive").url  # A server of the tests' own, which refuses.

    def _add_people(self):
        for name in [*sorted(LOGIN), "spare"]:
            role = name if name in ("librarian", "admin") else "researcher"
            self.get(Users).add(SYSTEM, name, role, None, self.password)
        self._tokens = {name: self.get(Tokens).add(SYSTEM, name) for name in LOGIN}
        self.spare_group = self.get(Groups).save(SYSTEM, "Spare", [])
        grants = {user_iri(name): grant for name, grant in GRANTS.items()}
        grants[group_iri(self.get(Groups).save(SYSTEM, "Lab", ["member"]))] = "edit"
        self._hidden = Access("owner", "hidden", grants=grants)
        self.owner, self.librarian = self.get(Users).caller("owner"), self.get(Users).caller("librarian")

    def _add_authorities(self):
        self.person = self._load(authority(1, "Vidal, Ona", "=670  \\\\$aAtlas, 1990$b(Ona Vidal)"))
        self.book = self._load(book(1, "Lakes\n=100  1\\$aVidal, Ona"))
        self._twin = self._load(authority(2, "Vidal, O."))
        skos = "@prefix s: <http://www.w3.org/2004/02/skos/core#> . "
        self.vocabulary = self._load(skos + "<http://example.org/v> a s:ConceptScheme .")
        self.concept = self._load(skos + '<http://example.org/v/1> a s:Concept ; s:prefLabel "Lakes" .')
        made = self.send(Call(LOGIN, "POST /sources/new", {"kind": "reference", "title": "Atlas"}), "admin")
        self.source = made.location.rpartition("/")[2]

    def _add_datasets(self):
        open_to_all = Access("owner", "files", grants={user_iri(name): "edit" for name in LOGIN - {"owner"}})
        self.dataset = self._add_dataset("dataset", "Lake xyzzytitle", self._hidden)
        self.titled = self._add_dataset("titled", "Lake title", replace(self._hidden, level="title"))
        self._doomed = self._add_dataset("doomed", "Lake xyzzydoomed", self._hidden)
        self.common, self._unrelated = (self._load(eml("Lake", package=name), owner="owner") for name in "ab")
        for each in (self.common, self._unrelated):
            self.get(Sharing).replace(SYSTEM, each, open_to_all)
        self.get(Relations).add(self.owner, self.common, self.dataset)
        self.get(Datasets).set_plan(self.owner, self.dataset, Plan("", "2001-01-01"), seen=None)
        self.get(Files).upload(self.owner, self.dataset, self.notes, io.BytesIO(b"xyzzycontent"))
        self.get(Files).upload(self.owner, self.dataset, self.table, io.BytesIO(TABLE.encode()))
        self.job = self._done(self.get(DescribeTablesTask).latest(self.dataset, self.table).id)
        defined = self.grid_form | {"definition-1": "Remarks"}
        self.send(Call(LOGIN, f"POST /datasets/{self.dataset}/tables/{self.table}", defined), "admin")
        self.review = self.get(Sharing).add_review_link(SYSTEM, self.dataset)
        links = (self.review, self.get(Sharing).add_review_link(SYSTEM, self.titled))
        self.review_digests = [self.get(Sharing).reviewed(link)[1] for link in links]

    def _add_destinations(self, archive, registry):
        archive.secret = "xyzzysecret"
        destinations = self.get(Destinations)
        destinations.put(SYSTEM, "archive", Destination("A", ("dc",), "sword", archive.url, USER), archive.secret)
        destinations.put(SYSTEM, "by-hand", Destination("B", ("eml",), "package"))
        here = Destination("C", (), "datacite", registry.url, USER, prefix="10.5072")
        destinations.put(SYSTEM, "doi", here, registry.secret)
        self.published = self._load(eml("Lake in print", package="c"), owner="owner")
        self.get(Sharing).replace(SYSTEM, self.published, self._hidden)
        self.get(Datasets).set_facts(SYSTEM, self.published, seen=None, licence="CC0-1.0")
        self.get(Files).upload(SYSTEM, self.published, "a.bin", io.BytesIO(b"public"))
        self.get(Datasets).add_standard(SYSTEM, self.dataset, "dc")
        self.deposit = self.get(Deposits).publish(self.owner, self.dataset, DepositRequest("archive")).id

    def _add_dataset(self, package, title, access):
        document = eml(title, "An xyzzyabstract", package, "xyzzykeyword").replace("Vidal", "Xyzzycreator")
        made = self._load(document, owner="owner", level=access.level)
        self.get(Sharing).replace(SYSTEM, made, access)
        return made

    def _load(self, text, **options):
        (outcome,) = self.get(Imports).run(SYSTEM, io.BytesIO(text.encode()), "test", **options)
        return outcome.id

    def _revision(self, record_id):
        return self.get(Records).summary(SYSTEM, record_id).revision

    def state(self):
        """Changes with every commit to the database, whether to the log, the accounts or the jobs."""
        self.get(GraphStores).catch_up()
        return self._watcher.execute("PRAGMA data_version").fetchone()[0]

    def filled(self, call, **instead):
        """The call with real values for the names in braces."""
        known = dict(instead)

        def value(match):
            if match[1] not in known:
                known[match[1]] = str(getattr(self, match[1]))
            return known[match[1]]

        def fill(part):
            if isinstance(part, dict):
                return {name: fill(each) for name, each in part.items()}
            if isinstance(part, tuple):
                return tuple(map(fill, part))
            if part == "{version}":
                return self.version
            return re.sub(r"\{(\w+)\}", value, part) if isinstance(part, str) else part

        line = fill(call.line)
        form = getattr(self, call.form) if isinstance(call.form, str) else fill(call.form)
        return replace(call, line=line, form=form, json=fill(call.json), body=fill(call.body))

    def send(self, call, name, *, forged=False):
        """A `forged` call is one that another site makes a browser send: it has the cookie, and nothing else."""
        headers = {"Accept": "text/html,*/*;q=0.8", "Cookie": self._cookie(name)}
        if call.url == "/logout" and not forged:
            self._logins.pop(name, None)
        if call.method not in ("GET", "HEAD"):
            headers["If-Match"] = "*"
        if call.url.startswith("/api/") and name in LOGIN and not forged:
            headers["Authorization"] = f"Bearer {self._tokens[name]}"
        elif not forged:
            headers["X-CSRF-Token"] = "token"
        form = {k: (io.BytesIO(v[1].encode()), v[0]) if isinstance(v, tuple) else v for k, v in call.form.items()}
        data = json.dumps(call.json) if call.json else form if call.body is None else call.body
        address, client = urlsplit(call.url), self.app.test_client(use_cookies=False)
        query = quote(address.query, safe="=&%+")
        return client.open(
            address.path, method=call.method, query_string=query, headers=headers, data=data or None, buffered=True
        )

    def settle(self):
        """Finish what earlier calls left open, so that only the next call changes the database."""
        self.get(Workers).run_pending()
        for name in LOGIN:
            self._cookie(name)

    def _cookie(self, name):
        session = {"csrf": "token", "review_links": self.review_digests if name == "reviewer" else []}
        if name in LOGIN:
            if name not in self._logins:
                self._logins[name] = self.get(Logins).log_in(name, self.password, "test")
            session["login"] = self._logins[name]
        return "datastar=" + self.app.session_interface.get_signing_serializer(self.app).dumps(session)

    def _page(self, url):
        return html.fromstring(self.send(Call(LOGIN, f"GET {url}"), "admin").text)

    n = property(lambda self: next(self._numbers) % 900 + 100)
    revision = property(lambda self: self._revision(self.dataset))
    person_revision = property(lambda self: self._revision(self.person))
    source_revision = property(lambda self: self._revision(self.source))
    twin_revision = property(lambda self: self._revision(self._twin))
    renamed_revision = property(lambda self: self._revision(self._renamed))

    @property
    def former_revision(self):
        return self.get(History).revisions(SYSTEM, self.revised)[1].number

    @property
    def revised(self):
        self.get(Datasets).set_facts(SYSTEM, self.dataset, seen=None, purpose=f"Purpose {self.n}")
        return self.dataset

    @property
    def prepared_deposit(self):
        return self.get(Deposits).publish(self.owner, self.revised, DepositRequest("by-hand")).id

    @property
    def version(self):
        return self.get(Deposits).publish(self.owner, self.published, DepositRequest("doi", True)).notes["version"]

    @property
    def doomed(self):
        with suppress(Conflict):
            self.get(History).undelete(SYSTEM, self._doomed)
        self.get(Sharing).replace(SYSTEM, self._doomed, self._hidden)
        return self._doomed

    @property
    def deleted(self):
        self.get(History).delete(SYSTEM, self.doomed)
        return self._doomed

    @property
    def unrelated(self):
        for each in self.get(Relations).of(SYSTEM, self.get(Datasets).get(SYSTEM, self._unrelated)):
            self.get(Relations).remove(SYSTEM, self._unrelated, each.node, seen=None)
        return self._unrelated

    @property
    def spare_file(self):
        return self.get(Files).upload(SYSTEM, self.dataset, "spare.bin", io.BytesIO(b"spare")).name

    @property
    def twin(self):
        self._twin = self._load(authority(f"t{self.n}", f"Twin {self.n}"))
        return self._twin

    @property
    def merged(self):
        form = {"seen": "{twin_revision}", "seen_into": "{person_revision}"}
        self.send(self.filled(Call(LOGIN, "POST /authorities/{twin}/merge?into={person}", form)), "admin")
        return self._twin

    @property
    def renamed(self):
        number = f"r{self.n}"
        self._load(authority(number, f"Old {number}"))
        self._load(book(number, f"A book\n=100  1\\$aOld {number}"))
        self._renamed = self._load(authority(number, f"New {number}"))
        return self._renamed

    @property
    def held(self):
        number = f"h{self.n}"
        self._load(authority(number, "A person"))
        self._load(authority(number, "A topic").replace("=100  1", "=150  \\"))
        return next(self.get(Worklists).lines(SYSTEM, "held")).key

    @property
    def finding(self):
        ((first, *_others),) = self.get(Findings).of([self.get(Records).get(SYSTEM, self._twin)])
        return first.key

    @property
    def outside_file(self):
        """The only one defined is on loopback, so no test can reach a real library."""
        name = f"file{self.n}"
        (self.get(Settings).folder / "outside-files.toml").write_text(f'[{name}]\nlabel = "A"\nurl = "{self.own_oai}"')
        return name

    @property
    def standard(self):
        form = {"name": (name := f"note{self.n}"), "root": "note", "files": ("note.xsd", self.xsd)}
        self.send(Call(LOGIN, "POST /admin/standards", form), "admin")
        return name

    @property
    def batch(self):
        return next(self.get(Imports).run(SYSTEM, io.BytesIO(authority(f"b{self.n}", "New").encode()), "test")).batch

    @property
    def subscription(self):
        self.get(Subscriptions).put(SYSTEM, Subscription(name := f"s{self.n}", self.own_oai, hours=0))
        return name

    @property
    def import_preview(self):
        files = [("one.mrk", io.BytesIO(authority("p", "Previewed").encode()))]
        return self._done(self.get(ImportUploads).begin(self.librarian, files, preview=True, report_url=""))

    @property
    def bulk_preview(self):
        return self._done(self.get(BulkChanges).preview(self.librarian, "restyle", "lc", "atlas"))

    @property
    def bulk_applied(self):
        self._done(self.get(BulkChanges).apply(self.librarian, bulk := self.bulk_preview))
        return bulk

    def _done(self, job_id):
        self.get(Workers).run_pending()
        return job_id

    @property
    def view_query(self):
        return "standard=eml&" + self._adding(f"/datasets/{self.dataset}/edit")

    @property
    def part_query(self):
        return f"seen={self.revision}&{self.view_query}"

    @property
    def field_query(self):
        return self._adding("/authorities/new?type=person")

    def _adding(self, url):
        return self._page(url).xpath("//button[@data-do='add']/@data-query")[0]

    @property
    def description_form(self):
        client = self.app.test_client(use_cookies=False)
        client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {self._tokens['admin']}"
        editor = Editor(client, self.dataset).type("Title", f"Lake xyzzytitle {self.n}")
        return dict(parse_qsl(urlsplit(editor.form.action).query)) | editor.fields().to_dict(flat=False)

    @property
    def grid_form(self):
        seen = self._page(f"/datasets/{self.dataset}/tables/{self.table}").xpath("//input[@name='seen']/@value")
        return {"seen": seen, "definition-0": f"Day {self.n}"}

    new_authority_form = property(lambda self: self._marc_form("/authorities/new?type=person&", "100 1# $aNew {n}"))
    authority_form = property(lambda self: self._marc_form(f"/authorities/{self.person}/edit?", "667 ## $aNote {n}"))
    book_form = property(lambda self: self._marc_form(f"/bibliographic/{self.book}/edit?", "500 ## $aNote {n}"))

    def _marc_form(self, url, line):
        (form,) = self._page(url + "view=text").xpath("//form[@data-editor]")
        values = {name: value for name, value in form.form_values() if name != "csrf"}
        kept = [old for old in values["text"].splitlines() if old[:3] != line[:3]]
        return values | {"text": "\n".join([*kept, line.format(n=self.n)]), "step": "save"}
