"""DataONE's own documents: system metadata, and the resource map that ties a package together."""

import base64
import json
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import PurePosixPath
from urllib.parse import quote

from lxml import etree
from lxml.builder import E

from datastar.deposit.submission import Part

PUBLIC = "public"
_UNKNOWN = "application/octet-stream"
RESOURCE_MAP = "http://www.openarchives.org/ore/terms"
_TYPES = "http://ns.dataone.org/service/types/v2.0"
_RESOLVE = "https://cn.dataone.org/cn/v2/resolve/"  # Part of each object's name. It is never called.
_PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "ore": f"{RESOURCE_MAP}/",
    "dcterms": "http://purl.org/dc/terms/",
    "cito": "http://purl.org/spar/cito/",
}
# A node refuses a format that is not in DataONE's list, where most are named by their media type.
_LISTED = """text/csv text/plain text/markdown text/html text/xml application/json application/pdf application/zip
application/msword application/vnd.ms-excel application/x-tar image/png image/jpeg image/gif image/tiff audio/mpeg
audio/x-wav video/mp4 application/vnd.openxmlformats-officedocument.spreadsheetml.sheet
application/vnd.openxmlformats-officedocument.wordprocessingml.document"""
_FORMATS = {name: name for name in _LISTED.split()} | {
    "text/tab-separated-values": "text/tsv",
    "application/gzip": "application/x-gzip",
}
_SUFFIXES = """.r application/R .rmd text/x-rmarkdown .py application/x-python .ipynb application/x-ipynb+json
.sh application/x-sh .sas application/SAS .hdf application/x-hdf .h5 application/x-hdf5 .hdf5 application/x-hdf5
.parquet application/vnd.apache.parquet .geojson application/geo+json .gpkg application/geopackage+sqlite3
.sqlite application/vnd.sqlite3 .kml application/vnd.google-earth.kml+xml .kmz application/vnd.google-earth.kmz
.gpx application/gpx+xml .fasta application/x-fasta .fits application/fits .svg image/svg+xml .jp2 image/jp2
.rtf application/rtf .bz2 application/x-bzip2 .ttl text/turtle .mov video/quicktime .tsv text/tsv"""
_BY_SUFFIX = dict(zip(_SUFFIXES.split()[::2], _SUFFIXES.split()[1::2], strict=True))
_DESCRIPTIONS = re.compile(
    r"FGDC-STD-.*|eml://ecoinformatics.org/eml-2\.[01]\.[01]|https://eml.ecoinformatics.org/eml-2.2.0"
    r"|http://www.isotc211.org/2005/gmd(-noaa)?|http://www.openarchives.org/OAI/2.0/oai_dc/|ddi:codebook:2_5"
    r"|http://ns.dataone.org/metadata/schema/onedcx/v1.0|http://datacite.org/schema/kernel-3.[01]|http://www.loc.gov/METS/"
)


@dataclass(frozen=True)
class Held:
    """What a node's system metadata says of an object."""

    pid: str
    md5: str
    public: bool
    obsoleted_by: str
    archived: bool
    series: str
    uploaded: str
    grants: tuple[tuple[str, str], ...]  # Each subject but the public, with a permission.

    @classmethod
    def read(cls, root: etree._Element) -> "Held":
        checksum = root.findtext("checksum[@algorithm='MD5']", "").strip().lower()
        public = any(subject.text == PUBLIC for subject in root.iterfind("accessPolicy/allow/subject"))
        pid, newer, archived = (root.findtext(name, "").strip() for name in ("identifier", "obsoletedBy", "archived"))
        grants = [
            (subject.text or "", permission.text or "")
            for rule in root.iterfind("accessPolicy/allow")
            for subject, permission in product(rule.findall("subject"), rule.findall("permission"))
        ]
        grants.append((root.findtext("rightsHolder", ""), "changePermission"))
        others = tuple(grant for grant in dict.fromkeys(grants) if grant[0] not in ("", PUBLIC))
        series, uploaded = root.findtext("seriesId", "").strip(), root.findtext("dateUploaded", "")[:10]
        return cls(pid, checksum, public, newer, archived in ("true", "1"), series, uploaded, others)


def data_format(part: Part) -> str:
    suffix = PurePosixPath(part.name).suffix.lower()
    if suffix in (".nc", ".nc4"):
        start = next(filter(None, part.chunks()), b"")
        return "netCDF-3" if start.startswith(b"CDF") else "netCDF-4" if start.startswith(b"\x89HDF") else _UNKNOWN
    return _BY_SUFFIX.get(suffix) or _FORMATS.get(part.media_type, _UNKNOWN)


def is_description_format(format_id: str) -> bool:
    return bool(_DESCRIPTIONS.fullmatch(format_id))


def metadata_format(standard: str, part: Part) -> str:
    """A standard's format is named by its namespace, except for FGDC, which has none."""
    root = etree.fromstring(part.content, etree.XMLParser(resolve_entities=False, huge_tree=True))
    if standard == "fgdc":
        biological = "001.1" in root.findtext("metainfo/metstdv", "") or root.find("idinfo/taxonomy") is not None
        return "FGDC-STD-001.1-1999" if biological else "FGDC-STD-001-1998"
    return (etree.QName(root).namespace or "text/xml").replace("/2005/gmi", "/2005/gmd-noaa")


def system_metadata(
    pid: str, part: Part, format_id: str, *, subject: str, public: bool, before: Held | None, series: str
) -> bytes:
    """Write an object's system metadata. Whoever had a right to the version `before` has it to this one."""
    root = etree.Element(f"{{{_TYPES}}}systemMetadata", nsmap={"d1": _TYPES})
    root.extend([E.serialVersion("1"), E.identifier(pid), E.formatId(format_id), E.size(str(part.size))])
    root.extend([E.checksum(part.md5, algorithm="MD5"), E.submitter(subject), E.rightsHolder(subject)])
    grants = [(PUBLIC, "read")] if public else []
    grants += [grant for grant in (before.grants if before else ()) if grant[0] != subject]
    if grants:
        root.append(E.accessPolicy(*(E.allow(E.subject(who), E.permission(what)) for who, what in grants)))
    if before:
        root.append(E.obsoletes(before.pid))
    if series:
        root.append(E.seriesId(series))
    root.append(E.fileName(part.name))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def resource_map(pid: str, metadata: str, data: Sequence[str]) -> bytes:
    root = etree.Element(_tag("rdf:RDF"), nsmap=_PREFIXES)

    def describe(subject: str, identifier: str, *links: tuple[str, str]) -> None:
        node = etree.SubElement(root, _tag("rdf:Description"), {_tag("rdf:about"): subject})
        if identifier:
            etree.SubElement(node, _tag("dcterms:identifier")).text = identifier
        for name, target in links:
            etree.SubElement(node, _tag(name), {_tag("rdf:resource"): target})

    own, about, ore = _iri(pid), _iri(metadata), _PREFIXES["ore"]
    whole = f"{own}#aggregation"
    members = (("ore:aggregates", _iri(member)) for member in (metadata, *data))
    describe(own, pid, ("rdf:type", f"{ore}ResourceMap"), ("ore:describes", whole))
    describe(whole, "", ("rdf:type", f"{ore}Aggregation"), ("ore:isDescribedBy", own), *members)
    describe(about, metadata, ("ore:isAggregatedBy", whole), *(("cito:documents", _iri(each)) for each in data))
    for member in data:
        describe(_iri(member), member, ("ore:isAggregatedBy", whole), ("cito:isDocumentedBy", about))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def subject_of(token: str) -> str:
    """Whom a DataONE token, which is a JWT, was issued to. The node is the one to verify it."""
    subject = _claim(token, "sub")
    return subject if isinstance(subject, str) and subject.isprintable() else ""


def has_expired(token: str) -> bool:
    expiry = _claim(token, "exp")
    return isinstance(expiry, int | float) and expiry < time.time()


def _claim(token: str, name: str) -> object:
    try:
        return json.loads(base64.urlsafe_b64decode(token.split(".")[1] + "=="))[name]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None


def _iri(pid: str) -> str:
    return _RESOLVE + quote(pid, safe="")


def _tag(name: str) -> str:
    prefix, local = name.split(":")
    return f"{{{_PREFIXES[prefix]}}}{local}"
