"""Nothing reaches the public that the preview did not show."""

import re

import pytest
from lxml import html

from datastar.accounts.caller import SYSTEM, user_iri
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.destinations import Destination, Destinations
from datastar.datasets.files.service import Files
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.plans import Plan
from datastar.datasets.relations import Relations
from datastar.datasets.service import Datasets
from datastar.deposit.model import DepositRequest
from datastar.deposit.service import Deposits
from datastar.errors import Forbidden, NotFound
from datastar.records.access import Access
from datastar.records.history import History
from datastar.records.sharing import Sharing
from tests.catalogue.marc_lines import authority, book, store
from tests.datasets.privacy.markers import (
    ANONYMISED,
    PEOPLE,
    markers,
    on_disk,
    seen_by,
    send,
    unpacked,
    upload,
    workbook,
)
from tests.samples import eml
from tests.shared_data import DATA, needs_shared

DENY = "<deny><principal>public</principal><permission>read</permission></deny>"
DENIAL = f'<access authSystem="qxqrule">{DENY * 2}</access>'
EMAIL = "<electronicMailAddress>qxqmail@example.org</electronicMailAddress>"
DOCUMENT = (
    eml("Qxqtitle", "An <!-- --> qxqabstract", keyword="qxqkeyword")
    .replace("<dataset>", f"{DENIAL}<dataset><!-- qxqcomment -->")
    .replace("</para>", "<!-- qxqinline --></para>")
    .replace("</creator>", f"{EMAIL}</creator>")
)
FROM_THE_FILE = {"qxqname", "qxqflu", "qxqgout", "1961-03-02", "41.38791"}
GRID = "@data-grid"


@pytest.fixture
def dataset(services, person, load):
    (made,) = load(DOCUMENT, owner=person("sara").name, level="hidden")
    services.get(Datasets).add_standard(SYSTEM, made.id, "fgdc")
    upload(services, made.id, "qxqfile.csv", PEOPLE)
    return made.id


@pytest.fixture
def other_places(services, person, load):
    """Markers in a workbook, in what only FGDC says, in attributes, foreign XML and a processing instruction."""
    foreign = (
        '<additionalMetadata><metadata><x:y xmlns:x="urn:qxqspace">qxqforeign</x:y></metadata></additionalMetadata>'
    )
    document = eml(package="qxqpackage").replace("<dataset>", '<dataset id="qxqident"><?note qxqinstruction?>')
    made = load(document.replace("</dataset>", "</dataset>" + foreign), owner=person("sara").name, level="hidden")[0].id
    datasets = services.get(Datasets)
    datasets.add_standard(SYSTEM, made, "fgdc")
    with datasets.edit(SYSTEM, made, seen=None, why="qxqreason") as draft:
        services.get(MetadataDocuments).all(draft.graph)["fgdc"].ensure("idinfo/native").set_text("qxqnative")
    services.get(Destinations).put(SYSTEM, "qxqarchive", Destination("Qxqarchive", ("dc",), "package"))
    datasets.set_plan(SYSTEM, made, Plan("qxqarchive"), seen=None)
    services.get(Sharing).grant(SYSTEM, made, {user_iri(person("qxqguest").name): "view"})
    upload(services, made, "book.xlsx", workbook())
    return made


def previewed(visitor, dataset, level):
    page = html.fromstring(visitor.get(f"/datasets/{dataset}/preview?level={level}").text)
    return markers(page.xpath("string(//main//section)"))


def test_at_every_step_the_public_gets_only_what_the_preview_showed(services, client, person, load, dataset):
    sara, public, sharing = client("sara"), client(), services.get(Sharing)
    table, first = f"/datasets/{dataset}/tables/qxqfile.csv", services.get(Datasets).get(SYSTEM, dataset).revision

    def at(level, of=dataset):
        shown = previewed(sara, of, level)
        sharing.set_public(SYSTEM, of, level)
        found = seen_by(public, of)
        assert found <= shown
        return found

    (other,) = load(eml("Qxqrelated", package="other"), owner="sara")
    services.get(Relations).add(SYSTEM, dataset, other.id)
    sharing.set_public(SYSTEM, other.id, "hidden")
    send(sara, f"/datasets/{dataset}/review", ".//textarea", action="comment", text="qxqreview")
    send(sara, table, GRID, **{"definition-1": "qxqdefined", "definition-2": "Day", "definition-3": "North"})
    assert (at("hidden"), at("title")) == (set(), {"qxqtitle"})
    described = at("metadata")
    assert {"qxqcomment", "qxqinline", "qxqmail", "qxqfile", "qxqdefined"} <= described
    assert described.isdisjoint(FROM_THE_FILE | {"qxqrelated", "qxqreview"})
    send(sara, table, GRID, **{"values-1": "confirmed"})
    send(sara, table, GRID, "/coverage", place="Town")
    assert at("metadata") - described == {"qxqflu", "qxqgout", "41.38791"}
    assert at("files") >= FROM_THE_FILE

    upload(services, dataset, "clean.csv", ANONYMISED, replacing="qxqfile.csv")
    assert at("files").isdisjoint(FROM_THE_FILE | {"qxqfile"})
    assert markers(sara.get(f"/datasets/{dataset}?format=eml").text).isdisjoint(FROM_THE_FILE)

    services.get(Destinations).put(SYSTEM, "hand", Destination("By hand", ("dc",), "package"))
    services.get(Datasets).set_facts(SYSTEM, dataset, seen=None, places=())
    shown = markers(sara.get(f"/datasets/{dataset}/publish?to=hand").text)
    deposit = services.get(Deposits).publish(person("sara"), dataset, DepositRequest("hand"))
    sent = markers(unpacked(sara.get(f"/datasets/{dataset}/deposits/{deposit.id}/package.zip").data))
    assert "qxqcomment" in sent <= shown - FROM_THE_FILE - {"qxqfile"}

    sharing.set_public(SYSTEM, dataset, "metadata")
    services.get(History).restore(person("sara"), dataset, first, seen=None)
    assert at("metadata").isdisjoint(FROM_THE_FILE)
    copy = services.get(DatasetCreator).create(
        person("sara"), NewDataset(copy_of=dataset, agreed=True, access=Access("sara", "files"))
    )
    assert sharing.access(SYSTEM, copy.id).level == "metadata"
    assert at("metadata", copy.id).isdisjoint(FROM_THE_FILE)


def test_markers_in_other_places_reach_the_public_only_as_previewed(services, client, other_places):
    found = {}
    for step in ("hidden", "title", "metadata", "files", "replaced"):
        if step == "replaced":
            upload(services, other_places, "clean.csv", ANONYMISED, replacing="book.xlsx")
        level = step.replace("replaced", "files")
        shown = previewed(client("sara"), other_places, level)
        services.get(Sharing).set_public(SYSTEM, other_places, level)
        found[step] = seen_by(client(), other_places, f"/datasets/{other_places}/tables/book.xlsx" * (step != "files"))
        assert found[step] <= shown
    assert found["metadata"] >= {"qxqnative", "qxqforeign", "qxqinstruction", "qxqsheet", "qxqcolumn"}
    assert found["files"] - found["metadata"] == {"qxqcell"}
    assert found["replaced"] & {"qxqsheet", "qxqcolumn", "qxqcell", "qxqunit", "qxqguest", "qxqreason"} == set()


def test_the_preview_has_the_links_to_authorities(services, client, person, load):
    (heading,) = store(services, authority("001 1", "024 7# $a0000-0002-1825-0097$2orcid", "100 1# $aVidal, Ona"))
    identifier = '<userId directory="https://orcid.org">0000-0002-1825-0097</userId></creator>'
    (made,) = load(eml().replace("</creator>", identifier), owner=person("sara").name, level="hidden")
    assert f"/authorities/{heading}" in client("sara").get(f"/datasets/{made.id}/preview?level=metadata").text


@needs_shared
@pytest.mark.parametrize("mend", ["replace", "remove"])
def test_the_mistaken_upload_of_the_shared_cases(services, client, cli, folder, person, load, mend):
    cases, secrets = (
        DATA.parent / "cases" / "privacy",
        re.compile(r"(?i)zqfirst|zqhiv|1961-03-02|41\.38791|mistake-part"),
    )
    made, name = load(eml(), owner=person("sara").name, level="metadata")[0].id, "mistake-participants.csv"
    upload(services, made, name, (cases / name).read_bytes())
    send(client("sara"), f"/datasets/{made}/tables/{name}", GRID, "/coverage", place="Homes")
    assert not re.search("(?i)zqfirst|zqhiv|1961", client().get(f"/datasets/{made}?format=eml").text)
    if mend == "replace":
        upload(services, made, "clean.csv", (cases / "mistake-anonymised.csv").read_bytes(), replacing=name)
    else:
        services.get(Files).remove(SYSTEM, made, name)
    assert not secrets.search(client().get(f"/graphs/{made}?format=nquads").text)
    assert not secrets.search(client("sara").get(f"/datasets/{made}?format=eml").text)
    assert cli("erase", made, "--file", name, "--reason", "A mistake", "--yes").exit_code == 0
    assert on_disk(folder, pattern=secrets) == set()


def test_a_viewer_gets_no_unconfirmed_value_even_after_a_round_trip(services, client, person, load, dataset):
    services.get(Sharing).grant(SYSTEM, dataset, {user_iri(person("vera").name): "view"})
    exported = client("sara").get(f"/datasets/{dataset}?format=eml").text
    assert markers(exported) >= FROM_THE_FILE
    assert load(exported.replace("qxqkeyword", "another"), owner="sara")[0].status == "updated"
    revisions = [
        f"/records/{dataset}/history/{each.number}" for each in services.get(History).revisions(SYSTEM, dataset)
    ]
    found = seen_by(
        client("vera"),
        dataset,
        *revisions,
        f"/datasets/{dataset}/tables/qxqfile.csv",
        f"/datasets/{dataset}/package.zip",
    )
    assert "qxqabstract" in found
    assert found.isdisjoint(FROM_THE_FILE)


def test_raising_the_level_leads_to_the_preview_where_each_thing_can_be_left_out(services, client, dataset):
    sara = client("sara")
    url = send(sara, f"/datasets/{dataset}/sharing", ".//*[@name='level']", level="files", action="public").location
    assert seen_by(client(), dataset) == set()
    keys = html.fromstring(sara.get(url).text).xpath("//*[@name='left_out']/@value")
    send(sara, url, ".//*[@name='left_out']", left_out=keys, action="leave-out")
    send(sara, url, ".//*[@value='confirm']", action="confirm")
    upload(services, dataset, "qxqfile.csv", PEOPLE + PEOPLE.splitlines()[1])
    assert seen_by(client(), dataset) == {"qxqtitle", "qxqabstract", "qxqkeyword", "qxqfile"}


def test_a_removed_file_leaves_what_was_typed_and_only_a_manager_brings_it_back(services, client, person, dataset):
    history, sharing, sara = services.get(History), services.get(Sharing), client("sara")
    sharing.grant(SYSTEM, dataset, {user_iri(person("edna").name): "edit"})
    send(sara, f"/datasets/{dataset}/tables/qxqfile.csv", GRID, **{"definition-1": "qxqdefined"})
    with_file = history.revisions(SYSTEM, dataset)[0].number
    services.get(Files).remove(SYSTEM, dataset, "qxqfile.csv")
    own = markers(sara.get(f"/datasets/{dataset}?format=nquads").text)
    assert ("qxqdefined" in own, own & FROM_THE_FILE) == (True, set())
    sharing.set_public(SYSTEM, dataset, "files")
    assert "qxqfile" not in seen_by(client(), dataset)

    sharing.grant(SYSTEM, dataset, {user_iri(person("vera").name): "view"})
    assert len(history.revisions(person("vera"), dataset)) == 1
    with pytest.raises(NotFound):
        history.at(person("vera"), dataset, with_file)
    with pytest.raises(Forbidden):
        history.restore(person("edna"), dataset, with_file, seen=None)
    upload(services, dataset, "qxqfile.csv", PEOPLE)
    assert seen_by(client(), dataset) >= FROM_THE_FILE | {"qxqdefined"}


def test_private_marc_notes_are_for_librarians(services, client, cli):
    notes = ["541 0# $aQxqdonor", "561 1# $aQxqknown", "583 ## $aValued$xQxqprice", "880 0# $6541-01$aQxqscript"]
    papers, own, _theirs = store(
        services,
        book("001 1", "245 10 $aPapers", *notes),
        authority("001 2", "100 1# $aPi, Eva", "667 ## $aQxqown"),
        authority("001 3", "003 DLC", "100 1# $aPi, Pau", "667 ## $aQxqpublished"),
    )
    doors = [
        f"/{path}{query}"
        for path in (f"bibliographic/{papers}", f"authorities/{own}")
        for query in ("", "?format=marcxml")
    ]
    doors += ["/oai?verb=ListRecords&metadataPrefix=marc21", "/sru?operation=searchRetrieve&version=1.2&query=papers"]
    assert seen_by(client(), papers, *doors) == seen_by(client("sara"), papers, *doors) == {"qxqknown", "qxqpublished"}
    assert "Papers" not in client().get("/search?q=qxqdonor").text
    assert len(markers(cli("export", "--format", "mrk").stdout)) == 6
    assert cli("check").exit_code == 0
