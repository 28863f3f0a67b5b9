"""The one column editor, and the ways of typing a column only once."""

import io

import openpyxl
import pytest
from lxml import etree, html

from datastar.accounts.caller import SYSTEM
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.files.service import Files
from datastar.datasets.tables.reports import FileReports
from datastar.datasets.tables.rules.attributes import CustomUnit
from datastar.records.service import Records
from tests.datasets.privacy.markers import form, send
from tests.samples import eml

FISH = "stage,length_mm,eggs,elev\n" + "a,480,3,120\nj,250,0,95\n" * 2 + "a,410,1,999\n"
WEIR = """<dataTable><entityName>fish.csv</entityName><attributeList>
<attribute><attributeName>stage</attributeName><attributeDefinition>Life stage</attributeDefinition><measurementScale>
<nominal><nonNumericDomain><enumeratedDomain>
<codeDefinition><code>a</code><definition>Adult</definition></codeDefinition>
<codeDefinition><code>j</code><definition>Young</definition></codeDefinition></enumeratedDomain>
</nonNumericDomain></nominal></measurementScale></attribute>
<attribute><attributeName>length</attributeName><attributeLabel>Fork length</attributeLabel>
<attributeDefinition>Snout to fork</attributeDefinition></attribute></attributeList></dataTable></dataset>"""
GRID = "@data-grid"
TYPED = {"definition-0": "Life stage", "code0-0": "Adult", "definition-2": "Clutch", "unit-2": "eggs per nest"}


@pytest.fixture
def columns(services):
    def read(dataset, number=0):
        return {each.name: each for each in services.get(FileReports).numbered(SYSTEM, dataset, number)[1].attributes}

    return read


@pytest.fixture
def fish(eml_dataset, upload):
    upload(eml_dataset, "fish.csv", FISH)
    return f"/datasets/{eml_dataset}/tables/fish.csv"


@pytest.fixture
def another(services, person, upload):
    def make(text=FISH):
        made = services.get(DatasetCreator).create(person("sara"), NewDataset("Next year", agreed=True)).id
        upload(made, "next.csv", text)
        return made

    return make


def resend(visitor, answer, **values):
    (found,) = html.fromstring(answer.text).xpath("//form[@data-grid]")
    fields = {}
    for name, value in found.form_values():
        fields.setdefault(name, []).append(value)
    return visitor.post(found.action, data=fields | values)


def test_the_grid_does_the_whole_job(services, client, eml_dataset, fish, columns):
    more = {
        "type-0": "ranked",
        "rank0-0": "3",
        "value-0": "e",
        "meaning-0": "Egg",
        "rank-0": "1",
        "description": "Catch",
    }
    more |= {"unit_description-2": "In one nest", "unit_parent-2": "#", "unit_factor-2": "1", "reason0-3": "No signal"}
    more |= {"definition-1": "Length", "definition-3": "Height", "unit-3": "m"}
    assert send(client("sara"), fish, GRID, **TYPED, **more).status_code == 303
    saved = columns(eml_dataset)
    assert (saved["stage"].ranked, saved["stage"].codes) == (True, (("e", "Egg"), ("j", ""), ("a", "Adult")))
    assert (saved["eggs"].custom_unit, saved["length_mm"].unit) == (
        CustomUnit("In one nest", "number", "1"),
        "millimeter",
    )
    assert (saved["elev"].reasons, services.get(Records).validate(SYSTEM, eml_dataset)) == ((("999", "No signal"),), [])
    written = etree.fromstring(client("sara").get(f"/datasets/{eml_dataset}?format=eml").data)
    assert (written.xpath("//ordinal//@order"), written.findtext(".//entityDescription")) == (["1", "2", "3"], "Catch")


def test_the_answer_that_a_code_is_data_widens_the_range_for_this_file_only(client, eml_dataset, fish, columns, upload):
    send(client("sara"), fish, GRID, **{"absent-3": [], "definition-3": "Height"})
    assert (columns(eml_dataset)["elev"].missing, columns(eml_dataset)["elev"].maximum) == ((), "999")
    upload(eml_dataset, "fish.csv", FISH.replace("999", "130"))
    assert columns(eml_dataset)["elev"].maximum == "130"


@pytest.mark.parametrize("button", ["/reading", "/following", "/coverage"])
def test_every_button_keeps_what_was_typed(client, eml_dataset, fish, columns, button):
    assert send(client("sara"), fish, GRID, button, **TYPED).status_code == 303
    assert columns(eml_dataset)["stage"].meanings == {"a": "Adult"}


def test_a_change_of_type_asks_before_it_gives_up_what_was_typed(client, eml_dataset, fish, columns):
    send(sara := client("sara"), fish, GRID, **TYPED)
    asked = send(sara, fish, GRID, **{"type-0": "text", "definition-1": "Length"})
    assert (asked.status_code, columns(eml_dataset)["stage"].meanings) == (400, {"a": "Adult"})
    assert resend(sara, asked, **{"discard-0": "on"}).status_code == 303
    assert (columns(eml_dataset)["stage"].type, columns(eml_dataset)["length_mm"].definition) == ("text", "Length")


def test_a_table_without_a_file_and_a_column_that_was_renamed(client, person, load, upload, columns):
    dataset, sara = load(eml().replace("</dataset>", WEIR), owner=person("sara").name)[0].id, client("sara")
    send(sara, f"/datasets/{dataset}/columns/0", GRID, **{"type-0": "ranked", "new_column": "eggs"})
    assert (columns(dataset)["stage"].meanings, list(columns(dataset))[2]) == ({"a": "Adult", "j": "Young"}, "eggs")
    upload(dataset, "fish.csv", FISH)
    send(sara, sara.get(f"/datasets/{dataset}/columns/0").location, GRID, **{"name-1": "length_mm"})
    assert columns(dataset)["length_mm"].definition == "Snout to fork"
    assert "Fork length" in sara.get(f"/datasets/{dataset}?format=eml").text


def test_a_unit_that_the_file_stated_goes_with_the_file(services, eml_dataset, fish):
    services.get(Files).remove(SYSTEM, eml_dataset, "fish.csv")
    assert services.get(FileReports).awaited(SYSTEM, eml_dataset) == []


@pytest.mark.parametrize(
    ("borrow", "header"), [("offers", "Stage,length_mm,eggs"), ("table", "phase,length_mm,clutch")]
)
def test_columns_are_offered_by_name_and_a_table_is_copied(client, fish, another, columns, borrow, header):
    send(sara := client("sara"), fish, GRID, **TYPED)
    made = another(FISH.replace("stage,length_mm,eggs", header))
    shown = send(sara, f"/datasets/{made}/tables/next.csv", GRID, borrow=borrow, **{"definition-1": "Typed now"})
    assert not any(each.definition for each in columns(made).values())
    resend(sara, shown)
    first, second, third, _last = columns(made).values()
    assert (first.meanings, second.definition, third.unit) == ({"a": "Adult"}, "Typed now", "eggs per nest")


def test_no_one_is_offered_what_they_may_not_see(services, client, person, fish, eml_dataset, run_jobs):
    send(client("sara"), fish, GRID, **TYPED)
    own = services.get(DatasetCreator).create(person("stranger"), NewDataset("Mine", agreed=True)).id
    services.get(Files).upload(person("stranger"), own, "fish.csv", io.BytesIO(FISH.encode()))
    run_jobs()
    url = f"/datasets/{own}/tables/fish.csv"
    assert "Life stage" not in client("stranger").get(url).text
    assert "Life stage" not in send(client("stranger"), url, GRID, borrow="table", source=f"{eml_dataset}/0").text


def use_dictionary(visitor, dataset, *files):
    action, _fields = form(visitor, f"/datasets/{dataset}/files", ".//*[@name='dictionary']")
    return visitor.post(action, data={"dictionary": [(io.BytesIO(content), name) for name, content in files]})


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_dictionary_goes_out_and_comes_back(
    services, client, person, load, eml_dataset, fish, upload, columns, extension
):
    more = {
        "type-0": "ranked",
        "rank0-0": "3",
        "code1-0": "=young",
        "unit_description-2": "In a nest",
        "reason0-3": "Lost",
    }
    send(sara := client("sara"), fish, GRID, **TYPED, **more)
    written = sara.get(f"/datasets/{eml_dataset}/dictionary.{extension}").data
    if extension == "xlsx":
        assert {cell.data_type for row in openpyxl.load_workbook(io.BytesIO(written)).active for cell in row} <= set(
            "sn"
        ) | {"inlineStr"}
    other = load(eml(package="other"), owner=person("sara").name)[0].id
    upload(other, "fish.csv", FISH)
    assert use_dictionary(sara, other, (f"d.{extension}", written)).status_code == 303
    assert columns(other) == columns(eml_dataset)


OWN = "My fish study;;;\nVariable name;Description;Units;Allowed values\n"
OWN += 'STAGE;Life stage;;"a = Adult; j = Young"\neggs;Clutch;per nest;\n'
ASSEMBLY_LINE = {
    "attributes_fish.txt": "attributeName\tattributeDefinition\tclass\tunit\tdateTimeFormatString\tmissingValueCode\t"
    "missingValueCodeExplanation\rstage\tLife stage\tcategorical\t\t\t\t\reggs\tClutch\tnumeric\tper nest\t\t\t\r",
    "catvars_fish.txt": "attributeName\tcode\tdefinition\nstage\ta\tAdult\nstage\tj\tYoung\n",
    "custom_units.txt": "id\tunitType\tparentSI\tmultiplierToSI\tdescription\nper nest\tcount\t\t\tIn a nest\n",
}


@pytest.mark.parametrize("files", [{"codebook.csv": OWN}, ASSEMBLY_LINE], ids=["own", "EMLassemblyline"])
def test_other_peoples_dictionaries_are_understood(client, eml_dataset, fish, columns, files):
    answer = use_dictionary(client("sara"), eml_dataset, *((name, text.encode()) for name, text in files.items()))
    stage, eggs = (columns(eml_dataset)[name] for name in ("stage", "eggs"))
    assert (answer.status_code, stage.definition, stage.meanings) == (303, "Life stage", {"a": "Adult", "j": "Young"})
    assert (eggs.unit, eggs.custom_unit.description) == ("per nest", "In a nest" * (len(files) > 1))


def test_what_a_dictionary_could_not_do_is_said(client, eml_dataset, fish):
    text = b"column,definition,type\nstage,Life stage,number\neggs,Clutch,blob\nmass,Weight,\n"
    said = use_dictionary(client("sara"), eml_dataset, ("d.csv", text)).text
    assert [words for words in ("stage: its type", "“blob”", "in no table: mass") if words not in said] == []
    assert "is not a data dictionary" in use_dictionary(client("sara"), eml_dataset, ("d.csv", FISH.encode())).text


def test_the_keyboard_and_a_paste_from_a_spreadsheet(browse, eml_dataset, fish, columns):
    page = browse("sara")
    page.goto(fish)

    def paste(label, text):
        page.get_by_label(label).last.evaluate(
            """(box, text) => { const clipboardData = new DataTransfer(); clipboardData.setData("text/plain", text);
            box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true })); }""",
            text,
        )

    page.get_by_label("Definition: stage").focus()
    page.keyboard.type("Life stage\nLength\n")
    paste("Definition: eggs", 'name\tdefinition\tunit\r\nelev\t"Height, ""above"" sea"\tm\r\neggs\tClutch\tnumber\r\n')
    assert "definition" in page.locator("[data-unplaced]").inner_text()
    page.get_by_text("2 codes").click()
    paste("Another code: stage", "e\tEgg\nl\tLarva")
    page.get_by_role("button", name="Save the columns").click()
    page.get_by_text("The columns were saved").wait_for()
    saved = columns(eml_dataset)
    assert [each.definition for each in saved.values()] == ["Life stage", "Length", "Clutch", 'Height, "above" sea']
    assert (saved["elev"].unit, saved["stage"].meanings) == ("meter", {"e": "Egg", "l": "Larva"})
