"""Rules for physical notifications (section 6.6, whose table of validations is lost)."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from operator import attrgetter, lt

from isem_emulator.core.findings import Breach, Grade, RuleSet, breach
from isem_emulator.market.calendar import DAY, PERIOD, Span, trading_date_of, trading_day
from isem_emulator.market.notifications import (
    Curve,
    CurveType,
    PhysicalNotification,
    PnInterval,
    mw_arriving,
    mw_leaving,
)
from isem_emulator.market.stretches import gaps, runs
from isem_emulator.services.trading.rules.case import Case
from isem_emulator.services.trading.rules.hints import END_TIME, just_short, outside_day

_NOTICE = "Operator notice 845, June 2019"
_START, _END = attrgetter("start_time"), attrgetter("end_time")
# What breaches may be about, beside times: the curve type, and the seconds of a time.
_SHAPE, _SECONDS = ("curve_type",), "seconds"
_WHOLE = "Send a PN for the rest of the day too, with 0 MW wherever the unit is off."


class PnCase(Case[PhysicalNotification], frozen=True, dict=True):
    # Reads the curve held for a trading date. Most PNs need only some of these three days.
    held_on: Callable[[date], Curve]

    @cached_property
    def day_before(self) -> Curve:
        return self.held_on(self.day.trading_date - DAY)

    @cached_property
    def own_day(self) -> Curve:
        return self.held_on(self.day.trading_date)

    @cached_property
    def day_after(self) -> Curve:
        return self.held_on(self.day.trading_date + DAY)

    def held_until(self, time: datetime) -> Decimal | None:
        if time <= self.day.start_time:
            return mw_arriving(self.day_before, time)
        return mw_arriving(self.own_day if time <= self.day.end_time else self.day_after, time)

    def held_from(self, time: datetime) -> Decimal | None:
        if time >= self.day.end_time:
            return mw_leaving(self.day_after, time)
        return mw_leaving(self.own_day if time >= self.day.start_time else self.day_before, time)

    @cached_property
    def is_chain(self) -> bool:
        """Whether each segment runs forwards from the end of the one before, as in most PNs."""
        starts, ends = (list(map(time, self.data.intervals)) for time in (_START, _END))
        return bool(starts) and starts[1:] == ends[:-1] and all(map(lt, starts, ends))

    @cached_property
    def ends(self) -> tuple[PnInterval, PnInterval]:
        """The earliest and the latest segment, in whatever order they were sent."""
        segments = self.data.intervals
        if self.is_chain:
            return segments[0], segments[-1]
        return min(segments, key=_START), max(segments, key=_END)

    def starts_before(self, time: datetime) -> list[PnInterval]:
        if not self.data.intervals or self.ends[0].start_time >= time:
            return []
        return [each for each in self.data.intervals if each.start_time < time]

    @cached_property
    def broken_joins(self) -> list[tuple[PnInterval, datetime, Decimal, Decimal]]:
        """Each end of an A01 update that misses the PN held: its segment, time, MW and held MW."""
        if not self.data.intervals or self.curve_type != "A01":
            return []
        first, last = self.ends
        joins = (
            (first, first.start_time, first.start_mw, self.held_until(first.start_time)),
            (last, last.end_time, last.end_mw, self.held_from(last.end_time)),
        )
        return [
            (segment, time, mw, held)
            for segment, time, mw, held in joins
            if held is not None and held != mw
        ]

    @property
    def curve_type(self) -> CurveType:
        """The registered type; with no registry, the declared one or the one that fits."""
        if self.unit:
            return self.unit.pn_curve
        flat = all(segment.start_mw == segment.end_mw for segment in self.data.intervals)
        return self.data.curve_type or ("A04" if flat else "A01")


PN = RuleSet[PnCase]("Physical notifications")


@PN.rule("PN001", Grade.SPEC, "Section 6.6", "The PN of {resource_name} has no pn_interval")
def has_segments(case: PnCase) -> Iterator[Breach]:
    """The PN has no segments."""
    if not case.data.intervals:
        yield breach()


@PN.rule(
    "PN002",
    Grade.SPEC,
    "Section 6.6",
    "The PN of {resource_name} has the time {time}, which is not at the start of a minute",
)
def whole_minutes(case: PnCase) -> Iterator[Breach]:
    """A time in a PN is not a whole minute."""
    seen = set()
    for segment in case.data.intervals:
        for time in (segment.start_time, segment.end_time):
            if (time.second or time.microsecond) and time not in seen:
                seen.add(time)
                yield breach(segment, time=time, about=((_SECONDS, time),), hint=just_short(time))


@PN.rule(
    "PN003",
    Grade.SPEC,
    "Section 6.6",
    "The PN of {resource_name} has a segment whose end_time {end_time}"
    " is not after its start_time {start_time}",
)
def forwards(case: PnCase) -> Iterator[Breach]:
    """A segment does not end after it starts.

    It may last from a minute to the whole day, and cross half hours."""
    for segment in () if case.is_chain else case.data.intervals:
        if segment.end_time <= segment.start_time:
            start, end = segment.start_time, segment.end_time
            yield breach(segment, start_time=start, end_time=end, about=(end,))


@PN.rule(
    "PN004",
    Grade.SPEC,
    "Section 6.6",
    "The PN of {resource_name} has a segment that starts at {start_time},"
    " but the one before ends at {end_time}",
)
def contiguous(case: PnCase) -> Iterator[Breach]:
    """A segment does not start when the one before ends.

    Segments that are only out of order get one message."""
    only_unordered = None
    for before, segment in () if case.is_chain else pairwise(case.data.intervals):
        if segment.start_time != before.end_time:
            start, end = segment.start_time, before.end_time
            about: tuple[object, ...] = (end, segment.end_time)
            if abs(start - end) < timedelta(minutes=1):
                about += ((_SECONDS, end), (_SECONDS, start))
            if only_unordered is None:
                only_unordered = len(runs(sorted(case.data.intervals, key=_START))) == 1
            hint = "The segments fit together, but are out of order. Sort them by start_time."
            if not only_unordered:
                hint = f"The two {'leave a gap' if start > end else 'overlap'}. {END_TIME}"
            yield breach(segment, start_time=start, end_time=end, about=about, hint=hint)
            if only_unordered:
                return


@PN.rule(
    "PN005",
    Grade.SPEC,
    "Section 6.6; the published final PNs",
    "The PN of {resource_name} steps from {end_mw} MW to {start_mw} MW at {time},"
    " but an A01 curve must be continuous",
    hint="Join the two levels with a ramp of a minute or more. A unit that steps needs pn_curve"
    ' = "A04" in the registry file.',
)
def a01_continuous(case: PnCase) -> Iterator[Breach]:
    """An A01 curve steps between segments."""
    if case.curve_type == "A01":
        for before, segment in pairwise(case.data.intervals):
            if segment.start_mw != before.end_mw and segment.start_time == before.end_time:
                yield breach(
                    segment,
                    end_mw=before.end_mw,
                    start_mw=segment.start_mw,
                    time=before.end_time,
                    about=_SHAPE,
                )


@PN.rule(
    "PN006",
    Grade.SPEC,
    "Section 6.6; the published final PNs",
    "The PN of {resource_name} ramps from {start_mw} MW to {end_mw} MW from {time},"
    " but each segment of an A04 curve must be flat",
    hint='Give each segment one MW. A unit that ramps needs pn_curve = "A01" in the registry file.',
)
def a04_flat(case: PnCase) -> Iterator[Breach]:
    """A segment of an A04 curve is not flat.

    The curve may step between segments."""
    if case.curve_type == "A04":
        for each in case.data.intervals:
            if each.start_mw != each.end_mw:
                yield breach(
                    each,
                    start_mw=each.start_mw,
                    end_mw=each.end_mw,
                    time=each.start_time,
                    about=_SHAPE,
                )


@PN.rule(
    "PN007",
    Grade.SPEC,
    "Section 6.6",
    "The curve_type of {resource_name} is registered as {registered}, not {curve_type}",
    needs_registry=True,
    hint="Leave curve_type out, or change the unit's pn_curve in the registry file.",
)
def registered_curve(case: PnCase) -> Iterator[Breach]:
    """The curve_type is not the unit's registered one."""
    if case.data.curve_type not in (None, case.curve_type):
        yield breach(registered=case.curve_type, curve_type=case.data.curve_type, about=_SHAPE)


@PN.rule(
    "PN008",
    Grade.LIVE,
    _NOTICE,
    "The PN of {resource_name} ends at {end_time},"
    " after trading_date {trading_date} ends at {limit}",
)
def ends_in_day(case: PnCase) -> Iterator[Breach]:
    """The PN ends after its trading day."""
    if case.data.intervals and (end := case.ends[1].end_time) > case.day.end_time:
        late = next(each for each in case.data.intervals if each.end_time > case.day.end_time)
        hint = outside_day(case.day, case.day.start_time, end)
        yield breach(late, end_time=end, limit=case.day.end_time, about=(end,), hint=hint)


@PN.rule(
    "PN009",
    Grade.LIVE,
    _NOTICE,
    "The PN of {resource_name} starts at {start_time}, before trading_date {trading_date} starts"
    " at {limit}. It may start in the day before only from {deadline}",
)
def starts_in_day(case: PnCase) -> Iterator[Breach]:
    """The PN starts before its trading day.

    This is allowed from 13:30 local time on the day before. The PN may then begin in that day's
    open periods, and both days are updated."""
    day = case.day
    if case.now < day.initial_deadline and (early := case.starts_before(day.start_time)):
        first = early[0]
        yield breach(
            first,
            start_time=first.start_time,
            limit=day.start_time,
            deadline=day.initial_deadline,
            about=(first.start_time,),
            hint=outside_day(day, first.start_time, day.end_time),
        )


def _between_days(time: datetime) -> bool:
    return time == trading_day(trading_date_of(time)).start_time


@PN.rule(
    "PN010",
    Grade.LIVE,
    _NOTICE,
    "The PN of {resource_name} is {mw} MW at {time}, where the PN already held is {held} MW",
    hint="An earlier PN is still held beside this one. Start and end the update at the held MW,"
    " or send all of the day's open periods.",
)
def meets_held(case: PnCase) -> Iterator[Breach]:
    """An A01 update does not meet the PN already held.

    It must meet it wherever it starts or ends inside a trading day. The held MW is interpolated to
    3 decimals."""
    for segment, time, mw, held in case.broken_joins:
        if not _between_days(time):
            yield breach(segment, time=time, mw=mw, held=held)


@PN.rule(
    "PN011",
    Grade.OURS,
    "PN010, carried to the day's boundary",
    "The PN of {resource_name} is {mw} MW at {time}, where the neighbouring day's is {held} MW",
    hint="The MW jumps where two trading days meet. Change this PN, or send the other day's again.",
)
def meets_neighbour(case: PnCase) -> Iterator[Breach]:
    """An A01 PN does not meet that of the day before or after."""
    for segment, time, mw, held in case.broken_joins:
        if _between_days(time):
            yield breach(segment, time=time, mw=mw, held=held)


@PN.rule(
    "PN012",
    Grade.OURS,
    "Table 6",
    "{resource_name} has no PN from {start_time} to {end_time}",
)
def covers_day(case: PnCase) -> Iterator[Breach]:
    """Some open periods of the day have no PN.

    What is already held counts too."""
    if case.data.intervals and (window := case.open_periods):
        # A hole inside the update is PN004's.
        first, last = case.ends
        update = Span(first.start_time, last.end_time)
        if update.start_time > window.start_time or update.end_time < window.end_time:
            held = (Span(run[0].start_time, run[-1].end_time) for run in runs(case.own_day))
            for gap in gaps((*held, update), window):
                yield breach(
                    about=(*update, (_SECONDS, last.end_time), case.data.intervals[-1].end_time),
                    hint=END_TIME if gap == (window.end_time - PERIOD, window.end_time) else _WHOLE,
                    **gap._asdict(),
                )


@PN.rule(
    "PN013",
    Grade.OURS,
    "The registry's capacity_mw",
    "The PN of {resource_name} reaches {mw} MW, beyond its registered capacity of {capacity} MW",
    needs_registry=True,
    hint="Check the MW, or change the unit's capacity_mw in the registry file.",
)
def within_capacity(case: PnCase) -> Iterator[Breach]:
    """The PN goes beyond the unit's registered capacity.

    Any unit's MW may be negative, and the same limit then applies."""
    if case.unit and (capacity := case.unit.capacity_mw) is not None:
        low = capacity.copy_negate()
        over = [
            (mw, each)
            for each in case.data.intervals
            for mw in (each.start_mw, each.end_mw)
            if not low <= mw <= capacity
        ]
        if over:
            mw, peak = max(over, key=lambda pair: pair[0].copy_abs())
            yield breach(peak, mw=mw, capacity=capacity)


@PN.rule(
    "PN014",
    Grade.OURS,
    "Table 6",
    "The first PN of {resource_name} for trading_date {trading_date} was due before {deadline}",
    hint="To test a PN that is on time, use a later trading date or set the clock earlier (--now).",
)
def on_time(case: PnCase) -> Iterator[Breach]:
    """The unit's first PN for the day came late.

    It is due before 13:30 local time on the day before."""
    if case.now >= case.day.initial_deadline and case.open_periods and not case.own_day:
        yield breach(deadline=case.day.initial_deadline)
