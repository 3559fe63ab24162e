"""The list of units: each one's figures for a day, their order and their totals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from isem_emulator.market.calendar import TradingDay
from isem_emulator.market.notifications import Curve
from isem_emulator.market.pricing import ZERO
from isem_emulator.market.registry import Unit
from isem_emulator.market.unit_terms import mean_levels
from isem_emulator.server.console.unit_day import energy_mwh, moved_mwh
from isem_emulator.server.console.words import kind
from isem_emulator.services.balancing.results import UnitPeriod, period_starts


class Row(NamedTuple):
    unit: Unit
    curve: Curve
    moves: list[UnitPeriod]

    @property
    def levels(self) -> list[Decimal]:
        return [mw for each in self.curve for mw in (each.start_mw, each.end_mw)]

    @property
    def mwh(self) -> Decimal:
        return energy_mwh(self.curve)

    @property
    def moved(self) -> tuple[Decimal, Decimal]:
        return moved_mwh(self.moves)


class Total(NamedTuple):
    """Mean MW, by the start of each 5-minute period. Dispatch is given only where a unit moved."""

    pn: dict[datetime, Decimal]
    dispatch: dict[datetime, Decimal]
    mwh: Decimal
    up: Decimal
    down: Decimal

    @property
    def peak(self) -> tuple[datetime, Decimal]:
        return max(self.pn.items(), key=lambda each: each[1])


# Names rise and figures fall, and a minus sign before the key turns either round.
ORDERS: dict[str, Callable[[Row], str | Decimal]] = {
    "unit": lambda row: row.unit.name,
    "participant": lambda row: row.unit.participant,
    "kind": lambda row: kind(row.unit.kind),
    "peak": lambda row: -max(row.levels, default=ZERO),
    "energy": lambda row: -row.mwh,
    "moved": lambda row: -sum(row.moved, ZERO),
}


def ordered(rows: Sequence[Row], order: str) -> list[Row]:
    key = ORDERS.get(order.removeprefix("-"), ORDERS["unit"])
    return sorted(rows, key=key, reverse=order.startswith("-"))


def total(rows: Sequence[Row], day: TradingDay) -> Total:
    segments = [each for row in rows for each in row.curve]
    moves = [each for row in rows for each in row.moves]
    pn = dict(zip(period_starts(day.span), mean_levels(segments, day.span), strict=True))
    changes: defaultdict[datetime, Decimal] = defaultdict(Decimal)
    for each in moves:
        changes[each.start_time] += each.mw - each.pn
    dispatch = {start: pn[start] + change for start, change in changes.items()}
    return Total(pn, dispatch, energy_mwh(segments), *moved_mwh(moves))
