import threading

import pytest

from datastar.errors import Invalid, Unavailable
from datastar.slots import Slots
from datastar.sparql import pool
from tests.store.graphs.samples import ask

# Ten thousand million rows, from no data at all.
ENDLESS = " ".join(f"VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }}" for n in range(10))


@pytest.mark.parametrize(
    ("setting", "value", "query", "message"),
    [
        ("SECONDS", "0.5", f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }}", "time limit of 0.5 seconds"),
        ("MEMORY_MB", "32", f"SELECT * {{ {ENDLESS} }} ORDER BY ?v1", "memory limit of 32 MB"),
        ("RESULT_MB", "1", f"SELECT * {{ {ENDLESS} }}", "larger than 1 MB, so none is given"),
        ("SECONDS", "30", "SELECT * " + "{" * 100_000 + "}" * 100_000, "nested too deeply"),
    ],
    ids=["time", "memory", "size", "nesting"],
)
def test_a_query_past_a_limit_is_stopped_and_the_next_one_runs(request, monkeypatch, setting, value, query, message):
    monkeypatch.setenv(f"DATASTAR_SPARQL_{setting}", value)
    services = request.getfixturevalue("services")
    with pytest.raises(Invalid, match=message):
        ask(services, query)
    assert ask(services, "SELECT (1 AS ?n) {}") == [("1",)]


def test_queries_queue_behind_quick_ones_but_not_behind_slow_ones(monkeypatch, tmp_path):
    workers, served = pool.Pool(Slots(tmp_path, "query", 1)), []

    def queue():
        with workers.worker() as worker:
            served.append(worker)

    monkeypatch.setattr(pool, "_SLOW_SECONDS", 60)
    with workers.worker() as first:
        waiting = threading.Thread(target=queue)
        waiting.start()
    waiting.join()
    assert served == [first]
    monkeypatch.setattr(pool, "_SLOW_SECONDS", 0)
    with workers.worker(), pytest.raises(Unavailable, match="Too many queries"):
        queue()
    workers.close()
