"""What is stored for an asset and day, and what is in force."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from msgspec import Struct

from isem_emulator.engine.store import Store
from isem_emulator.engine.tables import Table
from isem_emulator.uploads.aeso.dac_rules import ignored_for
from isem_emulator.uploads.aeso.days import EXTRA_HOUR, hours_of
from isem_emulator.uploads.aeso.model import Dac, Energy, EnergyRow
from isem_emulator.uploads.aeso.registry import Asset

T = TypeVar("T")
Values = dict[str, Decimal | bool | None]


class OfferBlock(Struct, frozen=True):
    price: Decimal
    mw: Decimal
    flexible: bool | None


class OfferHour(Struct, frozen=True):
    blocks: tuple[OfferBlock, ...]
    available_capability: Decimal | None
    reason: str | None
    transaction_id: str


class Characteristics(Struct, frozen=True):
    characteristics: Values
    # The values are keyed by service, then by hour.
    services: dict[str, dict[str, Values]]
    transaction_id: str


class Offer(NamedTuple):
    hours: Mapping[str, OfferHour]
    # The date of the standing submission that it falls back on, if it does.
    standing_date: date | None = None


_TABLE, _KEY = "aeso_submissions", ("asset", "kind", "trading_date")
# The kinds are energy, standing and dac.
OFFERS = Table[Mapping[str, OfferHour]](_TABLE, _KEY, dict[str, OfferHour], {})
_DACS = Table[Characteristics | None](_TABLE, _KEY, Characteristics, None)
_LATEST_STANDING = (
    f"SELECT max(trading_date) FROM {_TABLE}"
    " WHERE asset = ? AND kind = 'standing' AND trading_date < ?"
)


def offer_in_force(store: Store, asset: str, day: date) -> Offer:
    if hours := OFFERS.get(store, asset, "energy", day):
        return Offer(hours)
    (latest,) = store.connection.execute(_LATEST_STANDING, (asset, str(day))).fetchone()
    if latest is None:
        return Offer({})
    origin = date.fromisoformat(latest)
    hours = dict(OFFERS.get(store, asset, "standing", origin))
    # An hour that the standing submission's own day lacked repeats the hour before it.
    for lacking, before in (("2", "1"), (EXTRA_HOUR, "2")):
        if lacking not in hours_of(origin) and before in hours:
            hours[lacking] = hours[before]
    return Offer(_on(day, hours), origin)


def dac_in_force(store: Store, asset: str, day: date) -> Characteristics | None:
    return _DACS.get(store, asset, "dac", day)


def store_energy(store: Store, energy: Energy, transaction_id: str) -> None:
    new = {row.hour.value: _offer_hour(energy, row, transaction_id) for row in energy.rows}
    for asset, _, _ in energy.assets:
        for day, _, _ in energy.dates:
            for kind in ("energy", "standing") if energy.standing else ("energy",):
                if hours := _on(day, {**OFFERS.get(store, asset, kind, day), **new}):
                    OFFERS.put(store, hours, asset, kind, day)


def _offer_hour(energy: Energy, row: EnergyRow, transaction_id: str) -> OfferHour:
    blocks = tuple(
        OfferBlock(block.price.value, block.mw.value, flexible.value)
        for block, flexible in zip(row.blocks, energy.flexible or (), strict=False)
    )
    capability, reason = row.available_capability.value, row.reason.value or None
    return OfferHour(blocks, capability, reason, transaction_id)


def store_dac(store: Store, dac: Dac, registry: Mapping[str, Asset], transaction_id: str) -> None:
    for asset, _, _ in dac.assets:
        ignored = ignored_for(registry[asset]) if asset in registry else []
        values = {k: None if k in ignored else at.value for k, at in dac.characteristics.items()}
        for day, _, _ in dac.dates:
            before = dac_in_force(store, asset, day)
            services = before.services if before else {}
            for service, hour, given in dac.rows:
                columns = {name: found.value for name, found in given.items()}
                services.setdefault(service, {})[hour.value] = columns
            services = {service: _on(day, hours) for service, hours in services.items()}
            _DACS.put(store, Characteristics(values, services, transaction_id), asset, "dac", day)


def _on(day: date, hours: Mapping[str, T]) -> dict[str, T]:
    """Those that the day has, in order."""
    return {hour: hours[hour] for hour in hours_of(day) if hour in hours}
