"""Tables that are uploaded together are described together."""

import io

import pytest

from datastar.accounts.caller import SYSTEM, user_iri
from datastar.datasets.files.service import Files
from datastar.datasets.service import Datasets
from datastar.datasets.tables.reports import FileReports
from datastar.datasets.tables.task import DescribeTablesTask
from datastar.records.history import History
from datastar.records.sharing import Sharing
from datastar.records.workers import Workers
from datastar.store.files import FileStore
from tests.samples import eml


@pytest.fixture
def dataset(load):
    return load(eml())[0].id


@pytest.fixture
def upload(services, dataset):
    def run(number, caller=SYSTEM, rows=3):
        content = "site,depth\n" + "".join(f"S{number},{row}\n" for row in range(rows))
        return services.get(Files).upload(caller, dataset, f"{number:02}.csv", io.BytesIO(content.encode()))

    return run


def described(services, dataset):
    reports = services.get(FileReports).all(SYSTEM, dataset)
    return [(table.name, table.table.rows) for report in reports for table in report.tables if table.attributes]


def test_each_gets_its_own_table_in_one_revision_and_again_when_replaced(services, dataset, upload, run_jobs):
    for rows in (3, 5):
        for number in range(12):
            upload(number, rows=rows)
        run_jobs()
        assert described(services, dataset) == [(f"{number:02}.csv", rows) for number in range(12)]
    assert len(services.get(History).revisions(SYSTEM, dataset)) == 1 + 2 * (12 + 1)
    assert len(services.get(Datasets).facts(SYSTEM, dataset).tables) == 12


def test_a_server_waits_while_they_keep_coming(services, dataset, upload, monkeypatch):
    monkeypatch.setattr("datastar.records.job_queue._QUIET_SECONDS", 600)
    upload(0), upload(1)
    services.get(Workers).run_pending(gathering=True)
    assert described(services, dataset) == []
    monkeypatch.setattr("datastar.records.job_queue.MAX_GATHER_SECONDS", 0)
    services.get(Workers).run_pending(gathering=True)
    assert len(described(services, dataset)) == 2


def test_one_that_fails_or_whose_sender_lost_their_right_stops_no_other(services, dataset, upload, run_jobs, person):
    services.get(Sharing).grant(SYSTEM, dataset, {user_iri(person("sara").name): "edit"})
    held = [upload(0), upload(1), upload(2, person("sara")), upload(3)]
    services.get(FileStore).discard(held[1].sha256)
    services.get(Sharing).grant(SYSTEM, dataset, {user_iri("sara"): ""})
    run_jobs()
    assert described(services, dataset) == [("00.csv", 3), ("03.csv", 3)]
    assert [bool(each.problem) for each in services.get(FileReports).all(SYSTEM, dataset)] == [False, True, True, False]


def test_tables_that_lose_every_race_with_uploads_wait_and_do_not_fail(
    services, dataset, upload, run_jobs, monkeypatch
):
    rivals, describe = iter(range(14)), DescribeTablesTask._fill_all

    def raced(*arguments, **options):
        describe(*arguments, **options)
        if (number := next(rivals, None)) is not None:
            services.get(Files).upload(SYSTEM, dataset, f"{number}.bin", io.BytesIO(b"1"))

    monkeypatch.setattr(DescribeTablesTask, "_fill_all", raced)
    upload(0), upload(1)
    run_jobs()
    reasons = [each.why for each in services.get(History).revisions(SYSTEM, dataset)]
    assert (reasons[0], len(reasons), len(described(services, dataset))) == ("Describe the uploaded tables", 18, 2)
