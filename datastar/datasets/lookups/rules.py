"""What to ask GBIF, ORCID and ROR, and what their answers mean for a form's boxes."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from datastar.schemas.crosswalks.identifiers import orcid
from datastar.schemas.crosswalks.lineage import lineage_of
from datastar.schemas.facts import Taxon

MOST = 10
_GBIF_BACKBONE = "d7dddbf4-2cf0-4f39-9b2a-bb099caae36c"
_RANKS = ("kingdom", "phylum", "class", "order", "family", "genus", "species")


class LookupResult(NamedTuple):
    """`values` are by the `form:part` of the boxes that they go in."""

    label: str
    detail: str
    values: dict[str, str]


class Directory(NamedTuple):
    """An outside service. `setting` names the setting that has its address."""

    label: str
    setting: str
    path: str
    parameters: Callable[[str], dict[str, str]]
    results: Callable[[Any], Iterator[LookupResult]]


def _taxa(answer: Any) -> Iterator[LookupResult]:
    for each in answer:
        rank, name = each.get("rank", "").lower(), each.get("canonicalName") or each["scientificName"]
        above = _RANKS[: _RANKS.index(rank)] if rank in _RANKS else _RANKS
        lineage = [Taxon(each[level], level) for level in above if each.get(level) and each[level] != name]
        status = each.get("status", "ACCEPTED").lower().replace("_", " ").removeprefix("accepted")
        detail = " · ".join(filter(None, (rank, status, ", ".join(taxon.name for taxon in lineage[:5]))))
        values = {"taxon": name, "rank": rank, "lineage": lineage_of(lineage), "taxon_id": str(each["key"])}
        yield LookupResult(each.get("scientificName", name), detail, values | {"provider": "https://www.gbif.org"})


def _people(answer: Any) -> Iterator[LookupResult]:
    for each in answer["expanded-result"] or ():  # It is null where nothing is found.
        names = {"given_name": each.get("given-names") or "", "surname": each.get("family-names") or ""}
        detail = " · ".join([each["orcid-id"], *(each.get("institution-name") or ())[:3]])
        values = {"identifier": f"https://orcid.org/{each['orcid-id']}"} | (names if names["surname"] else {})
        yield LookupResult(" ".join(names.values()).strip(), detail, values)


def _organisations(answer: Any) -> Iterator[LookupResult]:
    for each in answer["items"]:
        name = next(name["value"] for name in each["names"] if "ror_display" in name["types"])
        place: dict[str, str] = next((location["geonames_details"] for location in each.get("locations") or ()), {})
        detail = ", ".join(filter(None, (place.get("name"), place.get("country_name"))))
        yield LookupResult(name, detail, {"organisation": name, "ror": each["id"]})


def _words(text: str) -> list[str]:
    """Both Solr and Elasticsearch read signs and capitalised AND, OR and NOT as syntax."""
    return re.findall(r"\w+", text.lower())


def _person_query(text: str) -> dict[str, str]:
    known = orcid(text).rpartition("/")[2]
    query = f"orcid:{known}" if known else " AND ".join(f"given-and-family-names:{word}" for word in _words(text))
    return {"q": query, "rows": str(MOST)}


DIRECTORIES = {
    # The species API's suggestions: NameUsageSuggestResult in gbif/gbif-api.
    "gbif": Directory(
        "GBIF",
        "gbif_url",
        "/species/suggest",
        lambda text: {"q": text, "datasetKey": _GBIF_BACKBONE, "limit": str(MOST)},
        _taxa,
    ),
    # The public API's expanded search, as ORCID's tutorial "Searching the ORCID registry" has it.
    "orcid": Directory("ORCID", "orcid_url", "/expanded-search/", _person_query, _people),
    # The query parameter of the REST API, version 2.
    "ror": Directory(
        "ROR", "ror_url", "/organizations", lambda text: {"query": " ".join(_words(text))}, _organisations
    ),
}
