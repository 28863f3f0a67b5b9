"""Finding suggestions. An outside service is asked only if an administrator has given its address."""

from itertools import islice

import httpx

from datastar.accounts.caller import Caller
from datastar.catalogue.browse.suggestions import Suggestions
from datastar.catalogue.headings.conventions import load_conventions
from datastar.datasets.lookups.rules import DIRECTORIES, MOST, Directory, LookupResult
from datastar.datasets.reuse.headings import heading_as
from datastar.errors import NotFound, Unavailable
from datastar.i18n import _
from datastar.records.service import Records
from datastar.schemas.facts import Keyword
from datastar.schemas.licences import licences
from datastar.settings import Settings

LOOKUP_SECONDS = 8
_LEAST_CHARACTERS = 3


class Lookups:
    def __init__(self, settings: Settings, suggestions: Suggestions, records: Records) -> None:
        self._settings = settings
        self._suggestions = suggestions
        self._records = records

    def sources(self) -> list[str]:
        switched_on = (name for name, each in DIRECTORIES.items() if getattr(self._settings, each.setting))
        return ["licences", "keywords", *switched_on]

    def find(self, caller: Caller, source: str, text: str) -> list[LookupResult]:
        caller.require_login()
        if source not in self.sources():
            raise NotFound(_("This look-up is not switched on."))
        text = " ".join(text.split())[:200]
        if source == "licences":
            return _licences(text)
        if sum(map(str.isalnum, text)) < _LEAST_CHARACTERS:
            return []
        return self._keywords(caller, text) if source == "keywords" else self._ask(DIRECTORIES[source], text)

    def _keywords(self, caller: Caller, text: str) -> list[LookupResult]:
        conventions, found = load_conventions(self._settings.folder), []
        for each in self._suggestions.starting(caller, text, limit=MOST):
            record = self._records.get(caller, each.id)
            for keyword in heading_as("keywords", record.graph, record.path, conventions):
                if isinstance(keyword, Keyword):
                    detail = " · ".join(
                        filter(None, (keyword.thesaurus, each.matched * (each.matched != each.heading)))
                    )
                    found.append(
                        LookupResult(keyword.text, detail, {"keyword": keyword.text, "thesaurus": keyword.thesaurus})
                    )
        return found

    def _ask(self, directory: Directory, text: str) -> list[LookupResult]:
        url, headers = (
            getattr(self._settings, directory.setting).rstrip("/") + directory.path,
            {"Accept": "application/json"},
        )
        if directory.setting == "orcid_url" and self._settings.orcid_token:
            headers["Authorization"] = f"Bearer {self._settings.orcid_token}"
        try:
            answer = httpx.get(url, params=directory.parameters(text), headers=headers, timeout=LOOKUP_SECONDS)
            return list(islice(directory.results(answer.raise_for_status().json()), MOST))
        except (
            httpx.HTTPError,
            httpx.InvalidURL,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            RuntimeError,
        ) as error:
            raise Unavailable(_("%(name)s gave no usable answer.", name=directory.label)) from error


def _licences(text: str) -> list[LookupResult]:
    words = text.casefold().replace("-", " ").split()
    fitting = [each for each in licences() if all(word in " ".join(each).casefold() for word in words)]
    return [
        LookupResult(each.name, each.spdx, {"licence_name": each.name, "licence": each.address, "spdx": each.spdx})
        for each in fitting
    ]
