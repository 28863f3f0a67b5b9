"""The real command in a process of its own, forked from one that has imported everything, to start in an instant."""

import multiprocessing
import os
import sys

from datastar.cli import main
from datastar.features import FEATURES

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [__name__, "datastar.web.server", *(name.partition(":")[0] for names in FEATURES.values() for name in names)]
)


def _run(arguments, environment, output, log):
    os.environ.clear()
    os.environ.update(environment)
    os.dup2(output.fileno(), 1)
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
    output.close()
    sys.argv[0] = "datastar"
    main(arguments)


class Command:
    """Has as much of `Popen` as the tests use. Standard error goes to the file `log`."""

    def __init__(self, folder, *arguments):
        self._pipe, theirs = _FORKS.Pipe(duplex=False)
        self.log, given = folder.parent / "command.log", ["--data", *map(str, (folder, *arguments))]
        self._process = _FORKS.Process(target=_run, args=(given, dict(os.environ), theirs, self.log))
        self._process.start()
        theirs.close()
        self.pid, self.kill = self._process.pid, self._process.kill
        self.stdout = open(self._pipe.fileno(), "rb", closefd=False)  # noqa: SIM115

    def poll(self):
        return self._process.exitcode

    def wait(self, seconds=None):
        self._process.join(seconds)
        return self._process.exitcode

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self.kill()
        self.stdout.read()  # This ends when the last of its processes does.
        self.wait()
        self._pipe.close()
