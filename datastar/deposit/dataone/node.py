"""The calls to a member node."""

from urllib.parse import quote

from lxml import etree

from datastar.deposit.connection import ArchiveRefusal, Connection, FormFile
from datastar.deposit.dataone.documents import Held
from datastar.errors import Unavailable
from datastar.i18n import _


class MemberNode:
    def __init__(self, connection: Connection, url: str) -> None:
        self._connection = connection
        self._base = url.rstrip("/").removesuffix("/v2") + "/v2"

    def name(self) -> str:
        root = self._connection.call("GET", f"{self._base}/node").require().xml
        if etree.QName(root).localname != "node":
            raise _not_a_node()
        return root.findtext("name", "")

    def address(self, pid: str, service: str = "object") -> str:
        return f"{self._base}/{service}/{quote(pid, safe='')}"

    def held(self, pid: str) -> Held | None:
        answer = self._connection.call("GET", self.address(pid, "meta"))
        if answer.status == 404 and answer.xml.get("name") == "NotFound":
            return None
        if (held := Held.read(answer.require().xml)).pid != pid:
            raise _not_a_node()
        return held

    def latest(self, held: Held) -> Held:
        """The end of an object's chain of versions, which the archive's curators may have added to."""
        seen = {held.pid}
        while held.obsoleted_by and held.obsoleted_by not in seen and (newer := self.held(held.obsoleted_by)):
            seen.add(newer.pid)
            held = newer
        return held

    def try_token(self) -> None:
        """Have the node make up an identifier, which needs a login and stores nothing."""
        answer = self._connection.call_form("POST", f"{self._base}/generate", {"scheme": "UUID"})
        if answer.status != 501:  # A node need not offer it.
            answer.require()

    def send(self, pid: str, system_metadata: bytes, content: FormFile, obsoletes: str) -> Held:
        """Create an object, or a new version of one, and read back what the node then holds."""
        method, url = ("PUT", self.address(obsoletes)) if obsoletes else ("POST", f"{self._base}/object")
        fields: dict[str, str | FormFile] = {"newPid" if obsoletes else "pid": pid}
        fields |= {"sysmeta": FormFile.of("sysmeta", system_metadata), "object": content}
        answer = self._connection.call_form(method, url, fields)
        if answer.status != 409:  # Which means that an earlier call, given up for lost, has arrived after all.
            answer.require()
        if held := self.held(pid):
            return held
        answer.require()
        raise Unavailable(_("The archive accepted %(pid)s, but does not show it yet.", pid=pid))


def _not_a_node() -> ArchiveRefusal:
    return ArchiveRefusal(
        _("What answers at this address is not a DataONE member node. The administrator should check it.")
    )
