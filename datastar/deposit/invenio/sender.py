"""A deposit at InvenioRDM: a draft, its DOI, its metadata, its files, and then publication or review.

Every step reads what the draft holds, so repeating one does no harm. The notes: `creating` (a first draft may have
been made), `record`, `imported` (the last version's files are in it), `files` and `filled`.
"""

import json
import uuid
from functools import partial

from datastar.datasets.publications import Publication
from datastar.deposit.attempt import Attempt
from datastar.deposit.connection import ArchiveRefusal, complaints
from datastar.deposit.curation import merged_fields, plan_files
from datastar.deposit.invenio.metadata import MAX_VERSION_LENGTH, Json, record_metadata
from datastar.deposit.invenio.records import InvenioSite
from datastar.deposit.invenio.standing import doi_address, standing
from datastar.deposit.method import is_date, verify
from datastar.deposit.model import (
    DEPOSITED,
    IN_REVIEW,
    STILL_REVIEWED,
    WITHDRAWN,
    Deposit,
    DepositOutcome,
)
from datastar.errors import Conflict
from datastar.i18n import _
from datastar.records.access import today


class InvenioSender:
    def __init__(self, attempt: Attempt, site: InvenioSite) -> None:
        self._attempt = attempt
        self._site = site
        self._marker = {"scheme": "urn", "identifier": uuid.UUID(attempt.deposit.id).urn}

    def run(self) -> DepositOutcome:
        attempt = self._attempt
        attempt.progress(0, 0, _("Sending the description"))
        record = attempt.noted("record") or self._begin()
        now = standing(self._site, record)
        if now.state in (DEPOSITED, IN_REVIEW, WITHDRAWN):
            if not attempt.noted("filled"):
                raise Conflict(
                    _("The unfinished draft was submitted at the archive. Give up this deposit and start anew.")
                )
            return now
        if not now.receipt:
            return now
        if not attempt.noted("filled"):
            draft, last = json.loads(now.receipt), self._last_filled()
            self._describe(record, self._with_doi(record, draft), last)
            self._fill(record, last)
            attempt.note(filled=True)
        if attempt.deposit.public:
            self._finish(record)
        return standing(self._site, record)

    def _begin(self) -> str:
        """Take over an earlier deposit's draft, or begin a new version of its record, or make the first draft."""
        for earlier in self._attempt.earlier:
            if not (record := earlier.notes.get("record")):
                continue
            now = standing(self._site, record)
            if now.state == IN_REVIEW:
                raise Conflict(_(STILL_REVIEWED))
            if now.state == DEPOSITED:
                record = self._site.call("POST", f"records/{record}/versions").json["id"]
                self._attempt.note(record=record, lineage=earlier.notes.get("lineage"), is_version=True)
                return str(record)
            if now.state != WITHDRAWN and now.receipt:
                inherited = {name: earlier.notes.get(name) for name in ("lineage", "is_version", "imported")}
                self._attempt.note(record=record, **inherited)
                return str(record)
        first = {"metadata": {"identifiers": [self._marker]}, "files": {"enabled": True}}
        record = self._attempt.create_once(lambda: self._site.call("POST", "records", first).json["id"], self._lost)
        self._attempt.note(record=record, lineage=record)
        return record

    def _lost(self) -> str:
        drafts = self._site.own_drafts()
        return next((each["id"] for each in drafts if self._marker in each["metadata"].get("identifiers", ())), "")

    def _last_filled(self) -> Deposit | None:
        """Find the deposit whose description and files the draft began with."""
        attempt = self._attempt
        for each in attempt.earlier:
            if each.notes.get("filled") and each.notes.get("lineage") == attempt.noted("lineage"):
                record = each.notes["record"]
                if record == attempt.noted("record") or self._site.read(f"records/{record}"):
                    return each
        return None

    def _with_doi(self, record: str, draft: Json) -> Json:
        if "doi" in draft.get("pids", {}):
            return draft
        answer = self._site.call("POST", f"records/{record}/draft/pids/doi")
        return draft if answer.status in (400, 404) else dict(answer.json)  # A site may give no DOIs.

    def _describe(self, record: str, draft: Json, last: Deposit | None) -> None:
        attempt, held = self._attempt, draft["metadata"]
        facts = attempt.submission.facts
        ours = record_metadata(facts, self._site.knows)
        before = record_metadata(attempt.submission_of(last).facts, self._site.knows) if last else {}
        metadata = merged_fields(before, ours, held) if last else ours
        stated = facts.published if is_date(facts.published) and not attempt.noted("is_version") else ""
        metadata["publication_date"] = stated or today()
        metadata["publisher"] = held.get("publisher") or attempt.destination.publisher or attempt.destination.label
        metadata["version"] = facts.version[:MAX_VERSION_LENGTH] or str(draft["versions"]["index"])
        access = _access(draft.get("access", {}), attempt)
        kept = {name: draft[name] for name in ("pids", "custom_fields") if name in draft}
        files = {"enabled": True}
        saved = self._site.call(
            "PUT", f"records/{record}/draft", {"metadata": metadata, "access": access, "files": files} | kept
        )
        # A faulty draft is saved all the same. It has no files yet, which is no fault.
        faults = [each for each in saved.json.get("errors", ()) if not each.get("field", "").startswith("files")]
        if faults := [each for each in faults if each.get("severity", "error") == "error"]:
            raise ArchiveRefusal(f"{_('The archive refused the deposit.')} ({' '.join(complaints(faults))[:500]})")
        if identifier := doi_address(draft):
            said = (metadata[name] for name in ("publisher", "publication_date", "version"))
            attempt.identify(Publication(identifier, *said))

    def _fill(self, record: str, last: Deposit | None) -> None:
        attempt, site = self._attempt, self._site
        if attempt.noted("is_version") and not attempt.noted("imported"):
            if not site.files(record):
                site.call("POST", f"records/{record}/draft/actions/files-import").require()
            attempt.note(imported=True)
        held = site.files(record)
        plan = plan_files(attempt, last, held)
        for name in plan.remove:
            site.remove_file(record, name)
        attempt.progress(0, sum(part.size for part in plan.send))
        for part in plan.send:
            entry = held.get(part.name)
            if entry and (entry.get("status"), entry.get("checksum")) == ("completed", f"md5:{part.md5}"):
                continue
            if entry:
                site.remove_file(record, part.name)
            attempt.progress.message = _("Sending %(name)s", name=part.name)
            entry = site.add_file(record, part.name, part.size, partial(attempt.counted, part))
            verify(part, matches=entry.get("checksum") == f"md5:{part.md5}")

    def _finish(self, record: str) -> None:
        """A community reviews a record's first version only."""
        self._attempt.progress(0, 0, _("Finishing the deposit"))
        draft, community = f"records/{record}/draft", self._attempt.destination.community
        held = self._site.call("GET", draft).json
        if self._attempt.deposit.embargo not in ("", held["access"].get("embargo", {}).get("until")):
            access = _access(held["access"], self._attempt)
            kept = {name: held[name] for name in ("metadata", "pids", "custom_fields") if name in held}
            self._site.call("PUT", draft, kept | {"access": access, "files": {"enabled": True}}).require()
        if not community or self._attempt.noted("is_version"):
            self._site.call("POST", f"{draft}/actions/publish").require()
            return
        receiver = {"community": self._site.community(community)["id"]}
        self._site.call("PUT", f"{draft}/review", {"receiver": receiver, "type": "community-submission"}).require()
        self._site.call("POST", f"{draft}/actions/submit-review", {}).require()


def _access(held: Json, attempt: Attempt) -> Json:
    """Our embargo closes the files. Otherwise whatever the curators have restricted stays so."""
    access = {name: held.get(name, "public") for name in ("record", "files")}
    if embargo := attempt.deposit.embargo:
        return access | {"files": "restricted", "embargo": {"active": True, "until": embargo}}
    if held.get("embargo", {}).get("until") in attempt.former_embargoes:
        return access | {"files": "public"}
    return access | ({"embargo": held["embargo"]} if held.get("embargo", {}).get("active") else {})
