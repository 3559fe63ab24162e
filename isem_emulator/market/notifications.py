"""Physical notifications (section 6.6) and the arithmetic of their curves."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from operator import attrgetter
from typing import Literal

from isem_emulator.market.stretches import clip, runs, splice

CurveType = Literal["A01", "A04"]
# Our own, so that a host program's decimal context cannot change the market's numbers.
_ARITHMETIC = Context(prec=40, rounding=ROUND_HALF_UP)
_START, _END = attrgetter("start_time"), attrgetter("end_time")


@dataclass(frozen=True, slots=True)
class PnInterval:
    """One straight segment of a physical notification."""

    start_time: datetime
    start_mw: Decimal
    end_time: datetime
    end_mw: Decimal
    under_test_flag: bool = False


@dataclass(frozen=True, kw_only=True)
class PhysicalNotification:
    """`sem_pn_submit`: the MW at which a unit means to run."""

    resource_name: str
    curve_type: CurveType | None = None
    external_id: str | None = None
    intervals: tuple[PnInterval, ...] = ()


# Its segments are in order of time, and none overlaps another.
Curve = tuple[PnInterval, ...]


def mw_at(segment: PnInterval, instant: datetime) -> Decimal:
    """Interpolated to 3 decimals, halves rounded away from zero."""
    if instant == segment.end_time:
        return segment.end_mw
    if instant == segment.start_time or segment.start_mw == segment.end_mw:
        return segment.start_mw
    elapsed = (instant - segment.start_time) // timedelta.resolution
    length = (segment.end_time - segment.start_time) // timedelta.resolution
    with localcontext(_ARITHMETIC):
        mw = segment.start_mw + (segment.end_mw - segment.start_mw) * elapsed / length
        # Adding zero drops the sign of a negative zero and the exponent of 1E+2.
        return mw.quantize(Decimal("0.001")).normalize() + 0


def mw_arriving(curve: Curve, instant: datetime) -> Decimal | None:
    """Where the curve stands as it reaches the instant, if it does."""
    at = bisect_left(curve, instant, key=_END)
    return mw_at(curve[at], instant) if at < len(curve) and curve[at].start_time < instant else None


def mw_leaving(curve: Curve, instant: datetime) -> Decimal | None:
    """Where the curve stands as it goes on from the instant, if it does."""
    at = bisect_right(curve, instant, key=_START) - 1
    return mw_at(curve[at], instant) if at >= 0 and instant < curve[at].end_time else None


def curve_between(curve: Sequence[PnInterval], start: datetime, end: datetime) -> Curve:
    return tuple(clip(curve, start, end, _shorten))


def spliced(held: Curve, update: Sequence[PnInterval]) -> Curve:
    """The held curve with the update laid over it; segments that it cuts are shortened."""
    for run in runs(update):
        first = bisect_right(held, run[0].start_time, key=_END)
        last = bisect_left(held, run[-1].end_time, key=_START)
        held = held[:first] + splice(held[first:last], run, _shorten) + held[last:]
    return held


def _shorten(segment: PnInterval, start: datetime, end: datetime) -> PnInterval:
    start_mw, end_mw = mw_at(segment, start), mw_at(segment, end)
    return PnInterval(start, start_mw, end, end_mw, segment.under_test_flag)
