"""A zip to send. Its length and checksum go first in the call, so it is made on disk beforehand."""

import hashlib
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from datastar.deposit.attempt import Attempt
from datastar.deposit.submission import Part
from datastar.i18n import _
from datastar.store.files.base import CHUNK, disk_errors

_DEFLATED_UP_TO = 2**25  # Packing a larger file would take longer than sending it.


@contextmanager
def packed(attempt: Attempt, parts: list[Part]) -> Iterator[Part]:
    """The file has no name, so not even a kill leaves it behind."""
    attempt.progress(0, sum(part.size for part in parts), _("Packing the files"))
    with ExitStack() as stack:
        with disk_errors():
            file = stack.enter_context(tempfile.TemporaryFile(dir=attempt.scratch))
            with zipfile.ZipFile(file, "w") as archive:
                for part in parts:
                    member = zipfile.ZipInfo(part.name, attempt.submission.when.timetuple()[:6])
                    member.compress_type = zipfile.ZIP_DEFLATED if part.size <= _DEFLATED_UP_TO else zipfile.ZIP_STORED
                    member.file_size, member.external_attr = part.size, 0o100644 << 16
                    with archive.open(member, "w") as content:
                        content.writelines(attempt.counted(part))
            file.flush()
            size = file.tell()

        def chunks() -> Iterator[bytes]:
            file.seek(0)
            return iter(partial(file.read, CHUNK), b"")

        digest = hashlib.md5(usedforsecurity=False)
        for chunk in chunks():
            digest.update(chunk)
        yield Part("", f"{attempt.deposit.dataset}.zip", size, chunks, md5=digest.hexdigest())
