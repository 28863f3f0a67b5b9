"""A table is read rightly, or the user is asked. Each guess has a setting that undoes it."""

import json
from datetime import date

import pytest

from datastar.datasets.tables.rules import coverage, remarks
from datastar.datasets.tables.rules.layout import LayoutChoices
from datastar.datasets.tables.rules.scan import scan
from datastar.errors import TooLarge

LOGGER = """"TOA5","Pond","CR300","77","Std.1"
"TIMESTAMP","RECORD","Air","Rain","Soil"
"TS","RN","Deg C","mm","m^3/m^3"
"","","Avg","Tot","Smp"
"2022-05-01 00:00:00",0,1.5,0,0.31
"2022-05-01 01:00:00",1,-7999,0.2,0.32
"2022-05-01 02:00:00",2,2.5,0,"NAN"
"""
SURVEY = 'When,Age,Pets\nStart date,Your age?,How many pets?\n"{""id"":1}","{""id"":2}","{""id"":3}"\n2021-02-13,40,2\n'


@pytest.fixture
def read(tmp_path):
    def run(text, **choices):
        (path := tmp_path / "table.csv").write_text(text)
        return scan(path, LayoutChoices(**choices))[0]

    return run


@pytest.fixture
def column(read):
    def run(values, name="x", **choices):
        return read(f"n\t{name}\n" + "".join(f"1\t{value}\n" for value in values.split("|")), **choices).columns[1]

    return run


@pytest.mark.parametrize(
    ("values", "as_type", "missing"),
    [
        ("22.03.09|22.03.10", "datetime", ()),
        ("14/06/58|17/05/97", "datetime", ()),
        ("NA|ZA|BW|NA|ZA|BW", "code", ()),
        ("999|120|95", "integer", ("999",)),
        ("-99|-42.5|-51", "real", ()),
        ("1E2|3E10|4E12", "text", ()),
        ("20190101|20190102", "integer", ()),
    ],
)
def test_what_cannot_be_told_is_asked(column, values, as_type, missing):
    found = column(values)
    assert (found.type, found.missing, bool(remarks.question(found))) == (as_type, missing, True)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("-7999|12.5|13", ("real", "", "12.5", "13")),
        ("0.5|<0.01|BDL|2.5", ("real", "", "0.5", "2.5")),
        ("201801010000|201801010030", ("datetime", "YYYYMMDDhhmm", "2018-01-01T00:00:00", "2018-01-01T00:30:00")),
        ("14-Oct-02|15-Oct-02", ("datetime", "DD-MMM-YY", "2002-10-14", "2002-10-15")),
        ("2020-183|2020-190", ("datetime", "YYYY-DDD", "2020-07-01", "2020-07-08")),
        ("2020-07-01 24:00", ("datetime", "YYYY-MM-DD hh:mm", "2020-07-02T00:00:00", "2020-07-02T00:00:00")),
        ("2020-07-01T10:00-05", ("datetime", "YYYY-MM-DDThh:mm-hh", "2020-07-01T10:00:00", "2020-07-01T10:00:00")),
        ("2020-07-01T10:00+0200", ("datetime", "YYYY-MM-DDThh:mm+hhmm", "2020-07-01T10:00:00", "2020-07-01T10:00:00")),
    ],
)
def test_what_can_be_told_is_right_without_a_question(column, values, expected):
    found = column(values)
    assert (found.type, found.date_format, found.minimum, found.maximum, remarks.question(found)) == (*expected, "")


def test_no_two_digit_year_is_in_the_future_unless_a_person_says_so(column):
    values = f"14/06/{(date.today().year + 5) % 100}|23/07/98"
    assert column(values).maximum == "1998-07-23"
    told = column(values, first_year=1990)
    assert (told.maximum[:4], told.doubts) == (str(date.today().year + 5), ())


@pytest.mark.parametrize(
    ("text", "choices", "names", "rows"),
    [
        (LOGGER, {}, "TIMESTAMP RECORD Air Rain Soil", 3),
        (SURVEY, {}, "When Age Pets", 1),
        (SURVEY, {"data_line": 2}, "When Age Pets", 3),
        ("a,,,b\n1,2,3,4\n5,6,7,8\n", {}, "a column 2 column 3 b", 2),
        ("site,depth,t\nA,top,bdl\nA,1,2.5\nB,2,3.5\n", {}, "site depth t", 3),
        ("part,conc\nDissolved,1.5\nSolid,0.7\nTotal,2.6\n", {}, "part conc", 3),
        ("part,conc\nDissolved,1.5\nSolid,0.7\nTotal,2.2\n", {}, "part conc", 2),
        ("part,conc\nDissolved,1.5\nSolid,0.7\nTotal,2.2\n", {"last_line": 4}, "part conc", 3),
        ("a,b\n1,2\n3,4\nmean,3\n", {"last_line": 3}, "a b", 2),
        ("  day   mm\n  1   0.5\n 12\t 10.0 \n", {}, "day mm", 2),
        ('n\tplace\tx\n1\t"Big rock\t2\n2\tCreek\t3\n3\tStem 12"\t4\n', {}, "n place x", 3),
        ('n\tplace\tx\n1\t"Big rock\t2\n2\tCreek\t3\n3\tStem 12"\t4\n', {"quote": '"'}, "n place x", 1),
        ('n,place\n1,"Big rock\n2,Creek\n', {"quote": "none"}, "n place", 2),
        ("n,place\n1,'Vic, Osona'\n2,Olot\n", {"quote": "'"}, "n place", 2),
    ],
    ids=range(14),
)
def test_names_and_rows(read, text, choices, names, rows):
    table = read(text, **choices)
    assert (" ".join(table.layout.names), table.rows, table.ragged) == (names, rows, ())


def test_a_stray_quotation_mark_far_down_is_found_and_reported(read):
    table = read("n,place,x\n" + "1,Pond,2\n" * 3000 + '2,"Big rock,3\n3,Stem 12",4\n')
    assert (table.rows, "line 3002" in next(remarks.guesses(table))) == (3002, True)


def test_a_row_past_the_limit_is_refused_wherever_it_stands(read):
    with pytest.raises(TooLarge, match="line 2002"):
        read("a,b\n" + "1,2\n" * 2000 + "1," + "x" * 2_100_000 + "\n")


def test_the_decimal_mark_can_be_set(column):
    assert [column("1,234|2,500", decimal_mark=mark).maximum for mark in ".,"] == ["2500", "2.500"]


@pytest.mark.parametrize(
    ("longitudes", "box"), [("178.4 179.9 -179.8 -178.7", ("178.4", "-178.7")), ("-3 2.5", ("-3", "2.5"))]
)
def test_a_box_goes_across_180_degrees_only_where_the_points_do(read, longitudes, box):
    place = coverage.proposed_place(read("lat,lon\n" + "".join(f"-17.5,{each}\n" for each in longitudes.split())))
    assert (place.west, place.east) == box


def test_the_command_gives_stated_units_and_takes_the_settings(cli, tmp_path):
    (path := tmp_path / "pond.dat").write_text(LOGGER)
    columns = [json.loads(line) for line in cli("table", "describe", path, "--json").stdout.splitlines()]
    assert [each["unit"] for each in columns] == [None, None, "celsius", "millimeter", "meterCubedPerMeterCubed"]
    shorter = cli("table", "describe", path, "--json", "--data-line", 6, "--quote", '"')
    assert json.loads(shorter.stdout.splitlines()[0])["rows"] == 2
    assert cli("table", "describe", path, "--quote", "quotes").exit_code == 1
