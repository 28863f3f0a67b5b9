"""A deposit at a DataONE node: the files, then the description, then the resource map.

Each object's identifier follows from the deposit's, so a resumed deposit finds what arrived, and cannot double it.
"""

import uuid

from datastar.datasets.destinations import Destination
from datastar.deposit.attempt import Attempt
from datastar.deposit.connection import Connection, FormFile
from datastar.deposit.dataone import documents
from datastar.deposit.dataone.documents import PUBLIC, Held
from datastar.deposit.dataone.node import MemberNode
from datastar.deposit.method import verify
from datastar.deposit.model import AGAIN, DEPOSITED, DepositOutcome, Uncertain
from datastar.deposit.submission import Part, document
from datastar.errors import Conflict, Invalid
from datastar.i18n import _

DESCRIPTION, _MAP = "description", "map"


def rights_holder(destination: Destination, token: str, *, public: bool) -> str:
    subject = documents.subject_of(token) or destination.subject
    if not subject:
        raise Invalid(_("Give your DataONE token. Your profile at the archive has one to copy."), field="token")
    if documents.has_expired(token):
        raise Invalid(_("The token has expired. Copy a new one from your profile at the archive."), field="token")
    if subject == PUBLIC and not public:
        message = _("This destination deposits in the name of the public, so nothing there can be kept private.")
        raise Invalid(message, field="public")
    return subject


class DataOneSender:
    def __init__(self, attempt: Attempt, connection: Connection) -> None:
        self._attempt = attempt
        self._node = MemberNode(connection, attempt.destination.url)
        self._public = attempt.deposit.public
        self._subject = rights_holder(attempt.destination, connection.secret, public=self._public)
        self._receipt = ["identifier\tformat\tbytes\tMD5\tname"]

    def run(self) -> DepositOutcome:
        self._attempt.identify(None, self._pid(DESCRIPTION))  # MetacatUI expects the packageId to be the pid.
        submission, begun_by = self._attempt.submission, self._attempt.noted("subject") or self._subject
        if begun_by != self._subject:
            raise Conflict(_("The deposit was begun in the name of %(who)s. Resume it with their token.", who=begun_by))
        self._mind_curators()
        (standard, description), *others = submission.documents.items()
        further = [part for name, part in others if name in self._attempt.destination.standards]
        self._attempt.progress(0, sum(part.size for part in (*submission.files, *further, description)))
        data = [self._file(part) for part in (*submission.files, *further)]
        pid = self._object(DESCRIPTION, description, documents.metadata_format(standard, description))
        package = document("resource-map.rdf", documents.resource_map(self._pid(_MAP), pid, data))
        self._object(_MAP, package, documents.RESOURCE_MAP)
        return DepositOutcome(DEPOSITED, pid, self._node.address(pid), "\n".join(self._receipt) + "\n")

    def _mind_curators(self) -> None:
        """A description can only be replaced whole, so one that someone else wrote is not replaced unasked."""
        latest = self._predecessor(DESCRIPTION)
        ours = {self._pid(DESCRIPTION), *(each.notes.get(DESCRIPTION) for each in self._attempt.earlier)}
        if latest and latest.pid not in ours and self._attempt.noted("replaces") != latest.pid:
            if not self._attempt.noted(AGAIN):
                message = _(
                    "The archive's curators have revised the description, as %(pid)s. "
                    "A new version would take its place, so bring their changes here first.",
                    pid=latest.pid,
                )
                raise Uncertain(message)
            self._attempt.note(replaces=latest.pid)

    def _file(self, part: Part) -> str:
        return self._object(f"file {part.name}", part, documents.data_format(part), reusable=True)

    def _object(self, role: str, part: Part, format_id: str, *, reusable: bool = False) -> str:
        """A file that is as it was in the last version is not sent again, but named in the new map."""
        progress, pid = self._attempt.progress, self._pid(role)
        end = min(progress.done + part.size, progress.total)
        progress.message = _("Sending %(name)s", name=part.name)
        if not (held := self._node.held(pid)):
            before = self._predecessor(role)
            if before and reusable and (before.md5, before.public) == (part.md5, self._public):
                self._attempt.note(**{role: before.pid})
                held = before
            else:
                self._attempt.note(**{role: pid})
                held = self._send(role, part, format_id, before)
        if reusable:
            verify(part, matches=held.md5 in ("", part.md5))
        progress.done = end
        self._receipt.append(f"{held.pid}\t{format_id}\t{part.size}\t{held.md5 or part.md5}\t{part.name}")
        return held.pid

    def _send(self, role: str, part: Part, format_id: str, before: Held | None) -> Held:
        pid = self._pid(role)
        series = (before and before.series) or (self._pid("series") if role == DESCRIPTION else "")
        about = documents.system_metadata(
            pid, part, format_id, subject=self._subject, public=self._public, before=before, series=series
        )
        content = FormFile("object", part.size, lambda: self._attempt.counted(part))
        held = self._node.send(pid, about, content, before.pid if before else "")
        verify(part, matches=held.md5 in ("", part.md5))
        self._attempt.note(subject=self._subject)
        return held

    def _predecessor(self, role: str) -> Held | None:
        """Deposits that were given up count too: what they sent is at the archive."""
        for deposit in self._attempt.earlier:
            if role in deposit.notes and (held := self._node.held(deposit.notes[role])):
                latest = self._node.latest(held)
                return None if latest.archived else latest
        return None

    def _pid(self, role: str) -> str:
        made = uuid.uuid5(uuid.UUID(self._attempt.deposit.id), role).urn
        return f"resource_map_{made}" if role == _MAP else made
