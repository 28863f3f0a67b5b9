"""Against GMN, DataONE's real member node."""

import base64
import hashlib
import io
import json
import tracemalloc
import zipfile

import pytest
import rdflib
import sqlalchemy as sa

from datastar.accounts.caller import SYSTEM
from datastar.datasets.destinations import Destination, Destinations
from datastar.deposit.dataone.documents import subject_of
from datastar.deposit.model import DepositRequest
from datastar.deposit.service import Deposits
from datastar.errors import Invalid
from datastar.store.configuration import Configuration
from datastar.store.database import Database
from datastar.store.schema import metadata
from tests.samples import eml

ORCID = "http://orcid.org/0000-0002-1825-0097"
ICE = "gel més gruixut.bin"


def token(subject=ORCID):
    return "e30." + base64.urlsafe_b64encode(json.dumps({"sub": subject}).encode()).decode().rstrip("=") + ".c2lnbmVk"


def objects(deposit):
    """The receipt's identifiers, by file name."""
    return {line.split("\t")[-1]: line.split("\t")[0] for line in deposit.receipt.splitlines()[1:]}


def test_a_package_arrives_whole_and_a_new_version_obsoletes_what_changed(stage, knb):
    dataset = stage(plan="knb")
    dataset.attach("notes.txt", b"thin")
    dataset.attach("empty.dat", b"")
    first = dataset.publish("knb", token=token())
    assert first.state == "deposited", first.message
    old = objects(first)
    about = knb.meta(old["notes.txt"])
    said = [about.findtext(name) for name in ("formatId", "rightsHolder", "accessPolicy/allow/subject", "fileName")]
    assert said == ["text/plain", ORCID, "public", "notes.txt"]
    assert knb.meta(first.identifier).findtext("formatId") == "https://eml.ecoinformatics.org/eml-2.2.0"
    assert knb.get("object", old[ICE]) == b"\x00\r\n--ice\xff"
    graph = rdflib.Graph().parse(data=knb.get("object", old["resource-map.rdf"]), format="xml")
    documented = graph.query(
        "PREFIX c: <http://purl.org/spar/cito/> PREFIX o: <http://www.openarchives.org/ore/terms/> SELECT ?id "
        "{ ?map o:describes ?all . ?all o:isDescribedBy ?map ; o:aggregates ?eml, ?file . "
        "?eml c:documents ?file . ?file c:isDocumentedBy ?eml ; <http://purl.org/dc/terms/identifier> ?id }"
    )
    assert {str(row.id) for row in documented} == {old[ICE], old["notes.txt"], old["empty.dat"]}

    dataset.attach("notes.txt", b"thick")
    second = dataset.publish("knb", token=token())
    new = objects(second)
    assert new[ICE] == old[ICE] and dataset.identifiers == [second.identifier]
    for name in ("notes.txt", "metadata-eml.xml", "resource-map.rdf"):
        assert knb.meta(old[name]).findtext("obsoletedBy") == new[name]


@pytest.mark.parametrize("fault", ["refuse", "lose"])
def test_a_fault_at_each_object_resumes_without_a_second_one(stage, knb, fault):
    dataset = stage(plan="knb")
    for version in (b"first", b"second"):
        dataset.attach(ICE, version)
        before = knb.count()
        for after in (0, 1, 1) if fault == "refuse" else (0, 0, 0):
            knb.fail(fault, after)
            stopped = dataset.publish("knb", token=token())
            assert stopped.state == "stopped" and token() not in stopped.message
        assert dataset.publish("knb", token=token()).state == "deposited"
        assert knb.count() == before + 3


def test_a_version_that_was_given_up_halfway_does_not_break_the_chain(stage, knb):
    dataset = stage(plan="knb")
    first = objects(dataset.publish("knb", token=token()))
    dataset.attach(ICE, b"a slip")
    knb.fail("refuse", 2)
    stopped = dataset.publish("knb", token=token())
    assert "begun in the name of" in dataset.publish("knb", token=token("CN=Someone else")).message
    dataset.publishing.abandon(dataset.sara, dataset.id, stopped.id)
    dataset.attach(ICE, b"mended")
    last = objects(dataset.publish("knb", token=token()))
    assert knb.meta(knb.meta(last[ICE]).findtext("obsoletes")).findtext("obsoletes") == first[ICE]
    assert knb.meta(last["resource-map.rdf"]).findtext("obsoletes") == first["resource-map.rdf"]


def test_an_embargoed_dataset_is_private_at_the_node_until_it_is_ordered_public(stage, knb):
    dataset = stage("files", "2999-01-01", plan="knb")
    with pytest.raises(Invalid, match="nothing there can be kept private"):
        dataset.publish("knb", token=token("public"))
    for order, readers in (({}, []), ({"public": True}, ["public"])):
        for pid in objects(dataset.publish("knb", token=token(), **order)).values():
            allowed = knb.meta(pid).xpath("accessPolicy/allow/subject/text()")
            assert [subject for subject in allowed if subject != ORCID] == readers


def test_a_researchers_token_is_needed_kept_out_of_the_job_and_then_forgotten(stage, knb, services, run_jobs):
    def tables_with_the_token():
        rows = services.get(Database).rows
        return [
            name for name, table in metadata.tables.items() if token() in repr([*map(tuple, rows(sa.select(table)))])
        ]

    dataset = stage(plan="knb")
    with pytest.raises(Invalid, match="Give your DataONE token"):
        dataset.publish("knb")
    dataset.publishing.start(dataset.sara, dataset.id, DepositRequest("knb", token=token()))
    assert tables_with_the_token() == [] and services.get(Configuration).names("deposit-tokens")
    run_jobs()
    assert dataset.identifiers and not services.get(Configuration).names("deposit-tokens")


def test_a_large_file_is_sent_in_flat_memory(stage, knb):
    dataset = stage(plan="knb")
    dataset.publish("knb", token=token())
    dataset.attach("large.bin", bytes(24 * 2**20))
    tracemalloc.start()
    try:
        assert dataset.publish("knb", token=token()).state == "deposited"
        assert tracemalloc.get_traced_memory()[1] < 10 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("text", ["", "opaque", "a.b.c", "a.W10.c", "a.é.c", token(7), token("two\nlines")])
def test_a_token_that_names_no_one(text):
    assert subject_of(text) == ""


def test_from_a_bare_csv_to_a_package_that_gmn_gives_back(browse, knb, tmp_path):
    table = tmp_path / "ice.csv"
    table.write_bytes(b"date,depth_cm\r\n2020-01-15,12.5\r\n2020-02-15,20.25\r\n2020-03-15,8.75\r\n")
    page = browse("sara")
    page.goto("/datasets/new")
    page.get_by_label("Title").fill("Lake ice")
    page.get_by_label("Destination").select_option("knb")
    page.get_by_label("I accept").check()
    page.get_by_role("button", name="Create the dataset").click()
    tabs = page.get_by_role("navigation", name="This dataset")
    tabs.get_by_role("link", name="Files").click()
    page.get_by_label("Choose files").set_input_files(table)
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("link", name="Describe the columns").wait_for()

    tabs.get_by_role("link", name="Publish").click()
    page.get_by_role("heading", name="Still missing").wait_for()
    page.locator("#readiness").get_by_role("link", name="ice.csv").first.click()
    page.get_by_label("Definition: date").fill("The day of the measurement")
    page.get_by_label("Definition: depth_cm").fill("Thickness of the ice")
    page.get_by_label("Unit: depth_cm", exact=True).fill("centimeter")
    with page.expect_navigation():
        page.get_by_role("button", name="Save the columns").click()

    tabs.get_by_role("link", name="Publish").click()
    page.get_by_text("Here, the public cannot download the files.").wait_for()
    assert page.locator("input[name=public]:checked").count() == 0
    page.get_by_label("Everyone").check()
    page.get_by_label("Your DataONE token").fill(token())
    knb.fail("refuse", 1)
    page.get_by_role("button", name="Publish").click()
    page.get_by_text("The archive refused the token").wait_for()
    assert token() not in page.content()
    page.get_by_label("Your DataONE token").fill(token())
    page.get_by_role("button", name="Resume").click()
    page.get_by_text("Anyone may have it there.").wait_for()

    receipt = page.request.get(page.get_by_role("link", name="Receipt").get_attribute("href")).text()
    rows = {row[-1]: row for row in (line.split("\t") for line in receipt.splitlines()[1:])}
    for pid, _format, _size, md5, _name in rows.values():
        assert hashlib.md5(knb.get("object", pid)).hexdigest() == md5 == knb.meta(pid).findtext("checksum")
    assert b"Thickness of the ice" in knb.get("object", rows["metadata-eml.xml"][0])
    with zipfile.ZipFile(io.BytesIO(knb.get("packages", "application/bagit-097", rows["resource-map.rdf"][0]))) as bag:
        assert table.read_bytes() in [bag.read(name) for name in bag.namelist()]


def test_the_connection_can_be_tried(knb, services, stage):
    dataset = stage()
    assert dataset.publishing.try_connection(SYSTEM, "knb") == "My Member Node"
    services.get(Destinations).put(SYSTEM, "knb", Destination("KNB", ("eml",), "dataone", knb.url + "/wrong"))
    assert dataset.publish("knb", token=token()).state == "stopped"


def test_a_private_deposit_is_refused_while_its_eml_lets_the_public_read(services, person, load, knb):
    rule = '<access authSystem="knb"><allow><principal>public</principal><permission>read</permission></allow></access>'
    (dataset,) = load(eml().replace("<dataset>", f"{rule}<dataset>"), person("sara"), level="hidden")
    before = knb.count()
    with pytest.raises(Invalid, match="access rules let the public read"):
        services.get(Deposits).publish(person("sara"), dataset.id, DepositRequest("knb", token=token()))
    assert knb.count() == before
