"""Which values stand for "no value"."""

import re
from decimal import Decimal

# Missing in any column, when written just so: "Na" is sodium.
_ALWAYS = frozenset({"NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "\\N"})
# Missing among numbers or dates, in any case. Among words they may be answers.
WORDS = frozenset(word.lower() for word in _ALWAYS) | {
    *(".", "-", "--", "---", "–", "—", "?", "*", "n.a.", "nd", "n.d.", "n/d", "s/d", "nr", "nil", "none"),
    *("missing", "unknown", "no data", "nodata", "#div/0!", "#value!", "#ref!", "#num!", "#null!", "#n/d"),
}
# Numbers that loggers and field crews write for a gap, such as -9999, -7999.0, -99.9 and 9999.
SENTINEL = (
    r"(?:[-−](?:99|9[,. ]?999|99[,. ]?999|[1-8]?9{3,9}|9900|8{3,6}|7{3,6}|6666|3276[78])|9{2,9})(?:[.,](?:9*0*|25))?"
)
# A measurement beyond what the method can tell, such as <0.01 or BDL.
CENSORED = r"(?i)[<>≤≥]=? ?(?:-?[0-9]*[.,]?[0-9]+(?:e-?[0-9]+)?|m?dl|rl|lo[dq]|l[dq])|bdl|bd|bql|bld|lo[dq]|tntc|trace"
_CENSORED = re.compile(CENSORED)


def is_always_missing(text: str) -> bool:
    return text in _ALWAYS


def stands_apart(sentinel: Decimal, low: Decimal | None, high: Decimal | None) -> bool:
    """Whether it lies too far from the column's other numbers to be one of them: 999 may be a row's number."""
    if low is None or high is None:
        return sentinel < 0
    if sentinel < 0:
        return sentinel < low * (Decimal("1.1") if sentinel < -1000 else 2)
    return sentinel > high * (2 if sentinel > 1000 else 5)


def is_censored(text: str) -> bool:
    return bool(_CENSORED.fullmatch(text))


def may_be_data(sentinel: Decimal) -> bool:
    """Whether a number that stands apart could still be a measurement, as an elevation of 999 could."""
    return -999 < sentinel < 99_999


def lies_outside(sentinel: Decimal, low: Decimal, high: Decimal) -> bool:
    """Whether it is far enough from the other numbers to be worth a question."""
    return sentinel < min(low, Decimal(0)) * Decimal("1.5") if sentinel < 0 else sentinel > high * Decimal("1.5")
