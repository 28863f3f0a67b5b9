import hashlib

import httpx
import pytest

from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from tests.samples import authority, eml

ANY = {"If-Match": "*"}


@pytest.fixture
def api(app, services, person):
    def connect(name=None):
        headers = {"Authorization": f"Bearer {services.get(Tokens).add(SYSTEM, person(name).name)}"} if name else {}
        return httpx.Client(
            transport=httpx.WSGITransport(app), base_url="http://127.0.0.1:8000/api/v1", headers=headers
        )

    return connect


def test_a_script_stages_a_dataset_from_start_to_end(api):
    sara, colleague, table = api("sara"), api("colleague"), b"site,depth\nA,1.50\n"
    made = sara.post("/datasets", json={"title": "Lake depth", "destination": "knb", "agreed": True})
    dataset = made.json()["id"]
    assert (made.status_code, sara.get(made.headers["Location"]).json()["label"]) == (201, "Lake depth")

    facts = {"keywords": [{"text": "lakes"}], "periods": [{"begin": "2020", "end": "2021"}], "abstract": "Soundings."}
    assert sara.patch(f"/datasets/{dataset}", json=facts, headers={"If-Match": made.headers["ETag"]}).status_code == 200
    assert (
        sara.put(f"/datasets/{dataset}/files/depth.csv", content=table).json()["sha256"]
        == hashlib.sha256(table).hexdigest()
    )
    assert sara.get(f"/records/{dataset}/findings").json()["valid"]
    assert colleague.get(f"/records/{dataset}").json()["dataset"] is None
    assert colleague.get(f"/datasets/{dataset}/files/depth.csv").status_code == 403

    grants = sara.get(f"/datasets/{dataset}/grants")
    shared = {**grants.json(), "users": {"colleague": "download"}}
    sara.put(f"/datasets/{dataset}/grants", json=shared, headers={"If-Match": grants.headers["ETag"]})
    assert sara.get(f"/datasets/{dataset}/grants").json() == shared
    assert colleague.get(f"/datasets/{dataset}/files/depth.csv").content == table
    assert "<keyword>lakes</keyword>" in colleague.get(f"/records/{dataset}/content", params={"format": "eml"}).text
    assert colleague.get(f"/records/{dataset}/history").json()["total"] == 1


def test_an_update_needs_the_current_etag(api):
    librarian = api("librarian")
    made = librarian.post("/records", content=authority("", "Roig, Anna"))
    url, first = made.headers["Location"], {"If-Match": made.headers["ETag"]}
    changed = librarian.get(f"{url}/content?format=mrk").text.replace("Anna", "Anna Maria")
    assert librarian.put(url, content=changed).status_code == 428
    assert librarian.put(url, content=changed, headers=first).json()["label"] == "Roig, Anna Maria"
    stale = librarian.put(url, content=changed.replace("Maria", "M."), headers=first)
    assert (stale.status_code, stale.json()["error"]["status"]) == (412, 412)
    restored = librarian.post(f"{url}/history/{made.json()['revision']}/restore", headers=ANY)
    assert {"100": {"ind1": "1", "ind2": " ", "subfields": [{"a": "Roig, Anna"}]}} in restored.json()["marc"]["fields"]
    assert librarian.get(url, headers={"If-None-Match": restored.headers["ETag"]}).status_code == 304


def test_import_and_paging(api):
    report = api("librarian").post("/imports", content="".join(authority(n, f"Name {n}") for n in range(1, 12)))
    assert [item["status"] for item in report.json()["items"]] == ["created"] * 11
    labels, url = [], "/records?q=name&limit=4"
    while url:
        page = api().get(url).json()
        labels, url = labels + [item["label"] for item in page["items"]], page["next"]
    assert labels == [f"Name {n}" for n in range(1, 12)]


def test_the_feed_tells_of_what_is_gone_but_never_of_what_was_always_hidden(api, load):
    admin = api("admin")
    (name,), (shown,), (_secret,) = (
        load(authority(1, "Roig, Anna")),
        load(eml()),
        load(eml(package="b"), level="hidden"),
    )
    first = api().get("/changes").json()
    assert [item["id"] for item in first["items"]] == [name.id, shown.id]
    load(eml(), level="hidden")
    admin.delete(f"/records/{name.id}", headers=ANY)
    later = api().get("/changes", params={"since": first["until"]}).json()
    assert [(item["id"], item["state"]) for item in later["items"]] == [(shown.id, "withheld"), (name.id, "deleted")]
    load(eml(title="Worked on in private"))
    assert api().get("/changes", params={"since": later["until"]}).json()["items"] == []


@pytest.mark.parametrize(
    ("method", "url", "body", "status", "field"),
    [
        ("GET", "/records?limit=100000", None, 400, "limit"),
        ("GET", "/records/a99", None, 404, None),
        ("GET", "/nowhere", None, 404, None),
        ("DELETE", "/records", None, 405, None),
        ("POST", "/datasets", b"{", 400, None),
        ("POST", "/datasets", b'{"title": 3, "agreed": true}', 400, "title"),
        ("POST", "/datasets", b'{"title": "x", "agreed": false}', 400, "agreed"),
        ("POST", "/records", b"=LDR", 403, None),
    ],
)
def test_errors_have_one_shape(api, method, url, body, status, field):
    error = api("sara").request(method, url, content=body).json()["error"]
    assert (set(error), error["status"], error["field"]) == ({"status", "title", "message", "field"}, status, field)


def test_a_login_cookie_cannot_write(client):
    assert client("sara").post("/api/v1/datasets", json={"title": "x", "agreed": True}).status_code == 401


def test_requests_are_limited_by_the_minute(monkeypatch, request):
    monkeypatch.setenv("DATASTAR_REQUESTS_PER_MINUTE", "2")
    visitor = request.getfixturevalue("client")()
    answers = [visitor.get("/api/v1/") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert 0 < int(answers[2].headers["Retry-After"]) <= 61


def test_facts_go_back_as_they_came_and_what_is_not_named_stays(api, load, run_jobs):
    sara, (name,) = api("sara"), load(authority(1, "Vidal, Ona"))
    dataset = sara.post("/datasets", json={"title": "Depth", "destination": "knb", "agreed": True}).json()["id"]
    sara.put(f"/datasets/{dataset}/files/depth.csv", content=b"site,depth\nA,1.50\nB,2\nA,NA\n")
    before_reading = {"If-Match": sara.get(f"/records/{dataset}").headers["ETag"]}
    run_jobs()

    def patch(headers=ANY, **facts):
        return sara.patch(f"/datasets/{dataset}", json=facts, headers=headers)

    depth = {
        "name": "depth",
        "definition": "Of the water",
        "unit": "m",
        "missing": [{"value": "NA", "definition": "Dry"}],
    }
    assert patch(before_reading, tables=[{"name": "depth.csv", "columns": [depth]}]).status_code == 200
    assert patch(before_reading, abstract="Too late.").status_code == 412
    whole = sara.get(f"/records/{dataset}").json()
    site, depth = (facts := whole["dataset"]["facts"])["tables"][0]["columns"]
    assert (site["name"], depth["unit"], depth["maximum"], depth["missing"][0]["definition"]) == (
        "site",
        "meter",
        "2",
        "Dry",
    )
    assert patch(**facts).json()["revision"] == whole["revision"]

    for given in (name.id, f"http://127.0.0.1:8000/authorities/{name.id}"):
        own, linked = patch(creators=[{"surname": "Owner"}, {"authority": given}]).json()["dataset"]["facts"][
            "creators"
        ]
        assert (own["email"], linked["surname"]) == ("sara@example.org", "Vidal")
    refused = [
        patch(creators=[{"authority": "a99"}]),
        patch(tables=[{"name": "depth.csv", "columns": [{"name": "x", "unit": "m"}]}]),
    ]
    assert [each.status_code for each in refused] == [400, 400]
