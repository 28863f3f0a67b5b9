"""InvenioRDM as shipped.

The rules are from inveniosoftware/invenio-rdm-records (rdm), under invenio_rdm_records/, and from
inveniosoftware/invenio-drafts-resources (drafts), under invenio_drafts_resources/.
"""

import copy
import hashlib
import re
from datetime import date

from tests.deposit.archive import Archive, require, route

VOCABULARIES = {  # rdm fixtures/data/vocabularies
    "vocabularies/licenses": {"cc0-1.0", "cc-by-4.0", "cc-by-sa-4.0", "cc-by-nc-4.0", "odbl-1.0", "mit"},
    "vocabularies/languages": {"eng", "cat", "spa", "fra"},
    "affiliations": {"03yrm5c26"},
    "funders": {"021nxhr62"},
}
ROLES, RELATIONS = (
    {"contactperson", "other"},
    {"references", "isderivedfrom", "continues", "ispartof", "issupplementto"},
)
DRAFT = r"/api/records/([\w-]+)/draft"


def faults_of(record):
    """rdm services/schemas/metadata.py and access.py."""
    metadata, embargo = record["metadata"], record["access"].get("embargo", {})
    rules = {
        "resource_type": metadata.get("resource_type") == {"id": "dataset"},
        "title": len(metadata.get("title", "")) >= 3,
        "publication_date": re.fullmatch(r"\d{4}(-\d\d){0,2}", metadata.get("publication_date", "")),
        "publisher": metadata.get("publisher") or "doi" not in record["pids"],  # services/pids/providers/datacite.py
        "description": len(metadata.get("description", "...")) >= 3,
        "version": len(metadata.get("version", "")) <= 191,
        "creators": metadata.get("creators") and all(map(is_named, metadata["creators"])),
        "contributors": all(
            is_named(each) and each["role"]["id"] in ROLES for each in metadata.get("contributors", ())
        ),
        "rights": all(
            each.keys() == {"id"} or ("id" not in each and each["title"]) for each in metadata.get("rights", ())
        ),
        "funding": all(each["funder"] for each in metadata.get("funding", ())),
        "related_identifiers": all(
            e["relation_type"]["id"] in RELATIONS for e in metadata.get("related_identifiers", ())
        ),
        "embargo": not embargo.get("active")
        or (embargo["until"] > str(date.today()) and "restricted" in record["access"].values()),
    }
    return [{"field": f"metadata.{name}", "messages": ["Invalid value."]} for name, holds in rules.items() if not holds]


def is_named(party):
    return party["person_or_org"].get("family_name" if party["person_or_org"]["type"] == "personal" else "name")


class Invenio(Archive):
    """With `reviews`, the destination names a community, whose curators decide."""

    def __init__(self, base, *, reviews=False):
        super().__init__(base)
        self.url, self.settings = base, {"method": "invenio"} | ({"community": "lakes"} if reviews else {})
        self.records, self.contents, self._searches = {}, {}, 0

    count = property(lambda self: len({each["parent"] for each in self.records.values()}))
    latest = property(lambda self: list(self.records.values())[-1])

    @property
    def published(self):
        public = (each for each in self.records.values() if each["status"] == "published")
        return [(each["metadata"]["title"], self.contents[each["id"]]) for each in public]

    def decide(self, accept):
        next(e for e in self.records.values() if e["status"] == "in_review")["status"] = (
            "published" if accept else "declined"
        )

    def authenticate(self, request):
        require(request.headers.get("Authorization") == f"Bearer {self.secret}", 403, "Permission denied.")
        require("application/vnd.inveniordm.v1+json" in request.headers["Accept"], 406, "Zenodo's older shape")

    @route("GET", r"/api/(vocabularies/\w+|affiliations|funders)/(.+)")
    def term(self, request, vocabulary, name):
        return 200, {"id": require(name in VOCABULARIES[vocabulary] and name, 404, "It does not exist.")}

    @route("GET", "/api/communities/lakes")
    def community(self, request):
        return 200, {"id": "uuid-of-lakes", "metadata": {"title": "Lakes"}}

    @route("GET", "/api/user/records")
    def search(self, request):
        """The search index lags behind the database: here, by one search."""
        self._searches += 1
        drafts = [each for each in self.records.values() if each["status"] != "published"]
        return 200, {"hits": {"hits": drafts[::-1] if self._searches > 1 else []}}

    @route("POST", "/api/records")
    def create(self, request):
        self._searches = 0
        return 201, self._saved(self._new(next(self.numbers), 1), request.json)

    @route("GET", r"/api/records/([\w-]+)")
    def read(self, request, name):
        status = self.records.get(name, {}).get("status")
        require(status != "deleted", 410, "Record deleted")  # rdm resources/config.py
        return 200, require(status == "published" and self.records[name], 404, "Not found.")

    @route("GET", DRAFT)
    def draft(self, request, name):
        return 200, require(
            self.records.get(name, {}).get("status") not in (None, "published") and self.records[name],
            404,
            "Not found.",
        )

    @route("PUT", DRAFT)
    def describe(self, request, name):
        return 200, self._saved(self._editable(name), request.json)

    @route("POST", f"{DRAFT}/pids/doi")
    def reserve(self, request, name):
        draft = self._editable(name)
        require("doi" not in draft["pids"], 400, "A PID already exists for type doi")  # rdm services/pids/manager.py
        draft["pids"] = {"doi": {"identifier": f"10.5281/{name}", "provider": "datacite"}}
        return 201, draft

    @route("POST", r"/api/records/([\w-]+)/versions")
    def version(self, request, name):
        """drafts services/records/service.py gives the next draft if there is one. It has no date, version or files."""
        family = [each for each in self.records.values() if each["parent"] == self.read(request, name)[1]["parent"]]
        if family[-1]["status"] != "published":
            return 201, family[-1]
        draft = self._new(family[0]["parent"], len(family) + 1)
        draft |= {key: copy.deepcopy(family[-1][key]) for key in ("metadata", "access", "custom_fields")}
        draft["metadata"] = {k: v for k, v in draft["metadata"].items() if k not in ("publication_date", "version")}
        return 201, draft

    @route("POST", f"{DRAFT}/actions/files-import")
    def import_files(self, request, name):
        require(
            not self.contents[name], 400, "Please remove all files first."
        )  # drafts services/records/components/base.py
        parent = self._editable(name)["parent"]
        last = [e["id"] for e in self.records.values() if e["parent"] == parent and e["status"] == "published"][-1]
        self.contents[name] = dict(self.contents[last])
        return 201, {}

    @route("GET", f"{DRAFT}/files")
    def listing(self, request, name):
        return 200, {"entries": [self._entry(name, key) for key in self.contents[name]]}

    @route("POST", f"{DRAFT}/files")
    def announce(self, request, name):
        self._editable(name)
        for each in request.json:
            require(each["key"] not in self.contents[name], 400, "File already exists.")
            require(len(self.contents[name]) < 100, 400, "Too many files.")  # rdm config.py
            self.contents[name][each["key"]] = None
        return 201, {}

    @route("PUT", f"{DRAFT}/files/([^/]+)/content")
    def files(self, request, name, key):
        require(request.mimetype == "application/octet-stream" and self.contents[name][key] is None, 400, "No upload")
        self.contents[name][key] = [request.data]  # In a list until it is committed.
        return 200, {}

    @route("POST", f"{DRAFT}/files/([^/]+)/commit")
    def commit(self, request, name, key):
        (self.contents[name][key],) = self.contents[name][key]
        return 200, self._entry(name, key)

    @route("DELETE", f"{DRAFT}/files/([^/]+)")
    def delete(self, request, name, key):
        self._editable(name)
        del self.contents[name][key]
        return 204, ""

    @route("PUT", f"{DRAFT}/review")
    def review(self, request, name):
        """rdm services/review/service.py."""
        require(self._editable(name)["versions"]["index"] == 1, 400, "You cannot create a review for a new version")
        require(
            request.json == {"receiver": {"community": "uuid-of-lakes"}, "type": "community-submission"}, 400, "Invalid"
        )
        self.records[name]["status"] = "draft_with_review"
        return 200, {}

    @route("POST", f"{DRAFT}/actions/(publish|submit-review)")
    def finish(self, request, name, action):
        draft, contents = self._editable(name), self.contents[name].values()
        require(not faults_of(draft), 400, f"A validation error occurred: {faults_of(draft)}")
        require(contents and all(isinstance(each, bytes) for each in contents), 400, "Missing uploaded files.")
        require(
            (draft["status"] == "draft_with_review") == (action != "publish"), 400, "The review is in the wrong state."
        )
        draft["status"] = "published" if action == "publish" else "in_review"
        return 202, draft

    def _new(self, parent, index):
        name = f"rec-{next(self.numbers)}"
        self.contents[name] = {}
        self.records[name] = {"id": name, "parent": parent, "status": "draft", "versions": {"index": index}, "pids": {}}
        self.records[name]["links"] = {"self_html": f"{self.base}/records/{name}"}
        return self.records[name]

    def _editable(self, name):
        return require(
            self.draft(None, name)[1]["status"] != "in_review" and self.records[name], 403, "Permission denied."
        )

    def _saved(self, draft, given):
        """A PUT replaces all. A faulty draft is saved, but an unknown id is refused (InvalidRelationValue)."""
        metadata = given["metadata"]
        parties = [*metadata.get("creators", ()), *metadata.get("contributors", ())]
        for vocabulary, terms in {
            "vocabularies/licenses": metadata.get("rights", ()),
            "vocabularies/languages": metadata.get("languages", ()),
            "affiliations": [each for party in parties for each in party.get("affiliations", ())],
            "funders": [each["funder"] for each in metadata.get("funding", ())],
        }.items():
            require({each["id"] for each in terms if "id" in each} <= VOCABULARIES[vocabulary], 400, "Invalid value")
        for named in (party["person_or_org"] for party in parties if party["person_or_org"]["type"] == "personal"):
            named["name"] = ", ".join(filter(None, (named.get("family_name"), named.get("given_name"))))
        draft |= {"access": {"record": "public", "files": "public"}, "pids": {}, "custom_fields": {}} | given
        return draft | {
            "errors": [*faults_of(draft), {"field": "files.enabled", "messages": ["Missing uploaded files."]}]
        }

    def _entry(self, name, key):
        content = self.contents[name][key]
        if not isinstance(content, bytes):
            return {"key": key, "status": "pending"}
        return {"key": key, "status": "completed", "checksum": f"md5:{hashlib.md5(content).hexdigest()}"}
