"""Publishing here: a numbered version with a DOI from DataCite, whose landing page is this repository's.

The notes: `stem` and `version` (which make the DOI), `date`, `publishing` (the DOI may resolve, so its page must
answer), `withdrawn` (the day), `reason`, and `hidden` (DataCite has been told of the withdrawal).
"""

import base64
import secrets
from collections.abc import Iterator

import msgspec
from lxml import etree

from datastar.datasets.destinations import origin
from datastar.datasets.publications import Publication
from datastar.deposit.attempt import Attempt
from datastar.deposit.connection import LOOPBACK, ArchiveAnswer, ArchiveRefusal
from datastar.deposit.method import Method, Objection, unlicensed
from datastar.deposit.model import DEPOSITED, DRAFT, Deposit, DepositOutcome
from datastar.deposit.submission import SubmissionPackage
from datastar.i18n import _
from datastar.records.access import today
from datastar.schemas.crosswalks import datacite
from datastar.schemas.facts import RelatedWork

RECORD_NAME, FACTS_NAME = "datacite.xml", "facts.json"
_LETTERS = "0123456789abcdefghjkmnpqrstvwxyz"


def doi_of(deposit: Deposit) -> str:
    return f"{deposit.notes['stem']}.v{deposit.notes['version']}"


def version_path(deposit: Deposit) -> str:
    return f"/datasets/{deposit.dataset}/versions/{deposit.notes['version']}"


class DataCite(Method):
    def try_credentials(self) -> str:
        """Only its owner may see a draft, so one is made and deleted. It never resolves."""
        doi = f"{self.destination.prefix}/trial-{secrets.token_hex(6)}"
        self._reserve(doi)
        self._call("DELETE", doi).require()
        return f"DataCite, {self.destination.username}"

    def objections(self, submission: SubmissionPackage) -> Iterator[Objection]:
        yield from unlicensed(submission.facts)
        here, there = origin(submission.address), origin(self.destination.url)
        if here and there and here[1] in LOOPBACK and there[1] not in LOOPBACK and not self.destination.sandbox:
            yield Objection(
                _("Destination"), _("A DOI needs a lasting address. An administrator has yet to set base_url.")
            )

    def send(self, attempt: Attempt) -> DepositOutcome:
        if not attempt.noted("stem"):
            self._number(attempt)
        doi = doi_of(attempt.deposit)
        self._reserve(doi)
        if not attempt.deposit.public:
            message = _("The DOI is reserved, and leads nowhere yet. Publish it for everyone to make the version.")
            return DepositOutcome(DRAFT, f"https://doi.org/{doi}", message=message)
        before = next((each for each in attempt.earlier if each.notes.get("publishing")), None)
        if not (was_publishing := attempt.noted("publishing")):
            self._fix(attempt, before)
        record = attempt.deposit_store.documents(attempt.deposit)[RECORD_NAME]
        landing = attempt.submission.address.removesuffix(attempt.record.path) + version_path(attempt.deposit)
        attempt.note(publishing=True)
        try:
            answer = self._call("PUT", doi, url=landing, xml=_encoded(record), event="publish").require()
        except ArchiveRefusal:
            attempt.note(publishing=was_publishing)
            raise
        if before and (earlier := attempt.deposit_store.documents(before).get(RECORD_NAME)):
            self._call("PUT", doi_of(before), xml=_encoded(_linked(earlier, doi, "IsPreviousVersionOf"))).require()
        said = (attempt.noted(name) for name in ("publisher", "date", "version"))
        return DepositOutcome(DEPOSITED, f"https://doi.org/{doi}", landing, answer.text, "", *map(str, said))

    def hide(self, deposit: Deposit) -> None:
        """Take a DOI out of DataCite's search. It goes on resolving, to the tombstone."""
        self._call("PUT", doi_of(deposit), event="hide").require()

    def _number(self, attempt: Attempt) -> None:
        """A dataset's versions are counted across accounts, so that each has a page of its own."""
        same = (each.notes["stem"] for each in attempt.earlier if each.notes.get("stem"))
        fresh = "".join(secrets.choice(_LETTERS) for _letter in range(8))
        stem = next((each for each in same if each.startswith(f"{self.destination.prefix}/")), "")
        made = [each.notes["version"] for each in attempt.deposit_store.of(attempt.deposit.dataset) if is_version(each)]
        attempt.note(
            stem=stem or f"{self.destination.prefix}/{fresh[:4]}-{fresh[4:]}", version=max(made, default=0) + 1
        )

    def _fix(self, attempt: Attempt, before: Deposit | None) -> None:
        """Write the version's documents, with its DOI in them, for good."""
        doi, publisher = doi_of(attempt.deposit), self.destination.publisher or attempt.repository_name
        attempt.note(date=today(), publisher=publisher)
        version = str(attempt.noted("version"))
        attempt.identify(Publication(f"https://doi.org/{doi}", publisher, today(), version), f"doi:{doi}")
        record = attempt.submission.datacite()
        documents = {part.name: part.content for part in attempt.submission.documents.values()}
        documents[RECORD_NAME] = _linked(record, doi_of(before), "IsNewVersionOf") if before else record
        documents[FACTS_NAME] = msgspec.json.encode(attempt.submission.facts)
        attempt.deposit_store.keep_documents(attempt.deposit, documents)

    def _reserve(self, doi: str) -> None:
        """A DOI that is taken already was reserved by an earlier call of ours: it is random."""
        answer = self._call("POST", "", doi=doi)
        if not (answer.status == 422 and "taken" in answer.text):
            answer.require()

    def _call(self, method: str, name: str, /, **attributes: str) -> ArchiveAnswer:
        body = {"data": {"type": "dois", "attributes": attributes}} if attributes else None
        url = f"{self.destination.url.rstrip('/')}/dois/{name}".rstrip("/")
        return self.connection.call_json(method, url, body, {"Content-Type": "application/vnd.api+json"})


def is_version(deposit: Deposit) -> bool:
    return deposit.method == "datacite" and bool(deposit.notes.get("publishing"))


def _encoded(record: bytes) -> str:
    return base64.b64encode(record).decode()


def _linked(record: bytes, doi: str, relation: str) -> bytes:
    root = etree.fromstring(record, etree.XMLParser(huge_tree=True))
    if (links := root.find("{*}relatedIdentifiers")) is None:
        root.append(links := datacite.E.relatedIdentifiers())
    links.append(datacite.related(RelatedWork(address=doi, relation=relation)))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")
