"""The paper's scenario, and what only a browser can show."""

import io
import zipfile
from importlib.resources import files

from lxml import etree
from playwright.sync_api import expect

from tests.forms.editing import eml, steps, texts


def section(page, name):
    page.get_by_role("navigation", name="Sections").get_by_role("link", name=name).click()
    expect(page.get_by_role("heading", name=name)).to_be_visible()


def save(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).click()


def box(page, name):
    """A box that has suggestions is a combobox."""
    return page.get_by_role("textbox", name=name, exact=True).or_(page.get_by_role("combobox", name=name, exact=True))


def test_sara_creates_describes_and_shares_a_dataset_and_a_colleague_downloads_valid_eml(browse, person):
    person("colleague")
    page = browse("sara")
    page.goto("/datasets/new")
    page.get_by_label("Title", exact=True).fill("Loons of Cayuga Lake")
    page.get_by_label("Abstract").fill("Counts of nesting pairs.")
    page.get_by_label("Destination").select_option("knb")
    page.get_by_label("I accept the deposit agreement").check()
    page.get_by_role("button", name="Create the dataset").click()
    tabs = page.get_by_role("navigation", name="This dataset")
    tabs.get_by_role("link", name="Share").click()
    page.get_by_label("Share with").select_option(index=1)
    page.get_by_role("button", name="Share", exact=True).click()

    tabs.get_by_role("link", name="Describe").click()
    box(page, "Keyword").fill("loons")
    page.keyboard.press("Enter")
    box(page, "Keyword").nth(1).fill("nesting")
    section(page, "Where and when")
    box(page, "Name or description").fill("Cayuga Lake")
    box(page, "North").fill("142.9")
    box(page, "West").fill("-76.80")
    expect(page.get_by_text("A number from -90")).to_be_visible()
    for side, degrees in {"East": "-76.5", "North": "42.9500", "South": "42.45"}.items():
        box(page, side).fill(degrees)
    expect(page.get_by_text("A number from -90")).to_be_hidden()
    section(page, "Methods")
    for n, text in enumerate(["Count the pairs", "Find the nests", "Launch the boat"]):
        if n:
            page.get_by_role("button", name="Add: Step").click()
        box(page, "Paragraph").nth(n).fill(text)
    page.get_by_role("button", name="Move up: Step").nth(2).click()
    page.get_by_role("button", name="Move down: Step").first.click()
    box(page, "Paragraph").nth(2).press("Alt+ArrowUp")
    save(page)
    expect(page.get_by_text("Nothing that the standard needs is missing.")).to_be_visible()

    tabs.get_by_role("link", name="Files").click()
    data = b"%PDF-1.4\n\x00\xff nests"
    page.locator("input[type=file]").first.set_input_files(
        {"name": "nests.pdf", "mimeType": "application/pdf", "buffer": data}
    )
    page.get_by_role("button", name="Upload", exact=True).click()
    expect(page.get_by_role("link", name="nests.pdf").first).to_be_visible()

    other = browse("colleague")
    other.goto("/datasets/mine")
    other.get_by_role("link", name="Loons of Cayuga Lake").click()
    other.get_by_text("Download", exact=True).first.click()
    with other.expect_download() as download:
        other.get_by_role("link", name="Files and description (zip)").click()
    bag = zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes()))
    contents = {name.rpartition("/")[2]: bag.read(name) for name in bag.namelist()}
    assert contents["nests.pdf"] == data
    document = etree.fromstring(contents["eml.xml"])
    etree.XMLSchema(etree.parse(str(files("emlvp") / "schemas" / "EML2.2.0" / "xsd" / "eml.xsd"))).assertValid(document)
    assert document.xpath("//methodStep//para/text()") == ["Launch the boat", "Find the nests", "Count the pairs"]
    assert document.xpath("//boundingCoordinates/*/text()") == ["-76.80", "-76.5", "42.9500", "42.45"]
    assert document.xpath("//keyword/text() | //creator//surName/text()") == ["Owner", "loons", "nesting"]


def test_switches_the_map_pickers_and_a_lost_connection(browse, services, person, load):
    (dataset,) = load(eml(after=steps(*"abcdef")), person("sara"))
    page = browse("sara")
    page.goto(f"/datasets/{dataset.id}/edit?section=coverage")
    frame = page.locator("canvas").bounding_box()
    page.mouse.move(frame["x"] + frame["width"] / 2, frame["y"] + 20)
    page.mouse.down()
    page.mouse.move(frame["x"] + frame["width"] * 0.75, frame["y"] + 60)
    page.mouse.up()
    assert [round(float(box(page, side).input_value())) for side in ("West", "East")] == [0, 90]
    box(page, "Date").first.fill("1999")
    page.get_by_role("radio", name="Single dates").check()
    expect(box(page, "Date")).to_have_count(1)
    box(page, "Date").fill("2001-02-30")
    box(page, "Date").blur()
    expect(page.get_by_text("A year or a date, such as")).to_be_visible()
    box(page, "Date").fill("2001-02-28")

    page.context.set_offline(True)
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("the server could not be reached")).to_be_visible()
    page.context.set_offline(False)
    section(page, "Methods")
    assert texts(services, dataset.id, "//temporalCoverage/singleDateTime//text()[normalize-space()]") == ["2001-02-28"]
    assert texts(services, dataset.id, "//rangeOfDates") == []

    page.locator("summary", has_text="Step 6").click()
    box(page, "Paragraph").fill("CO2")
    page.keyboard.press("Shift+ArrowLeft")
    page.get_by_role("button", name="Subscript").click()
    expect(page.locator(".f-rich sub")).to_have_text("2")
    page.get_by_role("button", name="Remove: Step").first.click()
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("button", name="Remove: Step").nth(1).click()
    section(page, "People")
    assert texts(services, dataset.id, "//para/text() | //subscript/text()") == [*"acde", "CO", "2"]

    page.get_by_role("button", name="Reuse an existing one: Contact").click()
    page.get_by_role("button", name="Ada · Byron").click()
    page.get_by_role("combobox", name="More details…").first.select_option(label="Position")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(box(page, "Position")).to_have_count(2)
    box(page, "Position").first.fill("Countess")
    save(page)
    assert texts(services, dataset.id, "//positionName/text() | //contact//surName/text()") == [
        *("Countess", "Curator", "Byron")
    ]


def test_keywords_typed_before_the_scripts_and_the_next_box_have_arrived(browse, create):
    dataset, page, held = create(title="Loons"), browse("sara"), []
    page.route("**/form-checks.js", lambda route: held.append(route))
    page.goto(f"/datasets/{dataset}/edit", wait_until="commit")
    box(page, "Keyword").click()
    page.keyboard.type("loons\nnesting\nlakes")
    held[0].continue_()
    expect(box(page, "Keyword")).to_have_count(3)
    assert [each.input_value() for each in box(page, "Keyword").all()] == ["loons", "nesting", "lakes"]
    expect(box(page, "Keyword").nth(2)).to_be_focused()
