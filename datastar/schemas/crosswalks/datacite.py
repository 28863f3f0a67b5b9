"""DataCite Metadata Schema 4, written from a dataset's facts."""

from collections.abc import Iterable, Iterator

from lxml import etree
from lxml.builder import ElementMaker

from datastar.errors import Invalid
from datastar.i18n import _
from datastar.schemas.crosswalks.extents import box, span
from datastar.schemas.crosswalks.identifiers import doi, licence_iri, orcid, ror, web_address
from datastar.schemas.facts import Facts, Funder, Keyword, Party, Period, Place, RelatedWork
from datastar.schemas.licences import chosen_licence, known_licence

NAMESPACE = "http://datacite.org/schema/kernel-4"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_LOCATION = {f"{{{_XSI}}}schemaLocation": f"{NAMESPACE} https://schema.datacite.org/meta/kernel-4/metadata.xsd"}
MAX_RIGHTS_LENGTH = 2000  # DataCite refuses a longer statement.
E = ElementMaker(namespace=NAMESPACE, nsmap={None: NAMESPACE, "xsi": _XSI})
Element = etree._Element


def missing(facts: Facts) -> list[str]:
    """What DataCite requires and the facts lack, in plain words."""
    required = {
        _("a title"): facts.title,
        _("a creator"): any(party.label for party in facts.creators),
        _("a publisher"): facts.publisher,
        _("a publication date"): span(facts.published),
    }
    return [name for name, value in required.items() if not value]


def write_datacite(facts: Facts, address: str) -> bytes:
    """`address` identifies a dataset that has no DOI."""
    if lacking := missing(facts):
        raise Invalid(_("A DataCite record needs %(facts)s.", facts=", ".join(lacking)))
    own_doi = doi(facts.identifiers)
    others = [text for text in facts.identifiers if not own_doi or doi([text]) != own_doi]
    texts = [("Abstract", facts.abstract), ("Methods", "\n\n".join(facts.methods)), ("Other", facts.purpose)]
    texts += [("Other", facts.rights)] if len(facts.rights) > MAX_RIGHTS_LENGTH else []
    helpers = [*(("ContactPerson", party) for party in facts.contacts), *(("Other", p) for p in facts.contributors)]
    resource = E.resource(
        _LOCATION,
        E.identifier(own_doi or address, identifierType="DOI" if own_doi else "URL"),
        *_wrapped("creators", (_party("creator", party) for party in facts.creators if party.label)),
        E.titles(E.title(facts.title)),
        E.publisher(facts.publisher),
        E.publicationYear(facts.published[:4]),
        E.resourceType("Dataset", resourceTypeGeneral="Dataset"),
        *_wrapped("subjects", map(_subject, facts.keywords)),
        *_wrapped(
            "contributors",
            (_party("contributor", party, contributorType=role) for role, party in helpers if party.label),
        ),
        *_wrapped("dates", [*map(_date, facts.periods), E.date(facts.published, dateType="Issued")]),
        *_wrapped("alternateIdentifiers", map(_alternate, others)),
        *_wrapped("relatedIdentifiers", (related(work) for work in facts.related if identifier_type(work.address))),
        *([E.version(facts.version)] if facts.version else []),
        *_wrapped("rightsList", _rights(facts)),
        *_wrapped("descriptions", (E.description(text, descriptionType=kind) for kind, text in texts if text)),
        *_wrapped("geoLocations", (_location(place) for place in facts.places if place.description or box(place))),
        *_wrapped("fundingReferences", (_funding(funder) for funder in facts.funders if funder.name)),
    )
    return etree.tostring(resource, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def related(work: RelatedWork) -> Element:
    return E.relatedIdentifier(
        doi([work.address]) or work.address,
        relatedIdentifierType=identifier_type(work.address),
        relationType=work.relation or "References",
    )


def identifier_type(identifier: str) -> str:
    return "DOI" if doi([identifier]) else "URL" if web_address(identifier) else ""


def _wrapped(name: str, children: Iterable[Element]) -> list[Element]:
    wrapper = E(name, *children)
    return [wrapper] if len(wrapper) else []


def _party(role: str, party: Party, **attributes: str) -> Element:
    name = E(f"{role}Name", party.inverted)
    element = E(role, name, attributes)
    if party.person:
        name.set("nameType", "Personal")
    elif party.label == party.organisation:
        name.set("nameType", "Organizational")
    for tag, text in (("givenName", party.given_name), ("familyName", party.surname)):
        if text:
            element.append(E(tag, text))
    if identifier := orcid(party.identifier):
        element.append(E.nameIdentifier(identifier, nameIdentifierScheme="ORCID", schemeURI="https://orcid.org"))
    if party.organisation and party.organisation != party.label:
        known = {"affiliationIdentifier": ror(party.ror), "affiliationIdentifierScheme": "ROR"}
        element.append(E.affiliation(party.organisation, known if ror(party.ror) else {}))
    elif ror(party.ror) and not party.person:
        element.append(E.nameIdentifier(ror(party.ror), nameIdentifierScheme="ROR", schemeURI="https://ror.org"))
    return element


def _subject(keyword: Keyword) -> Element:
    return E.subject(keyword.text, {"subjectScheme": keyword.thesaurus} if keyword.thesaurus else {})


def _date(period: Period) -> Element:
    text = period.begin if period.begin == period.end else f"{period.begin}/{period.end}"
    return E.date(text, dateType="Other", dateInformation="Temporal coverage")


def _alternate(identifier: str) -> Element:
    return E.alternateIdentifier(identifier, alternateIdentifierType=identifier_type(identifier) or "Local")


def _rights(facts: Facts) -> Iterator[Element]:
    address = licence_iri(facts.licence, "")
    if licence := chosen_licence(facts):
        yield E.rights(
            licence.name, rightsURI=licence.address, rightsIdentifier=licence.spdx, rightsIdentifierScheme="SPDX"
        )
    elif facts.licence:
        yield E.rights(facts.licence[:MAX_RIGHTS_LENGTH], {"rightsURI": address} if address else {})
    if len(facts.rights) > MAX_RIGHTS_LENGTH:
        yield E.rights("The terms of use are given in full among the descriptions.")
    elif facts.rights and not (licence and known_licence(facts.rights) == licence):
        yield E.rights(facts.rights)


def _funding(funder: Funder) -> Element:
    reference = E.fundingReference(E.funderName(funder.name))
    if identifier := funder.identifier:
        kind = "ROR" if ror(identifier) else "Crossref Funder ID" if "10.13039/" in identifier else "Other"
        reference.append(E.funderIdentifier(identifier, funderIdentifierType=kind))
    reference.extend(
        E(tag, text) for tag, text in (("awardNumber", funder.award), ("awardTitle", funder.title)) if text
    )
    return reference


def _location(place: Place) -> Element:
    location = E.geoLocation(*([E.geoLocationPlace(place.description)] if place.description else []))
    bounds = box(place)
    if bounds and (bounds.west, bounds.south) == (bounds.east, bounds.north):
        location.append(E.geoLocationPoint(E.pointLongitude(place.west), E.pointLatitude(place.north)))
    elif bounds:
        location.append(
            E.geoLocationBox(
                E.westBoundLongitude(place.west),
                E.eastBoundLongitude(place.east),
                E.southBoundLatitude(place.south),
                E.northBoundLatitude(place.north),
            )
        )
    return location
