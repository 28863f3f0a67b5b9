"""Each user's datasets share one quota."""

import io
from concurrent.futures import ThreadPoolExecutor

import pytest

from datastar.accounts.caller import SYSTEM, user_iri
from datastar.datasets.files.quotas import Quotas, StorageUse
from datastar.datasets.files.service import Files
from datastar.errors import TooLarge
from datastar.records.sharing import Sharing
from tests.samples import eml


@pytest.fixture
def folder(folder, monkeypatch):
    monkeypatch.setenv("DATASTAR_QUOTA_GB", "0.000001")
    return folder


@pytest.fixture
def dataset(load, person):
    return load(eml(), person("sara"))[0].id


@pytest.fixture
def upload(services, person, dataset):
    return lambda name, data, who="sara": services.get(Files).upload(person(who), dataset, name, io.BytesIO(data))


def test_the_owner_is_charged_for_each_content_once_until_it_is_erased(upload, services, person, dataset, cli):
    services.get(Sharing).grant(person("sara"), dataset, {user_iri(person("colleague").name): "edit"})
    upload("a.bin", b"a" * 600, "colleague")
    upload("copy.bin", b"a" * 600)
    assert [services.get(Quotas).use(name).used for name in ("sara", "colleague")] == [600, 0]
    services.get(Files).remove(person("sara"), dataset, "a.bin")
    with pytest.raises(TooLarge, match="storage quota"):
        upload("b.bin", b"b" * 600)
    assert cli("erase", dataset, "--file", "a.bin", "--reason", "Room", "--yes").exit_code == 0
    upload("b.bin", b"b" * 1000)
    services.get(Sharing).hand_over(SYSTEM, dataset, "colleague")
    assert services.get(Quotas).use("colleague") == StorageUse(1000, 1000)


def test_what_cannot_fit_is_refused_unread(services, person, dataset):
    stream = io.BytesIO(bytes(1001))
    with pytest.raises(TooLarge):
        services.get(Files).upload(person("sara"), dataset, "a.bin", stream, size=1001)
    assert stream.tell() == 0


def test_parallel_uploads_do_not_share_the_last_room(upload, services):
    with ThreadPoolExecutor(4) as pool:
        tries = [pool.submit(upload, f"{n}.bin", bytes([n]) * 400) for n in range(4)]
    assert sum(isinstance(each.exception(), TooLarge) for each in tries) == 2
    assert services.get(Quotas).use("sara").used == 800


def test_an_administrator_raises_a_quota(client, dataset, cli):
    sara, url = client("sara"), f"/datasets/{dataset}/files/a.bin"
    assert sara.put(url, data=bytes(2000)).status_code == 413
    form = {"role": "researcher", "active": "yes"}
    assert client("admin").post("/admin/users/sara", data=form | {"quota_gb": "nan"}).status_code == 400
    client("admin").post("/admin/users/sara", data=form | {"quota_gb": "2.5"})
    assert sara.put(url, data=bytes(2000)).status_code == 201
    assert "2\xa0kB of 2.5\xa0GB" in sara.get("/account").text
    assert cli("user", "quota", "sara", "--default").output == "2000 of 1000\n"
    assert cli("user", "quota", "sara", "--gb", 0, "--as", "sara").exit_code == 1
