"""DSpace's SWORD v2 server, as shipped.

The rules are from DSpace/DSpace: classes in dspace-swordv2/src/main/java/org/dspace/sword2, and files in dspace/config.
Those for headers are from swordapp/SWORDv2-Profile, SWORDProfile.html.
"""

import base64
import hashlib
import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import partial
from xml.sax.saxutils import escape

from lxml import etree

from tests.deposit.archive import USER, Archive, require, route, running

ATOM, TERMS, SWORD = "http://www.w3.org/2005/Atom", "http://purl.org/dc/terms/", "http://purl.org/net/sword/"
NAMESPACES = f'xmlns="{ATOM}" xmlns:dcterms="{TERMS}" xmlns:sword="{SWORD}terms/"'
# modules/swordv2-server.cfg maps these to fields that registries/dublin-core-types.xml lacks.
UNREGISTERED = {"coverage", "modified", "dateAccepted", "isRequiredBy"}


def unzipped(request):
    headers = request.headers
    require(headers.get("Packaging") == f"{SWORD}package/SimpleZip", 415, "ErrorContent")
    require(re.search(r"filename=[\w.-]+$", headers.get("Content-Disposition", "")), 400, "No file name")
    require(headers.get("Content-MD5") == hashlib.md5(request.data).hexdigest(), 412, "ErrorChecksumMismatch")
    with zipfile.ZipFile(io.BytesIO(request.data)) as package:
        return [(name, package.read(name)) for name in package.namelist()]


def entry_of(request):
    require(request.mimetype == "application/atom+xml", 415, "ErrorContent")
    return etree.fromstring(request.data)


def sword_error(why):
    return f"<sword:error {NAMESPACES}><summary>{escape(why)}</summary></sword:error>"


def links(edit, media, statement):
    rels = {"edit": edit, "edit-media": media, f"{SWORD}terms/add": edit}
    stated = f'<link rel="{SWORD}terms/statement" type="application/atom+xml;type=feed" href="{statement}"/>'
    return "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in rels.items()) + stated


@dataclass
class Item:
    number: int
    terms: list
    files: list = field(default_factory=list)
    old_bundles: list = field(default_factory=list)
    state: str = "inprogress"

    def values(self, name):
        return [text for each, text in self.terms if each == name]

    @property
    def contents(self):
        """All that a reader gets once it is released."""
        named = dict([*self.files, *self.old_bundles])
        assert len(named) == len(self.files), "a file was deposited twice, or one that was removed is still there"
        return named


class DSpace(Archive):
    """With `reviews`, the collection has a workflow. Without `lists`, it cannot be listed, as the profile allows."""

    def __init__(self, base, *, reviews=False, lists=True):
        super().__init__(base)
        self.url, self.link_base, self.reviews, self.lists = f"{base}/collection/data", base, reviews, lists
        self.settings, self.items = {"method": "sword", "standards": ["dc"], "username": USER}, []

    released = property(lambda self: [item for item in self.items if item.state == "archived"])
    published = property(lambda self: [(item.values("title")[0], item.contents) for item in self.released])
    count = property(lambda self: len(self.items))

    def decide(self, accept):
        next(item for item in self.items if item.state == "inreview").state = "archived" if accept else "inprogress"

    def authenticate(self, request):
        given = request.headers.get("Authorization", "")
        require(
            given == "Basic " + base64.b64encode(f"{USER}:{self.secret}".encode()).decode(), 401, f"Not known: {given}"
        )
        require("On-Behalf-Of" not in request.headers, 412, "MediationNotAllowed")  # swordv2-server.cfg

    def error(self, status, why):
        return sword_error(why)

    @route("GET", "/servicedocument")
    def service(self, request):
        listed = f'<collection href="{self.url}"><title xmlns="{ATOM}">Data</title></collection>'
        return 200, f'<service xmlns="http://www.w3.org/2007/app"><workspace>{listed}</workspace></service>'

    @route("GET", "/collection/data")
    def listing(self, request):
        """CollectionListManagerDSpace: the account's own items, in a feed without a title."""
        require(self.lists, 405, "MethodNotAllowed")
        entries = "".join(
            f"<entry><id>{self.base}/edit/{item.number}</id>"
            f"<title>{escape(', '.join(item.values('title')))}</title></entry>"
            for item in self.items
        )
        return 200, f"<feed {NAMESPACES}>{entries}</feed>"

    @route("POST", "/collection/data")
    def create(self, request):
        self.items.append(item := Item(next(self.numbers), self._terms(request)))
        return 201, self._after(item, request)

    @route("PUT", r"/edit/(\d+)")
    def describe(self, request, number):
        (item := self._draft(number)).terms = self._terms(request)
        return 200, self._after(item, request)

    @route("POST", r"/edit-media/(\d+)")
    def files(self, request, number):
        (item := self._draft(number)).files.extend(unzipped(request))
        self._after(item, request)
        return 201, ""

    @route("DELETE", r"/edit-media/(\d+)")
    def empty(self, request, number):
        """VersionManager: with versions.keep, the files move to another bundle."""
        item = self._draft(number)
        item.old_bundles, item.files = [*item.old_bundles, *item.files], []
        return 204, ""

    @route("DELETE", r"/edit/(\d+)")
    def delete(self, request, number):
        self.items.remove(self._draft(number))  # ContainerManagerDSpace.doContainerDelete
        return 204, ""

    @route("POST", r"/edit/(\d+)")
    def finish(self, request, number):
        return 200, self._after(self._draft(number), request)

    @route("GET", r"/edit/(\d+)")
    def receipt(self, request, number):
        """ReceiptGenerator, and SwordUrlManager.getSplashUrl: an item in review has no page."""
        item, base = self._item(number), self.link_base
        page = {"inprogress": f"{self.base}/workspaceitems/{number}/edit", "inreview": ""}.get(
            item.state, f"https://hdl.handle.net/123456789/{number}"
        )
        said = links(f"{base}/edit/{number}", f"{base}/edit-media/{number}", f"{base}/statement/{number}.atom")
        said += page and f'<link rel="alternate" href="{page}"/>'
        said += "".join(f"<dcterms:{name}>{escape(text)}</dcterms:{name}>" for name, text in item.terms)
        said += "<sword:treatment>Unpacked</sword:treatment>"
        return 200, f"<entry {NAMESPACES}><id>{self.base}/edit/{number}</id>{said}</entry>"

    @route("GET", r"/statement/(\d+)\.atom")
    def statement(self, request, number):
        item = self._item(number)  # GenericStatementDisseminator.getStates
        files = "".join(f'<entry><content src="{self.base}/bitstream/{n}"/></entry>' for n in range(len(item.files)))
        state = f'<category scheme="{SWORD}terms/state" term="http://dspace.org/state/{item.state}">State</category>'
        return 200, f"<feed {NAMESPACES}>{state}{files}</feed>"

    def _item(self, number):
        return require(next((each for each in self.items if each.number == int(number)), None), 404, "No such item")

    def _draft(self, number):
        require(self._item(number).state == "inprogress", 405, "The item has been submitted")  # WorkflowManagerDefault
        return self._item(number)

    def _terms(self, request):
        terms = [(etree.QName(each).localname, each.text) for each in entry_of(request).iterfind(f"{{{TERMS}}}*")]
        require(UNREGISTERED.isdisjoint(dict(terms)), 500, "bad_dublin_core")  # SimpleDCEntryIngester
        return terms

    def _after(self, item, request):
        if request.headers.get("In-Progress") != "true":
            item.state = "inreview" if self.reviews else "archived"
        return self.receipt(request, item.number)[1]


running_sword = partial(running, DSpace)
