"""One of each kind of page on the demo, checked by axe-core and at the width of a phone."""

import json
from importlib.resources import files

import pytest

from datastar.accounts.caller import SYSTEM
from datastar.assembly import assemble
from datastar.records.service import Records
from datastar.settings import LOGINS_FILE
from tests.serving import served

PHONE, DESKTOP = {"width": 390, "height": 800}, {"width": 1280, "height": 900}
EXAMPLES = {
    "full": ("dataset", "Waterbird"),
    "draft": ("dataset", "draft"),
    "embargoed": ("dataset", "embargo"),
    "name": ("authority", "Verdaguer, Jacint"),
    "duplicate": ("authority", "Monturiol"),
    "book": ("bibliographic", "Els ocells"),
    "source": ("source", ""),
}
PAGES = {
    None: """
        / /login /search?q=example /integrators /sparql /ontologies/ /nowhere {embargoed.path}
        /browse/authors /browse/authors/brief?heading=Verdaguer,+Jacint,+1845-1902 /sources
    """,
    "researcher": """
        /datasets/mine /datasets/new /account {full.path} {full.path}/edit {full.path}/edit?section=coverage
        {full.path}/files {full.path}/tables/waterbirds.csv {full.path}/sharing {draft.path}/settings
        {full.path}/synchronise {full.path}/publish {draft.path}/publish
        /records/{full.id}/history /records/{full.id}/history/{full.revision} /records/{full.id}/delete
    """,
    "librarian": """
        {name.path} {name.path}/edit {duplicate.path}/merge {book.path} {source.path} /sources/new /authorities/new
        /quality /imports /bulk /subdivision /datasets/overdue
    """,
    "admin": "/admin/audit /admin/mail /admin/users /admin/users/researcher /admin/new-group "
    "/admin/destinations /admin/standards",
}
AXE = (files("axe_playwright_python") / "axe.min.js").read_text("utf-8")
SERIOUS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter((rule) => ["serious", "critical"].includes(rule.impact))
    .map((rule) => `${rule.id}: ${rule.nodes.slice(0, 3).map((node) => node.html.slice(0, 160)).join(" ")}`)"""
OVERHANG = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "data"
    with served(folder, "--demo") as server:
        services = assemble(folder)
        records = services.get(Records).summaries(SYSTEM)
        services.close()
        server.logins = json.loads((folder / LOGINS_FILE).read_text())
        server.examples = {
            key: next(each for each in records if each.kind == kind and word in each.label)
            for key, (kind, word) in EXAMPLES.items()
        }
        yield server


def faults(page):
    page.evaluate(AXE)
    found = page.evaluate(SERIOUS)
    page.set_viewport_size(PHONE)
    if (overhang := page.evaluate(OVERHANG)) > 0:
        found.append(f"scrolls sideways by {overhang} px")
    page.set_viewport_size(DESKTOP)
    return found


@pytest.mark.parametrize("part", PAGES)
def test_no_page_has_a_serious_violation_or_scrolls_sideways(demo, browser, part):
    with browser.new_context(base_url=demo.url, viewport=DESKTOP, locale="en-GB") as context:
        page, found = context.new_page(), {}
        if part:
            page.goto("/login")
            page.get_by_label("User name").fill(demo.logins[part]["name"])
            page.get_by_label("Password").fill(demo.logins[part]["password"])
            page.get_by_role("button", name="Log in").click()
            page.wait_for_url(f"{demo.url}/")
        for path in PAGES[part].format(**demo.examples).split():
            assert page.goto(path).status == (404 if path == "/nowhere" else 200), path
            assert path == "/login" or "/login" not in page.url, path
            found[path] = faults(page)
    assert {path: each for path, each in found.items() if each} == {}


def test_the_check_finds_what_it_is_meant_to(browser):
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content('<html lang="en"><title>Faulty</title><body style="margin: 0"><input style="width: 600px">')
        assert [fault.split()[0] for fault in faults(page)] == ["label:", "scrolls"]
