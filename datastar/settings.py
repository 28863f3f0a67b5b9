"""The data folder and its `datastar.toml`. `DATASTAR_NAME` in the environment overrides the setting `name`."""

import difflib
import fcntl
import os
import re
import stat
import tomllib
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import IO, Any
from urllib.parse import urlsplit

import msgspec

from datastar.atomic import whole_file
from datastar.errors import Invalid
from datastar.inputs import edited_text

FORMAT_VERSION = 4
FILE_NAME = "datastar.toml"
LOGINS_FILE = "demo-logins.json"  # Only the demo has one.
LOOPBACK = ("127.0.0.1", "::1", "localhost")  # Where a secret may go without TLS.
_LAST_ADDRESS = "last-address"


def _setting(default: Any, purpose: str) -> Any:
    return field(default=default, metadata={"purpose": purpose})


@dataclass(frozen=True, repr=False)  # URLs may hold passwords.
class Settings:
    folder: Path
    name: str = _setting("DataStaR", "The repository's name, on every page.")
    base_url: str = _setting("", "The public address, which every IRI starts with. Empty: wherever it was last served.")
    admin_email: str = _setting("", "A contact for harvesters.")
    organisation_code: str = _setting("", "The library's MARC code, for 003 and 040 of new authorities.")
    citation_style: str = _setting("cantic-2018", "How new 670s are written.")
    subdivision_rules: str = _setting("lemac", "The geographic subdivision rules for headings that name none.")
    language_tags: bool = _setting(False, "Give labels in the public layer their language tags.")
    tile_url: str = _setting("", "Map tiles, as https://host/{z}/{x}/{y}.png. Empty: no outside server is used.")
    gbif_url: str = _setting("", "https://api.gbif.org/v1, to look taxa up. Empty: they are typed.")
    orcid_url: str = _setting("", "https://pub.orcid.org/v3.0, to look people up. Empty: ORCID iDs are typed.")
    orcid_token: str = _setting("", "An ORCID access token with the scope /read-public.")
    ror_url: str = _setting("", "https://api.ror.org/v2, to look organisations and funders up. Empty: they are typed.")
    database_url: str = _setting("", "postgresql://user@host/database. Empty: SQLite in this folder.")
    fedora_url: str = _setting("", "A Fedora 6 container for files. Empty: files stay in this folder.")
    open_store_url: str = _setting("", "SPARQL query endpoint of the open graph store. Empty: embedded.")
    open_store_update_url: str = _setting("", "Its update endpoint.")
    members_store_url: str = _setting("", "SPARQL query endpoint of the members' graph store. Empty: embedded.")
    members_store_update_url: str = _setting("", "Its update endpoint.")
    fedora_proxy: str = _setting("", "A proxy for Fedora. Empty: none, whatever the environment says.")
    smtp_url: str = _setting("", "smtp://user:password@host:587, or smtps:// for TLS at once. Empty: no mail is sent.")
    mail_from: str = _setting("", "The address that mail comes from. Empty: admin_email.")
    oidc_issuer: str = _setting("", "The OpenID Connect provider, as its tokens name it. Empty: passwords only.")
    oidc_client_id: str = _setting("", "This repository's client id there.")
    oidc_client_secret: str = _setting("", "Its secret.")
    oidc_label: str = _setting("", "What people call the provider, for the login button.")
    oidc_scopes: str = _setting("openid profile email", "The scopes to ask for.")
    oidc_groups_claim: str = _setting("groups", "The claims with a person's groups and roles. A ; parts several.")
    oidc_researchers: str = _setting("", "Values of those claims that let a person in. Empty: everyone is let in.")
    oidc_librarians: str = _setting("", "Values that make a librarian. Empty: administrators give the role.")
    oidc_admins: str = _setting("", "Values that make an administrator. Empty: the same.")
    quota_gb: float = _setting(0.0, "Storage for each user's datasets, unless their account has its own. 0: no limit.")
    proxies: int = _setting(0, "How many reverse proxies stand in front, each adding X-Forwarded-For.")
    requests_per_minute: int = _setting(6000, "For each client of the machine interfaces. 0: no limit.")
    access_log_days: int = _setting(30, "How long the access log is kept. 0: none is written.")
    max_upload_gb: float = _setting(50.0, "The largest file that can be uploaded.")
    sparql_seconds: float = _setting(30.0, "How long one query may run.")
    sparql_memory_mb: int = _setting(1024, "How much memory one query may take.")
    sparql_result_mb: int = _setting(100, "How large one result may be.")
    sparql_workers: int = _setting(2, "How many queries run at once.")


_SETTINGS = {setting.name: setting for setting in fields(Settings) if setting.metadata}
STORAGE_SETTINGS = [
    name for name in _SETTINGS if name.startswith(("database_", "fedora_", "open_store", "members_store"))
]


def load_settings(folder: Path, *, serving_at: str = "") -> Settings:
    """Read a data folder's settings, making the folder on first use."""
    folder = folder.absolute()
    path = folder / FILE_NAME
    if not path.exists():
        _create(path)
    _make_private(folder)
    written = _read(path)
    refuse_newer(written.pop("format_version", FORMAT_VERSION), str(folder))
    written |= {name: value for name in _SETTINGS if (value := os.environ.get(f"DATASTAR_{name.upper()}"))}
    values = {name: _checked(name, value, path) for name, value in written.items()}
    values["base_url"] = _base_url(values.get("base_url") or _last_address(folder, serving_at), path)
    return Settings(folder, **values)


def claim_address(folder: Path, address: str) -> IO[bytes]:
    """Make IRIs follow a server's address, unless another server is running. The claim lasts until it is closed."""
    load_settings(folder)
    claim = (folder / _LAST_ADDRESS).open("ab")
    with suppress(BlockingIOError):
        fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        _last_address(folder, address)
    fcntl.flock(claim, fcntl.LOCK_SH)
    return claim


def refuse_newer(version: object, what: str) -> None:
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise Invalid(
            f"{what} is in format {version}, from a newer DataStaR; this one reads up to format {FORMAT_VERSION}. "
            "Nothing was changed. Upgrade DataStaR to open it."
        )


def note_format(folder: Path) -> None:
    """Put the current format version in the settings file, once the database is in it."""
    path = folder / FILE_NAME
    with suppress(OSError):  # The database has the version too, so a file that cannot be written does no harm.
        old = edited_text(path)
        new = re.sub(r"(?m)^(\s*format_version\s*=\s*)\d+", rf"\g<1>{FORMAT_VERSION}", old, count=1)
        if new != old:
            with whole_file(path, mode=path.stat().st_mode & 0o777) as file:
                file.write(new.encode())


def is_untouched(path: Path) -> bool:
    """Whether a settings file sets nothing."""
    return set(_read(path)) <= {"format_version"}


def _create(path: Path) -> None:
    lines = [f"format_version = {FORMAT_VERSION}  # Written by DataStaR. Leave it as it is."]
    for name, setting in _SETTINGS.items():
        lines += ["", f"# {setting.metadata['purpose']}", f"# {name} = {msgspec.json.encode(setting.default).decode()}"]
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    except OSError as error:
        raise Invalid(f"The data folder {path.parent} cannot be made: {error.strerror}.") from error


def _make_private(folder: Path) -> None:
    """Close the folder and its secrets to other users, also if someone made it beforehand."""
    # A sticky folder, such as /tmp, is everyone's.
    for path in (folder, folder / FILE_NAME, *folder.glob("log.sqlite*")):
        with suppress(OSError):
            if (mode := path.stat().st_mode) & 0o077 and not mode & stat.S_ISVTX:
                path.chmod(mode & 0o7700)


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(edited_text(path))
    except (tomllib.TOMLDecodeError, Invalid, OSError) as error:
        raise Invalid(f"{path}: {error}") from error


def _checked(name: str, value: object, path: Path) -> Any:
    if name not in _SETTINGS:
        hint = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, _SETTINGS, 1))
        raise Invalid(f"{path}: there is no setting {name}.{hint}")
    try:
        converted = msgspec.convert(value, _SETTINGS[name].type, strict=False)
    except msgspec.ValidationError as error:
        raise Invalid(f"{path}: {name}: {error}.") from error
    if not isinstance(converted, str) and converted < 0:
        raise Invalid(f"{path}: {name} cannot be negative.")
    return converted


def _last_address(folder: Path, serving_at: str) -> str:
    """With no `base_url`, IRIs follow the server, so that they resolve on whatever port it is tried."""
    path = folder / _LAST_ADDRESS
    if serving_at:
        path.write_text(serving_at, encoding="utf-8")
    return (path.read_text(encoding="utf-8") if path.exists() else "") or "http://127.0.0.1:8000"


def _base_url(url: str, path: Path) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.netloc or set(url) & set(' <>"{}|\\^`?#'):
        raise Invalid(f"{path}: base_url must be an address such as https://data.example.org, not {url!r}.")
    return url.rstrip("/")
