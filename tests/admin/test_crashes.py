"""Nothing is lost when the real process is killed. `DATASTAR_KILLS` says how often, and `DATASTAR_SEED` where."""

import os
import random
import signal
from contextlib import closing

import pytest

from datastar.accounts.caller import SYSTEM
from datastar.accounts.tokens import Tokens
from datastar.assembly import assemble
from tests.admin.activities import Depositing, Importing, Merging, Saving, Uploading
from tests.admin.commands_under_way import Erasing, Undoing, Upgrading

ACTIVITIES = (Importing, Saving, Merging, Uploading, Depositing, Undoing, Erasing, Upgrading)
KILLS = int(os.environ.get("DATASTAR_KILLS", len(ACTIVITIES)))
SEED = os.environ.get("DATASTAR_SEED", "1")
# Each start recovers from the kill before it. A new folder now and then keeps `check` quick.
KILLS_A_FOLDER = 10


def series():
    for start in range(0, KILLS, KILLS_A_FOLDER):
        for index, activity in enumerate(ACTIVITIES):
            if (rounds := range(len(range(index, KILLS, len(ACTIVITIES)))))[start:]:
                yield pytest.param(activity, rounds[start : start + KILLS_A_FOLDER], id=f"{activity.__name__}-{start}")


@pytest.fixture
def folder(folder, monkeypatch):
    """Under a new base URL the graph stores would be remade, which would hide what a kill did to them."""
    monkeypatch.setenv("DATASTAR_BASE_URL", "http://localhost")
    return folder


@pytest.mark.parametrize(("kind", "rounds"), list(series()))
def test_what_was_acknowledged_outlives_a_kill(kind, rounds, folder, services, load, person, cli, request):
    activity = kind(folder, services, load, services.get(Tokens).add(SYSTEM, person("admin").name))
    request.addfinalizer(activity.close)
    services.close()
    for number in rounds:
        chance = random.Random(f"{SEED} {kind.__name__} {number}")
        while (status := activity.interrupt(chance)) == 0:
            continue  # The command was over before the kill came.
        assert status == -signal.SIGKILL
        with closing(assemble(folder)) as reopened:
            activity.verify(reopened)
        checked = cli("check")
        assert checked.exit_code == 0, f"after kill {number}: {checked.output}"
