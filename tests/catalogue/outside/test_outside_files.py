import datetime
import re
import socket

import pytest
from playwright.sync_api import expect

from datastar.accounts.caller import SYSTEM
from datastar.catalogue.outside import service
from datastar.catalogue.outside.service import OutsideFiles
from datastar.errors import NotFound, Unavailable
from tests.catalogue.citations.authority_lines import authority, store
from tests.catalogue.outside.zebra import running_zebra
from tests.catalogue.updates.files import lines_of
from tests.serving import free_port

ESTANY = ["100 1# $aEstany, Núria,$d1961-", "400 1# $aEstany i Coll, Núria,$d1961-", "670 ## $aAigües, 1999"]
THEIRS = [
    authority("001 77", "003 FAR", *ESTANY),
    authority("001 78", "003 FAR", "100 1# $aEstany, Pere", "670 ## $a<b>Pedres</b>, 2001"),
]


@pytest.fixture(scope="module")
def zebra(tmp_path_factory):
    with running_zebra(tmp_path_factory.mktemp("zebra"), THEIRS) as url:
        yield url


@pytest.fixture
def enable(services, folder):
    def define(url, more=""):
        (folder / "outside-files.toml").write_text(f'[far]\nlabel = "Far library"\nurl = "{url}"\n{more}')
        services.get(OutsideFiles).enable_only(SYSTEM, ["far"])
        return services.get(OutsideFiles)

    return define


def test_the_shipped_files_are_off_until_an_administrator_ticks_one(services, client):
    files = services.get(OutsideFiles)
    assert (files.enabled(SYSTEM), "lc-names" in files.all(SYSTEM)) == ({}, True)
    with pytest.raises(NotFound):
        files.search(SYSTEM, "lc-names", "Estany")
    assert "data-outside" not in client("librarian").get("/authorities/new?type=person").text
    client("admin").post("/admin/outside-files", data={"enabled": "gnd"})
    assert list(files.enabled(SYSTEM)) == ["gnd"]
    client("admin").post("/admin/outside-files")
    assert files.enabled(SYSTEM) == {}


def test_every_word_is_searched_for_as_text(zebra, enable):
    files = enable(zebra)
    for typed, headings in [
        ("estany", ["Estany, Núria, 1961-", "Estany, Pere"]),
        ('Estany, "Núria" (1961-', ["Estany, Núria, 1961-"]),
        ("Pere or Núria", []),
    ]:
        found, total = files.search(SYSTEM, "far", typed)
        assert ([each.heading for each in found], total) == (headings, len(headings))
    with pytest.raises(Unavailable, match="refuses"):
        enable(zebra, 'index = "unknown"').search(SYSTEM, "far", "Estany")


def test_a_record_is_copied_in_the_browser(zebra, enable, browse, services):
    enable(zebra)
    page = browse("librarian")
    page.goto("/authorities/new?type=person")
    page.locator("[data-heading] input[type=text]").first.fill("Estany, Núria")
    expect(page.locator("[data-review]")).to_contain_text("Estany, Núria")  # Its arrival moves the buttons.
    page.get_by_role("button", name="Look up").click()
    expect(page.locator("[data-results]")).to_contain_text("Estany i Coll")
    page.get_by_role("button", name="Take this record").click()
    expect(page.locator("[data-review]")).to_contain_text("Aigües")
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_url(re.compile(r"/authorities/a1$"))
    assert set(ESTANY) | {"001 77", "003 FAR"} <= set(lines_of(services, "a1"))


def test_a_record_is_cited_and_what_was_typed_stays(zebra, enable, browse, services):
    enable(zebra)
    own = store(services, "100 1# $aEstany, P.", "670 ## $aRocs, 2005")
    page = browse("librarian")
    page.goto(f"/authorities/{own}/edit")
    page.locator("[data-heading] input[type=text]").first.fill("Estany, Pere")
    expect(page.locator("[data-review]")).to_contain_text("Estany, Pere")
    page.keyboard.press("Alt+o")
    page.keyboard.type("pere\n")
    expect(page.locator("[data-results]")).to_contain_text("<b>Pedres</b>")
    page.get_by_role("button", name="Cite it as a 670").click()
    expect(page.locator("[data-review]")).to_contain_text("Far library")
    with page.expect_navigation():
        page.keyboard.press("Control+s")
    heading, first, cited = lines_of(services, own, "1", "6")
    assert (heading, first) == ("100 1# $aEstany, Pere", "670 ## $aRocs, 2005")
    year = datetime.date.today().year
    assert re.fullmatch(
        rf"670 ## \$aFar library, consulta .*{year}\$b\(punt d'accés: Estany, Pere\)\$w\(FAR\)78", cited
    )


def test_a_source_that_is_down_or_silent_leaves_the_editor_working(enable, browse, services, monkeypatch):
    monkeypatch.setattr(service, "MAX_SECONDS", 1)
    with pytest.raises(Unavailable):
        enable(f"http://127.0.0.1:{free_port()}/").search(SYSTEM, "far", "Estany")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        enable(f"http://127.0.0.1:{silent.getsockname()[1]}/")
        page = browse("librarian")
        page.goto("/authorities/new?type=person")
        name = page.locator("[data-heading] input[type=text]").first
        name.fill("Estany")
        page.get_by_role("button", name="Look up").click()
        name.fill("Estany, Rosa")
        expect(page.locator("[data-results]")).to_contain_text("does not answer in time")
        page.keyboard.press("Control+s")
        page.wait_for_url(re.compile(r"/authorities/a1$"))
    assert lines_of(services, "a1", "1") == ["100 1# $aEstany, Rosa"]
