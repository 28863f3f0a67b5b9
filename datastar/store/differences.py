"""Earlier revisions of a large dataset, kept as their difference from the next one, so that a save costs what changed.

A difference is `D`, the next revision's number in eight bytes, and the graph's JSON as a Zstandard frame whose
prefix is the next revision's JSON. A current revision is always whole, and so is an imported one.
"""

import sys
import zlib

import sqlalchemy as sa

from datastar.errors import Unavailable
from datastar.i18n import _
from datastar.store.schema.log import revisions

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MIN_BYTES = 4096  # Below this, a whole graph costs too little to matter.
MAX_CHAIN = 50  # Every so many revisions one stays whole, which bounds both a read and the harm of a damaged row.
_MARK, _HEADER = b"D", 9
_THIS = revisions.c.number == sa.bindparam("revision")
_GRAPH = sa.select(revisions.c.graph).where(_THIS)
_COUNT = sa.select(sa.func.count()).where(revisions.c.record == sa.bindparam("record"))


def is_difference(stored: bytes) -> bool:
    return stored[:1] == _MARK  # A zlib stream never starts so.


def shorten(connection: sa.Connection, record: int, revision: int, following: int, its_graph: bytes) -> None:
    """Replace a revision's graph by its difference from that of the revision that has just followed it."""
    if len(its_graph) < MIN_BYTES or connection.execute(_COUNT, {"record": record}).scalar_one() % MAX_CHAIN == 0:
        return
    stored = connection.scalar(_GRAPH.where(revisions.c.origin == ""), {"revision": revision})
    if not stored or is_difference(stored):  # Then someone else has saved meanwhile, and this save will be refused.
        return
    text, base = zlib.decompress(stored), zlib.decompress(its_graph)
    options: dict[int, int] = {
        zstd.CompressionParameter.compression_level: 1,
        zstd.CompressionParameter.checksum_flag: 1,
        zstd.CompressionParameter.enable_long_distance_matching: 1,
        zstd.CompressionParameter.window_log: min(max((len(text) + len(base)).bit_length(), 10), 27),
    }
    frame = zstd.compress(text, options=options, zstd_dict=zstd.ZstdDict(base, is_raw=True).as_prefix)
    if len(frame) < len(stored) // 2 and _applied(frame, base) == text:
        difference = _MARK + following.to_bytes(_HEADER - 1) + frame
        connection.execute(revisions.update().where(revisions.c.number == revision).values(graph=difference))


def whole(connection: sa.Connection, revision: int) -> bytes:
    """Read a revision's graph, packed, however it is stored. The connection must see one moment."""
    frames = []
    while is_difference(stored := connection.scalar(_GRAPH, {"revision": revision}) or b""):
        frames.append(stored[_HEADER:])
        revision, earlier = int.from_bytes(stored[1:_HEADER]), revision
        if revision <= earlier:
            raise _damaged()
    if not frames:
        return stored
    try:
        text = zlib.decompress(stored)
        for frame in reversed(frames):
            text = _applied(frame, text)
    except (zlib.error, zstd.ZstdError) as error:
        raise _damaged() from error
    return zlib.compress(text, 1)


def _applied(frame: bytes, base: bytes) -> bytes:
    return zstd.decompress(frame, zstd_dict=zstd.ZstdDict(base, is_raw=True).as_prefix)


def _damaged() -> Unavailable:
    return Unavailable(_("The database is damaged. Restore the latest backup into an empty folder."))
