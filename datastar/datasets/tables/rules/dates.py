"""Dates and times, and their formats in EML's notation: YYYY-MM-DD, DD/MM/YYYY hh:mm, DD-MMM-YY."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache

_MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august", "september", "october"]
_MONTHS += ["november", "december"]

# Each symbol's field, pattern and strptime code. A month's name is WWW here, so that it cannot be taken for MM.
_SYMBOLS = {
    "+hh:mm": ("zone", "Z|[-+][0-9]{2}(?::?[0-9]{2})?", "%z"),
    "YYYY": ("year", "[0-9]{4}", "%Y"),
    "YY": ("short_year", "[0-9]{2}", "%y"),
    "WWWW": ("month_name", "[A-Za-z]{3,9}", "%B"),
    "WWW": ("month_name", "[A-Za-z]{3}", "%b"),
    "MM": ("month", "[0-9]{1,2}", "%m"),
    "DDD": ("day_of_year", "[0-9]{1,3}", "%j"),
    "DD": ("day", "[0-9]{1,2}", "%d"),
    "hh": ("hour", "[0-9]{1,2}", "%H"),
    "mm": ("minute", "[0-9]{2}", "%M"),
    "ss": ("second", "[0-9]{2}", "%S"),
    ".sss": ("fraction", r"\.[0-9]{1,9}", ".%n"),
    "A/P": ("half", "[AaPp][Mm]?", "%p"),
}
_SYNONYMS = {
    r"(?<=[ms])[-+±]hh(?::?mm)?$": "+hh:mm",
    r"MMMM|(?i:month)": "WWWW",
    r"MMM|(?i:mmm|mon)": "WWW",
    r"(?:HH24|HH|hh):(?:MM|MI|mm)|HH:mm": "hh:mm",
    r"HHMM": "hhmm",
    r"HH24|HH|(?<!h)h(?!h)": "hh",
    r"SS": "ss",
    r"(?<=ss)\.[sS]+": ".sss",
    r"y": "Y",
    r"d": "D",
    r"(?<=[DY][-/.])mm|mm(?=[-/.][DY])|(?<=Y)mm|(?<![MA-Z])M(?!M)": "MM",
    r"(?<!D)D(?!D)": "DD",
    r"AM/PM": "A/P",
}
_SYMBOL = re.compile(f"({'|'.join(map(re.escape, _SYMBOLS))})")
_TIME = re.compile(r"(?:^|(,? |T))\d\d?:\d\d(:\d\d)?(\.\d+)?( ?[AaPp][Mm])?(Z| UTC|[-+]\d\d(?::?\d\d)?)?$")
_DAY_FORMATS = [
    *(
        mark.join(order)
        for mark in "-/."
        for order in (("YYYY", "MM", "DD"), ("DD", "MM", "YYYY"), ("MM", "DD", "YYYY"))
    ),
    *(mark.join(order) for mark in "-/." for order in (("DD", "MM", "YY"), ("MM", "DD", "YY"), ("YY", "MM", "DD"))),
    *(mark.join(("DD", "WWW", year)) for mark in ("-", " ", "/", "") for year in ("YYYY", "YY")),
    *("YYYY-WWW-DD", "YYYYWWWDD", "WWW DD, YYYY", "WWW DD YYYY", "DD WWWW YYYY", "WWWW DD, YYYY"),
    *("YYYY-MM", "YYYY/MM", "MM/YYYY", "WWW YYYY", "WWW-YYYY", "WWWW YYYY", "YYYYMMDD"),
    *("YYYY-DDD", "YYYYDDD", "YYYYMMDDhh", "YYYYMMDDhhmm", "YYYYMMDDhhmmss", "YYYYMMDDThhmmss", "YYYYMMDDThhmmssZ"),
    *("YYYYMMDD hhmm", "YYYYMMDD_hhmm", "YYYYMMDD:hhmm"),
]
_OFFSET = re.compile(r"([-+])\d\d(:?)(\d\d)?$")


@lru_cache(maxsize=4096)
def formats_of(text: str) -> tuple[str, ...]:
    """Every format in which `text` is a date or a time."""
    if len(text) > 45:
        return ()
    days, clock = _DAY_FORMATS, ""
    if time := _TIME.search(text):
        gap, seconds, fraction, half, zone = (part or "" for part in time.groups())
        clock = f"{gap}hh:mm{seconds and ':ss'}{fraction and '.sss'}{half and half[:-2] + 'A/P'}"
        clock += "+hh:mm" if zone[:1] in ("+", "-") else zone
        days = days if gap else [""]
    # A day of the year has three digits, or 2020-07 would be one.
    days = [day for day in days if day != "YYYY-DDD" or re.match(r"\d{4}-\d{3}", text)]
    return tuple(day + clock for day in days if parse_date(text, day + clock))


def published(date_format: str, example: str) -> str:
    """Spell one of the formats that `formats_of` gives as EML 2.2 does, with the example's offset and decimals."""
    if date_format.endswith("+hh:mm") and (offset := _OFFSET.search(example)):
        date_format = f"{date_format.removesuffix('+hh:mm')}{offset[1]}hh{offset[2]}{'mm' if offset[3] else ''}"
    if fraction := re.search(r":\d\d\.(\d+)", example):
        date_format = date_format.replace(".sss", "." + "s" * len(fraction[1]))
    return date_format.replace("W", "M")


def is_same(one: str, other: str) -> bool:
    """Whether two formats read the same dates, as DD-WWW-YY and dd-mon-yy do."""
    return one == other or (_pattern(one) is not None and _pattern(one) == _pattern(other))


def has_short_year(date_format: str) -> bool:
    return has_year(date_format) and "YYYY" not in date_format.upper()


def usual_first_year() -> int:
    """Give the start of the hundred years that two-digit years fall in: data are seldom from the future."""
    return date.today().year - 99


def is_understood(date_format: str) -> bool:
    return _pattern(date_format) is not None


def has_year(date_format: str) -> bool:
    return "YY" in date_format.upper()


def strptime_format(date_format: str) -> str:
    """For one of the formats that `formats_of` gives."""
    codes = _SYMBOL.sub(lambda symbol: _SYMBOLS[symbol[0]][2], date_format)
    return codes.replace("%H", "%I") if "%p" in codes else codes


def parse_date(text: str, date_format: str, first_year: int = 0) -> datetime | None:
    """The clock time as written; a time zone is accepted but not applied."""
    pattern = _pattern(date_format)
    match = pattern.fullmatch(text) if pattern else None
    try:
        return _moment(match.groupdict(), first_year or usual_first_year()) if match else None
    except (ValueError, OverflowError):
        return None


def iso(moment: datetime, date_format: str) -> str:
    """ISO 8601, no more precise than the format."""
    if not has_year(date_format):
        return "24:00:00" if moment.date() == date(2000, 1, 2) else moment.time().isoformat("seconds")
    if "hh" in date_format:
        return moment.isoformat("T", "seconds")
    return moment.isoformat()[: 10 if "DD" in date_format else 4 if date_format in ("YYYY", "YY") else 7]


@lru_cache(maxsize=1024)
def _pattern(date_format: str) -> re.Pattern[str] | None:
    for synonym, symbol in _SYNONYMS.items():
        date_format = re.sub(synonym, symbol, date_format)
    parts = _SYMBOL.split(date_format)
    fields = [_SYMBOLS[symbol][0] for symbol in parts[1::2]]
    if (
        not fields
        or len(set(fields)) < len(fields)
        or re.search("[A-Za-z]", re.sub("UTC|T|Z", "", "".join(parts[::2])))
    ):
        return None
    pattern = re.escape(parts[0])
    for index in range(1, len(parts), 2):
        field, digits, _code = _SYMBOLS[parts[index]]
        # With nothing between the fields, only their widths tell them apart.
        if field in ("month", "day") and ("MMDD" in date_format or "DDMM" in date_format or "YMM" in date_format):
            digits = "[0-9]{2}"
        if (field == "hour" and "DDhh" in date_format) or (field == "day_of_year" and date_format == "YYYYDDD"):
            digits = digits.replace("1,", "")
        pattern += f"(?P<{field}>{digits}){re.escape(parts[index + 1])}"
    return re.compile(pattern)


def _moment(fields: dict[str, str], first_year: int) -> datetime:
    year, month, hour = int(fields.get("year", 2000)), int(fields.get("month", 1)), int(fields.get("hour", 0))
    if "short_year" in fields:
        year = first_year + (int(fields["short_year"]) - first_year) % 100
    if name := fields.get("month_name", "").lower():
        month = [name in (whole, whole[:3]) for whole in _MONTHS].index(True) + 1
    if half := fields.get("half"):
        hour = range(1, 13).index(hour) + 1 - (12 if hour == 12 else 0) + (12 if half[0] in "Pp" else 0)
    minute, second = int(fields.get("minute", 0)), int(fields.get("second", 0))
    is_end_of_day = (hour, minute, second) == (24, 0, 0)
    moment = datetime(year, month, int(fields.get("day", 1)), 0 if is_end_of_day else hour, minute, second)
    moment += timedelta(days=int(fields.get("day_of_year", 1)) - 1)
    if moment.year != year:
        raise ValueError("no such day of the year")
    return moment + timedelta(days=is_end_of_day)
