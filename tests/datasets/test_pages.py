import io
import json

import pytest
from lxml import html

from datastar.datasets.plans import Plan
from datastar.records.access import Access, today
from datastar.records.history import History
from tests.datasets.samples import EML, OLD_EML


def parsed(response):
    assert response.status_code == 200
    return html.fromstring(response.text)


def tabs(response):
    return parsed(response).xpath("//nav[@class='dataset-tabs']/a/text()")


def test_the_page_shows_each_caller_their_share(create, client, person):
    person("colleague")
    url = "/datasets/" + create(document=EML.encode(), access=Access("sara", grants={"/users/colleague": "view"}))
    public, colleague, owner = (client(name).get(url) for name in (None, "colleague", "sara"))
    assert "Lake ice" in public.text
    assert not any(word in public.text for word in ("Puig", "Oneida", "ld+json"))
    assert "CO<sub>2</sub> under ice." in colleague.text
    assert "What next" not in colleague.text
    assert (tabs(public), tabs(colleague)) == ([], ["Overview", "Files", "History"])
    assert tabs(owner) == [
        "Overview",
        "Describe",
        "Files",
        "Share",
        "Settings",
        "History",
        "Quality and review",
        "Publish",
    ]


def test_a_public_dataset_carries_json_ld_and_its_text_stays_text(create, client):
    title = "</script><b>Ice</b>"
    page = parsed(client().get("/datasets/" + create(title=title, access=Access("sara", "metadata"))))
    assert json.loads(page.xpath("string(//script[@type='application/ld+json'])"))["name"] == title
    assert page.xpath("string(//h1)") == title


def test_a_failed_form_keeps_what_was_typed(client, person):
    person("colleague")
    form = {"title": "Ice", "abstract": "Long\ntext", "agent": "/users/colleague", "grant": "edit", "agreed": "yes"}
    response = client("sara").post("/datasets/new", data={**form, "document": (io.BytesIO(b"<eml"), "cut.xml")})
    assert response.status_code == 400
    page = html.fromstring(response.text)
    assert page.xpath("string(//textarea)").strip() == "Long\ntext"
    assert page.xpath("//*[@data-grant][1]//option[@selected]/@value") == ["/users/colleague", "edit"]
    assert page.xpath("//*[@aria-invalid]/@name") == ["document"]


def test_settings(create, client, datasets, person):
    sara, dataset_id = client("sara"), create(document=OLD_EML.encode())
    url, seen = f"/datasets/{dataset_id}/settings", datasets.get(person("sara"), dataset_id).revision
    assert "EML 2.2.0" in sara.post(url, data={"action": "upgrade"}, follow_redirects=True).text
    plan = {"action": "plan", "destination": "cugir", "target_date": "2001-01-01"}
    assert sara.post(url, data={**plan, "seen": seen}).status_code == 409
    assert ">Purpose</a>" in sara.post(url, data=plan, follow_redirects=True).text
    assert Plan.of(datasets.get(person("sara"), dataset_id).graph) == Plan("cugir", "2001-01-01")
    assert "sara@example.org" in client("librarian").get("/datasets/overdue").text
    assert client("stranger").post(url, data=plan).status_code == 403


def test_creating_and_sharing_in_a_browser(browse, person, client):
    person("colleague"), person("stranger")
    page = browse("sara")
    page.goto("/datasets/new")
    page.get_by_label("Title").fill("Lake ice")
    page.get_by_label("Destination").select_option("knb")
    page.get_by_label("Share with").select_option("/users/colleague")
    page.get_by_role("button", name="Add another").click()
    page.get_by_label("Share with").last.select_option("/users/stranger")
    page.get_by_label("I accept").check()
    page.get_by_role("button", name="Create the dataset").click()
    page.get_by_role("heading", name="What next").wait_for()
    assert "Complete what EML 2.2.0 requires" in " ".join(page.locator(".dataset-steps .done").all_inner_texts())
    for name in ("colleague", "stranger"):
        assert "Lake ice" in client(name).get("/datasets/mine").text


@pytest.mark.parametrize("destination", ["", "knb", "ecommons", "cugir"])
def test_each_next_step_opens_the_section_where_it_is_done(create, client, destination):
    sara = client("sara")
    page = parsed(sara.get("/datasets/" + create(title="Ice", plan=Plan(destination))))
    for step, section in {"Say where or when": "Where and when", "State the terms": "Rights"}.items():
        (href,) = page.xpath("//*[@class='dataset-steps']//a[starts-with(., $step)]/@href", step=step)
        assert any(heading.startswith(section) for heading in parsed(sara.get(href)).xpath("//form//h2/text()"))


def test_an_embargo_is_shown_to_those_who_manage_the_dataset(create, client, person):
    person("colleague")
    dataset_id = create(title="Ice", access=Access("sara", "files", "2999-06-30", {"/users/colleague": "edit"}))
    for url in ("/datasets/mine", f"/datasets/{dataset_id}"):
        assert "Embargo until 30 Jun 2999" in client("sara").get(url).text
        assert "2999" not in client("colleague").get(url).text


def test_the_overview_cites_the_dataset_and_links_its_files(create, client, attach_file):
    dataset_id = create(title="Ice", access=Access("sara", "metadata"))
    attach_file(dataset_id, "notes.bin", b"x" * 1500)
    owner, public = (parsed(client(name).get(f"/datasets/{dataset_id}")) for name in ("sara", None))
    assert owner.xpath("normalize-space(//cite/..)").startswith(f"Owner, Sara ({today()[:4]}). Ice. ")
    assert owner.xpath("normalize-space(//*[@class='dataset-file'])") == "notes.bin 1.5\N{NO-BREAK SPACE}kB"
    assert [len(page.xpath("//*[@class='dataset-file']/a")) for page in (owner, public)] == [1, 0]


def test_the_history_speaks_in_the_words_of_the_forms(create, datasets, services, person):
    sara, dataset_id = person("sara"), create(title="Ice", plan=Plan("cugir"))
    revision = datasets.set_facts(sara, dataset_id, seen=None, title="Snow").revision
    added = [line.text for line in services.get(History).diff(sara, dataset_id, revision) if line.sign == "+"]
    assert added == ["Title: Snow", "FGDC CSDGM › Title: Snow"]
