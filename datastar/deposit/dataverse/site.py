"""The calls to a Dataverse installation, about one collection and its datasets."""

import json
import re
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from datastar.deposit.connection import ArchiveAnswer, Connection, FormFile
from datastar.deposit.dataverse.fields import Json, citation_fields
from datastar.schemas.facts import Facts
from datastar.schemas.licences import Licence, known_licence

_SHIPPED_LICENCES = {"CC0-1.0": "CC0 1.0", "CC-BY-4.0": "CC BY 4.0"}


class DataverseSite:
    """`url` is that of the collection's page, or of its SWORD collection."""

    def __init__(self, connection: Connection, url: str) -> None:
        self._connection = connection
        self.root = re.split(r"/dvn/api/|/dataverse/[^/]+/?$|/collection/", url, maxsplit=1)[0]
        self.alias = url.rstrip("/").rpartition("/")[2]

    def call(self, method: str, path: str, value: object = None, **query: str) -> ArchiveAnswer:
        return self._connection.call_json(method, self._url(path, **query), value)

    def on(self, dataset: str, method: str, path: str = "", value: object = None, **query: str) -> ArchiveAnswer:
        return self.call(method, f"datasets/:persistentId/{path}", value, persistentId=dataset, **query)

    def of_collection(self, path: str = "", **query: str) -> Any:
        return self.call("GET", f"dataverses/{self.alias}/{path}".rstrip("/"), **query).json["data"]

    @cached_property
    def fields(self) -> dict[str, Json]:
        """The top-level fields of the collection's blocks, by name."""
        blocks = self.of_collection("metadatablocks", returnDatasetFieldTypes="true")
        found = {name: field for block in blocks for name, field in block.get("fields", {}).items()}
        children = {name for field in found.values() for name in field.get("childFields", ())}
        return {name: field for name, field in found.items() if name not in children}

    @cached_property
    def account_email(self) -> str:
        return str(self.call("GET", "users/:me").json["data"].get("email", ""))

    @property
    def subjects(self) -> list[str]:
        return list(self.fields.get("subject", {}).get("controlledVocabularyValues", ()))

    def fields_for(self, facts: Facts) -> Json:
        languages = self.fields.get("language", {}).get("controlledVocabularyValues", ())
        return citation_fields(facts, self.subjects, languages, self.account_email)

    def publisher(self, dataset: str) -> str:
        return str(self.on(dataset, "GET").json["data"].get("publisher", ""))

    def licence(self, wanted: Licence | None) -> Json | None:
        """Find the site's own name and address for a licence."""
        if not wanted:
            return None
        answer = self.call("GET", "licenses")
        if answer.status == 404:  # Only SWORD is let through.
            name = _SHIPPED_LICENCES.get(wanted.spdx)
            return {"name": name, "uri": wanted.address} if name else None
        listed = (each for each in answer.json["data"] if each.get("active", True))
        same = (e for e in listed if wanted in (known_licence(e["uri"]), known_licence(e.get("rightsIdentifier", ""))))
        return next(({"name": each["name"], "uri": each["uri"]} for each in same), None)

    def latest(self, dataset: str) -> Json | None:
        """Read the draft, or else the last released version. None if the dataset is gone."""
        answer = self.on(dataset, "GET", "versions/:latest", includeDeaccessioned="true")
        return None if answer.status == 404 else dict(answer.json["data"])

    def locks(self, dataset: str) -> set[str]:
        return {lock["lockType"] for lock in self.on(dataset, "GET", "locks").json["data"]}

    def add_file(self, dataset: str, file: FormFile, details: Json, replacing: int | None) -> Json:
        url = self._url("datasets/:persistentId/add", persistentId=dataset)
        if replacing:
            url, details = self._url(f"files/{replacing}/replace"), details | {"forceReplace": True}
        answer = self._connection.call_form("POST", url, {"jsonData": json.dumps(details), "file": file})
        return dict(answer.json["data"]["files"][0])

    def _url(self, path: str, **query: str) -> str:
        return f"{self.root}/api/{path}" + (f"?{urlencode(query)}" if query else "")
