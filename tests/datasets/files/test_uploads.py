import hashlib
import io
from concurrent.futures import ThreadPoolExecutor

import pytest

from datastar.datasets.files.entities import files
from datastar.datasets.files.service import Files
from datastar.datasets.files.stored import StoredFiles
from datastar.datasets.service import Datasets
from datastar.errors import Conflict
from datastar.records.access import Access
from datastar.records.history import History
from datastar.records.service import Records
from datastar.store.entries import Right
from datastar.store.files import FileStore, Fixity


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def publish(services, caller, dataset, level):
    with services.get(Records).edit(caller, dataset, seen=None, why="", need=Right.MANAGE) as draft:
        draft.access = Access("sara", level)


def test_a_file_goes_up_and_comes_down_as_an_attachment_with_ranges(client, dataset):
    sara = client("sara")
    made = sara.put(f"/datasets/{dataset}/files/x/Cadí%20%23%22%0d.html", data=b"0123456789")
    assert (made.status_code, made.json["name"], made.json["sha256"]) == (201, "Cadí #_.html", sha256(b"0123456789"))
    whole = sara.get(made.location)
    assert (whole.data, whole.content_type) == (b"0123456789", "application/octet-stream")
    assert whole.headers["Content-Disposition"].startswith('attachment; filename="Cadi #_.html"; filename*=UTF-8')
    for headers, status, body in [
        ({"Range": "bytes=2-4"}, 206, b"234"),
        ({"Range": "bytes=8-99"}, 206, b"89"),
        ({"Range": "bytes=-30"}, 206, b"0123456789"),
        ({"Range": "bytes=10-"}, 416, b""),
        ({"Range": "bytes=2-4", "If-Range": '"older"'}, 200, b"0123456789"),
        ({"If-None-Match": whole.headers["ETag"]}, 304, b""),
    ]:
        answer = sara.get(made.location, headers=headers)
        assert (answer.status_code, answer.data) == (status, body)
    assert sara.head(made.location).content_length == 10


def test_the_plain_form_uploads_replaces_and_removes(client, dataset):
    sara, url = client("sara"), f"/datasets/{dataset}/files"
    sara.post(url, data={"file": [(io.BytesIO(b"1"), "../a.bin"), (io.BytesIO(b""), "b.bin")]})
    sara.post(url, data={"file": (io.BytesIO(b"2"), "c.bin"), "replacing": "a.bin"})
    assert [sara.get(f"{url}/{name}.bin").status_code for name in "abc"] == [404, 200, 200]
    assert sara.post(url, data={"file": (io.BytesIO(b"3"), "b.bin"), "replacing": "c.bin"}).status_code == 409
    sara.post(f"{url}/b.bin")
    assert "b.bin" not in sara.get(url).text and sara.get(f"{url}/c.bin").data == b"2"


def test_data_values_reach_only_those_who_may_download(services, client, person, eml_dataset, upload):
    upload(eml_dataset, "people.csv", "id,name\n1,Ramon Secret Llull\n2,Caterina Albert i Paradís\n")
    paths = [f"/datasets/{eml_dataset}/{path}" for path in ("files", "tables/people.csv", "files/people.csv")]
    for level, statuses in [("hidden", [404] * 3), ("title", [403] * 3), ("metadata", [200, 200, 403])]:
        publish(services, person("sara"), eml_dataset, level)
        answers = [client("stranger").get(path) for path in paths]
        assert [answer.status_code for answer in answers] == statuses
        assert not any("Secret" in answer.text for answer in answers)
    assert "Secret" not in repr(services.get(Datasets).get(person("sara"), eml_dataset).graph)
    publish(services, person("sara"), eml_dataset, "files")
    assert ["Secret" in client().get(path).text for path in paths] == [False, True, True]
    assert client("stranger").put(paths[2], data=b"x").status_code == 403
    assert client("stranger").post(paths[2]).status_code == 403


def test_uploads_at_once_all_stay(services, person, dataset):
    sara, names = person("sara"), [f"{n}.bin" for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: services.get(Files).upload(sara, dataset, name, io.BytesIO(name.encode())), names))
    assert [file.name for file in files(services.get(Datasets).get(sara, dataset).graph)] == names
    assert [found.id for found in services.get(Records).find(sara, "file", sha256(b"2.bin"))] == [dataset]


def test_a_restored_revision_has_its_files(services, client, person, dataset, upload):
    sara = person("sara")
    upload(dataset, "a.bin", b"first")
    first = services.get(Datasets).get(sara, dataset).revision
    upload(dataset, "a.bin", b"second")
    services.get(Files).remove(sara, dataset, "a.bin")
    services.get(StoredFiles).sweep(older_than=0)
    services.get(History).restore(sara, dataset, first, seen=None)
    assert client("sara").get(f"/datasets/{dataset}/files/a.bin").data == b"first"


def test_a_refused_upload_leaves_nothing_and_takes_nothing(services, dataset, upload):
    upload(dataset, "a.bin", b"a")
    upload(dataset, "b.bin", b"b")
    for data, fixity in [(b"new", Fixity.MISSING), (b"a", Fixity.INTACT)]:
        with pytest.raises(Conflict):
            upload(dataset, "b.bin", data, replacing="a.bin")
        assert services.get(FileStore).fixity(sha256(data)) is fixity


def test_content_stored_just_before_a_kill_is_swept_away(services, dataset):
    store, stored_files = services.get(FileStore), services.get(StoredFiles)
    with (
        pytest.raises(SystemExit),
        store.receive(io.BytesIO(b"x")) as arrived,
        stored_files.keeping(dataset, "sara", arrived),
    ):
        raise SystemExit  # Like a kill, it is not tidied up after.
    assert (stored_files.checksums(), list(stored_files.check())) == ([], [])
    stored_files.sweep(older_than=0)
    assert store.fixity(sha256(b"x")) is Fixity.MISSING


def test_check_names_a_damaged_file(services, client, dataset, upload):
    store = services.get(FileStore)
    with store.local_path(upload(dataset, "a.bin", b"a").sha256) as path:
        path.write_bytes(b"A")
    store.discard(upload(dataset, "b.bin", b"b").sha256)
    altered, missing = sorted(services.get(StoredFiles).check())
    assert "a.bin" in altered and "checksum" in altered and "b.bin" in missing and "missing" in missing
    assert "missing from the file store" in client("sara").get(f"/datasets/{dataset}/files/b.bin").text
