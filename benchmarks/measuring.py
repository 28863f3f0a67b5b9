"""Timing commands and requests, and the table of results."""

import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from tests.serving import workers_of

T = TypeVar("T")
BIN = Path(sys.executable).parent
# A child's peak memory starts from its parent's, so a small process stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.0f} s of processor)"


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    reference: str = ""
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "MISSED", None: ""}[self.met]
        return f"| {self.work} | {self.measured} | {self.reference} | {self.target} | {verdict} |"


def ratio(work: str, measured: Run, name: str, reference: Run, limit: float = 1.5) -> Row:
    times = measured.seconds / reference.seconds
    return Row(work, str(measured), f"{name}, {reference}", f"{times:.2f} times; {limit}", times <= limit)


def run(*command: object) -> Run:
    """A whole process: its wall time, processor time and peak memory."""
    report = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *map(str, command)], text=True)
    return Run(*map(float, report.split()))


def datastar(folder: Path, *arguments: object) -> Run:
    return run(BIN / "datastar", "--data", folder, *arguments)


def milliseconds(action: Callable[[T], object], items: Iterable[T], *, warming: int = 5) -> list[float]:
    times = []
    for item in items:
        start = time.perf_counter()
        action(item)
        times.append((time.perf_counter() - start) * 1000)
    return times[warming:]


def p95(times: list[float]) -> float:
    return statistics.quantiles(times, n=20, method="inclusive")[-1]


def megabytes_on_disk(folder: Path) -> float:
    sizes = {path.stat().st_ino: path.stat().st_size for path in folder.rglob("*") if path.is_file()}
    return sum(sizes.values()) / 2**20


def peak_megabytes(server: subprocess.Popen[bytes]) -> float:
    """The most memory that any of a server's processes has held."""
    statuses = (Path(f"/proc/{worker}/status").read_text() for worker in workers_of(server))
    return max(int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) for status in statuses) / 1024
