from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datastar.errors import Invalid
from datastar.rdf.graph import Graph
from datastar.schemas.crosswalks.catalogue import Crosswalks
from datastar.schemas.crosswalks.extents import enclosing_place
from datastar.schemas.crosswalks.notations import NOTATIONS
from datastar.schemas.facts import Column, Facts, Keyword, Party, Period, Place, Table
from tests.datasets.samples import CODED, EML, FACTS, FGDC, SARA, errors, tree, xml
from tests.standards import registry

crosswalks = Crosswalks()


def written(standard, facts, version=""):
    root = registry.get(standard, version).new(Graph())
    crosswalks.write(root, facts)
    crosswalks.start(root, system="test")
    return root


def texts(root, path):
    return [node.text for node in root.find_all(path)]


def carried(document, before, **changes):
    root = tree(document)
    crosswalks.carry(root, before, replace(before, **changes))
    return root


def test_eml_is_read_through_references_and_without_translations():
    assert crosswalks.read(tree(EML)) == FACTS


def test_fgdc_is_read_without_guessing():
    facts = crosswalks.read(tree(FGDC))
    assert facts.creators == (Party("Joan", "Roca"), Party(name="Soil Survey, Albany"))
    assert (facts.published, facts.periods) == ("2004-06", (Period("1999-01-02", ""),))
    assert facts.keywords == (Keyword("soil"),)


def test_circular_references_end():
    looped = EML.replace("<contact><references>sara", '<contact id="c"><references>c')
    assert crosswalks.read(tree(looped)).contacts == ()


def test_facts_make_valid_eml_and_dublin_core():
    facts = replace(FACTS, tables=(Table("sites", columns=(CODED,)),))
    assert crosswalks.read(eml := written("eml", facts)) == facts
    assert errors(eml) == []
    for version in ("oai_dc", "onedcx"):
        back = crosswalks.read(dc := written("dc", facts, version))
        assert errors(dc) == []
        assert (back.places, back.periods, back.abstract) == (facts.places, facts.periods, facts.abstract)


def test_fgdc_gets_what_eml_has_and_names_the_rest():
    root = written("fgdc", FACTS)
    assert texts(root, "idinfo/citation/citeinfo/origin") == ["Puig, Sara M.", "Lake Station"]
    assert texts(root, "idinfo/timeperd/timeinfo/rngdates/*") == ["2019", "20200301"]
    assert texts(root, "idinfo/keywords/theme/*") == ["LTER", "ice", "None", "winter"]
    assert root.text_at("idinfo/spdom/bounding/westbc") == "-76.1400"
    assert root.text_at("eainfo/detailed/attr/attrdomv/udom") == "Values in meter."
    assert {finding.rule for finding in errors(root)} == {"xsd-missing"}
    assert "metadata/idinfo/descript/purpose" in [finding.where for finding in errors(root)]


def test_a_month_becomes_its_year_in_eml():
    assert written("eml", Facts(published="2004-06")).text_at("dataset/pubDate") == "2004"


def test_a_unit_outside_the_list_is_a_custom_unit():
    before = replace(FACTS, tables=(Table("ice.csv", columns=(Column("depth", unit="meter"),)),))
    root = carried(EML, before, tables=(Table("ice.csv", columns=(Column("depth", unit="hands"),)),))
    assert [node.name for node in root.find_all("**/ratio/unit/*")] == ["customUnit"]
    assert root.text_at("**/attributeDefinition") == "Ice thickness"


def test_one_box_encloses_several():
    places = (Place("a", "-10", "5", "50", "40.0"), Place("b", "0", "20", "60", "45"))
    assert texts(written("fgdc", Facts(places=places)), "idinfo/spdom/bounding/*") == ["-10", "20", "60", "40.0"]
    pacific = enclosing_place([Place("", "170", "-170", "1", "0"), Place("", "-160", "-150", "1", "0")])
    assert (pacific.west, pacific.east) == ("170", "-150")


def test_a_new_title_changes_nothing_else():
    assert xml(carried(EML, FACTS, title="Ice & snow")) == xml(tree(EML)).replace("Lake ice", "Ice &amp; snow")


def test_untouched_paragraphs_keep_their_markup():
    root = carried(EML, FACTS, abstract="First.\n\nCO2 under ice.\n\nSampled daily.\n\nLast.")
    assert texts(root, "dataset/abstract/para") == ["First.", "CO2 under ice.", "Sampled daily.", "Last."]
    assert "<subscript>2</subscript>" in xml(root)


def test_people_keep_what_the_other_standard_does_not_know():
    before = Facts(creators=(Party("Sara M.", "Puig"), Party(name="Lake Station")))
    root = carried(EML, before, creators=(Party(name="Lake Station"), Party("Sara M.", "Puig Roca")))
    station, sara = root.find_all("dataset/creator")
    assert station.text_at("phone") == "555 0100"
    assert (sara.text_at("individualName/surName"), sara.text_at("address/city")) == ("Puig Roca", "Ithaca")
    assert texts(sara, "individualName/givenName") == ["Sara", "M."]


def test_another_person_takes_no_ones_address_and_references_survive():
    before = Facts(creators=(Party("Sara M.", "Puig"),))
    root = carried(EML, before, creators=(Party("Marc", "Puig"),))
    facts = crosswalks.read(root)
    assert set(facts.creators) == {Party("Marc", "Puig"), FACTS.creators[1]}
    assert facts.contacts == (SARA,)
    assert root.text_at("dataset/contact/address/city") == "Ithaca"
    assert errors(root) == []


def test_a_change_that_the_tree_has_already_is_not_made_twice():
    assert xml(carried(EML, Facts(keywords=(Keyword("wintr"),)), keywords=(Keyword("winter"),))) == xml(tree(EML))


def test_removing_a_table_elsewhere_keeps_its_richer_description():
    richer = EML.replace("</unit>", "</unit><precision>0.01</precision>")
    assert xml(carried(richer, FACTS, tables=())) == xml(tree(richer))


def test_a_removal_spares_a_value_that_differs():
    assert carried(EML, Facts(rights="Ask us"), rights="").text_at("dataset/intellectualRights") == "CC0"
    assert carried(EML, FACTS, rights="").find("dataset/intellectualRights") is None


def test_keywords_move_between_thesauri():
    root = carried(EML, FACTS, keywords=(Keyword("ice"), Keyword("winter")))
    (only_set,) = root.find_all("dataset/keywordSet")
    assert {k.text: k.attribute("keywordType") for k in only_set.children()} == {"ice": "theme", "winter": ""}


def test_a_single_date_becomes_a_range():
    root = written("fgdc", single := Facts(periods=(Period("2001", "2001"),)))
    crosswalks.carry(root, single, Facts(periods=(Period("2001", "2003"),)))
    assert [node.name for node in root.find_all("idinfo/timeperd/timeinfo/*")] == ["rngdates"]


def test_a_library_can_replace_a_crosswalk(tmp_path):
    rules = """@prefix cw: </ontologies/crosswalk#> .
        [] a cw:Crosswalk ; cw:standard "fgdc" ;
        cw:rules ( [ cw:fact "title" ; cw:path "idinfo/descript/purpose" ] ) ."""
    (tmp_path / "fgdc.ttl").write_text(rules)
    assert Crosswalks(tmp_path).read(tree(FGDC)) == Facts(title="Planning.")
    for faulty, cause in ((rules.replace('"title"', '"titel"'), "titel"), (rules[:-4], "line 3")):
        (tmp_path / "fgdc.ttl").write_text(faulty)
        with pytest.raises(Invalid, match=f"fgdc.ttl.*{cause}"):
            Crosswalks(tmp_path)


words = st.sampled_from(["a", "ab", "Ünï <&>", "Puig", "Puig Roca", "x; y=1"])
maybe = words | st.just("")
years = st.sampled_from(["1999", "2001-02-03"])
prose = st.lists(words, max_size=4).map("\n\n".join)


def some(items):
    return st.lists(items, max_size=3).map(tuple)


any_facts = st.builds(
    Facts,
    title=maybe,
    abstract=prose,
    creators=some(st.builds(Party, given_name=maybe, surname=words, organisation=maybe, email=maybe)),
    keywords=some(st.builds(Keyword, words, maybe)),
    places=some(st.builds(Place, words, west=st.sampled_from(["", "1", "2.50"]))),
    periods=some(st.builds(Period, years, years)),
    identifiers=some(words),
)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(any_facts, any_facts, st.sampled_from(["basic", "eml"]))
def test_any_change_arrives_whole(before, after, standard):
    root = written(standard, before)
    crosswalks.carry(root, before, after)
    back = crosswalks.read(tree(xml(root)))
    # EML groups keywords by thesaurus, and keeps single dates apart from ranges.
    for fact in ("keywords", "periods"):
        assert sorted(getattr(back, fact), key=repr) == sorted(getattr(after, fact), key=repr)
    assert replace(back, keywords=(), periods=()) == replace(after, keywords=(), periods=())


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.text(min_size=1).map(str.strip), st.text("0123456789-/T:=;end ", max_size=24))
def test_notations_read_any_text_and_a_box_keeps_its_name(name, noise):
    for notation in NOTATIONS.values():
        assert all(isinstance(text, str) for text in {**notation.read(name), **notation.read(noise)}.values())
    place = {"description": name, "north": "1", "east": "2", "south": "0", "west": "-2"}
    assert NOTATIONS["box"].read(NOTATIONS["box"].write(place)) == place
