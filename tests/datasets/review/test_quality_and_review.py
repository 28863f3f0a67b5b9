import io

import pytest
from lxml import html

from datastar.accounts.caller import SYSTEM
from datastar.datasets.destinations import Destination, Destinations
from datastar.datasets.exports import DatasetExports
from datastar.datasets.files.service import Files
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.service import Datasets
from datastar.deposit.model import DepositRequest
from datastar.deposit.service import Deposits
from tests.datasets.privacy.markers import ANONYMISED, send, upload
from tests.samples import eml

SIDES = "".join(
    f"<{side}BoundingCoordinate>{n}</{side}BoundingCoordinate>"
    for n, side in enumerate(["west", "east", "north", "south"])
)
DAYS = "".join(
    f"<{end}Date><calendarDate>{day}</calendarDate></{end}Date>" for end, day in [("begin", 2020), ("end", 2019)]
)
COVERAGE = f"""<coverage><geographicCoverage><geographicDescription>Here</geographicDescription>
<boundingCoordinates>{SIDES}</boundingCoordinates></geographicCoverage>
<temporalCoverage><rangeOfDates>{DAYS}</rangeOfDates></temporalCoverage></coverage>"""
PERSON = '<electronicMailAddress>ona</electronicMailAddress><userId directory="https://orcid.org">{}</userId>'


@pytest.fixture
def missing(services):
    services.get(Destinations).put(SYSTEM, "hand", Destination("By hand", ("eml",), "package"))
    services.get(Destinations).put(SYSTEM, "strict", Destination("Strict", ("eml",), "package", needs_approval=True))
    return lambda dataset, name="hand": [
        each.message for each in services.get(Deposits).readiness(SYSTEM, dataset, name).missing
    ]


@pytest.mark.parametrize(("orcid", "count"), [("0000-0002-1825-0097", 3), ("0000-0002-1825-0098", 4)])
def test_impossible_values_block_publishing_and_are_marked(client, load, missing, orcid, count):
    document = (
        eml().replace("</creator>", PERSON.format(orcid) + "</creator>").replace("<contact>", COVERAGE + "<contact>")
    )
    (made,) = load(document)
    assert len(missing(made.id)) == count
    page = html.fromstring((librarian := client("librarian")).get(f"/datasets/{made.id}/review").text)
    links = page.xpath("//h3[1]/following-sibling::div[position() <= $n]/a/@href", n=count)
    marked = {
        note
        for url in links
        for note in html.fromstring(librarian.get(url).text).xpath("//p[contains(@class, 'f-note')]/text()")
    }
    assert marked == set(missing(made.id))


def test_thin_values_are_advice_and_a_table_being_read_is_missing(services, load, missing, run_jobs):
    (made,) = load(eml())
    advice = {each.place for each in services.get(Deposits).readiness(SYSTEM, made.id, "hand").advice}
    assert (missing(made.id), advice >= {"Title", "Abstract", "Methods", "Terms of use", "Keywords", "Creators"}) == (
        [],
        True,
    )
    services.get(Files).upload(SYSTEM, made.id, "scores.csv", io.BytesIO(ANONYMISED.encode()))
    assert missing(made.id) == ["The file is still being read."]


def test_a_package_describes_every_file_validly_and_says_when_it_is_stale(services, client, load, missing):
    (made,) = load(eml())
    upload(services, made.id, "photo.png", "not a table")
    written = services.get(DatasetExports).write("eml", services.get(Datasets).get(SYSTEM, made.id))
    (again,) = load(written.replace(b"test.1.1", b"other"))
    tree = services.get(MetadataDocuments).all(services.get(Datasets).get(SYSTEM, again.id).graph)["eml"]
    assert (tree.text_at("dataset/otherEntity/physical/objectName"), missing(again.id)) == ("photo.png", [])

    deposit, librarian = services.get(Deposits).publish(SYSTEM, made.id, DepositRequest("hand")), client("librarian")
    page, package = f"/datasets/{made.id}/publish?to=hand", f"/datasets/{made.id}/deposits/{deposit.id}/package.zip"
    for is_stale in (False, True):
        said = librarian.get(page).text, librarian.get(package).headers["Content-Disposition"]
        assert ["stale" in each for each in said] == [is_stale] * 2
        upload(services, made.id, "photo.png", "another")


def test_a_review_from_request_to_approval(services, client, person, load, missing):
    (made,) = load(eml(), owner=person("sara").name)
    sara, librarian, url = client("sara"), client("librarian"), f"/datasets/{made.id}/review"

    def act(visitor, action, **more):
        return send(visitor, url, ".//textarea", action=action, **more).status_code

    act(sara, "request")
    assert "Lake ice" in librarian.get("/datasets/reviews").text
    place = html.fromstring(librarian.get(url).text).xpath("//select[@name='place']/option/@value")[1]
    act(librarian, "return", place=place, text="Say <which> lake.")
    assert ("Lake ice" in librarian.get("/datasets/reviews").text, "Say &lt;which&gt; lake." in sara.get(url).text) == (
        False,
        True,
    )
    assert (act(sara, "approve"), len(missing(made.id, "strict"))) == (403, 1)
    act(librarian, "approve")
    assert missing(made.id, "strict") == []
    services.get(Datasets).set_facts(SYSTEM, made.id, seen=None, title="Ice on the lake")
    assert len(missing(made.id, "strict")) == 1


THIN_TABLE = """<dataTable><entityName>t</entityName><physical><objectName>t.xls</objectName></physical><attributeList>
<attribute><attributeName>a</attributeName><attributeDefinition>a</attributeDefinition><measurementScale><dateTime>
<formatString>DD/MM/YY</formatString></dateTime></measurementScale><missingValueCode><code>NA</code></missingValueCode>
</attribute><attribute><attributeName>a</attributeName><measurementScale><ratio><unit><standardUnit>gramsPerLiter
</standardUnit></unit></ratio></measurementScale></attribute></attributeList></dataTable>"""


def test_the_advice_of_ezeml_and_metadig(services, load, missing):
    (made,) = load(eml().replace("</dataset>", f"{THIN_TABLE}</dataset>"))
    advice = " ".join(each.message for each in services.get(Deposits).readiness(SYSTEM, made.id, "hand").advice)
    expected = ("share their name", "little more than", "why a value is missing", "ISO 8601", "renamed", "checksum")
    assert [
        words for words in (*expected, "one program", "number of rows", "what it holds") if words not in advice
    ] == []
