"""DataCite's REST API.

The rules are from datacite/lupo: app/models/doi.rb and app/controllers/datacite_dois_controller.rb.
"""

import base64
import re
from functools import cache

from lxml import etree

from tests.deposit.archive import USER, Archive, require, route
from tests.shared_data import DATA

XSD = DATA / "schemas" / "datacite" / "metadata.xsd"


@cache
def schema():
    return etree.XMLSchema(file=XSD)


class DataCite(Archive):
    def __init__(self, base):
        super().__init__(base)
        self.url, self.settings = base, {"method": "datacite", "username": USER, "prefix": "10.5072"}
        self.dois = {}

    count = property(lambda self: len({doi.rpartition(".v")[0] for doi in self.dois}))

    @property
    def published(self):
        """The files are not DataCite's business."""
        return [
            (each["xml"].findtext(".//{*}title"), None) for each in self.dois.values() if each["state"] == "findable"
        ]

    def authenticate(self, request):
        given = request.authorization
        require(given and (given.username, given.password) == (USER, self.secret), 401, "Bad credentials.")

    def error(self, status, why):
        return {"errors": [{"status": str(status), "title": why}]}

    @route("POST", "/dois")
    def create(self, request):
        doi = request.json["data"]["attributes"]["doi"]
        require(re.fullmatch(r"10\.5072/[-._;()/:a-zA-Z0-9*~$=]+", doi), 403, "You are not authorized.")
        require(doi not in self.dois, 422, "This DOI has already been taken")
        self.dois[doi] = {"state": "draft"}
        return 201, {"data": {"id": doi}}

    @route("PUT", "/dois/(.+)")
    def finish(self, request, doi):
        given = request.json["data"]["attributes"]
        record = self.dois[doi] | given
        if "xml" in given:
            record["xml"] = xml = etree.fromstring(base64.b64decode(given["xml"]))
            require(not XSD.exists() or schema().validate(xml), 422, "The XML is not valid")
            require(all(len(each.text) <= 2000 for each in xml.iter("{*}rights")), 422, "Rights are too long")
            require(xml.findtext("{*}identifier") == doi, 422, "Another DOI")
        if record.pop("event", "") == "publish":
            require(re.fullmatch(r"https?://\S+", record.get("url", "")) and "xml" in record, 422, "URL is not valid")
            record["state"] = "findable"
        elif given.get("event") == "hide" and record["state"] == "findable":
            record["state"] = "registered"
        self.dois[doi] = record
        return 200, {"data": {"id": doi, "attributes": {"state": record["state"]}}}

    @route("DELETE", "/dois/(.+)")
    def delete(self, request, doi):
        require(self.dois[doi]["state"] == "draft", 405, "Method not allowed")
        del self.dois[doi]
        return 204, ""
