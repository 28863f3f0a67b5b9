"""Opening a data folder: the few services that their constructors alone do not explain."""

from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from pathlib import Path

from datastar.container import Services
from datastar.errors import Unavailable
from datastar.features import features
from datastar.records.access_changes import AccessChanges
from datastar.records.importers import Importers
from datastar.records.kinds import Kinds
from datastar.records.reindex import ProgressBar, Reindexer, Report
from datastar.settings import Settings, load_settings
from datastar.store.database import Database
from datastar.store.derived import is_filled
from datastar.store.files import FileStore, open_file_store
from datastar.store.log import AccessWatcher, Linker
from datastar.store.schema.erasures import BEGUN, erasures
from datastar.store.vault import Vault


def _unseen(_title: str) -> AbstractContextManager[Report]:
    return nullcontext(lambda _done, _total: None)


def assemble(folder: Path, *, serving_at: str = "", progress_bar: ProgressBar = _unseen) -> Services:
    """Open a data folder, and upgrade it if an earlier release wrote it."""
    settings = load_settings(folder, serving_at=serving_at)
    services = Services()
    services.provide(Settings, lambda: settings)
    services.provide(
        FileStore, lambda: open_file_store(settings.folder / "files", settings.fedora_url, settings.fedora_proxy)
    )
    services.provide(Linker, lambda: services.get(features("linker")[-1]))
    services.provide(AccessWatcher, lambda: services.get(AccessChanges))
    services.provide(Kinds, lambda: Kinds(services, features("kinds")))
    services.provide(
        Importers, lambda: Importers(partial(services.get, importer) for importer in features("importers")[::-1])
    )
    try:
        with services.get(Database).read() as connection:
            filled = is_filled(connection)
            is_erasing = connection.execute(erasures.select().where(erasures.c.state == BEGUN)).first()
        services.get(Vault).encrypt_plain()
        if not filled:
            services.get(Reindexer).refill(progress_bar)
        if is_erasing:
            # With a store away it stays unfinished, which `check` reports.
            with progress_bar("Finishing an erasure"), suppress(Unavailable):
                services.get(features("eraser")[-1]).tick()
    except BaseException:
        services.close()
        raise
    return services
