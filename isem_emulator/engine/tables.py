"""Tables that hold one value, as JSON, under each key."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Generic, TypeVar

import msgspec

from isem_emulator.core.errors import StorageError
from isem_emulator.engine.store import Store

T = TypeVar("T")


class Table(Generic[T]):
    """Keys are stored as text. Table and column names come from our code, never from a user."""

    def __init__(
        self, name: str, key: tuple[str, ...], shape: Any, empty: T, since: int = 1
    ) -> None:
        """`since` is the number of the database format that first had the table."""
        self.name, self.key, self.since, self._shape, self._empty = name, key, since, shape, empty
        self._get = f"SELECT data FROM {name} WHERE " + " AND ".join(f"{c} = ?" for c in key)
        self._put = (
            f"INSERT INTO {name} VALUES ({'?, ' * len(key)}?)"
            f" ON CONFLICT ({', '.join(key)}) DO UPDATE SET data = excluded.data"
        )

    def get(self, store: Store, *key: object) -> T:
        row = store.connection.execute(self._get, [str(part) for part in key]).fetchone()
        if not row:
            return self._empty
        # The row is always read, so neither a rollback nor another process can leave this stale.
        text, value = store.kept.get(self.name, (None, self._empty))
        return value if row[0] == text else self._decode(row[0])

    def put(self, store: Store, value: T, *key: object, keep: bool = False) -> None:
        """`keep` saves decoding an immutable value that is likely to be read again at once."""
        text = msgspec.json.encode(value).decode()
        store.connection.execute(self._put, (*map(str, key), text))
        if keep:
            store.kept[self.name] = text, value

    def scan(self, store: Store, **where: object) -> Iterator[tuple[tuple[str, ...], T]]:
        """Each key and its value, in key order."""
        key = ", ".join(self.key)
        conditions = " AND ".join(f"{column} = ?" for column in where) or "1"
        sql = f"SELECT {key}, data FROM {self.name} WHERE {conditions} ORDER BY {key}"
        for row in store.connection.execute(sql, [str(each) for each in where.values()]).fetchall():
            yield row[:-1], self._decode(row[-1])

    def keys(self, store: Store, limit: int = -1) -> list[tuple[str, ...]]:
        """In order, and without reading the values."""
        key = ", ".join(self.key)
        sql = f"SELECT {key} FROM {self.name} ORDER BY {key} LIMIT ?"
        return store.connection.execute(sql, (limit,)).fetchall()

    @cached_property
    def _decoder(self) -> "msgspec.json.Decoder[T]":
        return msgspec.json.Decoder(self._shape)

    def _decode(self, data: str) -> T:
        try:
            return self._decoder.decode(data)
        except msgspec.DecodeError as error:
            raise StorageError(f"A row of the table {self.name} is damaged: {error}") from None
