import json
import re

import pytest

from datastar.accounts.caller import ANONYMOUS, user_iri
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.files.entities import files
from datastar.datasets.lists import DatasetLists
from datastar.datasets.metadata import MetadataDocuments, roots
from datastar.datasets.plans import Plan, a_year_ahead
from datastar.datasets.relations import Relations
from datastar.errors import Forbidden, Invalid
from datastar.rdf import snapshots
from datastar.rdf.graph import SELF, Literal
from datastar.rdf.vocabulary import DS
from datastar.records.access import Access
from datastar.records.exports import Exports
from datastar.records.history import History
from datastar.records.service import Records
from datastar.records.sharing import Sharing
from datastar.schemas.facts import Party
from tests.datasets.samples import EML, FGDC, OLD_EML
from tests.shared_data import DATA, needs_shared


@pytest.fixture
def sara(person):
    return person("sara")


@pytest.fixture
def export(services, sara):
    return lambda dataset_id, name, caller=sara: services.get(Exports).one(caller, dataset_id, name).decode()


def test_a_title_and_a_destination_give_valid_eml(services, datasets, create, sara):
    record = datasets.get(sara, create(title="Lake ice", abstract="One.\r\n\r\nTwo.", plan=Plan("knb")))
    facts = datasets.facts(sara, record.id)
    assert list(roots(record.graph)) == ["eml"]
    assert (facts.abstract, facts.creators) == (
        "One.\n\nTwo.",
        (Party("Sara", "Owner", "Field Station", "sara@example.org"),),
    )
    assert Plan.of(record.graph) == Plan("knb", a_year_ahead())
    assert services.get(Records).validate(sara, record.id) == []


@pytest.mark.parametrize(
    ("details", "field"),
    [
        ({"title": " "}, "title"),
        ({"title": "x" * 1001}, "title"),
        ({"agreed": False}, "agreed"),
        ({"plan": Plan("nowhere")}, "destination"),
        ({"plan": Plan("", "2030-02-30")}, "target_date"),
        ({"access": Access("nobody")}, "owner"),
        ({"document": b"<html/>"}, "document"),
    ],
)
def test_a_faulty_start_names_its_field(services, sara, details, field):
    with pytest.raises(Invalid) as refused:
        services.get(DatasetCreator).create(sara, NewDataset(**{"title": "T", "agreed": True, **details}))
    assert refused.value.field == field
    assert services.get(Records).count(sara) == 0


def test_an_edit_in_one_standard_reaches_the_others(services, datasets, create, sara, export):
    dataset_id = create(document=EML.encode(), plan=Plan("cugir"))
    datasets.add_standard(sara, dataset_id, "dc")
    before = export(dataset_id, "eml")
    with datasets.edit(sara, dataset_id, seen=None, why="Edit") as draft:
        services.get(MetadataDocuments).all(draft.graph)["fgdc"].find("idinfo/spdom/bounding/northbc").set_text("43.30")
    assert export(dataset_id, "eml") == before.replace("43.25", "43.30")
    assert "name=Oneida Lake; northlimit=43.30;" in export(dataset_id, "dc")


def test_the_basic_description_stays_while_it_says_more(datasets, create, sara):
    dataset_id = create(title="Ice", plan=Plan("ecommons"))
    assert set(roots(datasets.get(sara, dataset_id).graph)) == {"basic", "dc"}
    with pytest.raises(Invalid, match="destination needs"):
        datasets.remove_standard(sara, dataset_id, "dc", seen=None)


def test_removing_the_last_standard_keeps_the_facts(datasets, create, sara):
    dataset_id = create(document=EML.encode())
    facts = datasets.facts(sara, dataset_id)
    datasets.remove_standard(sara, dataset_id, "eml", seen=None)
    assert list(roots(datasets.get(sara, dataset_id).graph)) == ["basic"]
    assert datasets.facts(sara, dataset_id) == facts


def test_the_same_package_id_is_a_new_revision_for_the_same_owner(datasets, load, sara, person, attach_file, export):
    (first,) = load(EML, sara)
    attach_file(first.id, "ice.csv", b"depth\n1\n")
    datasets.add_standard(sara, first.id, "fgdc")
    assert [outcome.status for outcome in load(EML, sara)] == ["unchanged"]
    (second,) = load(EML.replace("Lake ice", "Lake snow"), sara)
    assert (second.id, second.status) == (first.id, "updated")
    assert [file.name for file in files(datasets.get(sara, first.id).graph)] == ["ice.csv"]
    assert "<title>Lake snow</title>" in export(first.id, "fgdc")
    assert load(EML, person("colleague"))[0].status == "created"


def test_a_document_with_no_identifier_is_matched_by_content(load):
    statuses = [load(text)[0].status for text in (FGDC, FGDC.encode("utf-16"), FGDC.replace("soils", "rocks"))]
    assert statuses == ["created", "unchanged", "created"]


def test_uploading_a_known_document_leaves_its_access(services, create, sara):
    dataset_id = create(document=EML.encode(), access=Access("sara", "hidden"))
    assert create(document=EML.replace("CC0", "CC BY").encode(), access=Access("sara", "files")) == dataset_id
    assert services.get(Sharing).access(sara, dataset_id).level == "hidden"


def test_exports_by_command(load, cli, tmp_path):
    old, soils = load(OLD_EML)[0].id, load(FGDC)[0].id
    for name, expected in (("eml", [old]), ("fgdc", [soils]), ("datacite", [old, soils])):
        assert cli("export", "--format", name, "-o", tmp_path / name).exit_code == 0
        assert sorted(path.stem for path in (tmp_path / name).iterdir()) == expected
    assert "eml-2.0.1" in (tmp_path / "eml" / f"{old}.xml").read_text()
    derived = cli("export", soils, "--format", "eml")
    assert "<surName>Roca</surName>" in derived.stdout
    assert "not valid until" in derived.stderr
    undated = cli("export", old, "--format", "datacite")
    assert (undated.exit_code, "no publication date" in undated.stderr) == (0, True)


def test_upgrade(services, datasets, create, sara, export):
    dataset_id = create(document=OLD_EML.encode())
    datasets.upgrade(sara, dataset_id, seen=None)
    assert "https://eml.ecoinformatics.org/eml-2.2.0" in export(dataset_id, "eml")
    assert services.get(Records).validate(sara, dataset_id) == []


def test_the_public_layer_answers_by_box_and_by_authority(services, datasets, load, sara, cli):
    dataset_id = load(EML, sara, level="metadata")[0].id
    load(FGDC, sara)
    with datasets.edit(sara, dataset_id, seen=None, why="Link") as draft:
        creator = services.get(MetadataDocuments).all(draft.graph)["eml"].find("dataset/creator")
        snapshots.mark(draft.graph, creator.context, snapshots.Origin("/authorities/a9", 1))
    query = """SELECT ?title ?person { ?d dcterms:title ?title ; dcterms:spatial [ ds:west ?west ] ;
        dcterms:temporal/dcat:startDate ?start . OPTIONAL { ?d dcterms:creator/ds:authority ?person }
        FILTER (?west > -80 && ?start < "2019-06-01"^^xsd:date) }"""
    (row,) = json.loads(cli("sparql", query, "--format", "json").stdout)["results"]["bindings"]
    assert (row["title"]["value"], row["person"]["value"].rpartition("/")[2]) == ("Lake ice", "a9")


def test_a_copy_takes_no_identifier_grant_or_withheld_file(services, datasets, create, person, attach_file, export):
    colleague, stranger = person("colleague"), person("stranger")
    grants = {user_iri("colleague"): "download", user_iri("stranger"): "view"}
    identified = EML.replace("<title>", "<alternateIdentifier>doi:10.5063/X1</alternateIdentifier><title>")
    origin = create(document=identified.encode(), access=Access("sara", grants=grants))
    attach_file(origin, "ice.csv", b"depth\n1\n")
    publish(datasets, person("sara"), origin)
    for caller, names in ((colleague, ["ice.csv"]), (stranger, [])):
        copy = datasets.get(caller, create(caller.name, copy_of=origin))
        assert [file.name for file in files(copy.graph)] == names
        assert services.get(Sharing).access(caller, copy.id) == Access(caller.name)
        assert not re.search(rf"lake\.1|10\.5063|/{origin}\b", export(copy.id, "turtle", caller))
        assert "Drill a hole." in export(copy.id, "eml", caller)
        assert services.get(Records).validate(caller, copy.id) == []
    with pytest.raises(Forbidden):
        create("outsider", copy_of=origin)


def test_a_hidden_related_dataset_does_not_leak(services, datasets, create, sara, client, export):
    shown = create(title="Shown", access=Access("sara", "metadata"))
    hidden = create(title="Zebrafish", access=Access("sara", "hidden"))
    services.get(Relations).add(sara, shown, hidden, "continues")
    assert "Zebrafish" in client("sara").get(f"/datasets/{shown}").text
    for seen in (client().get(f"/datasets/{shown}").text, export(shown, "turtle", ANONYMOUS)):
        assert "Zebrafish" not in seen
        assert f"/datasets/{hidden}" not in seen


def publish(datasets, caller, dataset_id):
    identifier = Literal("doi:10.5063/PUBLISHED")
    datasets.update(caller, dataset_id, lambda draft: draft.graph.add(SELF, DS.publishedAs, identifier), why="Publish")


def test_lists(services, datasets, create, sara, person):
    lists, colleague = services.get(DatasetLists), person("colleague")
    late = create(title="Late", plan=Plan("", "2001-01-01"), access=Access("colleague"))
    later = create(title="Later", plan=Plan("", "2000-01-01"))
    published = create(title="Published", plan=Plan("", "2000-01-01"))
    create("stranger", title="On time", access=Access("stranger", "files"))
    unpublished = datasets.get(sara, published).revision
    publish(datasets, sara, published)
    services.get(History).restore(sara, published, unpublished, seen=None)
    assert [each.id for each in lists.own(sara).items] == [published, later]
    assert [each.id for each in lists.shared(sara).items] == [each.id for each in lists.own(colleague).items] == [late]
    overdue = lists.overdue(person("librarian")).items
    assert [(each.dataset.id, each.contact.email) for each in overdue] == [
        (later, "sara@example.org"),
        (late, "colleague@example.org"),
    ]
    with pytest.raises(Forbidden):
        lists.overdue(sara)


@needs_shared
def test_a_standard_with_no_crosswalk_has_a_title(datasets, load, cli, sara, export):
    assert cli("schema", "add", "imdi", DATA / "schemas/IMDI_3.0.xsd").exit_code == 0
    (outcome,) = load(DATA / "imdi/DBD_DH_009D.imdi", sara)
    assert outcome.label == "DBD_NLD_22_18_03_009D"
    datasets.add_standard(sara, outcome.id, "dc")
    datasets.set_facts(sara, outcome.id, seen=None, title="Classroom talk")
    assert "<Title>Classroom talk</Title>" in export(outcome.id, "imdi")
    with pytest.raises(Invalid, match="no crosswalk"):
        export(load(EML, sara)[0].id, "imdi")
