"""Metacat, where it differs from GMN, which the tests run for real.

The rules are from NCEAS/metacat: src/edu/ucsb/nceas/metacat/dataone/MNodeService.java and D1NodeService.java.
The formats are those of DataONEorg/object-formats.
"""

import hashlib

from lxml import etree
from lxml.builder import E

from tests.deposit.archive import Archive, require, route
from tests.shared_data import DATA

FORMATS = DATA / "archives" / "dataone-formats.xml"


class Metacat(Archive):
    def __init__(self, base, standard="eml"):
        super().__init__(base)
        self.url, self.settings = f"{base}/v2", {"method": "dataone", "standards": [standard], "subject": "CN=Library"}
        self.objects = {}
        self.formats = set(etree.parse(FORMATS).xpath("//formatId/text()")) if FORMATS.exists() else None

    count = property(lambda self: len({meta.findtext("seriesId") for meta, _ in self.objects.values()} - {None}))

    @property
    def published(self):
        versions = []
        for meta, content in self.objects.values():
            if meta.findtext("formatId").endswith("/ore/terms") and meta.xpath("accessPolicy/allow[subject='public']"):
                members = [self.objects[pid.text] for pid in etree.fromstring(content).iter("{*}identifier")][1:]
                title = etree.fromstring(members[0][1]).findtext(".//{*}title")
                versions.append((title, {about.findtext("fileName"): data for about, data in members}))
        return versions

    def authenticate(self, request):
        """A token that is wrong or has expired makes the caller the public, so reading the node tests nothing."""
        is_known = request.headers.get("Authorization") == f"Bearer {self.secret}"
        require(is_known or request.method == "GET", 401, "Session is required")

    def error(self, status, why):
        return etree.tostring(E.error(E.description(why), name="NotFound" if status == 404 else "Invalid")).decode()

    @route("GET", "/v2/node")
    def node(self, request):
        return 200, "<node><name>Data</name></node>"

    @route("POST", "/v2/generate")
    def generate(self, request):
        return 200, f"<identifier>urn:{request.form['scheme']}:1</identifier>"

    @route("GET", "/v2/meta/(.+)")
    def meta(self, request, pid):
        return 200, etree.tostring(require(self.objects.get(pid), 404, "No such object")[0]).decode()

    @route("POST", "/v2/object()", "files")
    @route("PUT", "/v2/object/(.+)", "files")
    def create(self, request, old):
        pid, content = request.form["newPid" if old else "pid"], request.files["object"].read()
        meta = etree.fromstring(request.files["sysmeta"].read())
        require(pid not in self.objects, 409, "The identifier is already used")
        require(meta.findtext("checksum") == hashlib.md5(content).hexdigest(), 400, "The checksum does not match")
        require(not self.formats or meta.findtext("formatId") in self.formats, 400, "The format is not known")
        require(meta.findtext("obsoletes", "") == old, 400, "The obsoletes field does not match")
        series, before = meta.findtext("seriesId"), self.objects[old][0] if old else E.nothing()
        used = {each.findtext("seriesId") for each, _content in self.objects.values()}
        require(series in (None, before.findtext("seriesId")) or series not in used, 400, "The series id is used")
        require(before.find("obsoletedBy") is None, 400, "It has already been made obsolete")
        before.append(E.obsoletedBy(pid))
        self.objects[pid] = meta, content
        return 200, f"<identifier>{pid}</identifier>"
