"""The connection and its transactions."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import W_OK, access, fspath
from pathlib import Path
from typing import Any, NamedTuple

from isem_emulator.core.errors import SetupError, StorageError
from isem_emulator.core.files import FilePath

MEMORY = ":memory:"
# The letters "ISEM", which mark a file as ours.
APPLICATION_ID = 0x4953454D
_BUSY_SECONDS = 2
# That of RHEL 8, and the oldest that the tests are run against.
_OLDEST_SQLITE = (3, 26)


class Format(NamedTuple):
    """The newest format of the database, and the two ways to reach it."""

    number: int
    # The SQL that lays out a new database.
    snapshot: str
    # Upgrades a database from the older format whose number it is given.
    migrate: Callable[[sqlite3.Connection, int], None]


class Store:
    """One connection. Its owner lets one thread use it at a time."""

    def __init__(self, format: Format, path: FilePath = MEMORY, *, read_only: bool = False) -> None:
        """With `read_only` the file keeps its format, and no writer is waited for."""
        self._abandoned = False
        # By table, the last row that `Table.put` was asked to keep: its JSON and its value.
        self.kept: dict[str, tuple[str, Any]] = {}
        if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
            raise SetupError(
                f"this Python has SQLite {sqlite3.sqlite_version}, and isem-emulator needs"
                f" {'.'.join(map(str, _OLDEST_SQLITE))} or later: use a Python with a newer SQLite"
            )
        if not fspath(path):
            raise SetupError(f"the database needs a file name, or {MEMORY}")
        try:
            self.connection = sqlite3.connect(
                _for_reading(Path(path)) if read_only else path,
                uri=read_only,
                timeout=_BUSY_SECONDS,
                isolation_level=None,
                check_same_thread=False,
            )
            try:
                if read_only:
                    self.connection.execute("PRAGMA query_only = ON")
                    if not self._format_found(format):
                        raise SetupError("it is empty")
                else:
                    self._prepare(format)
            except BaseException:
                self.connection.close()
                raise
        except (sqlite3.Error, SetupError, StorageError) as error:
            cause = error.__cause__ or error
            raise SetupError(f"{path}: cannot be used as the database: {cause}") from None

    def _prepare(self, format: Format) -> None:
        execute = self.connection.execute
        # Before anything is written, so that a file that is refused stays untouched.
        self._format_found(format)
        execute("PRAGMA journal_mode = WAL")
        # A commit survives the death of the process; only a power cut can lose the last ones.
        execute("PRAGMA synchronous = NORMAL")
        with self.transaction():
            found = self._format_found(format)
            if found == format.number:
                return
            if found:
                format.migrate(self.connection, found)
            else:
                for statement in format.snapshot.split(";"):
                    execute(statement)
            execute(f"PRAGMA application_id = {APPLICATION_ID}")
            execute(f"PRAGMA user_version = {format.number}")

    def _format_found(self, newest: Format) -> int:
        """The number of the file's format, or 0 if the file is new."""
        application, found, tables = self.connection.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
            " FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if application != APPLICATION_ID and (application or found or tables):
            raise SetupError("it belongs to another program")
        if found > newest.number:
            problem = f"its format {found} is newer than this isem-emulator's {newest.number}"
            raise SetupError(problem)
        return int(found)

    @contextmanager
    def transaction(self, *, write: bool = True) -> Iterator[None]:
        connection = self.connection
        self.check_wanted()
        try:
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            try:
                yield
                self.check_wanted()
                connection.execute("COMMIT")
            finally:
                if connection.in_transaction:
                    connection.execute("ROLLBACK")
        except sqlite3.Error as error:
            raise StorageError(f"The database failed, and nothing was stored: {error}") from error

    def abandon(self) -> None:
        """Any thread may call this. The transaction in hand is rolled back, and no other begins."""
        self._abandoned = True

    def check_wanted(self) -> None:
        """Long work calls this between its steps, so that it ends soon after `abandon`."""
        if self._abandoned:
            raise StorageError("The market is stopping, and nothing was stored")

    def clear(self) -> None:
        tables = self.connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        for (name,) in tables.fetchall():
            self.connection.execute(f'DELETE FROM "{name}"')

    def close(self) -> None:
        self.connection.close()


def _for_reading(path: Path) -> str:
    """The address at which SQLite reads a file and leaves its folder as it was."""
    path = path.resolve()
    if Path(f"{path}-wal").exists():
        # A server has it open, or was killed. The last writer to close would fold the log in.
        mode = "mode=ro"
    elif access(path, W_OK) and access(path.parent, W_OK):
        # Only a connection that may write removes the log that it makes.
        mode = "mode=rw"
    else:
        mode = "immutable=1"
    # SQLite wants the server of a Windows share in the path, not as the address's host.
    address = path.as_uri().removeprefix("file://")
    return f"file://{'' if address.startswith('/') else '//'}{address}?{mode}"
