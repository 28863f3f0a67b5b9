"""Files as binaries in Fedora 6, under the container that the URL names."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import httpx

from datastar.errors import Invalid, Unavailable
from datastar.i18n import _
from datastar.store.files.base import CHUNK, FileStore, Fixity, Upload, identifier, missing

# Fedora digests a whole binary before it answers, which takes minutes for a large one.
TIMEOUT = httpx.Timeout(900, connect=10)
_ABSENT = (404, 410)


class FedoraStore(FileStore):
    def __init__(self, folder: Path, url: str, proxy: str = "") -> None:
        super().__init__(folder)
        address = _parse(url)
        # The HTTP client logs URLs and puts them in its errors, so it never sees one with credentials.
        self._base = str(address.copy_with(userinfo=b"", query=None, fragment=None)).rstrip("/")
        auth = (address.username, address.password) if address.userinfo else None
        # A proxy from the environment would see the password, and stalled downloads would use up a limited pool.
        transport = httpx.HTTPTransport(proxy=proxy or None, limits=httpx.Limits(max_keepalive_connections=20))
        self._client = httpx.Client(
            auth=auth, timeout=TIMEOUT, headers={"Accept-Encoding": "identity"}, transport=transport
        )
        self._has_container = False

    def keep(self, upload: Upload) -> None:
        sha256 = upload.content.sha256
        found = self._head(sha256)
        if _fixity(found, sha256) is Fixity.INTACT:
            return
        # Fedora's storage skips bytes whose digest it already has, so a second PUT would not mend a damaged file.
        if found.status_code != 404:
            self.discard(sha256)
        self._make_container()
        headers = {
            "Content-Type": "application/octet-stream",
            "Content-Length": str(upload.content.size),
            "Content-Disposition": f'attachment; filename="{sha256}"',
            "Digest": f"sha-256={sha256}",
            "Link": '<http://www.w3.org/ns/ldp#NonRDFSource>; rel="type"',
        }
        upload.file.seek(0)
        body = iter(partial(upload.file.read, CHUNK), b"")
        with self._call("PUT", identifier(sha256), (201, 204, 409, 412, 428), headers, body) as answer:
            # A conflict may be a second upload of the same content, which is as good as this one.
            if self.fixity(sha256) is not Fixity.INTACT:
                raise self._refusal(answer)

    def read(self, sha256: str, start: int = 0, stop: int | None = None) -> Generator[bytes, None, None]:
        if stop is not None and stop <= start:
            return
        headers = {"Range": f"bytes={start}-{'' if stop is None else stop - 1}"} if start or stop else {}
        expected = (206, 416) if headers else (200,)
        with self._call("GET", identifier(sha256), (*expected, *_ABSENT), headers) as answer:
            if answer.status_code in _ABSENT:
                raise missing()
            if answer.status_code != 416:
                yield from answer.iter_bytes(CHUNK)

    def fixity(self, sha256: str) -> Fixity:
        return _fixity(self._head(sha256), sha256)

    def discard(self, sha256: str) -> None:
        # The tombstone goes too, or the same content could never be stored again.
        for path in (identifier(sha256), f"{identifier(sha256)}/fcr:tombstone"):
            with self._call("DELETE", path, (204, *_ABSENT), {}):
                pass

    def _make_container(self) -> None:
        """Once there is something below a path that was never made, it is a ghost node, and can never be made."""
        if not self._has_container:
            with self._call("HEAD", "", (200, 404), {}) as answer:
                is_there = answer.is_success
            if not is_there:
                with self._call("PUT", "", (201, 204, 409), {"Content-Type": "text/turtle"}):
                    pass
            self._has_container = True

    def _head(self, sha256: str) -> httpx.Response:
        with self._call("HEAD", identifier(sha256), (200, *_ABSENT), {"Want-Digest": "sha-256"}) as answer:
            return answer

    @contextmanager
    def _call(
        self,
        method: str,
        path: str,
        expected: tuple[int, ...],
        headers: dict[str, str],
        body: Iterable[bytes] | None = None,
    ) -> Iterator[httpx.Response]:
        try:
            with self._client.stream(
                method, f"{self._base}/{path}".rstrip("/"), headers=headers, content=body
            ) as answer:
                if answer.status_code not in expected:
                    raise self._refusal(answer)
                yield answer
        except httpx.HTTPError as error:
            message = _(
                "Fedora at %(url)s cannot be reached (%(cause)s). Try again when it is back.",
                url=self._base,
                cause=type(error).__name__,
            )
            raise Unavailable(message) from error

    def _refusal(self, answer: httpx.Response) -> Unavailable:
        if answer.status_code in (401, 403):
            return Unavailable(_("Fedora at %(url)s refused the user name and password.", url=self._base))
        status = f"{answer.status_code} {httpx.codes.get_reason_phrase(answer.status_code)}"
        return Unavailable(_("Fedora at %(url)s answered %(status)s.", url=self._base, status=status))


def _parse(url: str) -> httpx.URL:
    refusal = Invalid(_("The Fedora URL must look like https://user:password@host/fcrepo/rest/datastar."))
    try:
        address = httpx.URL(url)
    except httpx.InvalidURL:
        raise refusal from None  # The cause would quote part of the password.
    # An "@" past the host is a password with a character that should have been percent-encoded.
    if address.scheme not in ("http", "https") or not address.host or "@" in str(address.copy_with(userinfo=b"")):
        raise refusal
    return address


def _fixity(answer: httpx.Response, sha256: str) -> Fixity:
    if answer.status_code in _ABSENT:
        return Fixity.MISSING
    digests = [part.strip().lower() for part in answer.headers.get("Digest", "").split(",")]
    return Fixity.INTACT if f"sha-256={sha256}" in digests else Fixity.ALTERED
