"""A dataset's facts as the fields of Dataverse's citation block.

Fields are plain here: a text, a list of texts, or a list of dictionaries of texts. `typed` and `plain` convert.
"""

from collections.abc import Collection, Mapping
from html import escape
from typing import Any

import pycountry

from datastar.deposit.method import as_html, is_date, language_code, stated
from datastar.schemas.crosswalks.identifiers import orcid, ror, web_address
from datastar.schemas.facts import Facts, Party

Json = dict[str, Any]

NO_SUBJECT = "Other"
_CONTROLLED = ("subject", "language", "authorIdentifierScheme", "contributorType")
_COMPOUND = ("author", "datasetContact", "dsDescription", "keyword", "contributor", "grantNumber", "timePeriodCovered")
_TEXTS = ("title", "notesText")


def citation_fields(facts: Facts, subjects: Collection[str], languages: Collection[str], account_email: str) -> Json:
    """Make the fields, with the site's own lists. A keyword may name a subject, and a contact needs an address."""
    keywords = {each.text.casefold() for each in facts.keywords}
    language = pycountry.languages.get(alpha_3=language_code(facts.language))
    contacts = [p for p in facts.contacts if p.email] or [p for p in facts.creators if p.email][:1]
    return stated(
        title=" ".join(facts.title.split()),
        author=[_author(party) for party in facts.creators if party.label],
        datasetContact=[
            stated(datasetContactName=party.inverted, datasetContactEmail=party.email.strip())
            for party in contacts or [Party(email=account_email)]
        ],
        dsDescription=[{"dsDescriptionValue": as_html(facts.abstract)}] if facts.abstract else [],
        subject=[each for each in subjects if each.casefold() in keywords] or [NO_SUBJECT],
        keyword=[
            stated(keywordValue=_line(k.text), keywordVocabulary=_line(k.thesaurus)) for k in facts.keywords if k.text
        ],
        language=[name for name in languages if language and language.name in (name, name.partition(", ")[0])][:1],
        contributor=[{"contributorName": _line(party.inverted)} for party in facts.contributors if party.label],
        grantNumber=[
            stated(grantNumberAgency=_line(f.name), grantNumberValue=f.award) for f in facts.funders if f.name
        ],
        timePeriodCovered=[
            {"timePeriodCoveredStart": period.begin, "timePeriodCoveredEnd": period.end}
            for period in facts.periods
            if is_date(period.begin) and is_date(period.end)
        ],
        relatedMaterial=[
            escape(f"{each.title} {web_address(each.address)}".strip(), quote=False)
            for each in facts.related
            if each.title or web_address(each.address)
        ],
        notesText=as_html(facts.rights if facts.licence else ""),  # A licence leaves no room for other terms.
    )


def typed(name: str, value: Any) -> Json:
    """Write a field as the API takes it. Without a value, it empties the field."""
    is_compound = name in _COMPOUND or (isinstance(value, list) and any(isinstance(each, dict) for each in value))
    value = value or ("" if name in _TEXTS else [])
    if is_compound:
        value = [{child: typed(child, text) for child, text in item.items()} for item in value]
    kind = "compound" if is_compound else "controlledVocabulary" if name in _CONTROLLED else "primitive"
    return {"typeName": name, "typeClass": kind, "multiple": isinstance(value, list), "value": value}


def plain(field: Mapping[str, Any]) -> Any:
    value = field["value"]
    if field["typeClass"] != "compound" or not field["multiple"]:
        return value
    return [{name: child["value"] for name, child in item.items()} for item in value]


def _line(text: str) -> str:
    return " ".join(text.split())


def _author(party: Party) -> Json:
    is_organisation = party.label == party.organisation
    identifier = ror(party.ror) if is_organisation else orcid(party.identifier)
    return stated(
        authorName=_line(party.inverted),
        authorAffiliation="" if is_organisation else _line(party.organisation),
        authorIdentifierScheme=identifier and ("ROR" if is_organisation else "ORCID"),
        authorIdentifier=identifier if is_organisation else identifier[-19:],
    )
