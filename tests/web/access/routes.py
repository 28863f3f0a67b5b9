"""Every route, a call of it that works, and who may make that call. A name in braces is an attribute of `Site`."""

from dataclasses import dataclass, field

from tests.samples import authority, eml

NOBODY = frozenset()
ADMIN = frozenset({"admin"})
LIBRARIAN = ADMIN | {"librarian"}
MANAGE = LIBRARIAN | {"owner", "manager"}
EDIT = MANAGE | {"editor", "member"}  # The member's group may edit.
DOWNLOAD = EDIT | {"downloader", "reviewer"}
VIEW = DOWNLOAD | {"viewer"}
HISTORY = VIEW - {"reviewer"}
LOGIN = HISTORY | {"stranger"}
ANYONE = LOGIN | {"reviewer", "anonymous"}

EVERYTHING = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } FILTER isLiteral(?o) }"
FORMATS = ("eml", "datacite", "nquads")


@dataclass(frozen=True)
class Call:
    """In a `form`, a tuple is a file's name and content. A `form` may also name an attribute of `Site`."""

    who: frozenset
    line: str
    form: dict | str = field(default_factory=dict)
    json: dict | None = None
    body: str | None = None
    saves: bool = True  # Not every POST does.

    @property
    def method(self):
        return self.line.partition(" ")[0]

    @property
    def url(self):
        return self.line.partition(" ")[2]

    @property
    def writes(self):
        return self.method != "GET" and self.saves


def gets(who, *urls):
    return [Call(who, f"GET {url}") for url in urls]


def page(who, url, form=None, **more):
    """A form, and sending it."""
    return [Call(who, f"GET {url}"), Call(who, f"POST {url}", form or more)]


D, R, T = "/datasets/{dataset}", "/records/{dataset}", "/datasets/{dataset}/tables/{table}"
API = "/api/v1"

SITE = [
    *gets(ANYONE, "/", "/integrators", "/healthz", "/language/ca?next=/", "/map/outlines.json", "/review/{review}"),
    *gets(
        ANYONE,
        "/static/catalogue/editor/marc-editor.js",
        "/bootstrap/static/css/bootstrap.min.css",
        "/ontologies/",
        "/ontologies/core",
    ),
    *gets(ANYONE, "/search?q=lake", "/search?kind=dataset", "/search/export?q=lake&format=nquads"),
    *page(ANYONE, "/login", username="spare", password="{password}"),
    Call(ANYONE, "POST /logout", saves=False),
    *page(NOBODY, "/setup?key=", username="usurper", password="{password}"),
    # The site has neither mail nor single sign-on, and no one has such a key.
    *page(NOBODY, "/forgotten-password", username="spare"),
    *page(NOBODY, "/new-password?key=", password="{password}"),
    *gets(NOBODY, "/login/oidc", "/login/oidc/callback?state=&code=1"),
    *page(LOGIN, "/account", action="token", purpose="A script"),
    *gets(LOGIN, "/deleted"),
    *gets(LIBRARIAN | {"owner"}, "/jobs/{job}"),
]

ADMINISTRATION = [
    *gets(ADMIN, "/admin/users", "/admin/audit", "/admin/mail", "/metrics"),
    Call(ADMIN, "POST /admin/mail", saves=False),
    *page(ADMIN, "/admin/new-user", username="user{n}", role="researcher"),
    *page(ADMIN, "/admin/users/{spare_user}", role="researcher", active="on", surname="Spare {n}"),
    *page(ADMIN, "/admin/new-group", name="Group {n}", members="spare"),
    *page(ADMIN, "/admin/groups/{spare_group}", name="Group {n}", members="spare"),
    *page(ADMIN, "/admin/outside-files", enabled="{outside_file}"),
    *page(ADMIN, "/admin/erasures?id={twin}", reason="A mistake", certain="yes"),
    *page(ADMIN, "/admin/standards", name="note{n}", root="note", files=("note.xsd", "{xsd}")),
    *gets(ADMIN, "/admin/standards/{standard}"),
    Call(ADMIN, "POST /admin/standards/{standard}", {"sample": ("note.xml", "<note/>")}, saves=False),
]

DATASETS = [
    *gets(VIEW, D, *(f"{D}?format={name}" for name in FORMATS), D + "/package.zip", D + "/description?{view_query}"),
    *gets(LOGIN, "/datasets/mine"),
    *gets(LIBRARIAN, "/datasets/overdue"),
    *page(LOGIN, "/datasets/new", title="New {n}", agreed="on"),
    *page(HISTORY, "/datasets/new?copy_of={dataset}", level="hidden", agreed="on"),
    *page(EDIT, D + "/edit", "description_form"),
    *gets(EDIT, D + "/edit/part?{part_query}", D + "/edit/missing", D + "/reuse?standard=eml&kind=creators"),
    *page(EDIT, D + "/settings", action="plan", target_date="2{n}-01-01"),
    Call(EDIT, f"GET {D}/synchronise"),
    Call(EDIT, f"POST {D}/synchronise", {"seen": "{revision}"}, saves=False),
    *page(MANAGE, D + "/sharing", action="review"),
    *gets(EDIT, D + "/preview?level=files"),
    Call(MANAGE, f"POST {D}/preview?level=hidden&embargo=2{{n}}-01-01", {"seen": "{revision}"}),
    *page(EDIT, D + "/review", action="comment", text="A comment"),
    *gets(LIBRARIAN, "/datasets/reviews"),
    *page(MANAGE, D + "/erasure", reason="A mistake"),
    *gets(HISTORY, R + "/history", R + "/history/{revision}"),
    Call(EDIT, f"POST {R}/history/{{former_revision}}"),
    *page(MANAGE, "/records/{doomed}/delete"),
    Call(MANAGE, "POST /records/{deleted}/undelete"),
    # Only the title of this one is public.
    *gets(ANYONE, "/datasets/{titled}", "/datasets/{titled}?format=nquads", API + "/records/{titled}"),
    *gets(VIEW, "/datasets/{titled}?format=eml", "/graphs/{titled}", "/datasets/{titled}/files"),
    # This one is public, all may edit it, and it is related to the hidden one.
    *gets(ANYONE, "/datasets/{common}", "/datasets/{common}?format=nquads", "/datasets/{common}/package.zip"),
    *gets(LOGIN, "/datasets/{common}/reuse?standard=eml&kind=creators&q=lake", "/datasets/{common}/settings?q=lake"),
    *gets(LOGIN, "/datasets/{common}/synchronise", "/records/{common}/history"),
    Call(
        HISTORY,
        "POST /datasets/{unrelated}/settings",
        {"action": "relate", "other": "{dataset}", "relation": "related"},
    ),
]

FILES = [
    *gets(VIEW, D + "/files", T),
    *gets(DOWNLOAD, D + "/files/{table}", D + "/files/{notes}"),
    Call(EDIT, f"POST {D}/files", {"file": ("sent.bin", "{n}")}),
    Call(EDIT, f"PUT {D}/files/{{spare_file}}", body="{n}"),
    Call(EDIT, f"POST {D}/files/{{spare_file}}"),
    *gets(LOGIN, "/lookups/licences"),
    Call(LOGIN, "POST /forms/markdown", {"text": "*a*"}, saves=False),
    Call(EDIT, f"POST {D}/edit/answer", {"field": "attributeDefinition", "text": "Counted"}, saves=False),
    *gets(VIEW, f"{D}/columns/0", f"{D}/dictionary.csv", f"{D}/dictionary.xlsx"),
    Call(EDIT, f"POST {D}/columns/0", "grid_form"),
    Call(EDIT, f"POST {D}/dictionary", {"dictionary": ("d.csv", "table,column,definition\n{table},,Plots {n}\n")}),
    Call(EDIT, f"POST {T}", "grid_form"),
    Call(EDIT, f"POST {T}/reading", {"header_line": "1"}),
    Call(EDIT, f"POST {T}/following", saves=False),
    Call(EDIT, f"POST {T}/coverage", saves=False),
]

AUTHORITIES = [
    *gets(ANYONE, "/authorities/{person}", "/bibliographic/{book}", "/authorities/{person}/uses"),
    *gets(ANYONE, "/schemes", "/schemes/test-names", "/schemes/test-names?format=skos", "/sources/works/wikipedia"),
    *gets(ANYONE, "/authorities/{concept}", "/vocabularies/{vocabulary}"),
    *gets(ANYONE, "/browse", "/browse/authors", "/browse/authors/brief?heading=Vidal, Ona"),
    *gets(ANYONE, "/headings/suggest?q=vid", "/headings/similar?q=Vidal, Ona"),
    *gets(ANYONE, "/sources", "/sources/{source}", "/sources/ready/{ready_source}", "/bibliographic/{book}/citing"),
    *gets(LIBRARIAN, "/authorities/new/part?{field_query}", "/citations/suggest?q=mar", "/records/{person}/history"),
    *page(LIBRARIAN, "/authorities/new?type=person", "new_authority_form"),
    *page(LIBRARIAN, "/authorities/{person}/edit", "authority_form"),
    *page(LIBRARIAN, "/bibliographic/{book}/edit", "book_form"),
    *page(LIBRARIAN, "/authorities/{renamed}/relink", seen="{renamed_revision}", keep="on"),
    *page(LIBRARIAN, "/authorities/{twin}/merge?into={person}", seen="{twin_revision}", seen_into="{person_revision}"),
    Call(LIBRARIAN, "POST /authorities/{merged}/unmerge"),
    *page(LIBRARIAN, "/authorities/{renamed}/replace?into={person}", into="{person}"),
    *gets(LIBRARIAN, "/worklists", "/worklists/changed", "/worklists/unlinked", "/worklists/deleted"),
    Call(LIBRARIAN, "POST /worklists/changed", saves=False),
    *page(LIBRARIAN, "/worklists/held/{held}", decision="keep-both"),
    *page(LIBRARIAN, "/batches/{batch}"),
    *page(LIBRARIAN, "/exports", kind="authority", format="mrk", period="last"),
    *gets(LIBRARIAN, "/subscriptions"),
    Call(ADMIN, "POST /subscriptions", {"name": "s{n}", "url": "{own_oai}", "prefix": "marc21", "hours": "0"}),
    Call(LIBRARIAN, "POST /subscriptions/{subscription}/harvest"),
    Call(ADMIN, "POST /subscriptions/{subscription}/remove"),
    *page(LIBRARIAN, "/sources/new", kind="reference", title="Atlas {n}"),
    *page(LIBRARIAN, "/sources/{source}/edit", kind="reference", title="Atlas {n}", seen="{source_revision}"),
    Call(LIBRARIAN, "POST /citations/preview", {"kind": "reference", "title": "Atlas"}, saves=False),
    Call(LIBRARIAN, "POST /citations/keep", {"kind": "reference", "title": "Atlas {n}"}),
    *gets(LIBRARIAN, "/quality", "/outside-files/search?file=none&q=Vidal"),
    *gets(LIBRARIAN, "/authorities/new?record={book}&link=0", "/authorities/new?from={person}"),
    Call(LIBRARIAN, "POST /quality/{twin}/{finding}", {"action": "dismiss"}),
    *page(
        LIBRARIAN,
        "/authorities/{twin}/split",
        seen="{twin_revision}",
        first="100 1# $aFirst {n}",
        second="100 1# $aSecond {n}",
    ),
    Call(LIBRARIAN, "POST /quality", saves=False),
    *page(LIBRARIAN, "/imports", files=("one.mrk", authority("i{n}", "Imported {n}"))),
    *page(LIBRARIAN, "/imports/{import_preview}"),
    *page(LIBRARIAN, "/bulk", action="restyle", option="lc"),
    *gets(LIBRARIAN, "/bulk/{bulk_preview}"),
    Call(LIBRARIAN, "POST /bulk/{bulk_preview}/apply"),
    Call(LIBRARIAN, "POST /bulk/{bulk_applied}/undo"),
]

LINKED_DATA = [
    *gets(ANYONE, "/graphs/public?format=nquads", "/dump.nq", "/dump.nq.gz", "/.well-known/void?format=turtle"),
    *gets(ANYONE, "/robots.txt", "/sitemap.xml", "/sitemap-1.xml", "/sparql", f"/sparql?format=csv&query={EVERYTHING}"),
    Call(ANYONE, "POST /sparql", {"query": EVERYTHING, "format": "csv"}, saves=False),
    *gets(LOGIN, f"/sparql/mine?format=csv&query={EVERYTHING}"),
    Call(LOGIN, "POST /sparql/mine", {"query": EVERYTHING, "format": "csv"}, saves=False),
    *gets(VIEW, "/graphs/{dataset}?format=turtle"),
    *gets(MANAGE, "/graphs/{dataset}/access?format=turtle"),
]

PUBLISHING = [
    *gets(MANAGE, D + "/publish?to=archive", D + "/deposits/{deposit}/receipt", D + "/deposits/{deposit}/package.zip"),
    Call(MANAGE, "POST /datasets/{revised}/publish?to=by-hand", {"action": "publish"}),
    *gets(ADMIN, "/admin/destinations"),
    Call(ADMIN, "POST /admin/destinations", {"action": "try", "name": "archive"}, saves=False),
    *gets(ADMIN, "/admin/destinations/edit?name=archive"),
    Call(
        ADMIN, "POST /admin/destinations/edit", {"name": "d{n}", "label": "D", "method": "package", "standards": "dc"}
    ),
    *gets(LOGIN, API + "/destinations"),
    *gets(MANAGE, API + D + "/readiness/archive", API + D + "/deposits", API + D + "/deposits/{deposit}"),
    *gets(MANAGE, API + D + "/deposits/{deposit}/package"),
    Call(MANAGE, f"POST {API}/datasets/{{revised}}/deposits", json={"destination": "by-hand"}),
    Call(MANAGE, f"PATCH {API}{D}/deposits/{{deposit}}", json={"identifier": "doi:10.5072/{n}"}),
    Call(MANAGE, f"POST {API}{D}/deposits/{{prepared_deposit}}/status", json={"token": ""}, saves=False),
    *gets(
        ANYONE,
        *(f"/datasets/{{published}}/versions/{{version}}{p}" for p in ("", "/files/a.bin", "/metadata/datacite.xml")),
    ),
    Call(MANAGE, f"POST {API}/datasets/{{published}}/withdrawals", json={"version": "{version}", "reason": "A slip"}),
    Call(MANAGE, f"DELETE {API}{D}/deposits/{{prepared_deposit}}"),
]

SUBDIVISION = [
    *gets(ANYONE, "/subdivision?rules=lcsh&topic=Lakes&place=France&dataset={dataset}"),
    Call(
        EDIT, "POST /subdivision/keyword", {"rules": "lcsh", "topic": "T{n}", "place": "France", "dataset": "{dataset}"}
    ),
]

PROTOCOLS = [
    *gets(ANYONE, "/oai?verb=ListRecords&metadataPrefix=oai_dc", "/sru?query=lake", "/sru/datasets?query=lake"),
    Call(ANYONE, "POST /oai", {"verb": "ListRecords", "metadataPrefix": "eml"}, saves=False),
    Call(ANYONE, "POST /sru", {"query": "lake"}, saves=False),
    Call(ANYONE, "POST /sru/authorities", {"query": "vidal"}, saves=False),
    *gets(ANYONE, "/reconcile", "/reconcile/preview/{person}", "/reconcile/suggest/entity?prefix=lake"),
    *gets(ANYONE, "/reconcile/suggest/type", "/reconcile/suggest/property"),
    Call(ANYONE, "POST /reconcile", {"queries": '{"q": {"query": "lake"}}'}, saves=False),
]

JSON_API = [
    *gets(ANYONE, API + "/", API + "/openapi.json", API + "/records?q=lake", API + "/changes?since=0"),
    *gets(LOGIN, API + "/agents"),
    *gets(VIEW, API + R, API + R + "/content?format=eml", API + R + "/findings", API + D + "/files"),
    *gets(DOWNLOAD, API + D + "/files/{notes}"),
    *gets(HISTORY, API + R + "/history", API + R + "/history/{revision}"),
    *gets(MANAGE, API + D + "/grants"),
    Call(LOGIN, f"POST {API}/datasets", json={"title": "New {n}", "agreed": True}),
    Call(LOGIN, f"POST {API}/imports", body=eml(package="new.{n}")),
    Call(LIBRARIAN, f"POST {API}/records", body=authority("", "Posted {n}")),
    Call(EDIT, f"PATCH {API}{D}", json={"purpose": "Purpose {n}"}),
    Call(EDIT, f"PUT {API}/records/{{doomed}}", body=eml("Replaced {n}", package="doomed.1")),
    Call(EDIT, f"PUT {API}{D}/files/{{spare_file}}", body="{n}"),
    Call(EDIT, f"DELETE {API}{D}/files/{{spare_file}}"),
    Call(EDIT, f"POST {API}{R}/history/{{former_revision}}/restore"),
    Call(MANAGE, f"PUT {API}/datasets/{{doomed}}/grants", json={"owner": "owner", "public": "hidden"}),
    Call(MANAGE, f"DELETE {API}/records/{{doomed}}"),
    Call(MANAGE, f"POST {API}/records/{{deleted}}/undelete"),
]

CALLS = [
    *SITE,
    *ADMINISTRATION,
    *DATASETS,
    *FILES,
    *AUTHORITIES,
    *SUBDIVISION,
    *PUBLISHING,
    *LINKED_DATA,
    *PROTOCOLS,
    *JSON_API,
]
