"""Comparing a graph store with the log, while both may be moving."""

from collections.abc import Iterator
from itertools import chain

from datastar.i18n import _
from datastar.rdf.formats import PUBLIC_GRAPH, nquads, resolve
from datastar.store.codec import unpack
from datastar.store.graphs.backend import Inspector, Portion
from datastar.store.graphs.contents import Contents
from datastar.store.graphs.embedded import CheckpointInspector
from datastar.store.graphs.feed import FeedEntry, LogFeed


def is_exact(store: CheckpointInspector, feed: LogFeed, contents: Contents) -> bool:
    """Say whether a store has every quad that it should, and no more. Looking quads up is far quicker than reading."""
    shared = [nquads(graph, feed.base_url, path, PUBLIC_GRAPH) for path, graph in feed.shared().items()]
    pages = ([text for entry in page for text in _texts(entry, contents, feed.base_url)] for page in feed.pages())
    count = 0
    for texts in chain([shared], pages):
        if not store.has_all(text := "".join(texts)):
            return False
        count += len(set(text.split("\n"))) - 1
    return count == store.size()


def _texts(entry: FeedEntry, contents: Contents, base_url: str) -> Iterator[str]:
    yield nquads(entry.public(), base_url, entry.head.path, PUBLIC_GRAPH)
    yield from (nquads(unpack(packed), base_url, entry.head.path, name) for name, packed in contents(entry).items())


def differences(inspector: Inspector, revision: int, feed: LogFeed, contents: Contents) -> Iterator[str]:
    """Records that were revised after `revision`, the store's position, are passed over."""
    accounted = 0
    for page in feed.pages():
        wanted = [(entry.head, portion) for entry in page for portion in _portions(entry, contents, feed.base_url)]
        found = inspector.compare([portion for _head, portion in wanted])
        for (head, portion), (agrees, size) in zip(wanted, found, strict=True):
            accounted += size
            if not agrees and feed.stamp(head.number) <= revision:
                yield _("%(id)s differs from the log in <%(graph)s>.", id=head.id, graph=portion.graph)
    shared = {path: nquads(graph, feed.base_url, path, PUBLIC_GRAPH) for path, graph in feed.shared().items()}
    portions = [Portion(feed.base_url + PUBLIC_GRAPH, [feed.base_url + path], text) for path, text in shared.items()]
    for path, (agrees, size) in zip(shared, inspector.compare(portions), strict=True):
        accounted += size
        if not agrees and feed.log.head() == revision:
            yield _("%(id)s differs from the log in <%(graph)s>.", id=path, graph=PUBLIC_GRAPH)
    strays = inspector.size() - accounted
    if strays and feed.log.head() == revision:
        yield _("It holds triples that belong to no record: %(count)s.", count=strays)


def _portions(entry: FeedEntry, contents: Contents, base_url: str) -> Iterator[Portion]:
    path, public = entry.head.path, entry.public()
    subjects = {resolve(node, base_url, path) for node in (".", *public.nodes, *entry.former_nodes.split())}
    yield Portion(base_url + PUBLIC_GRAPH, list(subjects), nquads(public, base_url, path, PUBLIC_GRAPH))
    for name, packed in contents(entry).items():
        yield Portion(base_url + name, None, nquads(unpack(packed), base_url, path, name))
