"""The geometry of the charts. Places are percentages, so that a chart fits any width."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from isem_emulator.market.calendar import LOCAL, TradingDay
from isem_emulator.market.notifications import PnInterval
from isem_emulator.market.offers import CodDetail, Forecast, PricePoint
from isem_emulator.market.stretches import Stretch, Timed, runs
from isem_emulator.server.console.times import offset, repeated

Points = list[tuple[float, float]]


class Scale(NamedTuple):
    """An axis whose ends and ticks are round numbers."""

    ticks: list[Decimal]

    @classmethod
    def over(cls, values: Iterable[Decimal], steps: int = 5) -> "Scale":
        numbers = [Decimal(0), *values]
        low, high = min(numbers), max(numbers)
        high = high if high > low else Decimal(1)
        least = (high - low) / steps
        sizes = (Decimal(each).scaleb(least.adjusted()) for each in ("1", "2", "2.5", "5", "10"))
        step = next(size for size in sizes if size >= least)
        return cls([step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)])

    def x(self, value: Decimal) -> float:
        return round(float((value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])) * 100, 3)

    def y(self, value: Decimal) -> float:
        return round(100 - self.x(value), 3)


class Hour(NamedTuple):
    x: float
    text: str
    # Only a label in the long day's repeated hour has an offset.
    offset: str
    # How wide the chart must be to show it: 0 always, 1 on a wide screen, 2 never.
    rank: int


class TimeAxis(NamedTuple):
    """Elapsed time, so that the long day's repeated hour has its own width."""

    day: TradingDay

    def x(self, instant: datetime) -> float:
        start, end = self.day.span
        return round(min(max((instant - start) / (end - start), 0), 1) * 100, 3)

    def width(self, item: Timed) -> float:
        return round(self.x(item.end_time) - self.x(item.start_time), 3)

    def hours(self) -> list[Hour]:
        hours = []
        for instant in (*self.day.periods()[::2], self.day.end_time):
            local = instant.astimezone(LOCAL)
            mark = offset(instant) if repeated(instant) else ""
            rank = 0 if local.hour % 6 == 0 else 1 if local.hour % 2 == 0 or mark else 2
            hours.append(Hour(self.x(instant), f"{local:%H:%M}", mark, rank))
        return hours


class DayChart(NamedTuple):
    time: TimeAxis
    mw: Scale
    pn: str
    under_test: str
    available: str
    maximum: str
    minimum: str


class CurveChart(NamedTuple):
    inc: str
    dec: str


def day_chart(
    day: TradingDay, curve: Sequence[PnInterval], forecast: Sequence[Stretch[Forecast]]
) -> DayChart:
    time = TimeAxis(day)
    limits = (mw for s in forecast for mw in (s.value.maximum_mw, s.value.minimum_output_mw))
    mw = Scale.over([*limits, *(mw for s in curve for mw in (s.start_mw, s.end_mw))])

    def pn(segments: Iterable[PnInterval]) -> str:
        ends = (
            [end for s in run for end in ((s.start_time, s.start_mw), (s.end_time, s.end_mw))]
            for run in runs(segments)
        )
        return _path([(time.x(at), mw.y(value)) for at, value in run] for run in ends)

    def level(name: str) -> list[Points]:
        return [
            [
                (time.x(at), mw.y(getattr(each.value, name)))
                for each in run
                for at in (each.start_time, each.end_time)
            ]
            for run in runs(forecast)
        ]

    tops, bottoms = level("maximum_mw"), level("minimum_output_mw")
    band = _path(top + bottom[::-1] for top, bottom in zip(tops, bottoms, strict=True))
    tested = pn(each for each in curve if each.under_test_flag)
    return DayChart(time, mw, pn(curve), tested, band, _path(tops), _path(level("minimum_mw")))


def curve_scales(offers: Iterable[CodDetail], lowest_mw: Decimal) -> tuple[Scale, Scale]:
    """MW and price. A day's offers share them, so that they can be compared by eye."""
    points = [point for cod in offers for point in (*cod.inc_curve, *cod.dec_curve)]
    quantities = [lowest_mw, *(point.quantity for point in points)]
    return Scale.over(quantities, 4), Scale.over((point.price for point in points), 4)


def curve_chart(cod: CodDetail, mw: Scale, price: Scale) -> CurveChart:
    def steps(curve: Sequence[PricePoint]) -> str:
        # The first band has no lower end.
        edges = [0, *(mw.x(point.quantity) for point in curve)]
        corners = [
            (x, price.y(point.price)) for n, point in enumerate(curve) for x in edges[n : n + 2]
        ]
        return _path([corners])

    return CurveChart(steps(cod.inc_curve), steps(cod.dec_curve))


def energy_mwh(curve: Iterable[PnInterval]) -> Decimal:
    minutes = ((s, (s.end_time - s.start_time) // timedelta(minutes=1)) for s in curve)
    return round(sum(((s.start_mw + s.end_mw) * n for s, n in minutes), Decimal(0)) / 120, 1)


def _path(lines: Iterable[Points]) -> str:
    return "".join("M" + "L".join(f"{x:g} {y:g}" for x, y in line) for line in lines if line)
