"""The calls to a SWORD collection and its items."""

from lxml import etree

from datastar.deposit.connection import ArchiveAnswer, ArchiveRefusal, Body, Connection
from datastar.deposit.sword import atom
from datastar.deposit.sword.atom import Receipt, SwordStatement
from datastar.errors import Unavailable
from datastar.i18n import _

MAX_LIST_PAGES = 200
_COLLECTIONS_NAMED = 10
_UNFINISHED = {"In-Progress": "true"}  # A call without it finishes the deposit.
_ENTRY = {"Content-Type": "application/atom+xml;type=entry", **_UNFINISHED}


class Collection:
    def __init__(self, connection: Connection, url: str) -> None:
        self._connection = connection
        self._url = url

    def name(self) -> str:
        root = _of_a_collection(self._connection.call("GET", self._url).require())
        if root.tag != f"{atom.ATOM}feed":
            raise ArchiveRefusal(_("What answers at this address is not a SWORD collection."))
        return root.findtext(f"{atom.ATOM}title", "")

    def titled(self, title: str) -> list[str] | None:
        """The items with this title. None if the archive does not list them all, which SWORD allows."""
        found, url = [], self._url
        for _page in range(MAX_LIST_PAGES):
            answer = self._connection.call("GET", url)
            if answer.status == 401:
                answer.require()
            if not answer.ok or (feed := _of_a_collection(answer)).tag != f"{atom.ATOM}feed":
                break
            found += atom.titled(feed, title)
            if not (url := atom.next_page(feed)):
                return found
        return None

    def create(self, entry: bytes, slug: str) -> ArchiveAnswer:
        return self._connection.call("POST", self._url, entry, {**_ENTRY, "Slug": slug}).require()

    def receipt(self, edit: str) -> Receipt | None:
        """None if the item is gone."""
        answer = self._connection.call("GET", edit)
        if answer.status in (404, 410) or (answer.status == 400 and "find dataset" in answer.text):  # So Dataverse.
            return None
        if receipt := Receipt.read(answer.require()):
            return receipt
        raise Unavailable(_("The archive's answer is not a SWORD receipt."))

    def statement(self, item: Receipt) -> SwordStatement | None:
        """None if the archive gives none in Atom."""
        if not item.statement:
            return None
        answer = self._connection.call("GET", item.statement)
        return None if answer.status in (404, 405, 406, 501) else SwordStatement.read(answer.require())

    def describe(self, item: Receipt, entry: bytes) -> None:
        self._connection.call("PUT", item.edit, entry, _ENTRY).require()

    def delete(self, address: str) -> None:
        self._connection.call("DELETE", address, headers=_UNFINISHED).require()

    def add_zip(self, item: Receipt, name: str, chunks: Body, size: int, md5: str) -> None:
        headers = {
            "Content-Type": "application/zip",
            "Content-Disposition": f"attachment; filename={name}",
            "Content-Length": str(size),
            "Content-MD5": md5,
            "Packaging": "http://purl.org/net/sword/package/SimpleZip",
        }
        self._connection.call("POST", item.media, chunks, headers | _UNFINISHED).require()

    def finish(self, item: Receipt) -> Receipt | None:
        return Receipt.read(self._connection.call("POST", item.add, b"", {"In-Progress": "false"}).require())


def _of_a_collection(answer: ArchiveAnswer) -> etree._Element:
    root = answer.xml
    if etree.QName(root).localname == "service":
        offered = "; ".join(atom.collections(root)[:_COLLECTIONS_NAMED])
        message = _("The address is that of a service document. Use one of its collections: %(list)s", list=offered)
        raise ArchiveRefusal(message)
    return root
