"""Turns flat levels into a continuous curve, as an A01 unit must send."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from isem_emulator.market.calendar import PERIOD
from isem_emulator.market.notifications import Curve, PnInterval, curve_between
from isem_emulator.market.technical import GenTechnicalOffer, RatePoint, TechnicalOffer

MINUTE = timedelta(minutes=1)
_COLDEST_FIRST = ("cold", "warm", "hot")


class Leg(NamedTuple):
    """A straight part of a ramp: how long it takes, and where it ends."""

    minutes: int
    mw: Decimal


# The way from one MW to another.
Route = Callable[[Decimal, Decimal], list[Leg]]


class Ramped(NamedTuple):
    curve: Curve
    # When each ramp starts.
    starts: list[datetime]
    # The levels that the unit has no time to reach.
    missed: list[PnInterval]


def fixed_route(minutes: int) -> Route:
    return lambda start, end: [Leg(minutes, end)]


def own_route(offer: TechnicalOffer) -> Route | None:
    """At the unit's own rates, if its technical offer has one for each direction."""
    up, down = _bands(offer, "up"), _bands(offer, "down")
    if not (up and down):
        return None

    def route(start: Decimal, end: Decimal) -> list[Leg]:
        bands = up if end > start else down
        edges = [mw for mw, _ in bands if min(start, end) < mw < max(start, end)]
        legs = []
        for a, b in pairwise(sorted({start, *edges, end}, reverse=end < start)):
            rate = next((r for mw, r in reversed(bands) if mw <= min(a, b)), bands[0][1])
            # Times are whole minutes, and rounding up keeps the unit within its rate.
            legs.append(Leg(ceil(abs(b - a) / rate), b))
        return legs

    return route


def _bands(offer: TechnicalOffer, direction: str) -> list[tuple[Decimal, Decimal]]:
    """Each rate, after the MW from which it holds. The first one also holds below that."""
    most: Decimal | None = getattr(offer.max_ramp_rate, direction, None)
    running: Sequence[RatePoint] = ()
    loading: Sequence[RatePoint] = ()
    minimum = Decimal(0)
    if isinstance(offer, GenTechnicalOffer):
        running = next((each.points for each in offer.ramp_rate if each.type == direction), ())
        # A table does not say how long the unit has been off, and a cold start is the slowest.
        starts = sorted(offer.load_up, key=lambda each: _COLDEST_FIRST.index(each.type))
        loading = offer.deloading if direction == "down" else starts[0].points if starts else ()
        minimum = offer.minimum_stable_generation or minimum
    running = [point for point in running if point.rate > 0] or ([RatePoint(most)] if most else [])
    if not running:
        return []
    below = {point.quantity or Decimal(0): point.rate for point in loading if point.rate > 0}
    bands = {mw: rate for mw, rate in below.items() if mw < minimum}
    for point in running:
        bands[max(minimum, point.quantity or minimum)] = min(point.rate, most or point.rate)
    ordered = sorted(bands.items())
    return [ordered[0], *(band for before, band in pairwise(ordered) if band[1] != before[1])]


def ramped(levels: Sequence[PnInterval], route: Route) -> Ramped:
    """Each ramp lies across its change of level, so that it loses as much energy as it gains.

    The levels follow on from one another. A ramp that is not over when the next is due gives way.
    """
    first, last = levels[0].start_time, levels[-1].end_time
    changes = [(a, b) for a, b in pairwise(levels) if a.start_mw != b.start_mw]
    starts: list[datetime] = []
    for before, level in changes:
        legs = route(before.start_mw, level.start_mw)
        balanced = level.start_time - _lead(before.start_mw, legs) * MINUTE
        latest = last - sum(leg.minutes for leg in legs) * MINUTE
        starts.append(max(min(balanced, latest), starts[-1] if starts else first))
    mw, missed = levels[0].start_mw, []
    curve = [PnInterval(first, mw, starts[0], mw)] if first < starts[0] else []
    for (_, level), (start, end) in zip(changes, pairwise([*starts, last]), strict=True):
        if start < end:
            curve += curve_between(_towards(start, mw, level.start_mw, end, route), start, end)
            mw = curve[-1].end_mw
        if mw != level.start_mw:
            missed.append(level)
    return Ramped(tuple(curve), starts, missed)


def _lead(mw: Decimal, legs: Sequence[Leg]) -> int:
    """How many minutes before the change the ramp must start to keep the energy."""
    goal = legs[-1].mw
    ends = pairwise([mw, *(leg.mw for leg in legs)])
    short = sum(leg.minutes * (goal - (a + b) / 2) for leg, (a, b) in zip(legs, ends, strict=True))
    return round(short / (goal - mw))


def _towards(
    time: datetime, mw: Decimal, goal: Decimal, end: datetime, route: Route
) -> list[PnInterval]:
    segments = []
    for leg in route(mw, goal) if mw != goal else ():
        segments.append(PnInterval(time, mw, time + leg.minutes * MINUTE, leg.mw))
        time, mw = segments[-1].end_time, leg.mw
    return [*segments, PnInterval(time, mw, end, mw)] if time < end else segments


def energy_moved(levels: Sequence[PnInterval], curve: Curve) -> tuple[Decimal, Decimal]:
    """The MWh that went from one half hour to another, and the change in the total."""
    gains: dict[datetime, Decimal] = {}
    for sign, segments in ((1, curve), (-1, levels)):
        for segment in segments:
            period = segment.start_time.replace(minute=segment.start_time.minute // 30 * 30)
            while period < segment.end_time:
                (part,) = curve_between([segment], period, period + PERIOD)
                minutes = (part.end_time - part.start_time) // MINUTE
                area = sign * minutes * (part.start_mw + part.end_mw)
                gains[period] = gains.get(period, Decimal(0)) + area
                period += PERIOD
    gained = sum((area for area in gains.values() if area > 0), Decimal(0)) / 120
    lost = -sum((area for area in gains.values() if area < 0), Decimal(0)) / 120
    return min(gained, lost), gained - lost
