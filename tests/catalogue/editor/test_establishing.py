"""Starting from a heading in use, or from another record, and picking headings."""

import re

import pytest
from playwright.sync_api import expect

from datastar.catalogue.headings.heading import Heading
from datastar.catalogue.headings.punctuation import punctuated_heading
from datastar.catalogue.headings.variants import name_in
from datastar.marc import tagged
from tests.catalogue.editor.pages import EditorPage
from tests.catalogue.links.test_links import linked
from tests.catalogue.marc_lines import authority, book, fields, store
from tests.catalogue.updates.files import lines_of

NOVEL = book(
    "100 1# $aSerra Vila, Marta,$d1971-$eauthor.",
    "245 10 $aVent de dalt :$bnovel·la /$cMarta Serra i Vila ; il·lustracions de Pol Mas.",
    "264 #1 $c2019.",
    "650 #7 $aVents$zEmpordà$2lemac",
    "710 2# $aClub del Far,$eeditor.",
    year="2019",
)
HEADING = "[data-heading] input[type=text]"


def add_field(page, tag, text):
    page.keyboard.press("Control+Enter")
    page.keyboard.type(f"{tag}\n")
    page.wait_for_selector(".f-value input:focus")
    page.keyboard.type(text)
    expect(page.locator("[data-review] .marc")).to_contain_text(text)


def pick(page, label):
    expect(page.locator("#heading-offers li").first).to_contain_text(label)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("[data-review] .marc")).to_contain_text(label)


def test_two_clicks_make_a_sourced_authority_of_an_unlinked_heading(browse, services):
    (novel,) = store(services, NOVEL)
    page = browse("librarian")
    page.goto(f"/bibliographic/{novel}")
    page.get_by_role("link", name="Establish Serra").click()
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_url(re.compile(r"/authorities/a2$"))
    assert [line.partition("$w")[0] for line in lines_of(services, "a2", "1", "4", "6")] == [
        "100 1# $aSerra Vila, Marta,$d1971-",
        "400 1# $aVila, Marta Serra,$d1971-",
        "400 1# $aSerra i Vila, Marta,$d1971-",
        "670 ## $aVent de dalt, 2019:$bportada (Marta Serra i Vila)",
    ]
    assert linked(services, novel)[0] == ["Serra Vila, Marta, 1971-"]


def test_every_kind_of_heading_links_once_it_is_established(client, services):
    (novel,) = store(services, NOVEL)
    for link in range(3):
        EditorPage.open(client("librarian"), f"/authorities/new?record={novel}&link={link}").submit()
    assert linked(services, novel) == [["Serra Vila, Marta, 1971-"], ["Vents"], ["Club del Far"]]
    assert "portada" not in lines_of(services, "a4", "670")[0]
    assert client("librarian").get(f"/authorities/new?record={novel}&link=3").status_code == 404


def test_a_derived_record_has_none_of_the_numbers(client, services):
    lines = ["100 1# $aMas, Pol", "400 1# $aMas i Pi, Pol", "670 ## $aVent, 2019"]
    (first,) = store(services, authority("001 5", "003 X", "010 ## $an 5", "035 ## $a(Y)6", *lines))
    page = EditorPage.open(client("librarian"), f"/authorities/new?from={first}")
    page.box("Mas, Pol").value = "Mas, Pau"
    page.submit()
    assert lines_of(services, "a2", "010", "035", "1", "4", "6") == ["100 1# $aMas, Pau", *lines[1:]]
    assert lines_of(services, first, "1") == lines[:1]


def test_headings_are_picked_and_the_reciprocal_is_offered(browse, services):
    other, _body = store(services, authority("100 1# $aMas, Pol,$d1950-"), authority("110 2# $aClub del Far"))
    page = browse("librarian")
    page.goto("/authorities/new?type=person")
    page.locator(HEADING).first.fill("Tramuntana, Pol")
    add_field(page, "500", "mas")
    pick(page, "Mas, Pol")
    add_field(page, "373", "club")
    pick(page, "Club del Far")
    page.keyboard.press("Control+s")
    page.wait_for_url(re.compile(r"/authorities/a3$"))
    assert lines_of(services, "a3", "3", "5") == ["373 ## $aClub del Far", "500 1# $aMas, Pol,$d1950-"]
    page.get_by_role("button", name="Add the reciprocal").click()
    expect(page.get_by_text("Mended.")).to_be_visible()
    assert lines_of(services, other, "5") == ["500 1# $aTramuntana, Pol"]

    page.goto("/authorities/new?type=name-title")
    page.locator("[data-heading] [aria-label^='$t']").fill("Vents")
    page.locator(HEADING).first.focus()
    page.keyboard.type("mas")
    pick(page, "Mas, Pol")
    page.keyboard.press("Control+s")
    page.wait_for_url(re.compile(r"/authorities/a\d+$"))
    assert lines_of(services, page.url.rpartition("/")[2], "1") == ["100 1# $aMas, Pol,$d1950-$tVents"]


def test_seven_fields_fit_a_small_screen_and_a_call_has_no_location(browse, services):
    page = browse("librarian")
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto("/authorities/new?type=person")
    page.locator(HEADING).first.fill("Mas, Pol")
    page.get_by_role("combobox", name="Source", exact=True).focus()
    page.keyboard.type("Trucada telefònica a l'autor\n")
    page.keyboard.type("5/11/2019\n")
    page.keyboard.type("nascut a Roses")
    call = "$aTrucada telefònica a l'autor, 5 de novembre, 2019$b(nascut a Roses)"
    expect(page.locator(".cite-text")).to_have_text(call)
    for tag, text in [("046", "1950"), ("374", "Pilots"), ("400", "Mas i Pi, Pol"), ("400", "Pi, Pol Mas")]:
        add_field(page, tag, text)
    expect(page.locator("[data-review]")).to_contain_text("Pi, Pol Mas")
    page.evaluate("scrollTo(0, 0)")
    save = page.get_by_role("button", name="Save", exact=True).bounding_box()
    assert save["y"] + save["height"] <= 768
    assert page.locator(".marc-adder").bounding_box()["y"] < save["y"]
    page.keyboard.press("Control+s")
    page.wait_for_url(re.compile(r"/authorities/a1$"))
    assert len(lines_of(services, "a1", "04", "1", "3", "4", "6")) == 7


@pytest.mark.parametrize(
    ("typed", "supplied"),
    [
        ("100 1# $aMas, P.$qPol$d1950-", "100 1# $aMas, P.$q(Pol),$d1950-"),
        ("100 1# $aMas, P.$d1950-2001$tVents$lEnglish", "100 1# $aMas, P.,$d1950-2001.$tVents.$lEnglish"),
        ("110 2# $aClub del Far$bBiblioteca", "110 2# $aClub del Far.$bBiblioteca"),
        ("111 2# $aAplec$n3r$d1990$cRoses", "111 2# $aAplec$n(3r :$d1990 :$cRoses)"),
        ("100 1# $aMas, Pol$xCrítica", "100 1# $aMas, Pol$xCrítica"),
        ("150 ## $aVents$zRoses", "150 ## $aVents$zRoses"),
    ],
)
def test_punctuation_is_supplied_once(typed, supplied):
    once = punctuated_heading(*fields(typed))
    assert (tagged.line(once), punctuated_heading(once)) == (supplied, once)


@pytest.mark.parametrize(
    ("statement", "found"),
    [
        ("edited by Eva Sala and Pol Mas.", "Pol Mas"),
        ("Eva Sala i Pol Mas", "Pol Mas"),
        ("per P. Mas i Pi ; pròleg d'Eva Sala", "P. Mas i Pi"),
        ("Eva Mas", ""),
        ("Pol Mas, Pere Mas", ""),
    ],
)
def test_the_name_is_taken_as_the_title_page_has_it_or_not_at_all(statement, found):
    assert name_in(statement, Heading.of(*fields("100 1# $aMas, Pol"))) == found
