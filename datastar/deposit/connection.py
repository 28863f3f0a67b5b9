"""Calls to an archive. Credentials go to its own server only, and are struck from whatever it answers."""

import base64
import json
import re
import secrets
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from functools import cache
from itertools import chain
from typing import Any, NamedTuple, Self
from urllib.parse import urljoin

import httpx
from lxml import etree

from datastar.datasets.destinations import Destination, origin
from datastar.errors import Unavailable
from datastar.i18n import _

MAX_ANSWER_BYTES = 32 * 2**20
_CONNECT_SECONDS = 20
_QUOTED_LENGTH = 500
_SHORTEST_STRUCK = 8  # Striking a shorter password wherever it occurs would spoil identifiers.
_UNSTATED_PAUSE_SECONDS = 10
LOOPBACK = ("localhost", "127.0.0.1", "::1")
_certificates = cache(httpx.create_ssl_context)


Body = bytes | Callable[[], Iterable[bytes]] | None


class FormFile(NamedTuple):
    name: str
    size: int
    chunks: Callable[[], Iterable[bytes]]

    @classmethod
    def of(cls, name: str, content: bytes) -> "FormFile":
        return cls(name, len(content), lambda: [content])


class ArchiveRefusal(Unavailable):
    """The call certainly had no effect."""


@dataclass(frozen=True)
class ArchiveAnswer:
    url: str
    status: int
    location: str
    body: bytes
    pause: float = 0  # The seconds that it asks us to wait.

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def xml(self) -> etree._Element:
        """An empty element if the body is not XML."""
        parser = etree.XMLParser(resolve_entities=False, no_network=True)
        try:
            return etree.fromstring(self.body, parser, base_url=self.url)
        except (etree.XMLSyntaxError, ValueError):
            return etree.Element("nothing")

    @property
    def json(self) -> Any:
        """The JSON of a successful answer."""
        try:
            return json.loads(self.require().body)
        except ValueError as error:
            raise Unavailable(
                _("The archive's answer cannot be read. The administrator should check the address.")
            ) from error

    @property
    def text(self) -> str:
        return self.body.decode(errors="replace").replace("\0", " ")

    def require(self) -> Self:
        if self.ok:
            return self
        said = self.xml.findtext("{*}description") or self.xml.findtext("{*}summary") or self.text[:20_000]
        with suppress(ValueError, RecursionError):
            said = " ".join(complaints(json.loads(self.body))) or said
        words = " ".join(re.sub(r"<[^<>]*>", " ", said).split())[:_QUOTED_LENGTH]
        message = f"{_cause(self.status)} (HTTP {self.status}{': ' if words else ''}{words})"
        raise ArchiveRefusal(message) if 400 <= self.status < 500 and self.status != 408 else Unavailable(message)


class Connection:
    def __init__(self, destination: Destination, secret: str) -> None:
        self._origin = origin(destination.url)
        self._timeout = destination.timeout
        self.secret = secret
        self._credentials = _credentials(destination, secret)
        sent = [value.rpartition(" ")[2] for value in self._credentials.values()]
        self._secrets = [t.encode() for t in (*sent, secret) if len(t) >= _SHORTEST_STRUCK]
        self._short = re.compile(rb"(?<!\w)%b(?!\w)" % re.escape(secret.encode())) if secret else None
        self._client = httpx.Client(
            headers={"User-Agent": "DataStaR", "Accept-Encoding": "identity"},
            timeout=httpx.Timeout(self._timeout, connect=min(self._timeout, _CONNECT_SECONDS)),
            limits=httpx.Limits(max_keepalive_connections=0),  # A stale connection would look like a lost answer.
            verify=_certificates(),
            trust_env=not self._origin or self._origin[1] not in LOOPBACK,
        )
        self._client.headers = httpx.Headers(
            [*self._client.headers.raw, *((name.encode(), value.encode()) for name, value in self._credentials.items())]
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_details: object) -> None:
        self._client.close()

    def call(self, method: str, url: str, content: Body = None, headers: Mapping[str, str] = {}) -> ArchiveAnswer:
        """Make a call. While the archive asks for a pause, wait and repeat it, for up to the destination's timeout."""
        deadline = time.monotonic() + self._timeout
        while (answer := self._call(method, url, content, headers)).status == 429:
            if time.monotonic() + answer.pause > deadline:
                raise ArchiveRefusal(_("The archive asks for a pause of %(n)d seconds. Resume later.", n=answer.pause))
            time.sleep(answer.pause)
        return answer

    def call_json(self, method: str, url: str, value: object = None, headers: Mapping[str, str] = {}) -> ArchiveAnswer:
        kind = {} if value is None else {"Content-Type": "application/json"}
        return self.call(method, url, None if value is None else json.dumps(value).encode(), {**kind, **headers})

    def call_form(self, method: str, url: str, fields: Mapping[str, "str | FormFile"]) -> ArchiveAnswer:
        """Send multipart/form-data, whose files stream."""
        boundary = secrets.token_hex(20)
        parts: list[tuple[bytes, FormFile]] = []
        for name, value in fields.items():
            file = FormFile.of("", value.encode()) if isinstance(value, str) else value
            named = f'; filename="{file.name}"\r\nContent-Type: application/octet-stream' if file.name else ""
            parts.append(
                (f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"{named}\r\n\r\n'.encode(), file)
            )
        tail = f"--{boundary}--\r\n".encode()

        def chunks() -> Iterator[bytes]:
            for head, file in parts:
                yield from chain([head], file.chunks(), [b"\r\n"])
            yield tail

        size = sum(len(head) + file.size + 2 for head, file in parts) + len(tail)
        headers = {"Content-Type": f"multipart/form-data; boundary={boundary}", "Content-Length": str(size)}
        return self.call(method, url, chunks, headers)

    def _call(self, method: str, url: str, body: Body, headers: Mapping[str, str]) -> ArchiveAnswer:
        content = body() if callable(body) else body
        if not self._origin or origin(url) != self._origin:
            message = _(
                "The archive pointed to another server, %(url)s, where credentials are not sent.", url=url[:200]
            )
            raise ArchiveRefusal(f"{message} {_('The administrator should check the address.')}")
        try:
            with self._client.stream(method, url, content=content, headers=headers) as response:
                answered = self._struck(_read(response), failed=not response.is_success)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.InvalidURL, UnicodeError) as error:
            raise ArchiveRefusal(_("The archive cannot be reached (%(cause)s).", cause=str(error))) from None
        except httpx.TimeoutException:
            raise Unavailable(_("The archive did not answer within %(n)g seconds.", n=self._timeout)) from None
        except httpx.HTTPError:  # Its text may quote a header.
            raise Unavailable(_("The connection to the archive broke off.")) from None
        location = response.headers.get("Location", "")
        return ArchiveAnswer(
            url, response.status_code, location and resolved(url, location), answered, _pause(response)
        )

    def _struck(self, body: bytes, *, failed: bool) -> bytes:
        for secret in self._secrets:
            body = body.replace(secret, b"***")
        return self._short.sub(b"***", body) if failed and self._short else body


def resolved(base: str, link: str) -> str:
    """Empty if the link is no web address."""
    try:
        url = urljoin(base, link.strip())
    except ValueError:
        return ""
    return url if origin(url) else ""


def complaints(said: Any) -> Iterator[str]:
    """Pick the words out of an archive's error in JSON."""
    if isinstance(said, dict):
        for key in ("message", "field", "source", "title", "messages", "errors"):
            yield from complaints(said.get(key))
    elif isinstance(said, list):
        for each in said:
            yield from complaints(each)
    elif isinstance(said, str):
        yield said


def _credentials(destination: Destination, secret: str) -> dict[str, str]:
    native = {"X-Dataverse-key": secret} if destination.is_dataverse and secret and not destination.username else {}
    if destination.method == "dataverse":
        return {"X-Dataverse-key": secret} if secret else {}
    if destination.method in ("dataone", "invenio"):
        return {"Authorization": f"Bearer {secret}"} if secret else {}
    # Dataverse's SWORD takes its API token as the user name.
    pair = f"{destination.username}:{secret}" if destination.username else secret and f"{secret}:"
    return {"Authorization": f"Basic {base64.b64encode(pair.encode()).decode()}", **native} if pair else {}


def _pause(response: httpx.Response) -> float:
    """Retry-After is seconds or a date. Invenio also names the second at which its count starts again."""
    after, reset = (response.headers.get(name, "").strip() for name in ("Retry-After", "X-RateLimit-Reset"))
    with suppress(ValueError):
        if after.isdecimal():
            return max(int(after), 0.1)
        return max((parsedate_to_datetime(after).timestamp() if after else int(reset)) - time.time(), 1)
    return _UNSTATED_PAUSE_SECONDS


def _read(response: httpx.Response) -> bytes:
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > MAX_ANSWER_BYTES:
            raise Unavailable(_("The archive's answer is longer than %(size)d MB.", size=MAX_ANSWER_BYTES // 2**20))
    return bytes(body)


def _cause(status: int) -> str:
    if status in (401, 403):
        return _("The archive refused the token or password. It may have expired, or lack the right to deposit.")
    if status == 404 or 300 <= status < 400:
        return _("The archive is not at this address. The administrator should check it.")
    if status == 413:
        return _("The archive does not take anything this large.")
    return _("The archive refused the deposit.") if status < 500 else _("The archive has a fault of its own.")
