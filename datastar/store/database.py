"""The SQL database, SQLite or PostgreSQL, behind two calls: `read` and `write`."""

import fcntl
import os
import sqlite3
import threading
import time
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, cast

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DataError, DBAPIError

from datastar.atomic import whole_file
from datastar.errors import Invalid, Unavailable
from datastar.features import features
from datastar.i18n import _
from datastar.settings import FORMAT_VERSION, Settings, note_format, refuse_newer
from datastar.store import derived, schema
from datastar.store.dump import write_tables
from datastar.store.migrations import migrate

FILE_NAME = "log.sqlite"
SAFETY_COPY = "before-upgrade-from-format-{}.zip"
WAIT_SECONDS = 60
STALL_SECONDS = 120
_WAL_RESET_MENDED = (3, 51, 3)
_WRITERS_LOCK = 0x44535F57

_format = sa.Table("format", sa.MetaData(), sa.Column("version", sa.Integer, nullable=False))


class Database:
    def __init__(self, settings: Settings) -> None:
        features("tables")
        self.is_sqlite = not settings.database_url
        self.engine = _sqlite(settings) if self.is_sqlite else _postgresql(settings.database_url)
        self._writing = threading.Lock()
        self._kept = threading.local()
        self._folder = settings.folder
        try:
            self._prepare(settings.folder)
        except BaseException:
            self.close()
            raise

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """Each statement sees what was committed before it began."""
        with _explained(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """Every statement sees the same moment."""
        with self._transaction("BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ") as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction, not to be nested. Writers take turns, so revision numbers are in commit order."""
        with self._turn(), self._transaction("BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN") as connection:
            if not self.is_sqlite:
                # A writer that stalls would hold every other up for good.
                connection.exec_driver_sql(f"SET LOCAL idle_in_transaction_session_timeout = '{STALL_SECONDS}s'")
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITERS_LOCK)))
            yield connection

    def rows(self, query: sa.Executable, **values: object) -> Sequence[sa.Row[*tuple[Any, ...]]]:
        if kept := getattr(self._kept, "connection", None):
            with _explained():
                return cast("sa.Connection", kept).execute(query, values).all()
        with self.read() as connection:
            return connection.execute(query, values).all()

    @contextmanager
    def keeping_connection(self) -> Iterator[None]:
        """Have this thread's calls of `rows` share a connection. Taking one costs as much as a small query."""
        with self.read() as self._kept.connection:
            try:
                yield
            finally:
                self._kept.connection = None

    def compact(self) -> None:
        """Rewrite the database, so that no free page, index or journal holds what was deleted."""
        with self._turn(), self.read() as connection:
            if not self.is_sqlite:
                connection.exec_driver_sql("VACUUM FULL ANALYZE")
                return
            connection.exec_driver_sql("INSERT INTO words (words) VALUES ('rebuild')")
            connection.exec_driver_sql("VACUUM")
            if connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]:
                raise Unavailable(_("The database is busy. Try again in a moment."))

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Keep other writers out, through the checkpoint that follows a commit.

        Before 3.51.3, SQLite can lose a commit that restarts its journal while another connection's checkpoint begins.
        """
        with self._writing, ExitStack() as stack:
            if self.is_sqlite and sqlite3.sqlite_version_info < _WAL_RESET_MENDED:
                stack.callback(os.close, folder := os.open(self._folder, os.O_RDONLY))
                _lock(folder)
            yield

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sa.Connection]:
        with self.read() as connection:
            connection.exec_driver_sql(begin)
            try:
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                connection.invalidate()  # Closing it rolls back, whatever state it is in.
                raise

    def _prepare(self, folder: Path) -> None:
        """Make the tables or upgrade them. That is one transaction, so a kill leaves the database as it was."""
        with self.read() as connection:
            present = set(sa.inspect(connection).get_table_names())
            is_whole = _version(connection) == FORMAT_VERSION and present >= set(schema.metadata.tables)
            if is_whole and derived.is_current(connection):
                return
        with self.write() as connection:
            version = _version(connection)  # Another process may have been first.
            if not version:
                _refuse_if_used(folder)
                _format.create(connection)
            elif version < FORMAT_VERSION:
                self._keep_copy(connection, folder, version)
                migrate(connection, version, FORMAT_VERSION)
            connection.execute(_format.delete())
            connection.execute(_format.insert().values(version=FORMAT_VERSION))
            stored = [table for table in schema.metadata.sorted_tables if not table.info.get("derived")]
            schema.metadata.create_all(connection, stored)
            lacking = set(schema.metadata.tables) - set(sa.inspect(connection).get_table_names())
            if lacking or not derived.is_current(connection):
                derived.recreate(connection, filled=not version)
        note_format(folder)

    def _keep_copy(self, connection: sa.Connection, folder: Path, version: int) -> None:
        """Copy the tables as they are, in the form of a backup that the earlier release can restore."""
        with (
            whole_file(folder / SAFETY_COPY.format(version), mode=0o600) as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            write_tables(connection, archive, version)


def _version(connection: sa.Connection) -> int:
    """Read the database's format version, which is 0 if it is new. A newer one is refused."""
    if not sa.inspect(connection).has_table(_format.name):
        return 0
    version: int = connection.execute(sa.select(_format.c.version)).scalar_one()
    refuse_newer(version, "The database")
    return version


def _lock(descriptor: int) -> None:
    deadline = time.monotonic() + WAIT_SECONDS
    while time.monotonic() < deadline:
        with suppress(BlockingIOError):
            return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        time.sleep(0.002)
    raise Unavailable(_("The database is busy. Try again in a moment."))


def _refuse_if_used(folder: Path) -> None:
    """A new log beside old files would look like an empty repository, and its first backup like a whole one."""
    if any(folder.glob("files/??/*")) or any(folder.glob("graphs/*/position")):
        raise Unavailable(
            f"{folder} has files or graph stores, but its log is missing or empty. Put {FILE_NAME} back, "
            "check the setting database_url, or restore a backup into an empty folder."
        )


def insert_rows(connection: sa.Connection, table: sa.Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Whole rows of plain values, in column order. Three times as fast as `execute`, which imports need."""
    if rows:
        places = ", ".join(["?" if connection.dialect.name == "sqlite" else "%s"] * len(table.columns))
        connection.exec_driver_sql(f'INSERT INTO "{table.name}" VALUES ({places})', list(rows))


def _sqlite(settings: Settings) -> sa.Engine:
    # SQLite would make it readable by all. Opening one that exists would drop this process's locks on it.
    with suppress(OSError):
        os.close(os.open(settings.folder / FILE_NAME, os.O_CREAT | os.O_EXCL, 0o600))

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(settings.folder / FILE_NAME, timeout=WAIT_SECONDS, check_same_thread=False)
        for pragma in ("journal_mode=WAL", "synchronous=FULL", "cache_size=-32768", "journal_size_limit=67108864"):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    return sa.create_engine("sqlite://", creator=connect, poolclass=sa.QueuePool, **_POOL)


def _postgresql(url: str) -> sa.Engine:
    try:
        address = sa.make_url(url)
        if address.get_backend_name() not in ("postgresql", "postgres"):
            raise ArgumentError(address.get_backend_name())
        return sa.create_engine(address.set(drivername="postgresql+psycopg"), pool_pre_ping=True, **_POOL)
    except (ArgumentError, ValueError) as error:
        raise Invalid("database_url must look like postgresql://user@host/database.") from error
    except ImportError as error:
        raise Invalid("PostgreSQL needs its driver: install DataStaR with the extra [postgresql].") from error


_POOL: dict[str, Any] = {
    "isolation_level": "AUTOCOMMIT",  # Transactions are begun by hand, to choose their kind.
    "pool_size": 8,
    "max_overflow": 56,
    "pool_use_lifo": True,
    "hide_parameters": True,
}


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (OverflowError, DataError, UnicodeEncodeError) as error:
        raise Invalid(_("A number is too large, or a text holds a character that cannot be stored.")) from error
    except DBAPIError as error:
        code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
        state = getattr(error.orig, "sqlstate", "") or ""
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR) or state == "53100":
            message = _("The disk is full or cannot be written, so this was not saved. Free some space and try again.")
        elif code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            message = _("The database is damaged. Restore the latest backup into an empty folder.")
        elif code == sqlite3.SQLITE_BUSY:
            message = _("The database is busy. Try again in a moment.")
        elif code != sqlite3.SQLITE_ERROR and (isinstance(error, sa.exc.OperationalError) or state == "25P03"):
            message = _("The database cannot be reached or opened. Check that it runs and may be written.")
        else:
            raise
        raise Unavailable(message) from error
