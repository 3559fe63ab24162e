"""The geometry of the charts. Places are percentages, so that a chart fits any width."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from isem_emulator.market.calendar import LOCAL, TradingDay
from isem_emulator.market.notifications import PnInterval
from isem_emulator.market.offers import CodDetail, Forecast, PricePoint
from isem_emulator.market.pricing import PRICING_PERIOD, ZERO
from isem_emulator.market.stretches import Stretch, Timed, runs
from isem_emulator.server.console.times import offset, repeated
from isem_emulator.services.balancing.results import UnitPeriod

Points = list[tuple[float, float]]
# A value for each period, by its start.
Levels = Mapping[datetime, Decimal]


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
    # The area between the PN and 0 MW, and that between the dispatch and the PN.
    energy: str
    moved: str
    dispatch: str


class TotalChart(NamedTuple):
    time: TimeAxis
    mw: Scale
    pn: str
    energy: str
    moved: str
    dispatch: str


class CurveChart(NamedTuple):
    inc: str
    dec: str


def day_chart(
    day: TradingDay,
    curve: Sequence[PnInterval],
    forecast: Sequence[Stretch[Forecast]],
    moves: Sequence[UnitPeriod],
) -> DayChart:
    time = TimeAxis(day)
    limits = (mw for s in forecast for mw in (s.value.maximum_mw, s.value.minimum_output_mw))
    dispatch = {each.start_time: each.mw for each in moves}
    notified = (mw for s in curve for mw in (s.start_mw, s.end_mw))
    mw = Scale.over([*limits, *notified, *dispatch.values()])

    def pn(segments: Iterable[PnInterval]) -> list[Points]:
        ends = (
            [end for s in run for end in ((s.start_time, s.start_mw), (s.end_time, s.end_mw))]
            for run in runs(segments)
        )
        return [[(time.x(at), mw.y(value)) for at, value in run] for run in ends]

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
    lines, zero = pn(curve), mw.y(ZERO)
    return DayChart(
        time,
        mw,
        pn=_path(lines),
        under_test=_path(pn(each for each in curve if each.under_test_flag)),
        available=band,
        maximum=_path(tops),
        # Wind, solar and batteries have no minimum, and a line at 0 MW would suggest one.
        minimum=_path(level("minimum_mw") if any(s.value.minimum_mw for s in forecast) else ()),
        energy=_path([(line[0][0], zero), *line, (line[-1][0], zero)] for line in lines),
        moved=step_area(time, mw, dispatch, {each.start_time: each.pn for each in moves}),
        dispatch=step_line(time, mw, dispatch),
    )


def total_chart(day: TradingDay, pn: Levels, dispatch: Levels) -> TotalChart:
    time, mw = TimeAxis(day), Scale.over([*pn.values(), *dispatch.values()], 4)
    notified = step_line(time, mw, pn), step_area(time, mw, pn)
    return TotalChart(
        time, mw, *notified, step_area(time, mw, dispatch, pn), step_line(time, mw, dispatch)
    )


def step_line(
    time: TimeAxis, scale: Scale, levels: Levels, length: timedelta = PRICING_PERIOD
) -> str:
    """A line that holds each value for its period, and breaks where periods are missing."""
    return _path(_steps(time, scale, levels, length))


def step_area(time: TimeAxis, scale: Scale, levels: Levels, base: Levels | None = None) -> str:
    """The area between those steps and the base's, which is 0 unless it is given."""
    under = {start: base[start] if base else ZERO for start in levels}
    tops, bottoms = (_steps(time, scale, each, PRICING_PERIOD) for each in (levels, under))
    return _path(top + bottom[::-1] for top, bottom in zip(tops, bottoms, strict=True))


def _steps(time: TimeAxis, scale: Scale, levels: Levels, length: timedelta) -> list[Points]:
    lines: list[Points] = []
    for start in sorted(levels):
        y, earlier = scale.y(levels[start]), levels.get(start - length)
        if earlier is None:
            lines.append([])
        if earlier == levels[start]:
            lines[-1].pop()
        else:
            lines[-1].append((time.x(start), y))
        lines[-1].append((time.x(start + length), y))
    return lines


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


def _path(lines: Iterable[Points]) -> str:
    return "".join("M" + "L".join(f"{x:g} {y:g}" for x, y in line) for line in lines if line)
