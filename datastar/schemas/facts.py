"""What a dataset's description says, whatever the standard. Crosswalks read and write these.

Every value is text as it was typed, and empty where nothing is known.
"""

from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Party:
    given_name: str = ""
    surname: str = ""
    organisation: str = ""
    email: str = ""
    identifier: str = ""  # Such as an ORCID iD.
    position: str = ""
    name: str = ""  # A name from a standard that does not say whether it is a person's.
    authority: str = ""  # The IRI of the authority record that the party was copied from.
    role: str = ""
    ror: str = ""  # The organisation's ROR identifier.
    street: str = ""
    city: str = ""
    region: str = ""
    postcode: str = ""
    country: str = ""
    phone: str = ""

    @property
    def person(self) -> str:
        return " ".join(filter(None, (self.given_name, self.surname)))

    @property
    def label(self) -> str:
        return self.person or self.name or self.organisation or self.position

    @property
    def inverted(self) -> str:
        """The name as a citation has it: "Puig, Sara"."""
        return ", ".join(filter(None, (self.surname, self.given_name))) or self.label


@dataclass(frozen=True)
class Keyword:
    text: str = ""
    thesaurus: str = ""


@dataclass(frozen=True)
class Place:
    description: str = ""
    west: str = ""
    east: str = ""
    north: str = ""
    south: str = ""


@dataclass(frozen=True)
class Period:
    """ISO 8601 dates, months or years. A single date has the same `begin` and `end`."""

    begin: str = ""
    end: str = ""


@dataclass(frozen=True)
class Code:
    value: str = ""
    definition: str = ""


@dataclass(frozen=True)
class Column:
    name: str = ""
    definition: str = ""
    unit: str = ""
    minimum: str = ""
    maximum: str = ""
    codes: tuple[Code, ...] = ()
    domain: str = ""  # In words, the values that it can have.
    date_format: str = ""


@dataclass(frozen=True)
class Table:
    name: str = ""
    description: str = ""
    columns: tuple[Column, ...] = ()


@dataclass(frozen=True)
class Annotation:
    """A statement about the dataset in another vocabulary's terms."""

    property: str = ""
    value: str = ""
    label: str = ""


@dataclass(frozen=True)
class Funder:
    name: str = ""
    identifier: str = ""
    award: str = ""
    title: str = ""  # Of the award.


@dataclass(frozen=True)
class Taxon:
    name: str = ""
    rank: str = ""
    common_name: str = ""
    lineage: str = ""  # The taxa above it: "kingdom: Animalia > phylum: Chordata".
    identifier: str = ""
    provider: str = ""  # The address of whoever gave the identifier.


@dataclass(frozen=True)
class RelatedWork:
    title: str = ""
    address: str = ""
    relation: str = ""  # As DataCite names it. Empty for a work that is merely referred to.


@dataclass(frozen=True)
class Facts:
    title: str = ""
    abstract: str = ""  # Paragraphs, with a blank line between them.
    purpose: str = ""
    creators: tuple[Party, ...] = ()
    contacts: tuple[Party, ...] = ()
    publisher: str = ""
    published: str = ""
    keywords: tuple[Keyword, ...] = ()
    places: tuple[Place, ...] = ()
    periods: tuple[Period, ...] = ()
    rights: str = ""
    tables: tuple[Table, ...] = ()
    identifiers: tuple[str, ...] = ()
    licence: str = ""  # Its address, or its SPDX identifier.
    version: str = ""
    funders: tuple[Funder, ...] = ()
    annotations: tuple[Annotation, ...] = ()
    contributors: tuple[Party, ...] = ()
    methods: tuple[str, ...] = ()  # One text for each step.
    taxa: tuple[Taxon, ...] = ()
    project: str = ""
    credit: str = ""
    access: str = ""  # Who may have the data, in words.
    language: str = ""
    notes: str = ""
    related: tuple[RelatedWork, ...] = ()

    def completed_by(self, other: "Facts") -> "Facts":
        """These facts, with the other's wherever these say nothing."""
        return Facts(**{f.name: getattr(self, f.name) or getattr(other, f.name) for f in fields(self)})
