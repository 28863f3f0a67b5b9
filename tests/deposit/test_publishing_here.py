"""Versions with DOIs of the library's own, and citations."""

import json

import bibtexparser
import pytest
import rispy
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from datastar.accounts.caller import SYSTEM
from datastar.datasets.publications import Publication, set_publications
from datastar.datasets.relations import Relations
from datastar.deposit.follow_up import FollowUp
from datastar.deposit.store import DepositStore
from datastar.errors import Conflict
from datastar.records.access import today
from datastar.records.history import History
from datastar.records.sharing import Sharing
from datastar.schemas.crosswalks.citations import DatasetCitation
from datastar.schemas.facts import Facts, Party
from tests.deposit.datacite_server import DataCite
from tests.deposit.invenio_server import Invenio
from tests.deposit.sword_server import DSpace
from tests.deposit.test_archives import RICH

ICE = "gel més gruixut.bin"


def said(xml, path):
    return [each.text for each in xml.iterfind(f".//{{*}}{path}")]


def test_a_version_is_reserved_fixed_linked_and_withdrawn(stage, start, client, services, cli):
    dataset, archive, anyone = stage("title", plan="knb"), start(DataCite, more='publisher = "The Library"'), client()
    dataset.change(**RICH)
    for other in (source := stage(title="Public source"), stage("hidden", title="Hidden source")):
        services.get(Relations).add(dataset.sara, dataset.id, other.id, "derived-from")
    page = f"/datasets/{dataset.id}/versions/1"
    reserved = dataset.publish()
    assert (list(archive.dois.values()), anyone.get(page).status_code) == ([{"state": "draft"}], 404)

    first = dataset.publish(public=True)
    doi = first.identifier.removeprefix("https://doi.org/")
    record, eml = archive.dois[doi], anyone.get(f"{page}/metadata/metadata-eml.xml").data
    assert (first.identifier, record["url"].endswith(page)) == (reserved.identifier, True)
    assert [said(record["xml"], name) for name in ("publisher", "publicationYear", "version", "awardNumber")] == [
        *(["The Library"], [today()[:4]], ["1"], ["123"])
    ]
    assert said(record["xml"], "relatedIdentifier") == ["10.1234/a", f"http://127.0.0.1:8000/datasets/{source.id}"]
    assert record["xml"].find(".//{*}rights").get("rightsIdentifier") == "CC-BY-4.0"
    document = etree.fromstring(eml)
    assert (document.get("packageId"), said(document, "pubDate")) == (f"doi:{doi}", [today()])
    assert document.findtext("dataset/publisher/organizationName") == "The Library"

    dataset.change(title="Lake ice, revised")
    dataset.attach(ICE, b"thicker")
    second = dataset.publish(public=True)
    services.get(Sharing).set_public(dataset.sara, dataset.id, "hidden", "")
    shown = anyone.get(page).text
    assert "Lake ice &amp; snow" in shown and "There is a newer version." in shown and "Hidden" not in shown
    assert anyone.get(f"{page}/files/{ICE}").data == b"\x00\r\n--ice\xff"
    assert anyone.get(f"{page}/metadata/metadata-eml.xml").data == eml
    links = [each["xml"].findall(".//{*}relatedIdentifier")[-1] for each in archive.dois.values()]
    assert [(each.get("relationType"), each.text[-2:]) for each in links] == [
        ("IsPreviousVersionOf", "v2"),
        ("IsNewVersionOf", "v1"),
    ]

    archive.faults["finish"] = 503
    assert cli("publish", dataset.id, "--to", "archive", "--withdraw", 2, "--reason", "A slip").exit_code == 0
    tombstone = anyone.get(page[:-1] + "2")
    assert (tombstone.status_code, "A slip" in tombstone.text, second.identifier in tombstone.text) == (410, True, True)
    assert (anyone.get(f"{page[:-1]}2/files/{ICE}").status_code, dataset.identifiers) == (410, [first.identifier])
    services.get(FollowUp).tick()
    assert [each["state"] for each in archive.dois.values()] == ["findable", "registered"]
    assert dataset.publish(public=True).identifier.endswith(".v3")
    services.get(History).delete(dataset.sara, dataset.id)
    assert anyone.get(page).status_code == 200


def test_an_embargo_closes_a_versions_files_and_an_erasure_leaves_a_bare_tombstone(stage, start, client, cli, services):
    dataset, archive = stage("files", "2999-01-01"), start(DataCite)
    archive.faults["finish"] = "lose"
    with pytest.raises(Conflict, match="may be public"):
        dataset.publishing.abandon(dataset.sara, dataset.id, dataset.publish(public=True).id)
    dataset.publish()
    page = f"/datasets/{dataset.id}/versions/1"
    assert "under embargo" in client().get(page).text
    assert [
        client("stranger").get(f"{page}/{each}").status_code for each in (f"files/{ICE}", "metadata/datacite.xml")
    ] == [403] * 2
    assert cli("erase", dataset.id, "--reason", "Asked for", "--yes").exit_code == 0
    tombstone = client().get(page)
    assert (tombstone.status_code, "Lake ice" in tombstone.text) == (410, False)
    services.get(FollowUp).tick()
    assert [each["state"] for each in archive.dois.values()] == ["registered"]


def test_the_citation_has_the_real_date_and_publisher(stage, start, client, cli, services):
    dataset = stage(plan="knb")
    assert f"Owner, Sara ({today()[:4]})." in client().get(f"/datasets/{dataset.id}").text
    start(DSpace, more='publisher = "eCommons"')
    deposit = dataset.publish()
    assert "eCommons." in client().get(f"/datasets/{dataset.id}").text
    eml = etree.fromstring(cli("export", dataset.id, "--format", "eml").stdout_bytes)
    assert (said(eml, "pubDate"), said(eml, "alternateIdentifier")) == ([today()], [deposit.identifier])

    # As formats 1 and 2 kept it.
    dataset.datasets.update(
        SYSTEM, dataset.id, lambda d: set_publications(d.graph, [Publication(deposit.identifier)]), why="Old"
    )
    services.get(DepositStore).change(deposit, notes={}, started=10**9)
    assert "DataStaR" not in cli("export", dataset.id, "--format", "bibtex").stdout
    services.get(FollowUp).tick()
    (item,) = json.loads(client().get(f"/datasets/{dataset.id}?format=csl").text)
    assert (item["publisher"], item["issued"], item["URL"]) == (
        "eCommons",
        {"date-parts": [[2001, 9, 9]]},
        deposit.identifier,
    )


WORDS = st.text(st.sampled_from('ab é{}\\%&,@#\n"and'), min_size=1).filter(str.strip)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(WORDS, WORDS)
def test_other_peoples_readers_take_any_citation(title, name):
    citation = DatasetCitation(
        Facts(title, creators=(Party(name, name), Party(name=name)), published="2020"), "10.1234/a_b"
    )
    (entry,) = bibtexparser.loads(citation.bibtex()).entries
    assert (entry["year"], entry["doi"]) == ("2020", "10.1234/a_b")
    (record,) = rispy.loads(citation.ris().replace("\r", ""))
    assert (record["title"], len(record["authors"])) == (" ".join(title.split()), 2)


def test_in_the_browser_with_a_token_of_ones_own_and_then_here(stage, start, browse, folder):
    dataset, page = stage(), browse("sara")
    archive, registry = start(Invenio, reviews=True), start(DataCite)
    (folder / "destinations.toml").write_text(archive.toml(more="enabled = false") + registry.toml("doi"))
    archive.secret = "saras-own-token"
    page.goto(f"/datasets/{dataset.id}/publish?to=archive")
    page.get_by_label("Your token").fill(archive.secret)
    page.get_by_role("button", name="Publish").click()
    page.get_by_text("curators are reviewing it").wait_for()
    archive.decide(accept=True)
    page.get_by_role("button", name="Ask the archive").click()
    page.get_by_text("The archive says: Deposited.").wait_for()
    page.goto(f"/datasets/{dataset.id}/publish?to=doi")
    page.get_by_role("button", name="Publish").click()
    page.get_by_role("link", name="Version 1").wait_for()
    page.get_by_role("link", name="Version 1").click()
    with page.expect_download() as saved:
        page.get_by_role("link", name="BibTeX").click()
    assert "version = {1}" in saved.value.path().read_text()
