"""A deposit at Dataverse: a draft, its fields and licence, its files, an embargo, and then publication or review.

Every step reads what the draft holds, so repeating one does no harm. The notes: `creating` (a dataset may have been
made), `dataset` (its persistent identifier), `files`, `filled`, `finishing`, and `release` (the version's number).
"""

import uuid
from contextlib import nullcontext
from functools import partial

from datastar.datasets.publications import Publication
from datastar.deposit.attempt import Attempt
from datastar.deposit.connection import FormFile
from datastar.deposit.curation import merged_fields, plan_files
from datastar.deposit.dataverse.fields import Json, plain, typed
from datastar.deposit.dataverse.site import DataverseSite
from datastar.deposit.dataverse.standing import REVIEW_LOCK, address_of, dataset_of, standing
from datastar.deposit.method import terms_of_use, verify
from datastar.deposit.model import STILL_REVIEWED, Deposit, DepositOutcome
from datastar.deposit.submission import Part
from datastar.deposit.zip_file import packed
from datastar.errors import Conflict
from datastar.i18n import _
from datastar.records.access import today
from datastar.schemas.licences import chosen_licence

_CURATED = ("description", "categories", "directoryLabel")


class DataverseSender:
    def __init__(self, attempt: Attempt, site: DataverseSite) -> None:
        self._attempt = attempt
        self._site = site
        self._marker = uuid.UUID(attempt.deposit.id).urn

    def run(self) -> DepositOutcome:
        attempt = self._attempt
        attempt.progress(0, 0, _("Sending the description"))
        dataset = attempt.noted("dataset") or self._begin()
        if not attempt.noted("filled"):
            if REVIEW_LOCK in self._wait(dataset):
                raise Conflict(_(STILL_REVIEWED))
            if not (version := self._site.latest(dataset)):
                return standing(self._site, attempt.deposit)
            last = next((e for e in attempt.earlier if e.notes.get("filled") and dataset_of(e) == dataset), None)
            self._describe(dataset, version, last)
            attempt.identify(Publication(address_of(dataset), self._site.publisher(dataset), today()))
            self._fill(dataset, version, last)
            attempt.note(filled=True)
        return self.finish(dataset)

    def finish(self, dataset: str) -> DepositOutcome:
        """Publish the draft, or submit it for review if this account may not. Publishing goes on after the answer."""
        attempt, site = self._attempt, self._site
        locks, version = self._wait(dataset), site.latest(dataset)
        if version and version["versionState"] == "DRAFT" and REVIEW_LOCK not in locks:
            self._set_embargo(dataset, version)
            if attempt.deposit.public:
                attempt.progress(0, 0, _("Finishing the deposit"))
                may_publish = site.on(dataset, "GET", "userPermissions").json["data"]["canPublishDataset"]
                attempt.note(finishing="publish" if may_publish else "review")
                if may_publish:
                    site.on(dataset, "POST", "actions/:publish", type="major").require()
                else:
                    site.on(dataset, "POST", "submitForReview").require()
                self._wait(dataset)
        return standing(site, attempt.deposit)

    def _begin(self) -> str:
        earlier = filter(None, map(dataset_of, self._attempt.earlier))
        dataset = next((each for each in earlier if self._site.latest(each)), "")
        dataset = dataset or self._attempt.create_once(self._create, self._lost)
        self._attempt.note(dataset=dataset)
        return dataset

    def _create(self) -> str:
        site, facts = self._site, self._attempt.submission.facts
        fields = site.fields_for(facts) | {"otherId": [{"otherIdAgency": "DataStaR", "otherIdValue": self._marker}]}
        licence = site.licence(chosen_licence(facts))
        version = {"metadataBlocks": {"citation": {"fields": [typed(*field) for field in fields.items()]}}}
        body = {"datasetVersion": version | ({"license": licence} if licence else {"termsOfUse": terms_of_use(facts)})}
        return str(site.call("POST", f"dataverses/{site.alias}/datasets", body).json["data"]["persistentId"])

    def _lost(self) -> str:
        query = {"q": f'otherIdValue:"{self._marker}"', "type": "dataset", "subtree": self._site.alias}
        return next((item["global_id"] for item in self._site.call("GET", "search", **query).json["data"]["items"]), "")

    def _describe(self, dataset: str, version: Json, last: Deposit | None) -> None:
        site, facts = self._site, self._attempt.submission.facts
        former = self._attempt.submission_of(last).facts if last else None
        held = {field["typeName"]: plain(field) for field in version["metadataBlocks"]["citation"]["fields"]}
        ours, before = site.fields_for(facts), site.fields_for(former) if former else {}
        wanted = merged_fields(before, ours, held) if former else ours
        if not self._attempt.noted("creating") and (
            changed := [
                typed(name, wanted.get(name)) for name in {*before, *ours} if wanted.get(name) != held.get(name)
            ]
        ):
            site.on(dataset, "PUT", "editMetadata", {"fields": changed}, replace="true").require()
        # Whatever the site holds, a dataset goes out under the terms that were chosen here.
        licence = site.licence(chosen_licence(facts))
        if licence and version.get("license", {}).get("name") != licence["name"]:
            site.on(dataset, "PUT", "license", {"name": licence["name"]}).require()
        elif not licence and (version.get("license") or (former and terms_of_use(former) != terms_of_use(facts))):
            site.on(dataset, "PUT", "license", {"customTerms": {"termsOfUse": terms_of_use(facts)}}).require()

    def _fill(self, dataset: str, version: Json, last: Deposit | None) -> None:
        attempt = self._attempt
        held = {each["dataFile"].get("originalFileName", each["label"]): each for each in version.get("files", ())}
        plan = plan_files(attempt, last, held)
        if plan.remove:
            self._site.on(
                dataset, "PUT", "deleteFiles", [held[name]["dataFile"]["id"] for name in plan.remove]
            ).require()
        attempt.progress(0, sum(part.size for part in plan.send))
        for part in plan.send:
            if not (part.name in held and _is_same(held[part.name], part)):
                self._wait(dataset)
                verify(part, matches=_is_same(self._send(dataset, part, held.get(part.name)), part))

    def _send(self, dataset: str, part: Part, held: Json | None) -> Json:
        details: Json = {"tabIngest": False}
        if held:
            details |= {name: held[name] for name in _CURATED if name in held} | {"restrict": held["restricted"]}
        # Dataverse unpacks a zip, but not one inside it.
        is_zip = next(filter(None, part.chunks()), b"").startswith(b"PK") and part.name.lower().endswith(".zip")
        with packed(self._attempt, [part]) if is_zip else nullcontext(part) as sent:
            self._attempt.progress.message = _("Sending %(name)s", name=part.name)
            file = FormFile(sent.name, sent.size, partial(self._attempt.counted, sent))
            return self._site.add_file(dataset, file, details, held["dataFile"]["id"] if held else None)

    def _set_embargo(self, dataset: str, version: Json) -> None:
        """Files that an earlier version released cannot be closed again."""
        until, held = self._attempt.deposit.embargo, [each["dataFile"] for each in version.get("files", ())]
        ids = [
            file["id"]
            for file in held
            if until and not file.get("publicationDate") and file.get("embargo", {}).get("dateAvailable") != until
        ]
        former = self._attempt.former_embargoes
        if lifted := [
            f["id"]
            for f in held
            if not until and not f.get("publicationDate") and f.get("embargo", {}).get("dateAvailable") in former
        ]:
            self._site.on(dataset, "POST", "files/actions/:unset-embargo", {"fileIds": lifted}).require()
        if ids:
            embargo = {"dateAvailable": until, "reason": "The depositor's embargo", "fileIds": ids}
            self._site.on(dataset, "POST", "files/actions/:set-embargo", embargo).require()

    def _wait(self, dataset: str) -> set[str]:
        """Wait while the archive reads files or publishes, and give the locks that are left."""
        if not self._site.latest(dataset):
            return set()
        self._attempt.wait_while(lambda: bool(self._site.locks(dataset) - {REVIEW_LOCK, "FileValidationFailed"}))
        return self._site.locks(dataset)


def _is_same(held: Json, part: Part) -> bool:
    """A site chooses its own kind of checksum."""
    checksum = held["dataFile"]["checksum"]
    return bool(checksum["value"] == part.digest(checksum["type"].replace("-", "").lower()))
