"""Three real tables, from nothing to valid EML: in a browser with few clicks, and by the script in the manual."""

import csv
import re
import shutil
from importlib.resources import files

import pytest
from lxml import etree
from playwright.sync_api import expect

from tests.datasets.editor.test_in_browser import box, save, section
from tests.forms.editing import exported
from tests.serving import ROOT, wait_until
from tests.shared_data import DATA, needs_shared

pytestmark = needs_shared
TABLES = {
    "decomp.csv": "EDIorg-EMLassemblyline",
    "nitrogen.csv": "EDIorg-EMLassemblyline",
    "Water_chemistry.csv": "EDIorg-datasets",
}
# The page itself counts: every click, every choice from a list or of files, and every box that gets a keystroke.
COUNTER = """
for (const name of ["click", "change", "keydown"]) addEventListener(name, ({ target, isTrusted, key }) => {
  if (name === "change" && target.matches("select, [type=file]")) count("click");
  if (name === "click" && isTrusted) count("click");
  if (name === "keydown" && key.length === 1 && !target.counted) target.counted = count("typed");
}, true)"""


@pytest.fixture
def own_files(tmp_path):
    """The tables, and a dictionary such as a researcher keeps, with the words of their publishers."""
    folder = tmp_path / "own"
    folder.mkdir()
    with (folder / "columns.csv").open("w", newline="") as stream:
        dictionary = csv.writer(stream)
        dictionary.writerow(["File", "Variable", "Description", "Units", "Type"])
        for name, source in TABLES.items():
            shutil.copy(DATA / "tables" / source / name, folder)
            published = etree.parse(next((DATA / "tables" / source).glob("*.xml")))
            for column in published.xpath("//dataTable[physical/objectName=$name]//attribute", name=name):
                said = [
                    column.xpath(f"normalize-space({p})") for p in ("attributeName", "attributeDefinition", ".//unit")
                ]
                dictionary.writerow([name, *said, column.xpath("name(measurementScale/*)")])
    return folder


def assert_complete(services, dataset):
    document = etree.fromstring(exported(services, dataset))
    etree.XMLSchema(etree.parse(str(files("emlvp") / "schemas" / "EML2.2.0" / "xsd" / "eml.xsd"))).assertValid(document)
    assert len(document.xpath("//dataTable//attributeDefinition")) == 30
    assert document.xpath("//creator//surName/text()")[0] == "Owner"
    assert len(document.xpath("//creator")) == 2
    assert document.xpath("//taxonRankValue/text()")[-1] == "Sphagnum fuscum"
    assert document.xpath("//boundingCoordinates/*/text()") == ["-112.1", "-112.1", "55.9", "55.9"]
    assert document.xpath("string(//methodStep)").strip() == "Litter bags were weighed each autumn."
    assert document.xpath("//licensed/identifier/text() | //awardNumber/text()") == ["CC-BY-4.0", "1256985"]
    return document


def test_in_the_browser_and_again_next_year(directories, browse, services, own_files):
    page, counted = browse("sara"), []
    page.expose_function("count", lambda kind: counted.append(kind) or True)
    page.add_init_script(COUNTER)

    def fill(where, text, choose=None):
        where.click()
        page.keyboard.type(text)
        if choose:
            page.get_by_role("option", name=choose).first.click()

    page.goto("/datasets/new")
    page.keyboard.type("Peat under added nitrogen")
    fill(page.get_by_label("Abstract"), "Decay, growth and water chemistry in a bog.")
    page.get_by_label("Destination").select_option("knb")
    page.get_by_label("I accept the deposit agreement").check()
    page.get_by_role("button", name="Create the dataset").click()
    dataset = re.search(r"/datasets/(d\d+)", page.url)[1]
    tabs = page.get_by_role("navigation", name="This dataset")

    tabs.get_by_role("link", name="Files").click()
    page.locator("input[type=file]").first.set_input_files([own_files / name for name in TABLES])
    page.get_by_role("button", name="Upload", exact=True).click()
    expect(page.get_by_role("link", name="Water_chemistry.csv").first).to_be_visible()
    page.get_by_label("Describe the columns from a data dictionary").set_input_files(own_files / "columns.csv")
    page.get_by_role("button", name="Use it").click()

    tabs.get_by_role("link", name="Describe").click()
    section(page, "People")
    page.get_by_role("button", name="Add: Creator").click()
    expect(box(page, "Surname")).to_have_count(3)
    fill(box(page, "ORCID iD or other identifier").nth(1), "Carberry", "Josiah Carberry")
    section(page, "Where and when")
    fill(box(page, "Name or description"), "The bog")
    fill(page.get_by_label("Or, for a single site"), "55.9, -112.1")
    fill(box(page, "Scientific name"), "Sphagnum f", "Sphagnum fuscum")
    section(page, "Methods")
    fill(box(page, "Paragraph"), "Litter bags were weighed each autumn.")
    section(page, "Rights and funding")
    fill(box(page, "Licence"), "cc by 4", "CC-BY-4.0")
    page.get_by_role("button", name="Add: Project").click()
    page.get_by_role("button", name="Add: Grant").click()
    fill(box(page, "Funder"), "National Science", "National Science Foundation")
    fill(box(page, "Grant number"), "1256985")
    fill(box(page, "Title").last, "Nitrogen in bogs")
    fill(box(page, "Title").first, "Oil sands and bogs")
    fill(box(page, "Surname"), "Owner")
    fill(box(page, "Role"), "Leader")
    save(page)
    expect(page.get_by_text("Nothing that the standard needs is missing.")).to_be_visible()
    document = assert_complete(services, dataset)
    assert document.xpath("//userId/text() | //funderIdentifier/text()") == [
        *("https://orcid.org/0000-0002-1825-0097", "https://ror.org/021nxhr62")
    ]
    print(counted.count("click"), "clicks,", counted.count("typed"), "typed")
    assert 20 < counted.count("click") <= 45
    assert 10 < counted.count("typed") <= 30

    counted.clear()
    later = own_files / "nitrogen-2012.csv"
    later.write_text((own_files / "nitrogen.csv").read_text().replace("2011-", "2012-"))
    tabs.get_by_role("link", name="Files").click()
    page.locator("input[type=file]").first.set_input_files(later)
    page.get_by_role("button", name="Upload", exact=True).click()
    wait_until(lambda: later.name.encode() in exported(services, dataset))
    page.goto(f"/datasets/{dataset}/tables/{later.name}")
    page.locator("button[name=borrow]").first.click()
    expect(page.get_by_text("The descriptions are filled in below")).to_be_visible()
    page.get_by_role("button", name="Save the columns").click()
    wait_until(lambda: len(etree.fromstring(exported(services, dataset)).xpath("//attributeDefinition")) == 41)
    tabs.get_by_role("link", name="Describe").click()
    expect(page.get_by_text("Nothing that the standard needs is missing.")).to_be_visible()
    assert "typed" not in counted


def test_by_the_script_in_the_manual(services, person, folder, own_files, monkeypatch, capsys):
    script = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / "integrators.md").read_text())[1]
    assert len(script.splitlines()) <= 20
    person("sara"), person("colleague")
    monkeypatch.chdir(own_files)
    exec(script.replace("datastar-data", str(folder)), {})
    assert capsys.readouterr().out == "[]\n"
    assert assert_complete(services, "d1").xpath("//creator/electronicMailAddress/text()") == ["sara@example.org"]
