"""The geometry of a day's prices and imbalance, and of one period's ranked set."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from isem_emulator.market.calendar import PERIOD, TradingDay
from isem_emulator.market.pricing import ZERO, HalfHour, Ranked
from isem_emulator.server.console.charts import Scale, TimeAxis, step_area, step_line
from isem_emulator.services.balancing.results import PricedPeriod


class PriceChart(NamedTuple):
    time: TimeAxis
    price: Scale
    mwh: Scale
    five_minutes: str
    half_hours: str
    short: str
    long: str


class Piece(NamedTuple):
    """A part of an action's volume. Its role is `setting`, `counted` or `left-out`."""

    role: str
    x: float
    width: float


class Bar(NamedTuple):
    ranked: Ranked
    x: float
    width: float
    pieces: list[Piece]


class Stack(NamedTuple):
    """Decs lie to the left of 0 MWh and incs to the right, each as wide as its volume."""

    mwh: Scale
    price: Scale
    bars: list[Bar]


def day_prices(
    day: TradingDay, periods: Sequence[PricedPeriod], half_hours: Mapping[datetime, HalfHour | None]
) -> PriceChart:
    time = TimeAxis(day)
    prices = {each.start_time: each.price for each in periods}
    means = {start: each.price for start, each in half_hours.items() if each}
    nivs = {each.start_time: each.row.niv for each in periods if each.row.niv}
    price, mwh = Scale.over(prices.values(), 4), Scale.over(nivs.values(), 3)
    return PriceChart(
        time,
        price,
        mwh,
        step_line(time, price, prices),
        step_line(time, price, means, PERIOD),
        step_area(time, mwh, {start: niv for start, niv in nivs.items() if niv > 0}),
        step_area(time, mwh, {start: niv for start, niv in nivs.items() if niv < 0}),
    )


def ranked_set(period: PricedPeriod) -> Stack:
    volumes = [each.action.mwh for each in period.ranked]
    left = sum((mwh for mwh in volumes if mwh < 0), ZERO)
    mwh = Scale.over([left, sum((mwh for mwh in volumes if mwh > 0), ZERO)], 5)
    price = Scale.over([period.price, *(each.action.price for each in period.ranked)], 4)
    bars = []
    for each in period.ranked:
        x, edge, pieces = mwh.x(left), left, []
        for role, volume in _shares(each, pinned=period.given.price is not None):
            pieces.append(Piece(role, mwh.x(edge), round(mwh.x(edge + volume) - mwh.x(edge), 3)))
            edge += volume
        left += abs(each.action.mwh)
        bars.append(Bar(each, x, round(mwh.x(left) - x, 3), pieces))
    return Stack(mwh, price, bars)


def _shares(ranked: Ranked, *, pinned: bool) -> Iterator[tuple[str, Decimal]]:
    """From left to right. Tagging keeps the part of an action that lies nearest to 0 MWh."""
    whole = abs(ranked.action.mwh)
    counted = whole * ranked.niv_tag
    setting = ZERO if pinned else counted * ranked.par_tag
    shares = [("counted", counted - setting), ("setting", setting), ("left-out", whole - counted)]
    return (each for each in shares[:: 1 if ranked.action.mwh > 0 else -1] if each[1])
