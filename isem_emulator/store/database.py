"""The connection and its transactions."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import fspath
from pathlib import Path

from isem_emulator.errors import SetupError, StorageError
from isem_emulator.files import FilePath
from isem_emulator.store.format import MIGRATIONS, Migration, migrate, version

MEMORY = ":memory:"
# The newest format as plain SQL: a market in memory starts without importing sqlite-utils.
_SNAPSHOT = Path(__file__).with_name("snapshot.sql")
_BUSY_SECONDS = 2


class Store:
    """One connection. Its owner lets one thread use it at a time."""

    def __init__(
        self, path: FilePath = MEMORY, migrations: Sequence[Migration] = MIGRATIONS
    ) -> None:
        if not fspath(path):
            raise SetupError(f"the database needs a file name, or {MEMORY}")
        try:
            self.connection = sqlite3.connect(
                path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            try:
                self._prepare(fspath(path), migrations)
            except BaseException:
                self.connection.close()
                raise
        except (sqlite3.Error, SetupError, StorageError) as error:
            cause = error.__cause__ or error
            raise SetupError(f"{path}: cannot be used as the database: {cause}") from None

    def _prepare(self, path: str, migrations: Sequence[Migration]) -> None:
        if path == MEMORY:
            self.connection.executescript(_SNAPSHOT.read_text(encoding="utf-8"))
            return
        version(self.connection, len(migrations))
        self.connection.execute("PRAGMA journal_mode = WAL")
        # A commit survives the death of the process; only a power cut can lose the last ones.
        self.connection.execute("PRAGMA synchronous = NORMAL")
        with self.transaction():
            migrate(self.connection, migrations)

    @contextmanager
    def transaction(self, *, write: bool = True) -> Iterator[None]:
        connection = self.connection
        try:
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            try:
                yield
                connection.execute("COMMIT")
            finally:
                if connection.in_transaction:
                    connection.execute("ROLLBACK")
        except sqlite3.Error as error:
            raise StorageError(f"The database failed, and nothing was stored: {error}") from error

    def clear(self) -> None:
        tables = self.connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        for (name,) in tables.fetchall():
            self.connection.execute(f'DELETE FROM "{name}"')

    def close(self) -> None:
        self.connection.close()
