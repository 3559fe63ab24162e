"""Tables that hold one value, as JSON, under each key."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Generic, TypeVar

import msgspec

from isem_emulator.errors import StorageError
from isem_emulator.market.approval import Version
from isem_emulator.market.notifications import Curve
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.standing import StandingData
from isem_emulator.market.stretches import Stretch
from isem_emulator.store.database import Store

T = TypeVar("T")


class Table(Generic[T]):
    """Keys are stored as text. Table and column names come from our code, never from a user."""

    def __init__(self, name: str, key: tuple[str, ...], shape: Any, empty: T) -> None:
        self._name, self._key, self._shape, self._empty = name, key, shape, empty
        self._get = f"SELECT data FROM {name} WHERE " + " AND ".join(f"{c} = ?" for c in key)
        self._put = (
            f"INSERT INTO {name} VALUES ({'?, ' * len(key)}?)"
            " ON CONFLICT DO UPDATE SET data = excluded.data"
        )

    def get(self, store: Store, *key: object) -> T:
        row = store.connection.execute(self._get, [str(part) for part in key]).fetchone()
        return self._decode(row[0]) if row else self._empty

    def put(self, store: Store, value: T, *key: object) -> None:
        store.connection.execute(self._put, (*map(str, key), msgspec.json.encode(value).decode()))

    def scan(self, store: Store, **where: object) -> Iterator[tuple[tuple[str, ...], T]]:
        """Each key and its value, in key order."""
        key = ", ".join(self._key)
        conditions = " AND ".join(f"{column} = ?" for column in where) or "1"
        sql = f"SELECT {key}, data FROM {self._name} WHERE {conditions} ORDER BY {key}"
        for row in store.connection.execute(sql, [str(each) for each in where.values()]).fetchall():
            yield row[:-1], self._decode(row[-1])

    @cached_property
    def _decoder(self) -> "msgspec.json.Decoder[T]":
        return msgspec.json.Decoder(self._shape)

    def _decode(self, data: str) -> T:
        try:
            return self._decoder.decode(data)
        except msgspec.DecodeError as error:
            raise StorageError(f"A row of the table {self._name} is damaged: {error}") from None


_UNIT_DAY = ("resource_name", "trading_date")

# Only what was submitted for the day: standing data is laid under it on reading.
OFFERS = Table[OfferDay]("offers", _UNIT_DAY, OfferDay, OfferDay())
# Both oldest first.
STANDING_DATA = Table[tuple[StandingData, ...]](
    "standing_data", ("resource_name",), tuple[StandingData, ...], ()
)
TECHNICAL_OFFERS = Table[tuple[Version, ...]](
    "technical_offers", ("resource_name", "set_number"), tuple[Version, ...], ()
)
CHOICES = Table[tuple[Stretch[int], ...]](
    "technical_offer_choices", _UNIT_DAY, tuple[Stretch[int], ...], ()
)
NOTIFICATIONS = Table[Curve]("physical_notifications", _UNIT_DAY, Curve, ())
