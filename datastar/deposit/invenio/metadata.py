"""A dataset's facts as the metadata of an InvenioRDM record."""

from collections.abc import Callable, Iterator
from typing import Any

from datastar.deposit.method import as_html, language_code, stated
from datastar.schemas.crosswalks.datacite import identifier_type
from datastar.schemas.crosswalks.identifiers import doi, has_check_digit, licence_iri, orcid, ror
from datastar.schemas.facts import Facts, Funder, Party
from datastar.schemas.licences import chosen_licence, known_licence

MIN_TEXT_LENGTH = 3
MAX_VERSION_LENGTH = 191

Json = dict[str, Any]
# Says whether one of the site's vocabularies, named by its path, has an id. It refuses a record with any other.
Knows = Callable[[str, str], bool]


def record_metadata(facts: Facts, knows: Knows) -> Json:
    helpers = [*(("contactperson", party) for party in facts.contacts), *(("other", p) for p in facts.contributors)]
    notes = {"methods": "\n\n".join(facts.methods), "other": facts.purpose}
    language = language_code(facts.language)
    return stated(
        resource_type={"id": "dataset"},
        title=" ".join(facts.title.split()),
        creators=[_party(party, knows) for party in facts.creators if party.label],
        contributors=[_party(party, knows) | {"role": {"id": role}} for role, party in helpers if party.label],
        description=as_html(facts.abstract),
        additional_descriptions=[{"description": as_html(t), "type": {"id": kind}} for kind, t in notes.items() if t],
        subjects=[{"subject": text} for text in dict.fromkeys(each.text for each in facts.keywords) if text],
        languages=[{"id": language}] if language and knows("vocabularies/languages", language) else [],
        rights=list(_rights(facts, knows)),
        funding=[_funding(funder, knows) for funder in facts.funders if funder.name],
        related_identifiers=[
            {
                "identifier": doi([work.address]) or work.address,
                "scheme": identifier_type(work.address).lower(),
                "relation_type": {"id": work.relation.lower() or "references"},
            }
            for work in facts.related
            if identifier_type(work.address)
        ],
    )


def is_person(party: Party) -> bool:
    """A record must say which a name is. One that was never split is a person's only if it has an ORCID iD."""
    return bool(party.person or orcid(party.identifier))


def _party(party: Party, knows: Knows) -> Json:
    own, organisation = orcid(party.identifier)[-19:], ror(party.ror)[-9:]
    if not is_person(party):
        is_own = organisation and party.label == party.organisation
        named = stated(name=party.label, identifiers=is_own and [{"scheme": "ror", "identifier": organisation}])
    else:
        identifiers = [{"scheme": "orcid", "identifier": own}] if has_check_digit(own.replace("-", "")) else []
        given = party.surname and party.given_name
        named = stated(family_name=party.surname or party.label, given_name=given, identifiers=identifiers)
    affiliation = _organisation(party.organisation, organisation, "affiliations", knows)
    return stated(
        person_or_org={"type": "personal" if is_person(party) else "organizational", **named},
        affiliations=[affiliation] if party.organisation not in ("", party.label) else [],
    )


def _organisation(name: str, ror_id: str, vocabulary: str, knows: Knows) -> Json:
    return {"id": ror_id} if ror_id and knows(vocabulary, ror_id) else {"name": name}


def _funding(funder: Funder, knows: Knows) -> Json:
    return stated(
        funder=_organisation(funder.name, ror(funder.identifier)[-9:], "funders", knows),
        award=stated(number=funder.award, title=funder.title and {"en": funder.title}),
    )


def _rights(facts: Facts, knows: Knows) -> Iterator[Json]:
    """A right is an id or free text, never both."""
    licence = chosen_licence(facts)
    if licence and knows("vocabularies/licenses", licence.spdx.lower()):
        yield {"id": licence.spdx.lower()}
    elif licence or facts.licence:
        link = licence.address if licence else licence_iri(facts.licence, "")
        yield stated(title={"en": licence.name if licence else facts.licence}, link=link)
    if facts.rights and not (licence and known_licence(facts.rights) == licence):
        yield {"title": {"en": "Terms of use"}, "description": {"en": facts.rights}}
