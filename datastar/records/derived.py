"""From a record's graphs to what the log writes: the public layer that its access allows, and its index rows."""

from unicodedata import is_normalized, normalize

import msgspec

from datastar.accounts.caller import reviewer_iri
from datastar.filing import filing_key, fold
from datastar.rdf.graph import Graph, Literal, Term
from datastar.records.access import Access
from datastar.records.kinds import Description, Kind, Reader
from datastar.store.codec import pack
from datastar.store.entries import ERASED, LIVE, PRESENT, SHARED, WITHDRAWN, Derived, Head, Right, Write
from datastar.store.indexes import term_value
from datastar.store.schema.log import grants

MAX_LABEL_LENGTH = 1000
MAX_SORT_KEY_LENGTH = 200
OWNER = "owner"
CONTENT = "content"  # A record with no identifier is matched by its fingerprint, under this term.


def derive(kind: Kind, graph: Graph, access: Access | None, state: str = LIVE) -> Derived:
    present = state in PRESENT
    level = access.public_right if access else Right.NONE if kind.owned else Right.VIEW
    shown = graph if state == ERASED else kind.shown(graph, least_reader(level, access))
    described = Description(label="", text="", public=Graph()) if state == ERASED else _described(kind, graph, shown)
    public = _public_part(described, level) if present else None
    shared = described.shared if present and level >= Right.VIEW else {}
    rows = dict(described.rows) if present else {}
    if access:
        rows[grants] = [(agent, int(right)) for agent, right in access.rights.items()]
    label = described.label.replace("\0", " ")[:MAX_LABEL_LENGTH]
    match = [(name, term_value(value)) for name, value in described.match or [(CONTENT, described.fingerprint)]]
    terms = (*match, *described.terms)
    terms += ((OWNER, access.owner),) if access else ()
    terms += tuple((SHARED, iri) for iri in shared)
    return Derived(
        subtype=described.subtype,
        state=(WITHDRAWN if described.withdrawn else LIVE) if present else state,
        label=label,
        sort_key=(described.sort_key or filing_key(label))[:MAX_SORT_KEY_LENGTH],
        detail=described.detail.replace("\0", " ")[:MAX_LABEL_LENGTH],
        fingerprint=described.fingerprint,
        owner=access.owner if access else "",
        level=int(level),
        embargo=access.embargo if access else "",
        public=pack(_composed(public)) if public is not None else b"",
        title_words=fold(f"{described.label} {described.title_text}"),
        body_words=fold(described.text),
        match=match,
        terms=list({(name, term_value(value)) for name, value in terms if value}),
        rows=rows,
        shared=shared,
        shown=b"" if shown is graph else pack(shown),
    )


def least_reader(level: Right, access: Access | None) -> Reader:
    """Find the reader with the least right. The indexes and the graph stores serve all readers alike."""
    if level >= Right.VIEW or access is None:
        return Reader(level)
    return Reader(min(access.rights.values()), not any(agent.startswith(reviewer_iri("")) for agent in access.grants))


def _described(kind: Kind, whole: Graph, shown: Graph) -> Description:
    """An import knows a record by all of it. Everything else follows from what is shown."""
    described = kind.describe(shown)
    if shown is whole:
        return described
    known = kind.describe(whole)
    return msgspec.structs.replace(described, fingerprint=known.fingerprint, match=known.match)


def _public_part(described: Description, level: Right) -> Graph | None:
    if level >= Right.DOWNLOAD and described.public_files is not None:
        return described.public_files()
    if level >= Right.VIEW:
        return described.public
    return described.public_title if level else None


def _composed(graph: Graph) -> Graph:
    """Put the text in NFC, as a query is typed."""
    for said in graph.nodes.values():
        for predicate, terms in said.items():
            for term in terms:
                if type(term) is Literal and not term.value.isascii() and not is_normalized("NFC", term.value):
                    said[predicate] = list(dict.fromkeys(map(_composed_term, terms)))
                    break
    return graph


def _composed_term(term: Term) -> Term:
    return Literal(normalize("NFC", term.value), term.datatype, term.language) if isinstance(term, Literal) else term


def as_write(
    kind: Kind, previous: Head | None, packed: bytes, access: Access | None, derived: Derived, successor: str = ""
) -> Write:
    packed_access = pack(access.to_graph()) if access else b""
    return Write(kind.name, kind.collection, previous, packed, packed_access, derived, successor)


def prepare(kind: Kind, previous: Head | None, graph: Graph, access: Access | None, state: str = LIVE) -> Write:
    successor = previous.successor if previous else ""
    return as_write(kind, previous, pack(graph), access, derive(kind, graph, access, state), successor)
