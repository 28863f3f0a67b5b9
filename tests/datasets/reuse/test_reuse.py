"""Pickers, snapshots and the synchronise page."""

from dataclasses import replace

import pytest
from lxml import html

from datastar.accounts.caller import SYSTEM
from datastar.catalogue.links.merges import Merges
from datastar.catalogue.records.service import Catalogue
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.relations import Relations
from datastar.datasets.reuse.updates import SnapshotUpdates
from datastar.datasets.service import Datasets
from datastar.marc import tagged
from datastar.marc.record import MarcRecord
from datastar.records.service import Records
from datastar.store.entries import Right
from tests.datasets.editor.test_editor import BOX
from tests.forms.editing import Editor, eml, steps, texts

HOPPER = (
    "<individualName><givenName>Grace</givenName><surName>Hopper</surName></individualName>"
    "<organizationName>Navy</organizationName><electronicMailAddress>g@example.org</electronicMailAddress>"
)
KEYWORDS = "<keywordSet><keyword>mud</keyword><keyword>silt</keyword></keywordSet>"


@pytest.fixture
def origin(load, person):
    xml = eml(
        KEYWORDS + BOX, steps("Sieve <emphasis>twice</emphasis>"), title="Zebra study", package="z.1", creator=HOPPER
    )
    return load(xml.replace("<creator>", '<creator id="p1">'), person("colleague"), level="metadata")[0].id


@pytest.fixture
def copy(load, person):
    return load(eml(), person("sara"))[0].id


def heading(name):
    return tagged.parse(f"LDR 00000nz  a2200000n  4500\n100 1# $a{name},$d1835-1910", MarcRecord("", ()))


def hide(services, dataset):
    with services.get(Records).edit(SYSTEM, dataset, seen=None, why="Hide", need=Right.MANAGE) as draft:
        draft.access = replace(draft.access, level="hidden")


def synchronise(client, dataset, tick=None, **more):
    """The page's offers, by place. With `tick`, those places are taken over first."""
    page = html.fromstring(client.get(f"/datasets/{dataset}/synchronise").text)
    offers = {box.tail.strip(): box for box in page.xpath("//input[@name='update']")}
    if tick is None:
        return {place: " ".join(box.xpath("string(../../..)").split()) for place, box in offers.items()}
    data = {name: page.xpath(f"//input[@name='{name}']/@value") for name in ("seen", "shown")}
    data["update"] = [offers[place].get("value") for place in tick]
    assert client.post(f"/datasets/{dataset}/synchronise", data=data | more).status_code == 303
    return synchronise(client, dataset)


def test_people_places_methods_and_keywords_are_copied(services, client, origin, copy):
    sara = client("sara")
    Editor(sara, copy, "people").reuse("Contact", "hop").reuse("Creator", "zebra grace").save()
    Editor(sara, copy, "coverage").reuse("Place", "zebra").save()
    Editor(sara, copy, "methods").reuse("Step", "sieve").save()
    Editor(sara, copy).reuse("Set of keywords", "silt").save()
    assert texts(services, copy, "//surName/text()") == ["Byron", "Hopper", "Hopper"]
    assert texts(services, copy, "//keyword/text() | //northBoundingCoordinate/text() | //emphasis/text()") == [
        *("mud", "silt", "4", "twice")
    ]
    assert not services.get(Records).validate(SYSTEM, copy)


@pytest.mark.parametrize(
    ("standard", "label", "wanted"),
    [
        ("fgdc", "Creator", "Hopper, Grace"),
        ("fgdc", "Contact for the data", "g@example.org"),
        ("dc", "Creator", "Hopper, Grace"),
        ("basic", "Contact", "Navy"),
    ],
)
def test_a_person_is_copied_into_another_standard(services, client, origin, copy, standard, label, wanted):
    services.get(Datasets).add_standard(SYSTEM, copy, standard)
    Editor(client("sara"), copy, "people", standard=standard).reuse(label, "hopper").save()
    assert wanted in texts(services, copy, "//text()", standard)
    assert "Hopper" in texts(services, copy, "//surName/text()")


def test_a_reference_is_copied_as_what_it_refers_to(services, client, load, person, copy):
    referring = "<associatedParty><references>p1</references><role>diver</role></associatedParty>"
    source = load(
        eml(referring, package="r.1", creator=HOPPER).replace("<creator>", '<creator id="p1">'), person("sara")
    )
    editor, graph = Editor(client("sara"), copy, "people"), services.get(Records).get(SYSTEM, source[0].id).graph
    (context,) = (term for _subject, link, term in graph if link.endswith("orderedAssociatedParty"))
    editor.reuse("Creator", "hopper").form.xpath(".//input[starts-with(@name, 'p:')]")[
        0
    ].value = f"/datasets/{source[0].id}{context}"
    editor.save()
    assert texts(services, copy, "//creator[2]//*[not(*)]/text() | //@id") == [
        "Grace",
        "Hopper",
        "Navy",
        "g@example.org",
    ]


def test_changes_in_the_origin_are_offered_and_only_the_ticked_are_made(services, client, person, origin, copy):
    sara, email, organisation = client("sara"), "Creator “Hopper” › Email", "Creator “Hopper” › Organisation"
    Editor(sara, copy, "people").reuse("Creator", "hopper").save().type("Given name", "G.", 1).save()
    assert synchronise(sara, copy) == {}
    Editor(client("colleague"), origin, "people").type("Organisation", "Yale").type("Email", "h@example.org").save()
    assert texts(services, copy, "//creator[2]/organizationName/text()") == ["Navy"]
    assert len(services.get(SnapshotUpdates).stale(person("sara"), copy)) == 1
    offers = synchronise(sara, copy)
    assert list(offers) == [organisation, email]
    assert offers[organisation].endswith("In this dataset Navy Now in the origin Yale")
    assert list(synchronise(sara, copy, [email])) == [organisation]
    assert synchronise(sara, copy, [], decline="") == {}
    assert texts(services, copy, "//creator[2]//*[not(*)]/text()") == ["G.", "Hopper", "Navy", "h@example.org"]


def test_a_set_that_became_several_items_follows_its_origin(services, client, origin, copy):
    services.get(Datasets).add_standard(SYSTEM, copy, "dc")
    sara = client("sara")
    Editor(sara, copy, standard="dc").type("Keyword", "own").reuse("Keyword", "silt").save()
    Editor(client("colleague"), origin).type("Keyword", "clay", 1).save()
    assert synchronise(sara, copy, list(synchronise(sara, copy))) == {}
    theirs = Editor(client("colleague"), origin)
    theirs.type("Keyword", "sand", within=theirs.add("Keyword")).save()
    assert synchronise(sara, copy, list(synchronise(sara, copy))) == {}
    assert texts(services, copy, "//*[local-name()='subject']/text()", "dc") == ["own", "mud", "clay", "sand"]


def test_nothing_is_revealed_of_an_origin_that_is_closed(services, client, person, origin, copy):
    sara = client("sara")
    Editor(sara, copy, "people").reuse("Creator", "hopper").save()
    late = Editor(sara, copy, "people").reuse("Contact", "hopper").reuse("Creator", "zebra")
    Editor(client("colleague"), origin, "people").type("Organisation", "Secret").save()
    hide(services, origin)
    assert "not available to you" in sara.get(f"/datasets/{copy}/synchronise").text
    assert services.get(SnapshotUpdates).stale(person("sara"), copy) == []
    assert Editor(sara, copy, "people").offers("Creator", "zebra")[1] == {}
    assert sara.post(late.form.get("action"), data=late.fields()).status_code == 400
    for path in ("/synchronise", "", "?format=trig", "?format=eml", "/edit?section=people", "/history"):
        text = sara.get(f"/datasets/{copy}{path}").text
        assert not [word for word in ("Secret", "Zebra", f"/{origin}") if word in text], path


def test_a_chosen_item_survives_a_failed_save(services, client, person, origin, copy):
    editor = Editor(client("sara"), copy, "people").reuse("Creator", "hopper").type("Surname", "\x01").save(400)
    editor.type("Surname", "Lovelace").save()
    assert texts(services, copy, "//surName/text()") == ["Lovelace", "Hopper"]
    (snapshot,) = services.get(SnapshotUpdates).snapshots(person("sara"), copy)[1]
    assert snapshot.opened.record.id == origin


def test_a_heading_is_copied_and_a_change_of_it_is_offered(services, client, copy):
    sara, catalogue = client("sara"), services.get(Catalogue)
    made = catalogue.create(SYSTEM, heading("Twain, Mark"), why="New")
    Editor(sara, copy, "people").reuse("Creator", "mark twain").save()
    Editor(sara, copy).reuse("Set of keywords", "twain").save()
    assert texts(services, copy, "//creator[2]//*[not(*)]/text() | //keyword/text()") == [
        *("Mark", "Twain", "Twain, Mark, 1835-1910")
    ]
    assert [found.id for found in services.get(Records).find(SYSTEM, "snapshot", f"/authorities/{made.id}")] == [copy]
    catalogue.save(SYSTEM, made.id, heading("Clemens, Mark"), seen=None, why="Change")
    assert list(synchronise(sara, copy, ["Creator “Twain” › Surname"])) == ["Set of keywords"]
    assert texts(services, copy, "//surName/text()") == ["Byron", "Clemens"]


def test_after_a_merge_the_survivor_is_offered(services, client, copy):
    sara, catalogue = client("sara"), services.get(Catalogue)
    loser, survivor = (catalogue.create(SYSTEM, heading(name), why="New") for name in ("Twain, M.", "Twain, Mark"))
    editor = Editor(sara, copy, "people")
    listing, offers = editor.offers("Creator", "twain")
    listing.append(offers["Twain, M., 1835-1910"])
    editor.type("Organisation", "Own").save()
    services.get(Merges).merge(SYSTEM, loser.id, survivor.id)
    assert texts(services, copy, "//givenName/text()") == ["Ada", "M."]
    assert synchronise(sara, copy, ["Creator “Twain” › Given name"]) == {}
    assert texts(services, copy, "//givenName/text()") == ["Ada", "Mark"]


def test_a_whole_copy_follows_its_origin(services, client, person, origin):
    sara = client("sara")
    copy = services.get(DatasetCreator).create(person("sara"), NewDataset("My own", agreed=True, copy_of=origin)).id
    services.get(Relations).add(person("sara"), copy, origin)
    Editor(sara, copy, "coverage").type("West", "-1").save()
    Editor(client("colleague"), origin, "coverage").type("North", "5").save()
    Editor(client("colleague"), origin).type("Title", "Okapi study").save()
    left = synchronise(sara, copy, ["Place “Lake” › Bounding box › North"])
    assert left == {"Title": "Title In this dataset My own Now in the origin Okapi study"}
    assert texts(services, copy, "//boundingCoordinates/*/text()") == ["-1", "2", "5", "3"]
