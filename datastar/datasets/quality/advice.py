"""Where a description is thin, by the checks of ezEML and MetaDIG."""

from collections.abc import Iterator
from typing import NamedTuple

from datastar.datasets.editor.locator import FormLocator
from datastar.datasets.metadata import EML, MetadataDocuments
from datastar.datasets.quality.eml_advice import NAMED, thin_columns, thin_elements
from datastar.i18n import _, first_few
from datastar.rdf.graph import Graph
from datastar.schemas.crosswalks.extents import box
from datastar.schemas.crosswalks.identifiers import licence_iri, orcid
from datastar.schemas.facts import Facts

TITLE_WORDS = range(7, 21)
LEAST_ABSTRACT_WORDS = 100
LEAST_KEYWORDS = 5


class Advice(NamedTuple):
    """`link` opens the editor there. It is empty for a table's columns."""

    place: str
    message: str
    link: dict[str, str]


class Adviser:
    def __init__(self, metadata: MetadataDocuments, places: FormLocator) -> None:
        self._metadata = metadata
        self._places = places

    def on(self, graph: Graph) -> list[Advice]:
        facts = self._metadata.facts(graph)
        links = ((place, message, self._places.link_to_fact(graph, fact)) for fact, place, message in _thin(facts))
        found = [Advice(place, message, link) for place, message, link in links if link]
        eml = self._metadata.all(graph).get(EML)
        if dataset := eml and eml.find("dataset"):
            pointers = (self._places.pointer(*each) for each in thin_elements(dataset))
            found += [Advice(each.place, each.message, each.link) for each in pointers]
            for table in dataset.children("dataTable"):
                found += [Advice(table.text_at("entityName"), message, {}) for message in thin_columns(table)]
        return [*found, *_tables(facts)]


def _thin(facts: Facts) -> Iterator[tuple[str, str, str]]:
    if len(facts.title.split()) not in TITLE_WORDS:
        limits = {"least": TITLE_WORDS[0], "most": TITLE_WORDS[-1]}
        yield "title", _("Title"), _("Say what, where and when, in %(least)d to %(most)d words.", **limits)
    if len(facts.abstract.split()) < LEAST_ABSTRACT_WORDS:
        yield "abstract", _("Abstract"), _("Archives look for %(n)d words or more.", n=LEAST_ABSTRACT_WORDS)
    if len(facts.keywords) < LEAST_KEYWORDS:
        yield "keywords", _("Keywords"), _("Give %(n)d or more, from a thesaurus if you can.", n=LEAST_KEYWORDS)
    elif not any(each.thesaurus for each in facts.keywords):
        yield "keywords", _("Keywords"), _("None is from a thesaurus.")
    if not facts.publisher:
        yield "publisher", _("Publisher"), _("Name the publisher, unless the archive does.")
    if not facts.published:
        yield "published", _("Date of publication"), _("Give the date, unless the archive does.")
    if not licence_iri(facts.licence, facts.rights):
        yield "rights", _("Terms of use"), _("Name a licence by its address, so that people know what they may do.")
    if lacking := [each.label for each in facts.creators if each.surname and not orcid(each.identifier)]:
        yield "creators", _("Creators"), _("These have no ORCID iD: %(names)s", names=first_few(lacking, NAMED))
    if lacking := [each.label for each in facts.creators if not each.email]:
        yield "creators", _("Creators"), _("These have no e-mail address: %(names)s", names=first_few(lacking, NAMED))
    if not any(each.identifier for each in facts.contacts):
        yield "contacts", _("Contacts"), _("No contact has an ORCID iD or other identifier.")
    if not any(each.email for each in facts.contacts):
        yield "contacts", _("Contacts"), _("No contact has an e-mail address.")
    if not facts.places:
        yield "places", _("Coverage"), _("Say where the data were collected.")
    if any(bounds.west > bounds.east for bounds in map(box, facts.places) if bounds):
        yield "places", _("Coverage"), _("West lies east of east. That is right only for a box across 180°.")
    if not facts.periods:
        yield "periods", _("Coverage"), _("Say when the data were collected.")


def _tables(facts: Facts) -> Iterator[Advice]:
    for table in facts.tables:
        undefined = [each.name for each in table.columns if any(c.definition in ("", c.value) for c in each.codes)]
        if undefined:
            yield Advice(
                table.name,
                _("Columns with codes that are not defined: %(names)s", names=first_few(undefined, NAMED)),
                {},
            )
