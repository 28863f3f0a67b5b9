import pytest

from tests.samples import authority
from tests.serving import free_port


def values(visitor, source, text):
    return [each["values"] for each in visitor.get(f"/lookups/{source}", query_string={"q": text}).json]


def test_each_service_fills_in_its_boxes(directories, client):
    sara = client("sara")
    (taxon,) = values(sara, "gbif", "sphagnum f")
    assert taxon["lineage"] == "kingdom: Plantae > phylum: Bryophyta > genus: Sphagnum"
    person = {"identifier": "https://orcid.org/0000-0002-1825-0097", "given_name": "Josiah", "surname": "Carberry"}
    assert values(sara, "orcid", "Carberry, Josiah") == values(sara, "orcid", "0000-0002-1825-0097") == [person]
    assert values(sara, "orcid", "Carberry OR *:*") == []
    assert values(sara, "ror", "Science/Foundation")[0]["ror"] == "https://ror.org/021nxhr62"
    assert client().get("/lookups/gbif?q=sphagnum").status_code in (302, 401)
    assert len(directories) == 5


def test_no_service_is_asked_until_it_is_switched_on(client, load):
    sara = client("sara")
    assert [sara.get(f"/lookups/{name}?q=science").status_code for name in ("gbif", "orcid", "ror")] == [404] * 3
    assert {"licence": "https://creativecommons.org/publicdomain/zero/1.0/", "spdx": "CC0-1.0"}.items() <= values(
        sara, "licences", "cc0"
    )[0].items()
    load(authority(1, "Peatlands").replace("=100  1", "=150  \\"))
    assert [each["keyword"] for each in values(sara, "keywords", "peat")] == ["Peatlands"]


@pytest.fixture
def silent_gbif(monkeypatch):
    monkeypatch.setenv("DATASTAR_GBIF_URL", f"http://127.0.0.1:{free_port()}")


def test_a_service_that_is_down_is_named(silent_gbif, client):
    answer = client("sara").get("/lookups/gbif?q=sphagnum")
    assert (answer.status_code, "GBIF gave no usable answer" in answer.text) == (503, True)
