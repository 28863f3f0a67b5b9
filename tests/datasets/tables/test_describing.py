import io
from dataclasses import replace

import openpyxl
import pytest
from lxml import etree, html

from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.exports import DatasetExports
from datastar.datasets.files.service import Files
from datastar.datasets.service import Datasets
from datastar.datasets.tables import results
from datastar.datasets.tables.described import TableAddress
from datastar.datasets.tables.reports import FileReports
from datastar.datasets.tables.service import Tables
from datastar.errors import Conflict
from datastar.records.service import Records
from datastar.schemas.facts import Period
from tests.shared_data import DATA, needs_shared

TABLE = """site,seen,temp,eggs,lat,lon,note
A,03/04/2020,4.5,3,41.5,2.1,first <b>visit</b>
A,05/04/2020,-9999,0,41.75,2.2,"wet, cold"
B,07/04/2020,NA,12,41.6,2.4,dry
B,07/05/2020,11,1,41.6,2.4,gone
"""
UNITS = {"temp": "°C", "eggs": "eggs per nest", "lat": "degree", "lon": "degrees"}


class Researcher:
    def __init__(self, services, caller):
        self.get, self.caller = services.get, caller

    def report(self, dataset, name="plots.csv"):
        return self.get(FileReports).of(self.caller, dataset, name).tables[0]

    def columns(self, dataset, name="plots.csv"):
        return {attribute.name: attribute for attribute in self.report(dataset, name).attributes}

    def change(self, dataset, seen, **changes):
        self.get(Tables).save_columns(
            self.caller, dataset, TableAddress("plots.csv"), [(seen, replace(seen, **changes))]
        )

    def define(self, dataset):
        changes = [
            (
                a,
                replace(
                    a, definition=f"The {name}", unit=UNITS.get(name, ""), date_format="DD/MM/YYYY" * (name == "seen")
                ),
            )
            for name, a in self.columns(dataset).items()
        ]
        self.get(Tables).save_columns(self.caller, dataset, TableAddress("plots.csv"), changes)

    def xml(self, dataset, standard="eml"):
        return self.get(DatasetExports).write(standard, self.get(Datasets).get(self.caller, dataset))

    def findings(self, dataset):
        return self.get(Records).validate(self.caller, dataset)


@pytest.fixture
def sara(services, person):
    return Researcher(services, person("sara"))


def form_of(page):
    (form,) = html.fromstring(page.text).xpath("//form[@data-grid]")
    fields = {}
    for name, value in form.form_values():
        fields.setdefault(name, []).append(value.replace("\n", "\r\n"))
    return form.action, fields


def test_definitions_and_units_make_valid_eml(sara, eml_dataset, upload):
    upload(eml_dataset, "plots.csv", TABLE)
    assert sara.findings(eml_dataset)
    sara.define(eml_dataset)
    assert (sara.findings(eml_dataset), sara.report(eml_dataset).problems) == ([], ())
    eml = etree.fromstring(sara.xml(eml_dataset))
    temp = eml.find(".//attribute[attributeName='temp']")
    assert temp.xpath("measurementScale/interval/unit/*/text() | .//bounds/*/text() | .//code/text()") == [
        *("celsius", "4.5", "11", "-9999", "NA")
    ]
    assert eml.xpath("//customUnit/text()") == eml.xpath("//*[local-name()='unit']/@id") == ["eggs per nest"]
    assert eml.xpath("//dateTime//text()[normalize-space()]") == ["DD/MM/YYYY", "03/04/2020", "07/05/2020"]
    assert (eml.findtext(".//numberOfRecords"), eml.findtext(".//size")) == ("4", str(len(TABLE)))


def test_a_table_described_before_there_is_eml(sara, dataset, upload):
    upload(dataset, "plots.csv", TABLE)
    sara.define(dataset)
    temp = sara.get(Datasets).facts(sara.caller, dataset).tables[0].columns[2]
    assert (temp.definition, temp.unit, temp.maximum) == ("The temp", "celsius", "11")
    sara.get(Datasets).add_standard(sara.caller, dataset, "eml")
    assert sara.findings(dataset) == []
    assert len(etree.fromstring(sara.xml(dataset)).findall(".//dataTable")) == 1
    assert sara.report(dataset).follows_file and sara.columns(dataset)["seen"].date_format == "DD/MM/YYYY"


def test_a_new_version_with_one_more_column_keeps_the_descriptions(sara, eml_dataset, upload):
    upload(eml_dataset, "plots.csv", TABLE)
    sara.define(eml_dataset)
    sara.change(eml_dataset, sara.columns(eml_dataset)["site"], codes=(("A", "Alzinar"), ("B", "")))
    sara.change(eml_dataset, sara.columns(eml_dataset)["eggs"], maximum="20")
    before = sara.columns(eml_dataset)
    newer = "".join(f"{n or 'id'},{line}\n" for n, line in enumerate(TABLE.splitlines()))
    upload(eml_dataset, "v2.csv", newer + "5,C,08/05/2020,30,25,north,2.4,x\n", replacing="plots.csv")
    after = sara.columns(eml_dataset, "v2.csv")
    assert list(after) == ["id", *before]
    assert after == before | {
        "id": after["id"],
        "temp": replace(before["temp"], maximum="30"),
        "lat": replace(before["lat"], minimum="", maximum=""),  # The new file gives no range.
        "seen": replace(before["seen"], maximum="08/05/2020"),
    }
    problems = sara.report(eml_dataset, "v2.csv").problems
    assert [(p.column, p.examples) for p in problems] == [
        ("site", ((6, "C"),)),
        ("eggs", ((6, "25"),)),
        ("lat", ((6, "north"),)),
    ]


def test_what_was_written_outlives_its_column_and_its_file(sara, eml_dataset, upload):
    upload(eml_dataset, "plots.csv", TABLE)
    upload(eml_dataset, "other.csv", "a,b\n1,2\n")
    sara.change(eml_dataset, sara.columns(eml_dataset)["note"], definition="Remarks")
    upload(eml_dataset, "plots.csv", "site,n\nA,1\n")
    assert list(sara.columns(eml_dataset)) == ["site", "n", "note"]
    assert [problem.column for problem in sara.report(eml_dataset).problems] == ["note"]
    for name in ("plots.csv", "other.csv"):
        sara.get(Files).remove(sara.caller, eml_dataset, name)
    assert sara.get(FileReports).awaited(sara.caller, eml_dataset) == ["plots.csv"]


def test_two_editors_of_one_grid(sara, eml_dataset, upload):
    upload(eml_dataset, "plots.csv", TABLE)
    seen = sara.columns(eml_dataset)["temp"]
    sara.change(eml_dataset, seen, definition="Air")
    sara.change(eml_dataset, seen, unit="K")
    with pytest.raises(Conflict):
        sara.change(eml_dataset, seen, definition="Water")
    assert sara.columns(eml_dataset)["temp"] == replace(seen, definition="Air", unit="kelvin")


def test_the_grid_keeps_what_was_typed_when_a_save_fails(sara, client, eml_dataset, upload):
    upload(eml_dataset, "plots.csv", TABLE)
    web = client("sara")
    page = web.get(f"/datasets/{eml_dataset}/tables/plots.csv")
    assert "<b>visit" not in page.text and "Which day is 07/05/2020?" in page.text
    action, fields = form_of(page)
    failed = web.post(action, data=fields | {"definition-0": "The site", "code0-0": "Alzinar", "minimum-2": "low"})
    assert failed.status_code == 400 and "temp: Write the least" in failed.text
    action, fields = form_of(failed)
    assert web.post(action, data=fields | {"minimum-2": "-5", "type-3": "code", "missing-6": "gone"}).status_code == 303
    columns = sara.columns(eml_dataset)
    assert (columns["site"].definition, columns["site"].codes[0]) == ("The site", ("A", "Alzinar"))
    assert (columns["temp"].minimum, columns["note"].missing) == ("-5", ("gone",))
    assert [code for code, _meaning in columns["eggs"].codes] == ["0", "1", "3", "12"]


def test_a_large_file_is_checked_in_the_background(sara, eml_dataset, upload, run_jobs, monkeypatch):
    monkeypatch.setattr(results, "MAX_QUICK_CHECK_BYTES", 0)
    upload(eml_dataset, "plots.csv", TABLE)
    sara.change(eml_dataset, sara.columns(eml_dataset)["temp"], missing=("NA",), minimum="0")
    assert not sara.report(eml_dataset).is_checked
    run_jobs()
    assert [(p.column, p.examples) for p in sara.report(eml_dataset).problems] == [("temp", ((3, "-9999"),))]


def test_workbooks_read_mes_and_broken_tables(sara, eml_dataset, upload):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("2021")):
        sheet.append(["site", "n"])
        sheet.append(["A", 1])
    book.save(saved)
    upload(eml_dataset, "book.xlsx", saved.getvalue())
    upload(eml_dataset, "read me.txt", "Plots\n\nCounted by hand, in spring.\nAsk Sara.\n")
    upload(eml_dataset, "broken.csv", 'a,b\n1,"2\n')
    tables = sara.get(Datasets).facts(sara.caller, eml_dataset).tables
    assert [table.name for table in tables] == ["book.xlsx (Sheet)", "book.xlsx (2021)"]
    assert "line 2" in sara.get(FileReports).of(sara.caller, eml_dataset, "broken.csv").problem


@needs_shared
@pytest.mark.parametrize("folder_name", ["ropensci-EML", "EDIorg-EMLassemblyline"])
def test_an_imported_description_changes_only_on_request(sara, client, upload, folder_name):
    document, path = (sorted((DATA / "tables" / folder_name).glob(pattern))[-1] for pattern in ("*.xml", "*.csv"))
    new = NewDataset(agreed=True, document=document.read_bytes())
    dataset, web = sara.get(DatasetCreator).create(sara.caller, new).id, client("sara")
    imported = sara.xml(dataset)
    upload(dataset, path.name, path.read_bytes())
    action, fields = form_of(web.get(f"/datasets/{dataset}/tables/{path.name}"))
    assert web.post(action, data=fields).status_code == 303
    assert sara.xml(dataset) == imported
    before = sara.report(dataset, path.name)
    sara.get(Tables).follow_file(sara.caller, dataset, TableAddress(path.name))
    after = sara.report(dataset, path.name)
    assert {(a.name, a.definition, a.unit) for a in before.attributes} <= {
        (a.name, a.definition, a.unit) for a in after.attributes
    }
    assert {p.column for p in before.problems} - {p.column for p in after.problems} > {""}


def test_from_a_bare_csv_in_the_browser(browse, sara, eml_dataset):
    page = browse("sara")
    page.goto(f"/datasets/{eml_dataset}/files")
    page.get_by_label("Choose files").set_input_files({"name": "plots.csv", "mimeType": "", "buffer": TABLE.encode()})
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("link", name="Describe the columns").click()
    for name in TABLE.split("\n")[0].split(","):
        page.get_by_label(f"Definition: {name}").fill(f"The {name}")
    page.get_by_label("Month first").check()
    for name, unit in (("temp", "celsius"), ("eggs", "number"), ("lat", "degree"), ("lon", "degree")):
        page.get_by_role("group", name=name).get_by_role("button", name=unit).click()
    page.get_by_role("button", name="Save the columns").click()
    page.get_by_text("Described and checked").wait_for()
    page.get_by_role("button", name="Add this period").click()
    page.get_by_label("Where is this?").fill("Montseny")
    page.get_by_role("button", name="Add this area").click()
    page.locator("#coverage").wait_for(state="detached")
    facts = sara.get(Datasets).facts(sara.caller, eml_dataset)
    assert (facts.periods, facts.places[0].north) == ((Period("2020-03-04", "2020-07-05"),), "41.75")
    assert sara.findings(eml_dataset) == []


def test_the_question_about_dates_quotes_one_that_can_be_read_both_ways(client, dataset, upload):
    upload(dataset, "visits.csv", "date,count\n01/03/2023,1\n02/05/2023,2\n07/07/2023,3\n")
    assert "Which day is 01/03/2023?" in client("sara").get(f"/datasets/{dataset}/tables/visits.csv").text


def test_undescribed_columns_are_one_step_and_one_line_before_publishing(client, dataset, upload):
    upload(dataset, "visits.csv", "site,count\nPont,1\nRiu,2\n")
    web = client("sara")
    assert f'<a href="/datasets/{dataset}/files">Describe the columns</a>' in web.get(f"/datasets/{dataset}").text
    readiness = web.get(f"/datasets/{dataset}/publish?to=knb").text
    assert "1 thing to do" in readiness and "date format: site, count" in readiness
