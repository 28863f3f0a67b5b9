"""The period and the bounding box that a table's date and coordinate columns span."""

from collections.abc import Mapping
from dataclasses import replace

from datastar.datasets.tables.rules import dates
from datastar.datasets.tables.rules.attributes import NUMERIC
from datastar.datasets.tables.rules.columns import ScannedColumn, name_words
from datastar.datasets.tables.rules.scan import ScannedTable
from datastar.schemas.crosswalks.extents import box, enclosing_period, enclosing_place, span
from datastar.schemas.facts import Period, Place

_LATITUDE = {"lat", "latitude", "latitud", "decimallatitude"}
_LONGITUDE = {"lon", "long", "lng", "longitude", "longitud", "decimallongitude"}
# Dates about the record, or about a person, say nothing of when the data was gathered.
_CLERICAL = {"modified", "updated", "created", "entered", "identified", "birth", "born", "dob"}


def proposed_period(table: ScannedTable, date_formats: Mapping[str, str]) -> Period | None:
    """`date_formats` has the user's answers, by column. A date that can be read two ways waits for one."""
    readings = [
        reading
        for column in table.columns
        for reading in column.readings
        if reading == column.reading(date_formats.get(column.name) or column.date_format)
        and dates.has_year(reading.date_format)
        and not _CLERICAL.intersection(name_words(column.name))
    ]
    # EML's dates are days or years. A column of years counts only where there is nothing finer.
    days = [Period(r.minimum[:10], r.maximum[:10]) for r in readings if len(r.minimum) >= 10]
    periods = days or [Period(reading.minimum[:4], reading.maximum[:4]) for reading in readings]
    return enclosing_period(periods) if periods else None


def proposed_place(table: ScannedTable) -> Place | None:
    latitudes, longitudes = _named(table, _LATITUDE, 90), _named(table, _LONGITUDE, 180)
    if not latitudes or not longitudes:
        return None
    place = Place(
        west=min((column.minimum for column in longitudes), key=float),
        east=max((column.maximum for column in longitudes), key=float),
        north=max((column.maximum for column in latitudes), key=float),
        south=min((column.minimum for column in latitudes), key=float),
    )
    return _across_antimeridian(place, longitudes) if box(place) else None


def _across_antimeridian(place: Place, longitudes: list[ScannedColumn]) -> Place:
    """Points on both sides of 180° lie in a narrow box that runs east from the least positive longitude."""
    ends = [end for column in longitudes for end in (*column.beside_zero, column.minimum, column.maximum)]
    west = min((end for end in ends if float(end) >= 0), key=float, default="")
    east = max((end for end in ends if float(end) < 0), key=float, default="")
    return replace(place, west=west, east=east) if west and east and float(west) - float(east) > 180 else place


def _named(table: ScannedTable, names: set[str], limit: int) -> list[ScannedColumn]:
    # Minutes, seconds and errors of a coordinate are not degrees.
    parts = {"min", "minutes", "sec", "seconds", "error", "err", "sd", "uncertainty", "precision"}
    return [
        column
        for column in table.columns
        if column.type in NUMERIC
        and names & (words := set(name_words(column.name)))
        and not parts & words
        and -limit <= float(column.minimum) <= float(column.maximum) <= limit
    ]


def encloses(outer: Period, inner: Period) -> bool:
    first, last, begin, end = map(span, (outer.begin, outer.end, inner.begin, inner.end))
    return bool(first and last and begin and end and first.first <= begin.first and end.last <= last.last)


def surrounds(outer: Place, inner: Place) -> bool:
    return box(outer) is not None and box(enclosing_place([outer, inner])) == box(outer)
