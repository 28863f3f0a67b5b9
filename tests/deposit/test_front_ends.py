"""Readiness, and publishing from the page, the command and the JSON API."""

import io
import json
import zipfile

import bagit
from lxml import html

from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from datastar.datasets.creation import DatasetCreator, NewDataset
from datastar.datasets.destinations import Destination, Destinations
from datastar.datasets.files.service import Files
from datastar.datasets.tables.reports import FileReports
from tests.deposit.archive import SECRET


def links(answer):
    return {a.text: a.get("href") for a in html.fromstring(answer.text).xpath("//*[@id='readiness']//a")}


def test_what_is_missing_links_to_its_field(stage, client):
    dataset, sara = stage(abstract=""), client("sara")
    url = f"/datasets/{dataset.id}/publish"
    assert "Choose a destination" in sara.get(url).text and client("stranger").get(url).status_code == 403
    unset = sara.get(f"{url}?to=sword")
    assert "has yet to give this archive" in unset.text and "field=abstract" in links(unset)["Abstract"]
    assert sara.post(f"{url}?to=sword", data={"action": "publish"}).status_code == 400
    assert "Add FGDC" in sara.get(f"{url}?to=cugir").text
    added = sara.post(f"{url}?to=cugir", data={"action": "standard", "standard": "fgdc"}, follow_redirects=True)
    assert "field=abstract" in links(added)["Abstract"] and sara.get(links(added)["Abstract"]).status_code == 200
    assert sara.post(f"{url}?to=cugir", data={"action": "publish", "by_hand": "yes"}).status_code == 400
    assert "Make the package" in sara.get(f"{url}?to=knb").text
    made = sara.post(f"{url}?to=knb", data={"action": "publish", "by_hand": "yes"}, follow_redirects=True)
    (href,) = html.fromstring(made.text).xpath("//a[.='Download the package']/@href")
    assert (
        f"{dataset.id}-knb/data/metadata/metadata-eml.xml"
        in zipfile.ZipFile(io.BytesIO(sara.get(href).data)).namelist()
    )


def test_a_tables_gaps_prevent_a_deposit_in_eml_and_its_mismatches_are_advice(stage, services, run_jobs):
    dataset = stage(plan="knb")
    services.get(Files).upload(dataset.sara, dataset.id, "ice.csv", io.BytesIO(b"site,depth\na,1.5\nb,2.5\nc\n"))
    run_jobs()
    found = dataset.publishing.readiness(dataset.sara, dataset.id, "knb")
    assert [(item.place, item.remedy) for item in found.missing[1:]] == [("ice.csv", "table")]
    assert "site, depth" in found.missing[1].message
    (problem,) = services.get(FileReports).of(dataset.sara, dataset.id, "ice.csv").tables[0].problems
    assert problem.message in [item.message for item in found.advice]


def test_a_stale_snapshot_is_offered_for_synchronising(stage, client, services, person):
    origin = stage(plan="knb")
    copy = services.get(DatasetCreator).create(person("sara"), NewDataset("A copy", agreed=True, copy_of=origin.id))
    url = f"/datasets/{copy.id}/publish?to=knb"
    assert "Compare and synchronise" not in links(client("sara").get(url))
    origin.change(abstract="Measured anew.")
    assert links(client("sara").get(url))["Compare and synchronise"] == f"/datasets/{copy.id}/synchronise"


def test_a_package_by_hand_holds_its_revision_and_takes_an_identifier_later(stage, services, client, cli, tmp_path):
    services.get(Destinations).put(SYSTEM, "post", Destination("By post", ("dc",), "package", instructions="Mail it."))
    dataset, sara = stage("title"), client("sara")
    url = f"/datasets/{dataset.id}/publish?to=post"
    result = cli("publish", dataset.id, "--to", "post", "-o", tmp_path / "p.zip")
    assert (result.exit_code, result.stdout.strip(), dataset.identifiers) == (0, str(tmp_path / "p.zip"), [])
    zipfile.ZipFile(tmp_path / "p.zip").extractall(tmp_path)
    bagit.Bag(str(tmp_path / f"{dataset.id}-post")).validate()
    assert "Lake ice" in (tmp_path / f"{dataset.id}-post/data/metadata/metadata-dc.xml").read_text()

    dataset.change(title="Changed afterwards")
    shown = sara.get(url)
    (href,) = html.fromstring(shown.text).xpath("//a[.='Download the package']/@href")
    assert "Mail it." in shown.text and "cannot take that back" in shown.text
    assert sara.get(href).data == (tmp_path / "p.zip").read_bytes() and client("stranger").get(href).status_code == 403
    form = {"action": "identify", "deposit": href.split("/")[-2]}
    assert sara.post(url, data=form | {"identifier": " "}).status_code == 400
    sara.post(url, data=form | {"identifier": "cugir-00791"})
    assert cli("publish", dataset.id, "--to", "post", "--identifier", "cugir-007917").exit_code == 0
    assert dataset.identifiers == ["cugir-007917"]


def test_the_page_refuses_a_revision_that_the_user_has_not_seen(stage, sword, client, run_jobs):
    dataset, archive, sara = stage(), sword(), client("sara")
    url = f"/datasets/{dataset.id}/publish?to=archive"

    def form():
        return {**dict(html.fromstring(sara.get(url).text).xpath("//*[@id='readiness']//form")[0].form_values())}

    stale = form()
    dataset.attach("private.txt", b"added by a colleague")
    assert sara.post(url, data=stale | {"action": "publish"}).status_code == 409
    twice = form() | {"action": "publish"}
    assert [sara.post(url, data=twice).status_code for _click in range(2)] == [303, 303]
    assert "data-job" in sara.get(url).text
    run_jobs()
    shown = sara.get(url).text
    assert len(archive.released) == 1 and "hdl.handle.net/123456789/1" in shown and SECRET not in shown


def test_the_command_says_what_is_missing_what_stopped_and_what_is_public(stage, sword, cli):
    dataset, archive = stage("title", abstract=""), sword(dataverse=True)
    call = ("publish", dataset.id, "--to", "archive")
    for result in (cli(*call), cli(*call, "--check")):
        assert result.exit_code == 1 and "Abstract: The archive requires this." in result.output
    dataset.change(abstract="Thickness.")
    archive.faults["files"] = 503
    stopped = cli(*call)
    assert stopped.exit_code == 1 and "same command to resume" in stopped.stderr
    assert "NOT public" in cli(*call).stderr and not archive.published
    assert json.loads(cli(*call, "--public", "--json").stdout)["state"] == "deposited"
    assert "no new deposit" in cli(*call).stderr and archive.count == 1
    assert cli("publish", dataset.id, "--to", "nowhere").exit_code == 1


def test_a_script_publishes_through_the_json_api(stage, sword, app, services, run_jobs):
    dataset, archive, script = stage(), sword(), app.test_client()
    script.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {services.get(Tokens).add(SYSTEM, 'sara')}"
    base = f"/api/v1/datasets/{dataset.id}"
    listed = script.get("/api/v1/destinations")
    assert listed.json["items"][0]["set_up"] and SECRET not in listed.text
    readiness = script.get(f"{base}/readiness/archive").json
    assert (readiness["ready"], readiness["missing"], readiness["advice"][0]["place"]) == (True, [], "Title")
    archive.faults["finish"] = "lose"
    for state in ("stopped", "deposited"):
        begun = script.post(f"{base}/deposits", json={"destination": "archive"})
        assert (begun.status_code, begun.json["state"]) == (202, "sending")
        run_jobs()
        assert script.get(begun.headers["Location"].partition(":8000")[2]).json["state"] == state
    (deposit,) = script.get(f"{base}/deposits").json["items"]
    assert [deposit["identifier"]] == dataset.identifiers and len(archive.released) == 1
    assert script.delete(f"{base}/deposits/{deposit['id']}").status_code == 409
    assert app.test_client().get(f"{base}/deposits").status_code == 401
