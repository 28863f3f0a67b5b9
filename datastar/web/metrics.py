"""Prometheus metrics: what was asked of all the server's processes, and how the repository stands."""

import os
import shutil
from collections.abc import Iterator

import sqlalchemy as sa
from flask import Blueprint, Flask, Response, request
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector

from datastar.accounts.outbox import UNDELIVERED
from datastar.records.jobs import DONE, FAILED, QUEUED, RUNNING
from datastar.settings import Settings
from datastar.store.database import Database
from datastar.store.entries import PRESENT
from datastar.store.graphs import GraphStores
from datastar.store.log import Log
from datastar.store.schema.administration import jobs
from datastar.store.schema.log import records
from datastar.store.schema.mail import outbox
from datastar.web.access_log import method, seconds_taken
from datastar.web.context import caller, service

blueprint = Blueprint("metrics", __name__)
_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
_OF_THIS_PROCESS = CollectorRegistry()
_REQUESTS = Counter("datastar_requests", "Requests answered.", ("route", "method", "status"), registry=_OF_THIS_PROCESS)
_SECONDS = Histogram(
    "datastar_request_seconds",
    "Time until the answer began.",
    ("route",),
    buckets=(0.01, 0.05, 0.25, 1, 5, 30),
    registry=_OF_THIS_PROCESS,
)


def install(app: Flask) -> None:
    app.after_request(_count)


@blueprint.get("/metrics")
def metrics() -> Response:
    caller().require_admin()
    counted = _OF_THIS_PROCESS
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(counted := CollectorRegistry())  # type: ignore[no-untyped-call]
    return Response(generate_latest(counted) + generate_latest(_Standing()), content_type=_TEXT_FORMAT)


def _count(response: Response) -> Response:
    route = request.url_rule.rule if request.url_rule else ""
    _REQUESTS.labels(route, method(), response.status_code).inc()
    _SECONDS.labels(route).observe(seconds_taken())
    return response


class _Standing:
    def collect(self) -> Iterator[GaugeMetricFamily]:
        free = shutil.disk_usage(service(Settings).folder).free
        yield GaugeMetricFamily("datastar_disk_free_bytes", "Free space where the data folder is.", free)
        yield GaugeMetricFamily("datastar_revisions", "Revisions in the log.", service(Log).head())
        behind = service(GraphStores).backlog()
        yield _gauge("datastar_store_backlog", "Revisions that a graph store has yet to load.", "store", behind)
        present = _counts(records.c.kind, records.c.state.in_(PRESENT))
        yield _gauge("datastar_records", "Records that are not deleted.", "kind", present)
        work = dict.fromkeys((QUEUED, RUNNING, DONE, FAILED), 0) | _counts(jobs.c.state)
        yield _gauge("datastar_jobs", "Background jobs.", "state", work)
        mail = dict.fromkeys(UNDELIVERED, 0) | _counts(outbox.c.state)
        yield _gauge("datastar_mail", "Messages that have not gone out.", "state", mail)


def _counts(column: sa.Column[str], *conditions: sa.ColumnElement[bool]) -> dict[str, int]:
    rows = service(Database).rows(sa.select(column, sa.func.count()).where(*conditions).group_by(column))
    return {row[0]: row[1] for row in rows}


def _gauge(name: str, purpose: str, label: str, values: dict[str, int]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(name, purpose, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge
