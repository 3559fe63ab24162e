"""What the rows of a computed report are drawn from."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from decimal import Context, Decimal
from itertools import groupby
from typing import NamedTuple, TypeVar

from isem_emulator.engine.context import State
from isem_emulator.market.calendar import PERIOD, TradingDay
from isem_emulator.market.registry import Participant, Unit
from isem_emulator.market.stretches import Stretch

V = TypeVar("V")
Value = str | int | Decimal | date | datetime | None
# A row maps column names to values. A column that is left out is null.
Row = dict[str, Value]

# Our own, so that a host program's decimal context cannot round a total.
add = Context(prec=40).add
UNIT_DAY = ("ParticipantName", "ResourceName", "TradeDate")


class Scope(NamedTuple):
    state: State
    day: TradingDay
    # The time in the edition's file name.
    stamp: datetime
    # The participants and units are those visible to the reader and registered that day, by name.
    participants: dict[str, Participant]
    units: list[Unit]

    @property
    def trade_date(self) -> date:
        return self.day.trading_date

    def unit_day(self, unit: Unit) -> Row:
        return dict(zip(UNIT_DAY, (unit.participant, unit.name, self.trade_date), strict=True))

    def stretches(self, value_at: Callable[[datetime], V]) -> Iterator[Stretch[V]]:
        """The day, cut wherever the value differs from that of the period before."""
        for value, group in groupby(self.day.periods(), value_at):
            periods = list(group)
            yield Stretch(periods[0], periods[-1] + PERIOD, value)


def flag(value: bool) -> str:
    return "Y" if value else "N"


def numbered(prefix: str, points: tuple[object, ...], count: int, *fields: str) -> Row:
    """A curve as `count` sets of columns, such as IncPrice1, IncQuantity1, IncPrice2."""
    padded = (*points, *[None] * count)[:count]
    return {
        f"{prefix}{field.title()}{number}": getattr(point, field, None)
        for number, point in enumerate(padded, 1)
        for field in fields
    }


def named(prefix: str, part: object, *fields: str) -> Row:
    """The fields of a part that may be absent, as columns such as StartupCostHot."""
    return {prefix + field.title().replace("_", ""): getattr(part, field, None) for field in fields}
