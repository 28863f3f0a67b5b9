"""A dataset's own page, and its download package."""

from contextlib import suppress
from dataclasses import replace

from flask import Response
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from datastar.catalogue.links.service import Link, Links
from datastar.datasets.destinations import Destinations
from datastar.datasets.editor.profiles import Profiles
from datastar.datasets.editor.service import DatasetEditor
from datastar.datasets.exports import DatasetExports
from datastar.datasets.files.entities import files
from datastar.datasets.files.packages import Packages
from datastar.datasets.lists import DatasetLists
from datastar.datasets.metadata import MetadataDocuments
from datastar.datasets.plans import Plan
from datastar.datasets.progress import DatasetProgress
from datastar.datasets.public_layer import data_download
from datastar.datasets.publications import published_as
from datastar.datasets.relations import RELATIONS, Relations
from datastar.datasets.signposting import link_header, signposts
from datastar.datasets.views.routes import blueprint
from datastar.forms.places import layout_of
from datastar.forms.safe_html import linked
from datastar.forms.view import ViewBuilder
from datastar.rdf.graph import Literal
from datastar.rdf.markup import XML_LITERAL, plain_text
from datastar.rdf.names import in_words
from datastar.rdf.relations import ABOUT, CREATOR
from datastar.rdf.terms import language_tag
from datastar.rdf.vocabulary import SCHEMA
from datastar.records.model import Record, Summary
from datastar.records.sharing import Sharing
from datastar.schemas.crosswalks import extents, identifiers, prose
from datastar.schemas.crosswalks.dcat import creator_node
from datastar.schemas.crosswalks.schema_org import Json, schema_org
from datastar.schemas.facts import Annotation, Facts
from datastar.schemas.licences import known_licence
from datastar.settings import Settings
from datastar.store.entries import Right, moment
from datastar.web.context import caller, page, service
from datastar.web.negotiation import download
from datastar.web.records import downloads, record_page

blueprint.add_url_rule("/datasets/<record_id>", "page", build_only=True)


@record_page("dataset")
def overview(record: Summary) -> ResponseReturnValue:
    if not isinstance(record, Record):
        return page("datasets/title-only.html", record=record)
    documents = service(DatasetExports)
    facts, plan, address = documents.cited_facts(record.graph), Plan.of(record.graph), documents.address(record)
    extent = extents.enclosing_place(facts.places) if facts.places else None
    bounds = extents.box(extent) if extent else None
    steps = []
    if record.right >= Right.EDIT:
        with suppress(OSError):  # Validation needs scratch files, and a full disk must not close the page.
            steps = service(DatasetProgress).steps(record, facts, shared=_shared(record))
    linked = [link for link in service(Links).of(caller(), record) if len(link.authorities) == 1]
    held = files(record.graph)
    posts = signposts(facts, address, downloads(record), held if record.right >= Right.DOWNLOAD else [])
    response = page(
        "datasets/overview.html",
        signposts=posts,
        creators={link.node: link.authorities[0] for link in linked if link.relation == CREATOR},
        subjects={link.heading: link.authorities[0] for link in linked if link.relation == ABOUT},
        record=record,
        facts=facts,
        trees=service(DatasetEditor).view(record),
        texts={fact: _paragraphs(record, facts, fact) for fact in ("abstract", "purpose", "rights")},
        bounds=bounds and bounds._asdict(),
        citation=documents.citation(record, facts),
        orcid=identifiers.orcid,
        web_address=identifiers.web_address,
        licence=known_licence(facts.licence),
        in_words=in_words,
        address=address,
        files=held,
        plan=plan,
        embargo=service(DatasetLists).embargoes([record]).get(record.id),
        destination=service(Destinations).all().get(plan.destination),
        published=published_as(record.graph),
        related=[each for each in service(Relations).of(caller(), record) if each.dataset],
        relations=RELATIONS,
        derivable=documents.derivable(record),
        steps=steps,
        json_ld=_json_ld(record, facts, address, linked) if record.level >= Right.VIEW else None,
    )
    response.headers["Link"] = link_header(posts)
    return response


def _json_ld(record: Record, facts: Facts, address: str, linked: list[Link]) -> Json:
    """Describe the dataset for search engines, with no more than the public may know, whoever is looking."""
    paths = {link.node: link.authorities[0].path for link in linked}
    creators = (replace(party, authority=paths.get(creator_node(n), "")) for n, party in enumerate(facts.creators, 1))
    changed, is_open = moment(record.changed).date().isoformat(), record.level >= Right.DOWNLOAD
    titles = service(MetadataDocuments).translated_titles(record.graph)
    about = [
        Annotation(SCHEMA.about, service(Settings).base_url + each.path, each.label)
        for link in linked
        if link.relation == ABOUT
        for each in link.authorities
    ]
    return schema_org(
        replace(
            facts, creators=tuple(creators), version=facts.version or changed, annotations=(*facts.annotations, *about)
        ),
        address,
        alternateName=[{"@value": title.value, "@language": language_tag(title.language) or None} for title in titles],
        dateModified=changed,
        isAccessibleForFree=is_open,
        distribution=[data_download(address, file) for file in files(record.graph)] if is_open else [],
    )


@blueprint.get("/datasets/<record_id>/package.zip")
def package(record_id: str) -> Response:
    made = service(Packages).get(caller(), record_id)
    return download(made.chunks, made.name, "application/zip")


def _paragraphs(record: Record, facts: Facts, fact: str) -> list[Markup]:
    trees = service(MetadataDocuments)
    for tree in trees.all(record.graph).values():
        layouts, shown = service(Profiles).forms(tree).layouts, []
        for node in trees.crosswalks.passages(tree, fact):
            passage, field = node.value or Literal(""), layout_of(node, layouts).text
            if field and (passage.datatype == XML_LITERAL or field.control.kind == "markdown"):
                shown.append(ViewBuilder(layouts).html(passage, field))
            else:
                shown += map(linked, prose.paragraphs(plain_text(passage)))
        if shown:
            return shown
    return list(map(linked, prose.paragraphs(getattr(facts, fact))))


def _shared(record: Record) -> bool | None:
    if record.right < Right.MANAGE:
        return None
    return record.level >= Right.VIEW or bool(service(Sharing).access(caller(), record.id).grants)
