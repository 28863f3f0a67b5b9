"""The calls to an InvenioRDM site."""

from functools import cache
from typing import Any
from urllib.parse import quote, urlencode

from datastar.deposit.connection import ArchiveAnswer, ArchiveRefusal, Body, Connection
from datastar.deposit.invenio.metadata import Json
from datastar.i18n import _

# Without the first type, Zenodo answers in the shape of its older API.
_ACCEPT = {"Accept": "application/vnd.inveniordm.v1+json, application/json;q=0.9"}


class InvenioSite:
    def __init__(self, connection: Connection, url: str) -> None:
        self._connection = connection
        self._api = url.rstrip("/").removesuffix("/api") + "/api"
        self.knows = cache(self._knows)

    def call(self, method: str, path: str, value: object = None) -> ArchiveAnswer:
        return self._connection.call_json(method, f"{self._api}/{path}", value, _ACCEPT)

    def read(self, path: str) -> Json | None:
        answer = self.call("GET", path)
        return None if answer.status in (404, 410) else dict(answer.json)

    def own_drafts(self) -> list[Json]:
        query = urlencode({"q": "is_published:false", "sort": "newest", "size": 25})
        return list(self.call("GET", f"user/records?{query}").json["hits"]["hits"])

    def community(self, name: str) -> Json:
        if community := self.read(f"communities/{quote(name, safe='')}"):
            return community
        raise ArchiveRefusal(_("The archive has no community %(name)s. The administrator should check it.", name=name))

    def files(self, record: str) -> dict[str, Json]:
        entries: Any = self.call("GET", f"records/{record}/draft/files").json.get("entries") or []
        return {entry["key"]: entry for entry in entries}

    def remove_file(self, record: str, name: str) -> None:
        self.call("DELETE", _file(record, name)).require()

    def add_file(self, record: str, name: str, size: int, content: Body) -> Json:
        self.call("POST", f"records/{record}/draft/files", [{"key": name}]).require()
        headers = {"Content-Type": "application/octet-stream", "Content-Length": str(size), **_ACCEPT}
        self._connection.call("PUT", f"{self._api}/{_file(record, name)}/content", content, headers).require()
        return dict(self.call("POST", f"{_file(record, name)}/commit").json)

    def _knows(self, vocabulary: str, identifier: str) -> bool:
        return self.read(f"{vocabulary}/{quote(identifier, safe='')}") is not None


def _file(record: str, name: str) -> str:
    return f"records/{record}/draft/files/{quote(name, safe='')}"
