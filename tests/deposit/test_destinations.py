import shutil
import zipfile
from contextlib import closing

import pytest
from click.testing import CliRunner

from datastar.accounts.caller import SYSTEM
from datastar.assembly import assemble
from datastar.cli import main
from datastar.datasets.destinations import Destination, Destinations
from datastar.errors import Conflict, Invalid
from datastar.settings import Settings
from datastar.store.configuration import Configuration
from tests.deposit.archive import SECRET, USER
from tests.deposit.invenio_server import Invenio
from tests.deposit.sword_server import running_sword

WRITTEN = '[arxiu]\nlabel = "Dipòsit"\nstandards = ["dc"]\nmethod = "sword"\nurl = "http://127.0.0.1:9/c"\n'


def test_the_shipped_destinations_are_off_until_a_token_or_an_administrator_enables_them(
    services, stage, start, folder
):
    shipped = services.get(Destinations).all()
    assert [name for name, each in shipped.items() if each.is_set_up] == ["cugir", "edi", "edi-sandbox"]
    assert all(
        shipped[name].url != shipped[f"{name}-sandbox"].url for name in ("knb", "zenodo", "dataverse", "edi", "doi")
    )
    dataset = stage()
    with pytest.raises(Invalid, match="token of your own"):
        dataset.publish("zenodo")
    archive = start(Invenio)
    (folder / "destinations.toml").write_text(archive.toml(more="enabled = false\nsandbox = true"))
    with pytest.raises(Invalid, match="token of your own"):
        dataset.publish()
    archive.faults["create"] = 503
    assert dataset.publish(token=SECRET).state == "stopped"
    assert "Give your token" in dataset.publish().message  # Resuming does not fall back on the library's.
    archive.secret = "saras-own-token"
    assert dataset.publish(token=archive.secret).state == "deposited"
    assert dataset.identifiers == []  # A sandbox's DOI is not cited.


@pytest.mark.parametrize("has_key", [True, False])
def test_no_secret_is_in_the_database_or_a_backup(services, folder, cli, tmp_path, has_key):
    mine = Destination("Ours", ("dc",), "sword", "http://127.0.0.1:9/c")
    services.get(Destinations).put(SYSTEM, "ours", mine, f"{SECRET}-typed")
    services.get(Configuration).put("destination-secrets", "sword", f"{SECRET}-of-format-2".encode())
    (folder / "destinations.toml").write_text(f'{WRITTEN}secret = "{SECRET}-file"\n')
    with (folder / "datastar.toml").open("a") as settings:
        settings.write(f"orcid_token = '''\n{SECRET}'''\n")
    assert cli("backup", tmp_path / "backup.zip").exit_code == 0
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        held = b"".join(map(backup.read, backup.namelist())) + b"".join(p.read_bytes() for p in folder.glob("log.*"))
    assert SECRET.encode() not in held and (folder / "secrets.key").read_bytes().strip() not in held

    (copy := tmp_path / "copy").mkdir()
    if has_key:
        shutil.copy(folder / "secrets.key", copy)
    said = CliRunner().invoke(main, ["--data", str(copy), "restore", str(tmp_path / "backup.zip")]).stderr
    lost = ["destination ours", "destination sword", "secret in destinations.toml", "orcid_token in datastar.toml"]
    assert [each for each in lost if each in said] == ([] if has_key else lost)
    with closing(assemble(copy)) as restored:
        read = [*map(restored.get(Destinations).secret, ("ours", "sword", "arxiu")), restored.get(Settings).orcid_token]
    assert read == ([f"{SECRET}-typed", f"{SECRET}-of-format-2", f"{SECRET}-file", SECRET] if has_key else [""] * 4)


def test_an_administrator_sets_one_up_and_its_password_is_never_shown(client, services):
    admin, destinations, url = client("admin"), services.get(Destinations), "/admin/destinations/edit?name=ecommons"
    assert client("librarian").get("/admin/destinations").status_code == 403
    assert client("librarian").post(url).status_code == 403
    with running_sword() as archive:
        form = {"label": "Ours", "method": "sword", "standards": "dc", "url": archive.url, "username": USER}
        refused = admin.post(url, data=form | {"secret": SECRET, "url": "ftp://127.0.0.1/"})
        assert refused.status_code == 400 and 'value="Ours"' in refused.text and SECRET not in refused.text
        admin.post(url, data=form | {"secret": SECRET})
        admin.post(url, data=form)
        tried = admin.post("/admin/destinations", data={"action": "try", "name": "ecommons"}, follow_redirects=True)
    assert (
        "The archive answers, as “Ours”. It accepts the credentials." in tried.text
        and SECRET not in tried.text + admin.get(url).text
    )
    admin.post(url, data=form | {"url": "http://127.0.0.1:9/elsewhere"})
    assert destinations.secret("ecommons") == ""
    admin.post("/admin/destinations", data={"action": "remove", "name": "cugir"})
    assert admin.post("/admin/destinations/edit", data=form | {"name": "knb"}).status_code == 400
    admin.post("/admin/destinations/edit", data=form | {"name": "more"})
    assert [name for name in ("cugir", "more") if name in destinations.all()] == ["more"]


def test_the_data_folders_file_is_read_as_people_save_it_and_wins(services, folder, monkeypatch):
    destinations = services.get(Destinations)
    monkeypatch.setenv("ARXIU_TOKEN", "from the environment\n")
    for codec, ending in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]:
        text = (WRITTEN + 'secret_variable = "ARXIU_TOKEN"\n').replace("\n", ending)
        (folder / "destinations.toml").write_bytes(text.encode(codec))
        assert destinations.all() == {"arxiu": Destination("Dipòsit", ("dc",), "sword", "http://127.0.0.1:9/c")}
    assert destinations.secret("arxiu") == "from the environment"
    with pytest.raises(Conflict):
        destinations.remove(SYSTEM, "arxiu")


def test_a_slip_in_the_file_is_named_without_its_secrets_and_closes_no_dataset(services, folder, client, stage):
    dataset = stage()
    for text, cause in [
        (WRITTEN + f"secret = {SECRET}", "line 6"),
        (WRITTEN + f'pasword = "{SECRET}"', r"\[arxiu\].*pasword"),
        (WRITTEN.replace("//", f"//me:{SECRET}@"), "user name or password"),
        (WRITTEN + 'requires = ["colour"]', "can require"),
    ]:
        (folder / "destinations.toml").write_text(text)
        with pytest.raises(Invalid, match=cause) as raised:
            services.get(Destinations).get("arxiu")
        assert SECRET not in str(raised.value)
    assert client().get(f"/datasets/{dataset.id}").status_code == 200
    assert "can require" in client("admin").get("/admin/destinations").text
