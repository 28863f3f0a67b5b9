"""The interface language, and what every template can use."""

from collections.abc import Iterable, MutableMapping
from datetime import date
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

from babel.dates import format_date, format_datetime
from babel.numbers import format_decimal
from flask import Flask, g, request, url_for
from flask.templating import Environment

from datastar import i18n
from datastar.accounts.users import Users
from datastar.errors import DataStarError
from datastar.records.kinds import Kinds
from datastar.records.model import Summary
from datastar.settings import Settings
from datastar.store.entries import Right, moment
from datastar.web.context import caller, service

LANGUAGE_COOKIE = "language"
_LOCALES = {"en": "en_GB", "ca": "ca"}
_SIZE_UNITS = ("B", "kB", "MB", "GB", "TB")


class _Environment(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Copy the globals, which are all set before a template is loaded. Jinja's chain of them is slow to search."""
        return {**self.globals, **(d or {})}


def install(app: Flask) -> None:
    app.jinja_environment = _Environment
    app.before_request(_choose_language)
    app.teardown_request(_forget_language)
    environment = app.jinja_env
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.policies["ext.i18n.trimmed"] = True
    environment.add_extension("jinja2.ext.i18n")
    # Jinja's own newstyle `_` treats its argument as safe markup, but labels from data files pass through it too.
    environment.globals.update(_=i18n._, gettext=i18n._, ngettext=_ngettext)
    environment.globals.update(
        url_for=_url_for,
        user=caller,
        Right=Right,
        languages=i18n.LANGUAGES,
        language=i18n.language.get,
        settings=lambda: service(Settings),
        kinds=lambda: service(Kinds).classes,
        record_url=record_url,
        url_with=url_with,
    )
    environment.filters.update(day=_day, moment=_moment, number=_number, person=_person, size=_size)


def record_url(record: Summary) -> str:
    return request.script_root + record.path


def _url_for(endpoint: str, /, **values: Any) -> str:
    """Remember addresses. Every page has the same few dozen, and building them was a tenth of its time."""
    if endpoint[0] == "." or not all(type(value) is str and len(value) < 40 for value in values.values()):
        return url_for(endpoint, **values)
    return _remembered_url(request.script_root, endpoint, *values.items())


@lru_cache(maxsize=1024)
def _remembered_url(_root: str, endpoint: str, *values: tuple[str, Any]) -> str:
    return url_for(endpoint, **dict(values))


def _choose_language() -> None:
    chosen = request.cookies.get(LANGUAGE_COOKIE, "")
    i18n.language.set(chosen if chosen in i18n.LANGUAGES else request.accept_languages.best_match(i18n.LANGUAGES, "en"))


def _forget_language(_error: BaseException | None) -> None:
    """Otherwise whatever this thread does next, outside a request, would speak it too."""
    i18n.language.set("en")


def _ngettext(singular: str, plural: str, count: int, /, **values: object) -> str:
    """`%(num)s` is the count, with its thousands marked."""
    text = i18n.ngettext(singular, plural, count).replace("%(num)d", "%(num)s")
    return text % {"num": _number(count), **values}


def url_with(**changes: object) -> str:
    """This page's address with some parameters changed. None drops one; a list repeats it."""
    pairs: list[tuple[str, object]] = [(n, v) for n, v in request.args.items(multi=True) if n not in changes]
    for name, value in changes.items():
        values = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        pairs += [(name, each) for each in values if each not in (None, "")]
    return f"{request.script_root}{request.path}?{urlencode(pairs)}".rstrip("?")


def _locale() -> str:
    return _LOCALES[i18n.language.get()]


def _day(when: float | str) -> str:
    """Of a time in seconds, or of a year-month-day. Other text, such as a year alone, is shown as it is."""
    try:
        return format_date(date.fromisoformat(when) if isinstance(when, str) else moment(when), locale=_locale())
    except ValueError:
        return str(when)


def _size(count: int) -> str:
    power = min((len(str(count)) - 1) // 3, len(_SIZE_UNITS) - 1)
    return f"{format_decimal(count / 1000**power, '0.#', _locale())}\N{NO-BREAK SPACE}{_SIZE_UNITS[power]}"


def _moment(seconds: float) -> str:
    return format_datetime(moment(seconds), "d MMM y, HH:mm 'UTC'", locale=_locale())


def _number(value: int) -> str:
    return format_decimal(value, locale=_locale())


def _person(name: str) -> str:
    """A user's full name, for callers who are logged in."""
    known: dict[str, str] = g.setdefault("people", {})
    if name not in known:
        try:
            known[name] = service(Users).get(caller(), name).full_name
        except DataStarError:
            known[name] = name
    return known[name]
