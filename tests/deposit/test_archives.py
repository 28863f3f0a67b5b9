"""What each archive is sent, and what is kept of its curators' work."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from lxml.builder import E

from datastar.accounts.caller import SYSTEM
from datastar.datasets.files.service import Files
from datastar.deposit.curation import merged_fields
from datastar.errors import Invalid
from datastar.records.sharing import Sharing
from datastar.schemas.facts import Funder, Keyword, Party, Period, Place, RelatedWork
from tests.deposit.dataverse_server import Dataverse, DataverseSword
from tests.deposit.invenio_server import Invenio
from tests.deposit.metacat_server import Metacat
from tests.deposit.sword_server import DSpace
from tests.deposit.test_dataone import token
from tests.samples import eml
from tests.shared_data import SHARED, needs_shared

ORCID = "0000-0002-1825-0097"
ADA = Party(
    "Ada", "Example", "The College", "ada@example.org", f"https://orcid.org/{ORCID}", ror="https://ror.org/03yrm5c26"
)
FUNDERS = (
    Funder("NSF", "https://ror.org/021nxhr62", "123", "Ice"),
    Funder("A small trust", "https://ror.org/05dxps055"),
)
RICH = {
    "creators": (ADA,),
    "funders": FUNDERS,
    "language": "ca",
    "related": (RelatedWork("A paper", "https://doi.org/10.1234/a"),),
}
LATER = "2999-01-01"


def test_invenio_gets_people_funders_the_licence_and_an_embargo_that_can_be_lifted(stage, start, services):
    dataset, archive = stage("files", LATER, abstract="Thin <ice>."), start(Invenio)
    dataset.change(**RICH)
    assert dataset.publish().state == "draft"
    deposit = dataset.publish(public=True)
    said = archive.latest["metadata"]
    assert said["creators"][0]["person_or_org"]["identifiers"] == [{"scheme": "orcid", "identifier": ORCID}]
    assert said["creators"][0]["affiliations"] == [{"id": "03yrm5c26"}]
    assert [each["funder"] for each in said["funding"]] == [{"id": "021nxhr62"}, {"name": "A small trust"}]
    assert (said["rights"], said["languages"]) == ([{"id": "cc-by-4.0"}], [{"id": "cat"}])
    assert (said["description"], said["related_identifiers"][0]["scheme"]) == ("<p>Thin &lt;ice&gt;.</p>", "doi")
    assert archive.latest["access"] == {
        "record": "public",
        "files": "restricted",
        "embargo": {"active": True, "until": LATER},
    }
    assert deposit.identifier.encode() in archive.published[0][1]["metadata-eml.xml"]

    services.get(Sharing).set_public(dataset.sara, dataset.id, "files", "")
    dataset.change(title="Open ice")
    assert (dataset.publish().state, archive.latest["access"]["files"]) == ("deposited", "public")


def test_dataverse_gets_them_too_and_nothing_is_published_without_its_embargo(stage, start, cli):
    dataset, archive = stage("files", LATER), start(Dataverse)
    dataset.change(keywords=(Keyword("chemistry"),), **RICH)
    assert "does not allow an embargo" in cli("publish", dataset.id, "--to", "archive", "--check").stdout
    assert (dataset.publish(public=True).state, archive.count) == ("failed", 0)
    archive.embargo_months = -1
    assert dataset.publish(public=True).state == "deposited"
    said = archive.latest.fields
    assert list(said["author"][0].values()) == ["Example, Ada", "The College", "ORCID", ORCID]
    assert said["grantNumber"][0] == {"grantNumberAgency": "NSF", "grantNumberValue": "123"}
    assert (said["subject"], said["language"]) == (["Chemistry"], ["Catalan, Valencian"])
    assert archive.latest.terms["license"]["name"] == "CC BY 4.0"
    assert {file["embargo"]["dateAvailable"] for file in archive.latest.files} == {LATER}
    cited = cli("export", dataset.id, "--format", "ris").stdout
    assert all(line in cited for line in ("PY  - 2031", "ET  - 1.0", "PB  - Root Dataverse", "DO  - 10.5072/FK2/1"))


@pytest.mark.parametrize("kind", [Dataverse, DataverseSword, Invenio])
def test_no_deposit_goes_out_under_a_licence_that_nobody_chose(stage, start, kind):
    dataset, archive = stage(licence=""), start(kind)
    with pytest.raises(Invalid, match="Choose a licence"):
        dataset.publish()
    dataset.change(rights="Not under https://creativecommons.org/licenses/by/4.0/ but by arrangement.")
    assert dataset.publish().state == "deposited"
    terms = archive.latest["metadata"]["rights"] if kind is Invenio else archive.latest.terms
    assert "by arrangement" in str(terms) and "CC" not in str(terms) and "'id'" not in str(terms)


@pytest.mark.parametrize("kind", [Dataverse, DataverseSword])
def test_a_new_version_at_dataverse_keeps_the_curators_work(stage, start, kind):
    dataset, archive = stage(), start(kind)
    dataset.change(keywords=(Keyword("ice"), Keyword("snow")))
    dataset.publish()
    archive.latest.fields["keyword"].append({"keywordValue": "limnology"})
    archive.latest.fields |= {"title": "Lake ice and snow", "kindOfData": ["Measurements"]}
    archive.latest.files[0] |= {"description": "Cores", "restricted": True}
    archive.latest.files.append({"id": 900, "label": "README.txt", "content": b"curated", "restricted": False})
    dataset.change(keywords=(Keyword("ice"), Keyword("lakes")), licence="CC0-1.0")
    dataset.attach("gel més gruixut.bin", b"thicker")
    assert dataset.publish().state == "deposited"
    said, files = archive.latest.fields, {each["label"]: each for each in archive.latest.files}
    assert [each["keywordValue"] for each in said["keyword"]] == ["ice", "lakes", "limnology"]
    assert (said["title"], said["kindOfData"], "README.txt" in files) == ("Lake ice and snow", ["Measurements"], True)
    assert [files["gel més gruixut.bin"][key] for key in ("content", "description", "restricted")] == [
        b"thicker",
        "Cores",
        True,
    ]
    assert archive.latest.terms["license"]["name"] == "CC0 1.0"


def test_a_new_version_at_invenio_keeps_the_curators_work(stage, start):
    dataset, archive = stage(), start(Invenio)
    dataset.publish()
    archive.latest["metadata"] |= {"title": "Lake ice and snow", "subjects": [{"subject": "limnology"}]}
    archive.latest["custom_fields"] = {"checked": True}
    archive.contents[archive.latest["id"]]["README.txt"] = b"curated"
    dataset.change(abstract="Measured anew.", keywords=(Keyword("ice"),))
    assert dataset.publish().state == "deposited"
    said = archive.latest["metadata"]
    assert (said["title"], said["description"], said["version"]) == ("Lake ice and snow", "<p>Measured anew.</p>", "2")
    assert [each["subject"] for each in said["subjects"]] == ["ice", "limnology"]
    assert (archive.latest["custom_fields"], archive.published[1][1]["README.txt"]) == ({"checked": True}, b"curated")


LISTS = st.lists(st.sampled_from("abcdef"), unique=True)


@settings(derandomize=True, max_examples=200)
@given(LISTS, LISTS, LISTS)
def test_a_merge_keeps_both_sides_additions_and_removals(before, ours, theirs):
    merged = merged_fields({"f": before}, {"f": ours}, {"f": theirs}).get("f", [])
    assert sorted(merged) == sorted({*ours, *theirs} - ({*before} - ({*ours} & {*theirs})))


@pytest.mark.parametrize(("kind", "options"), [(Dataverse, {}), (DataverseSword, {"native": False})])
def test_a_publication_that_fails_after_its_answer_is_not_called_deposited(stage, start, kind, options):
    dataset, archive = stage(), start(kind, **options)
    archive.publishing_fails = True
    assert (dataset.publish().state, dataset.identifiers) == ("failed", [])
    archive.datasets.clear()
    archive.publishing_fails = False
    assert (dataset.publish().state, len(archive.published)) == ("deposited", 1)


def test_check_reports_what_the_archive_would_refuse(stage, start, cli):
    dataset = stage(title="pH")

    def errors():
        return [
            line
            for line in cli("publish", dataset.id, "--to", "archive", "--check").stdout.splitlines()
            if line[0] == "e"
        ]

    start(Invenio, more="max_gb = 0.000001")
    assert [line.split(": ")[1] for line in errors()] == ["Files", "Title"]
    start(Dataverse, required=("kindOfData",))
    assert errors() == ["error: kindOfData: The collection requires this field, which cannot be sent from here."]
    dataset.attach("plot #1.csv", b"a")
    start(DataverseSword)
    assert errors() == ["error: plot #1.csv: The archive takes no name with “#” in it."]


def test_dspace_gets_coverage_as_place_and_time(stage, start):
    dataset, archive = stage(), start(DSpace)
    dataset.change(places=(Place("Lake 1999"),), periods=(Period("2019-04-01", "2021"),))
    dataset.publish()
    assert (archive.items[0].values("spatial"), archive.items[0].values("temporal")) == (
        ["Lake 1999"],
        ["2019-04-01/2021"],
    )


@needs_shared
def test_the_cases(start, load, cli, tmp_path):
    def published(name, rights=""):
        text = (
            (SHARED / "cases" / "archives" / f"{name}.xml").read_text().replace("</oai_dc:dc>", f"{rights}</oai_dc:dc>")
        )
        return cli("publish", load(text, level="files")[0].id, "--to", "archive", "--public").exit_code == 0

    start(DSpace)
    assert published("dspace-coverage")
    archive, free = start(DataverseSword), "<dc:rights>CC0-1.0</dc:rights>"
    assert not published("dataverse-title-doubled")
    assert published("dataverse-title-doubled", free) and archive.latest.fields["title"] == "Pond frogs"
    assert published("dataverse-licence") and archive.latest.terms["license"]["name"] == "CC BY 4.0"
    assert published("dataverse-language", free) and archive.latest.fields["language"] == ["English"]
    assert published("dataverse-two-dates", free) and archive.latest.fields["productionDate"] == "2019-04-01"


def test_metacat_gets_a_series_its_formats_and_no_version_over_the_curators_unasked(stage, start):
    dataset, archive = stage(), start(Metacat)
    for name, content in {
        "grid.nc": b"CDF\x01",
        "fit.R": b"x <- 1",
        "rows.parquet": b"PAR1",
        "deep.h5": b"\x89HDF",
    }.items():
        dataset.attach(name, content)
    expired = token().replace(token().split(".")[1], "eyJzdWIiOiJhIiwiZXhwIjoxfQ")
    with pytest.raises(Invalid, match="has expired"):
        dataset.publish(token=expired)
    first = dataset.publish()
    formats = {meta.findtext("formatId") for meta, _content in archive.objects.values()}
    assert formats >= {"netCDF-3", "application/R", "application/vnd.apache.parquet", "application/x-hdf5"}
    meta, content = archive.objects[first.identifier]
    assert etree.fromstring(content).get("packageId") == first.identifier

    curated = etree.fromstring(etree.tostring(meta).replace(first.identifier.encode(), b"curated"))
    curated.find("accessPolicy").append(E.allow(E.subject("CN=Curators"), E.permission("write")))
    archive.objects["curated"] = curated, content
    meta.append(E.obsoletedBy("curated"))
    dataset.change(title="Lake ice, revised")
    assert "curators have revised" in dataset.publish().message
    newest = archive.objects[dataset.publish(again=True).identifier][0]
    assert (newest.findtext("obsoletes"), newest.findtext("seriesId")) == ("curated", meta.findtext("seriesId"))
    assert newest.xpath("accessPolicy/allow/subject/text()") == ["public", "CN=Curators"]


def test_edi_has_its_own_checks_and_a_package(services, load, cli, run_jobs, client, tmp_path):
    def errors(made):
        return [
            line for line in cli("publish", made.id, "--to", "edi", "--check").stdout.splitlines() if line[0] == "e"
        ]

    physical = "<objectName>a.txt</objectName><size>9</size><authentication method='SHA-1'>0</authentication>"
    physical += "<dataFormat><externallyDefinedFormat><formatName>x</formatName></externallyDefinedFormat></dataFormat>"
    entity = f"<entityName>A</entityName><physical>{physical}</physical><entityType>x</entityType>"
    entity = f"<otherEntity>{entity}</otherEntity>"
    (faulty,) = load(eml(package="mine.1").replace("</dataset>", f"{entity * 2}</dataset>"))
    services.get(Files).upload(SYSTEM, faulty.id, "a.txt", io.BytesIO(b"four"))
    run_jobs()
    said = " ".join(errors(faulty))
    assert all(words in said for words in ("edi.123.1", "have this name", "gives 9 bytes", "checksum"))
    link = client("admin").get(f"/api/v1/datasets/{faulty.id}/readiness/edi").json["missing"][0]["url"]
    assert client("admin").get(link.partition(":8000")[2]).status_code == 200

    (good,) = load(eml("Other lakes", package="edi.7.1"))
    assert (errors(good), cli("publish", good.id, "--to", "edi", "-o", tmp_path / "edi.zip").exit_code) == ([], 0)
    services.get(Files).upload(SYSTEM, good.id, "ice.csv", io.BytesIO(b"site,depth\na,1.5\nb,2.5\nc\n"))
    run_jobs()
    assert any("ice.csv" in line and "has 1 field, not 2" in line for line in errors(good))
