"""A second standard costs a few answers, and an added one is usable."""

import io
import re

import pytest
from lxml import etree, html
from playwright.sync_api import expect

from benchmarks.crosswalks import questions_left
from datastar.accounts.caller import SYSTEM
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.standards import Standards
from datastar.records.service import Records
from datastar.schemas.bundles import bundle_at
from datastar.schemas.crosswalks.names import name_parts
from tests import round_trip
from tests.datasets.editor.test_in_browser import save
from tests.datasets.samples import EML, FGDC, errors
from tests.forms.editing import Editor, exported, texts
from tests.schemas.samples import element, read, written, xsd
from tests.shared_data import DATA, SHARED, needs_shared

CASES = SHARED / "cases" / "standards"
DDI = DATA / "ddi" / "xsd" / "ddi_codebook_2_5.xsd"
TEXT = '<xs:element name="{}" type="xs:string" {}/>'
LOG = xsd(
    element(
        "log",
        f"""<xs:sequence>{TEXT.format("hdr", "")}{TEXT.format("gist", 'minOccurs="0"')}
        {TEXT.format("by", 'minOccurs="0" maxOccurs="unbounded"')}</xs:sequence>""",
    )
)


def facts_of(services, dataset):
    return services.get(MetadataDocuments).facts(services.get(Records).get(SYSTEM, dataset).graph)


@needs_shared
@pytest.mark.parametrize(("source", "target", "allowed", "step"), [("fgdc", "eml", 0, 1), ("eml", "fgdc", 3, 8)])
def test_four_in_five_real_documents_cross_over(services, source, target, allowed, step):
    """`benchmarks.crosswalks` counts them all."""
    paths = [path for path in sorted(DATA.glob(f"{source}/**/*.xml")) if path.stat().st_size < 300_000][::step]
    counts = [len(each) for each in questions_left(services, paths, source, target)]
    assert len(counts) > 25
    assert sum(count <= allowed for count in counts) >= 0.8 * len(counts)


@pytest.mark.parametrize(
    "name",
    [
        *("Ana Roca, Joan Puig", "Marta Vila, GIS Analyst", "Soil Survey, Albany", "NOAA, Boulder", "Ana Roca"),
        *("Acme, Inc.", "Washington, D.C.", "Roca, A., Puig, J.", "Smith, Jr.", "Roca, editor"),
    ],
)
def test_a_doubtful_name_stays_whole(name):
    assert name_parts(name) == {"name": name}


@needs_shared
def test_the_cases(services, load, cli, client):
    (fgdc,), (eml,), (iso,) = (
        load(CASES / f"{name}.xml", level="metadata")
        for name in ("fgdc-names-rights", "eml-licence-markdown", "iso-untitled")
    )
    derived = etree.fromstring(cli("export", fgdc.id, "--format", "eml").stdout_bytes)
    assert derived.xpath("//creator/*/text()") == ["Ana Roca, Joan Puig", "Marta Vila, GIS Analyst"]
    said = " ".join(derived.itertext())
    assert ["Registered users only." in said, "Cayuga County" in said, "None" in said.split()] == [True, True, False]
    for standard in ("fgdc", "iso19139", "datacite"):
        text = cli("export", eml.id, "--format", standard).stdout
        assert ("licenses/" in text, "National Science Foundation" in text) == (True, True), standard
    assert "https://ror.org/03yrm5c26" in cli("export", eml.id, "--format", "datacite").stdout
    assert "<strong>reef fish</strong>" in client().get(f"/datasets/{eml.id}").text
    assert iso.label == "Pond survey"
    for name, schema in (
        ("study", CASES / "parameter-entity.xsd"),
        ("item", CASES / "root-in-collection.xsd"),
        ("ddi", DDI),
    ):
        assert cli("schema", "add", name, schema).exit_code == 0
    assert [load(CASES / name)[0].label for name in ("root-in-collection.xml", "ddi-untitled.xml")] == [
        *("One item", "Pond survey")
    ]


@needs_shared
def test_iso_documents_round_trip_under_either_root():
    for path in sorted((DATA / "iso").glob("*.xml")):
        plain = path.read_bytes()
        imagery = re.sub(rb"<(\w+:)?MD_Metadata", b'<i:MI_Metadata xmlns:i="http://www.isotc211.org/2005/gmi"', plain)
        for data in (plain, re.sub(rb"</(\w+:)?MD_Metadata", b"</i:MI_Metadata", imagery)):
            document = read(data)
            assert document.standard.name == "iso19139"
            assert list(round_trip.xml_differences(data, written(document))) == []


def test_a_profile_has_its_standards_crosswalk_and_form(services, cli, load, client, person, tmp_path):
    anything = '<xs:sequence><xs:any processContents="skip" minOccurs="0" maxOccurs="unbounded"/></xs:sequence>'
    dataset = element("dataset", f"<xs:sequence>{TEXT.format('title', '')}{element('creator', anything)}</xs:sequence>")
    schema = element("eml", f"<xs:sequence>{dataset}</xs:sequence>")
    namespace = "https://eml.ecoinformatics.org/eml-2.2.0"
    (tmp_path / "short.xsd").write_bytes(xsd(schema, f'targetNamespace="{namespace}"'))
    assert cli("schema", "add", "short", tmp_path / "short.xsd").exit_code == 0
    body = "<dataset><title>Ponds</title><creator><organizationName>Lab</organizationName></creator></dataset>"
    (made,) = load(f'<e:eml xmlns:e="{namespace}">{body}</e:eml>', person("sara"))
    assert texts(services, made.id, "//title/text()", "short") == ["Ponds"]
    assert "<organizationName>Lab<" in cli("export", made.id, "--format", "eml").stdout
    assert Editor(client("sara"), made.id).sections[:2] == ["basics", "people"]


def test_an_administrator_points_out_the_facts_and_removes_what_is_unused(services, client, cli, load, tmp_path):
    admin, sample = client("admin"), b"<log><hdr>Ice</hdr><gist>Thin.</gist><by>Roca, Ana</by><by>Lab</by></log>"
    (tmp_path / "log.xsd").write_bytes(LOG)
    cli("schema", "add", "log", tmp_path / "log.xsd")
    assert cli("schema", "remove", "log").exit_code == 0
    assert load(sample)[0].status == "rejected"
    cli("schema", "add", "log", tmp_path / "log.xsd")
    (made,) = load(sample)
    offered = html.fromstring(admin.post("/admin/standards/log", data={"sample": (io.BytesIO(sample), "a.xml")}).text)
    assert offered.xpath("//select[@name='title']/option/@value")[-3:] == ["hdr", "gist", "by"]
    admin.post("/admin/standards/log", data={"title": "hdr", "abstract": "gist", "creators": "by"})
    facts = facts_of(services, made.id)
    assert (facts.title, facts.abstract, [each.label for each in facts.creators]) == (
        "Ice",
        "Thin.",
        ["Ana Roca", "Lab"],
    )
    assert services.get(Records).summary(SYSTEM, made.id).label == "Ice"
    assert "<hdr>Lake ice</hdr>" in cli("export", load(EML)[0].id, "--format", "log").stdout
    refused = cli("schema", "remove", "log")
    assert (refused.exit_code, made.id in refused.stderr, cli("schema", "remove", "eml").exit_code) == (1, True, 1)


def test_a_changed_file_revises_the_dataset_that_is_named(services, datasets, load, cli, tmp_path):
    (made,) = load(FGDC)
    datasets.add_standard(SYSTEM, made.id, "eml")
    (tmp_path / "new.xml").write_text(FGDC.replace("Planning.", "Teaching."))
    assert cli("revise", made.id, tmp_path / "new.xml").stdout == f"{made.id}: updated\n"
    assert texts(services, made.id, "//purpose/para/text()") == ["Teaching."]
    assert cli("revise", made.id, tmp_path / "new.xml").stdout == f"{made.id}: unchanged\n"


def test_a_question_that_repeats_is_answered_once(services, datasets, load, person, client):
    columns = "".join(f"<attr><attrlabl>{name}</attrlabl></attr>" for name in "abc")
    entities = f"<eainfo><detailed><enttyp><enttypl>T</enttypl></enttyp>{columns}</detailed></eainfo></metadata>"
    (made,) = load(FGDC.replace("</metadata>", entities), person("sara"))
    sara = client("sara")
    form = Editor(sara, made.id).page.xpath("//form[input[@name='field'][@value='attrdefs']]")[0]
    sara.post(form.action, data=dict(form.fields) | {"text": "The lab"})
    assert texts(services, made.id, "//attrdefs/text()", "fgdc") == ["The lab"] * 3


@needs_shared
@pytest.mark.parametrize("standard", ["iso19139", "ddi"])
def test_a_valid_record_from_an_eml_dataset_in_the_browser(services, browse, load, person, standard):
    standards = services.get(Standards)
    if standard == "ddi":
        standards.add(SYSTEM, "ddi", bundle_at(DDI), root="codeBook")
    (made,) = load(DATA / "tables" / "EDIorg-EMLassemblyline" / "edi.260.3.xml", person("sara"))
    page = browse("sara")
    page.goto(f"/datasets/{made.id}/settings")
    page.get_by_label("Another standard").select_option(standard)
    page.get_by_role("button", name="Add", exact=True).click()
    page.goto(f"/datasets/{made.id}/edit?standard={standard}")
    links = page.get_by_role("navigation", name="Sections").locator("li a")
    for address in [page.url, *(link.get_attribute("href") for link in links.all())]:
        page.goto(address)
        assert 0 < page.locator("[data-editor] :is(input, select, textarea):visible").count() < 60, address
    page.goto(f"/datasets/{made.id}/edit?standard={standard}")
    page.get_by_role("textbox", name="Title").first.fill("Peat and nitrogen")
    save(page)
    expect(page.get_by_text("Nothing that the standard needs is missing.")).to_be_visible()
    record = exported(services, made.id, standard)
    assert b">Peat and nitrogen<" in record
    assert texts(services, made.id, "dataset/title/text()") == ["Peat and nitrogen"]
    assert (
        errors(read(record).root) == []
        if standard != "ddi"
        else etree.XMLSchema(file=DDI).validate(etree.fromstring(record))
    )


@pytest.mark.parametrize("group", ["simpleLink", "simpleAttrs"])
def test_a_schema_may_use_either_version_of_xlink(cli, load, tmp_path, group):
    xlink = "http://www.w3.org/1999/xlink"
    imported = f'<xs:import namespace="{xlink}" schemaLocation="http://www.loc.gov/standards/xlink/xlink.xsd"/>'
    schema = xsd(imported + element("note", f'<xs:attributeGroup ref="xlink:{group}"/>'), f'xmlns:xlink="{xlink}"')
    (tmp_path / "note.xsd").write_bytes(schema)
    assert cli("schema", "add", "note", tmp_path / "note.xsd").exit_code == 0
    (made,) = load(f'<note xmlns:x="{xlink}" x:href="http://example.org/"/>')
    assert cli("validate", made.id).exit_code == 0


def test_an_import_without_a_location_is_found_beside_the_schema(cli, tmp_path):
    (tmp_path / "terms.xsd").write_bytes(xsd(TEXT.format("title", ""), 'targetNamespace="urn:terms"'))
    body = '<xs:import namespace="urn:terms"/>' + element(
        "note", '<xs:sequence><xs:element ref="t:title"/></xs:sequence>'
    )
    (tmp_path / "note.xsd").write_bytes(xsd(body, 'xmlns:t="urn:terms"'))
    assert cli("schema", "add", "note", tmp_path / "note.xsd").exit_code == 0


def test_help_that_is_about_a_shared_type_is_not_repeated_under_each_field(cli, load, client, tmp_path):
    about = "<xs:annotation><xs:documentation>Any words at all.</xs:documentation></xs:annotation>"
    words = f'<xs:simpleType name="words">{about}<xs:restriction base="xs:string"/></xs:simpleType>'
    fields = "".join(f'<xs:element name="{name}" type="words"/>' for name in ("title", "author", "place"))
    (tmp_path / "note.xsd").write_bytes(xsd(words + element("note", f"<xs:sequence>{fields}</xs:sequence>")))
    cli("schema", "add", "note", tmp_path / "note.xsd")
    shown = client("admin").get(f"/datasets/{load('<note><title>Ice</title></note>')[0].id}/edit").text
    assert ("Author" in shown, "Any words at all." in shown) == (True, False)
