"""Dataverse as shipped, with its native API and its SWORD API.

The rules are from IQSS/dataverse: classes in src/main/java/edu/harvard/iq/dataverse, data in scripts/api/data.
"""

import copy
import hashlib
import io
import json
import re
import zipfile
from dataclasses import dataclass, field
from datetime import date
from xml.sax.saxutils import escape

import jsonschema
from lxml import etree

from tests.deposit.archive import Archive, require, route
from tests.deposit.sword_server import NAMESPACES, SWORD, entry_of, links, sword_error, unzipped
from tests.shared_data import DATA

# metadatablocks/citation.tsv: each field's children, and which of them are required.
COMPOUND = {
    "author": "authorName* authorAffiliation authorIdentifierScheme authorIdentifier",
    "datasetContact": "datasetContactName datasetContactAffiliation datasetContactEmail*",
    "dsDescription": "dsDescriptionValue* dsDescriptionDate",
    "keyword": "keywordValue keywordTermURI keywordVocabulary",
    "contributor": "contributorType contributorName",
    "grantNumber": "grantNumberAgency grantNumberValue",
    "timePeriodCovered": "timePeriodCoveredStart timePeriodCoveredEnd",
    "otherId": "otherIdAgency otherIdValue",
}
SINGLE, MULTIPLE = ("title", "notesText", "productionDate"), ("subject", "language", "relatedMaterial", "kindOfData")
REQUIRED = ("title", "author", "datasetContact", "dsDescription", "subject")
LANGUAGES = {"English": "eng en", "Catalan, Valencian": "cat ca", "Spanish, Castilian": "spa es", "French": "fra fr"}
LANGUAGES |= {"German": "deu de", "Portuguese": "por pt", "Dutch, Flemish": "nld nl"}
VOCABULARIES = {
    "subject": ["Chemistry", "Earth and Environmental Sciences", "Social Sciences", "Other"],
    "language": list(LANGUAGES),
    "authorIdentifierScheme": ["ORCID", "ROR", "ISNI"],
}
LICENCES = [  # licenses/, and scripts/api/setup-all.sh. The first is the default.
    {"name": "CC0 1.0", "uri": "http://creativecommons.org/publicdomain/zero/1.0", "active": True},
    {"name": "CC BY 4.0", "uri": "http://creativecommons.org/licenses/by/4.0", "active": True},
]
SCHEMA = DATA / "archives" / "dataverse-dataset-schema.json"
DATASET, SWORD_BASE = "/api/datasets/:persistentId", "/dvn/api/data-deposit/v1.1/swordv2"


@dataclass
class Version:
    fields: dict
    terms: dict
    files: list = field(default_factory=list)
    state: str = "DRAFT"


@dataclass
class Dataset:
    doi: str
    versions: list
    lock: str = ""
    polls: int = 0  # A lock that the server takes for its own work lasts for this many looks.
    searches: int = 1  # And this many searches pass before the index has it.

    latest = property(lambda self: self.versions[-1])


def read_field(given):
    """util/json/JsonParser.parseField."""
    name, value = given["typeName"], given["value"]
    is_child = name not in (*COMPOUND, *SINGLE, *MULTIPLE)
    require(not is_child or re.search(rf"\b{name}\b", " ".join(COMPOUND.values())), 400, f"Can't find type '{name}'")
    require(given["multiple"] == (name in (*COMPOUND, *MULTIPLE)), 400, f"incorrect multiple for field {name}")
    require(given["typeClass"] == class_of(name), 400, f"incorrect typeClass for field {name}")
    if name in COMPOUND:
        return [{child: read_field(each) for child, each in item.items()} for item in value]
    for each in (value if given["multiple"] else [value]) if name in VOCABULARIES else ():
        require(each in VOCABULARIES[name], 400, f"Value '{each}' does not exist in type '{name}'")
    return value


def class_of(name):
    return "compound" if name in COMPOUND else "controlledVocabulary" if name in VOCABULARIES else "primitive"


def write_field(name, value):
    if name in COMPOUND:
        value = [{child: write_field(child, text) for child, text in item.items()} for item in value]
    return {"typeName": name, "multiple": isinstance(value, list), "typeClass": class_of(name), "value": value}


def validated(fields):
    """DatasetFieldValidator and DatasetFieldValueValidator."""
    for name in REQUIRED:
        require(fields.get(name), 403, f"Validation Failed: {name} is required.")
    for name, children in COMPOUND.items():
        for item in fields.get(name, ()):
            require(all(item.get(child) for child in re.findall(r"(\w+)\*", children)), 403, f"{name} is incomplete")
    for item in fields["datasetContact"]:
        require(
            re.fullmatch(r"[^@\s]+@[^@\s]+\.[^@\s]+", item["datasetContactEmail"]), 403, "Not a valid email address"
        )
    dates = [
        fields.get("productionDate", "2000"),
        *(d for item in fields.get("timePeriodCovered", ()) for d in item.values()),
    ]
    require(all(re.fullmatch(r"\d{4}(-\d\d){0,2}", each) for each in dates), 403, "Not a valid date")
    return {name: value for name, value in fields.items() if value}


class Dataverse(Archive):
    """With `reviews`, the account has the default role, Contributor (role-editor.json), which cannot publish."""

    def __init__(self, base, *, reviews=False, embargo_months=None, required=()):
        super().__init__(base)
        self.url, self.settings = f"{base}/dataverse/data", {"method": "dataverse"}
        self.reviews, self.embargo_months, self.required = reviews, embargo_months, required
        self.datasets, self.publishing_fails = {}, False

    count = property(lambda self: len(self.datasets))
    latest = property(lambda self: list(self.datasets.values())[-1].latest)

    @property
    def published(self):
        released = (v for each in self.datasets.values() for v in each.versions if v.state == "RELEASED")
        return [(each.fields["title"], {f["label"]: f["content"] for f in each.files}) for each in released]

    def decide(self, accept):
        dataset = next(each for each in self.datasets.values() if each.lock == "InReview")
        dataset.lock, dataset.latest.state = "", "RELEASED" if accept else "DRAFT"

    def authenticate(self, request):
        if request.environ["path"].startswith(SWORD_BASE):  # api/datadeposit/SwordAuth
            require(request.authorization and request.authorization.username == self.secret, 403, "User not found")
        else:
            require(request.headers.get("X-Dataverse-key") == self.secret, 401, "Bad API key")

    def error(self, status, why):
        return {"status": "ERROR", "message": why}

    @route("GET", "/api/(users/:me|licenses|dataverses/data(?:/\\w+)?|info/settings/:MaxEmbargoDurationInMonths)")
    def site(self, request, path):
        """api/Users, api/Licenses, api/Dataverses and api/Info."""
        names = (*COMPOUND, *SINGLE, *MULTIPLE)
        fields = {name: {"displayName": name, "isRequired": name in (*REQUIRED, *self.required)} for name in names}
        for name in ("subject", "language"):
            fields[name]["controlledVocabularyValues"] = VOCABULARIES[name]
        known = {
            "users/:me": {"email": "account@example.org"},
            "licenses": LICENCES,
            "dataverses/data": {"name": "Data"},
            "dataverses/data/userPermissions": {"canAddDataset": True},
            "dataverses/data/metadatablocks": [{"name": "citation", "fields": fields}],
            "info/settings/:MaxEmbargoDurationInMonths": self.embargo_months and {"message": str(self.embargo_months)},
        }
        return 200, {"data": require(known.get(path), 404, "Not found")}

    @route("GET", "/api/search")
    def search(self, request):
        """search/IndexServiceBean indexes in the background."""
        wanted, found = request.args["q"].split('"')[1], []
        for each in self.datasets.values():
            each.searches -= 1
            if each.searches < 0 and wanted in str(each.latest.fields.get("otherId")):
                found.append({"global_id": each.doi})
        return 200, {"data": {"items": found}}

    @route("POST", "/api/dataverses/data/datasets")
    def create(self, request):
        if SCHEMA.exists():
            jsonschema.validate(request.json, json.loads(SCHEMA.read_text()))
        given = request.json["datasetVersion"]
        fields = {each["typeName"]: read_field(each) for each in given["metadataBlocks"]["citation"]["fields"]}
        terms = self._terms(given.get("license", {}).get("name"), given.get("termsOfUse"))
        return 201, {"data": {"persistentId": self._create(fields, terms)}}

    @route("GET", f"{DATASET}/()")
    @route("GET", f"{DATASET}/(locks|userPermissions|versions/:latest)")
    def read(self, request, part):
        dataset = self._dataset(request)
        if part == "locks":
            return 200, {"data": [{"lockType": lock}] if (lock := self._look(dataset)) else []}
        if part != "versions/:latest":
            return 200, {"data": {"canPublishDataset": not self.reviews} if part else {"publisher": "Root Dataverse"}}
        version = dataset.latest
        said = {"versionState": version.state, "files": [self._file(dataset, each) for each in version.files]}
        said["metadataBlocks"] = {"citation": {"fields": [write_field(*each) for each in version.fields.items()]}}
        if version.state == "RELEASED":
            said |= {
                "versionNumber": len(dataset.versions),
                "versionMinorNumber": 0,
                "releaseTime": "2031-05-06T10:00:00Z",
            }
        return 200, {"data": said | version.terms}

    @route("PUT", f"{DATASET}/editMetadata")
    def describe(self, request):
        """engine/command/impl/UpdateDatasetFieldsCommand: fields that are not named stay."""
        require(request.args.get("replace") == "true", 400, "You may not add data to a field that already has data")
        draft = self._draft(self._dataset(request))
        draft.fields = validated(draft.fields | {each["typeName"]: read_field(each) for each in request.json["fields"]})
        return 200, {}

    @route("PUT", f"{DATASET}/license")
    def licence(self, request):
        terms = self._terms(request.json.get("name"), request.json.get("customTerms", {}).get("termsOfUse"))
        self._draft(self._dataset(request)).terms = terms
        return 200, {}

    @route("POST", f"{DATASET}/add()", "files")
    @route("POST", r"/api/files/(\d+)/replace", "files")
    def add(self, request, replaced):
        """datasetutility/AddReplaceFileHelper, and CreateNewDataFilesCommand, which unpacks a zip."""
        details, sent = json.loads(request.form["jsonData"]), request.files["file"]
        parts = [(sent.filename, sent.read())]
        if sent.filename.lower().endswith(".zip") and zipfile.is_zipfile(io.BytesIO(parts[0][1])):
            with zipfile.ZipFile(io.BytesIO(parts[0][1])) as package:
                parts = [(name, package.read(name)) for name in package.namelist()]
        holders = (d for d in self.datasets.values() for f in d.latest.files if str(f["id"]) == replaced)
        dataset = next(holders) if replaced else self._dataset(request)
        draft = self._draft(dataset)
        draft.files = [each for each in draft.files if str(each["id"]) != replaced]
        kept = {"restricted": details.get("restrict", False), "description": details.get("description", "")}
        added = [self._add(dataset, *part) for part in parts]
        for each in added:
            each.update(kept)
        return 200, {"data": {"files": [self._file(dataset, each) for each in added]}}

    @route("PUT", f"{DATASET}/deleteFiles")
    def delete(self, request):
        draft = self._draft(self._dataset(request))
        require(set(request.json) <= {each["id"] for each in draft.files}, 400, "No files found with the provided IDs.")
        draft.files = [each for each in draft.files if each["id"] not in request.json]
        return 200, {}

    @route("POST", f"{DATASET}/files/actions/:(set|unset)-embargo")
    def embargo(self, request, change):
        """api/Datasets.createFileEmbargo."""
        require(self.embargo_months, 400, "No Embargoes allowed")
        until = request.json.get("dateAvailable")
        require(change == "unset" or until > str(date.today()), 400, "Date available can not be in the past")
        for each in self._draft(dataset := self._dataset(request)).files:
            if each["id"] in request.json["fileIds"]:
                require(not self._is_released(dataset, each), 403, "You may not embargo a released file")
                each["embargo"] = {"dateAvailable": until} if until else {}
        return 200, {}

    @route("POST", f"{DATASET}/(actions/:publish|submitForReview)")
    def finish(self, request, action):
        dataset = self._dataset(request)
        require(dataset.latest.state == "DRAFT" and not dataset.lock, 403, "It is released or locked")
        if action == "submitForReview":
            dataset.lock = "InReview"
        else:
            require(not self.reviews, 401, "User is not permitted to perform requested action.")
            self._publish(dataset)
        return 200, {}

    def _publish(self, dataset):
        """engine/command/impl/PublishDatasetCommand only takes a lock. FinalizeDatasetPublicationCommand may fail."""
        dataset.lock, dataset.polls = "finalizePublication", 2

    def _look(self, dataset):
        dataset.polls -= 1
        if dataset.polls < 0 and dataset.lock in ("finalizePublication", "Ingest"):
            if dataset.lock == "finalizePublication" and not self.publishing_fails:
                dataset.latest.state = "RELEASED"
            dataset.lock = ""
        return dataset.lock

    def _create(self, fields, terms):
        require(all(fields.get(name) for name in self.required), 403, "Validation Failed")
        doi = f"doi:10.5072/FK2/{len(self.datasets) + 1}"
        self.datasets[doi] = Dataset(doi, [Version(validated(fields), terms)])
        return doi

    def _terms(self, licence, own):
        """api/datadeposit/SwordServiceBean.setDatasetLicenseAndTermsOfUse."""
        require(not (licence and own), 400, "Terms of Use cannot be specified in combination with a license.")
        listed = [each for each in LICENCES if licence in (None, each["name"], each["uri"])]
        return {"termsOfUse": own} if own else {"license": require(listed, 400, "Couldn't find an active license")[0]}

    def _dataset(self, request):
        return require(self.datasets.get(request.args["persistentId"]), 404, "Dataset not found")

    def _draft(self, dataset):
        require(not dataset.lock, 409, "Dataset cannot be edited due to dataset lock.")
        if dataset.latest.state != "DRAFT":
            dataset.versions.append(copy.deepcopy(dataset.latest))
            dataset.latest.state = "DRAFT"
        return dataset.latest

    def _add(self, dataset, name, content):
        require(
            not re.search(r'[:<>;#/"*|?\\]', name), 400, "File Name cannot contain illegal characters"
        )  # FileMetadata
        while name in (each["label"] for each in dataset.latest.files):  # ingest/IngestUtil
            name = re.sub(r"(\.\w+)?$", r"-1\1", name, count=1)
        dataset.latest.files.append({"id": next(self.numbers), "label": name, "content": content, "restricted": False})
        return dataset.latest.files[-1]

    def _is_released(self, dataset, file):
        return any(each["id"] == file["id"] for v in dataset.versions if v.state == "RELEASED" for each in v.files)

    def _file(self, dataset, file):
        data = {"id": file["id"], "checksum": {"type": "MD5", "value": hashlib.md5(file["content"]).hexdigest()}}
        data |= {"embargo": file["embargo"]} if file.get("embargo") else {}
        data |= {"publicationDate": "2031-05-06"} if self._is_released(dataset, file) else {}
        return {name: file[name] for name in ("label", "restricted", "description") if name in file} | {
            "dataFile": data
        }


class DataverseSword(Dataverse):
    """The classes are in api/datadeposit. Without `native`, a proxy lets only SWORD through."""

    def __init__(self, base, *, native=True, **options):
        super().__init__(base, **options)
        self.url, self.settings = (
            f"{base}{SWORD_BASE}/collection/dataverse/data",
            {"method": "sword", "standards": ["dc"]},
        )
        self.native = native

    def authenticate(self, request):
        require(self.native or request.environ["path"].startswith(SWORD_BASE), 404, "Not found")
        super().authenticate(request)

    def error(self, status, why):
        return sword_error(why)

    @route("GET", f"{SWORD_BASE}/collection/dataverse/data")
    def listing(self, request):
        entries = "".join(
            f"<entry><id>{self._edit(doi)}</id><title>{escape(each.latest.fields['title'])}</title></entry>"
            for doi, each in self.datasets.items()
        )
        return 200, f"<feed {NAMESPACES}><title>Data</title>{entries}</feed>"

    @route("POST", f"{SWORD_BASE}/collection/dataverse/data", "create")
    def create_by_entry(self, request):
        return 201, self.receipt(request, self._create(*self._read_entry(request)))[1]

    @route("PUT", f"{SWORD_BASE}/edit/study/(.+)", "describe")
    def replace_all(self, request, doi):
        draft, (fields, terms) = self._draft(self._study(doi)), self._read_entry(request)
        draft.fields, draft.terms = validated(fields), terms
        return self.receipt(request, doi)

    @route("POST", f"{SWORD_BASE}/edit-media/study/(.+)", "files")
    def add_zip(self, request, doi):
        """MediaResourceManagerImpl. A zip of over 1,000 files stays one file: CreateNewDataFilesCommand."""
        parts = unzipped(request)
        self._draft(dataset := self._study(doi))
        for part in parts if len(parts) <= 1000 else [("package.zip", request.data)]:
            self._add(dataset, *part)
        dataset.lock, dataset.polls = "Ingest", 1
        return 201, ""

    @route("DELETE", SWORD_BASE + r"/edit-media/file/(\d+)", "delete")
    def delete_file(self, request, number):
        draft = self._draft(next(d for d in self.datasets.values() for f in d.latest.files if f["id"] == int(number)))
        draft.files = [each for each in draft.files if each["id"] != int(number)]
        return 204, ""

    @route("POST", f"{SWORD_BASE}/edit/study/(.+)", "finish")
    def release(self, request, doi):
        """ContainerManagerImpl.useHeaders."""
        require(not self.reviews, 400, "User is not authorized to modify dataverse data")
        require(request.headers.get("In-Progress") == "false", 400, "Pass 'In-Progress: false' header to publish.")
        require(self._study(doi).latest.state == "DRAFT", 400, "Latest version has already been published.")
        self._publish(self._study(doi))
        return self.receipt(request, doi)

    @route("GET", f"{SWORD_BASE}/edit/study/(.+)")
    def receipt(self, request, doi):
        self._study(doi)
        said = links(
            self._edit(doi), *(f"{self.base}{SWORD_BASE}/{part}/study/{doi}" for part in ("edit-media", "statement"))
        )
        page = f'<link rel="alternate" href="https://doi.org/{doi[4:]}"/>'
        return 200, f"<entry {NAMESPACES}><id>{self._edit(doi)}</id>{said}{page}</entry>"

    @route("GET", f"{SWORD_BASE}/statement/study/(.+)")
    def statement(self, request, doi):
        dataset = self._study(doi)  # StatementManagerImpl
        states = {"locked": str(bool(self._look(dataset))).lower(), "latestVersionState": dataset.latest.state}
        said = "".join(f'<category scheme="{SWORD}terms/state" term="{k}">{v}</category>' for k, v in states.items())
        said += "".join(
            f'<entry><content src="{self.base}{SWORD_BASE}/edit-media/file/{each["id"]}"/></entry>'
            for each in dataset.latest.files
        )
        return 200, f"<feed {NAMESPACES}>{said}</feed>"

    def _edit(self, doi):
        return f"{self.base}{SWORD_BASE}/edit/study/{doi}"

    def _study(self, doi):
        return require(self.datasets.get(doi), 400, "Could not find dataset based on URL")  # ContainerManagerImpl

    def _read_entry(self, request):
        """api/imports/ImportGenericServiceBean matches by local name, and joins the values of a single field."""
        said = {}
        for each in entry_of(request):
            said.setdefault(etree.QName(each).localname, []).append(each.text)
        languages = {code: name for name, codes in LANGUAGES.items() for code in (name, *codes.split())}
        require(set(said.get("language", ())) <= set(languages), 400, "Value does not exist in type 'language'")
        require(all(len(said.get(name, ())) <= 1 for name in ("license", "rights")), 400, "Only one can be provided")
        fields = {
            "title": ". ".join(said.get("title", ())),
            "author": [{"authorName": name} for name in said.get("creator", ())],
            "dsDescription": [{"dsDescriptionValue": text} for text in said.get("description", ())],
            "keyword": [{"keywordValue": text} for text in said.get("subject", ())],
            "language": [languages[code] for code in said.get("language", ())],
            "datasetContact": [{"datasetContactEmail": "account@example.org"}],
            "subject": ["N/A"],
        }
        fields |= {"productionDate": ". ".join(said["date"])} if "date" in said else {}
        return fields, self._terms(*(said.get(name, [None])[0] for name in ("license", "rights")))
