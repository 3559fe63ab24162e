"""Physical notifications from rows of segments, periods or points."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import pairwise

from isem_emulator.core.clock import iso
from isem_emulator.market.calendar import DAY, trading_date_of, trading_day
from isem_emulator.market.notifications import (
    CurveType,
    PhysicalNotification,
    PnInterval,
    curve_between,
)
from isem_emulator.market.stretches import runs
from isem_emulator.tools.importing.columns import FLAGS
from isem_emulator.tools.importing.periods import LENGTHS
from isem_emulator.tools.importing.sheet import Entry, Sheet
from isem_emulator.tools.importing.tables import Row
from isem_emulator.tools.importing.times import lone_time

_CURVE_TYPES: dict[str, CurveType] = {"a01": "A01", "a04": "A04"}
_MW = ("start_mw", "end_mw", "mw")

Segments = list[tuple[PnInterval, Row]]


def read_notifications(sheet: Sheet, unit: str, rows: Sequence[Row]) -> Iterator[Entry]:
    stated: dict[date | None, list[Row]] = {}
    for row in rows:
        stated.setdefault(sheet.times.trading_date(row), []).append(row)
    days: dict[date, Segments] = {}
    for on, group in stated.items():
        for segment, row in _segments(sheet, group):
            for day, part in _by_day(sheet, segment, row, on):
                days.setdefault(day, []).append((sheet.made(part, [row], *_MW), row))
    for day, segments in days.items():
        used = [row for _, row in segments]
        sheet.text(used, "curve_type")
        declared = [sheet.word(row, "curve_type", _CURVE_TYPES) for row in used]
        # A PN has no holes, so each unbroken stretch is one of its own.
        for run in runs(_in_order(sheet, segments)):
            pn = PhysicalNotification(
                resource_name=unit,
                curve_type=next(filter(None, declared), None),
                external_id=sheet.text(used, "external_id"),
                intervals=tuple(run),
            )
            yield Entry(day, pn, used[0], sheet)


def steps(curve: Sequence[PnInterval]) -> bool:
    return any(a.end_mw != b.start_mw and a.end_time == b.start_time for a, b in pairwise(curve))


def ramps(curve: Sequence[PnInterval]) -> bool:
    return any(segment.start_mw != segment.end_mw for segment in curve)


def _segments(sheet: Sheet, rows: Sequence[Row]) -> Segments:
    names = sheet.table.names
    if not names & {"period", "start_time", "end_time", "time"}:
        raise sheet.table.lacks("no column says when: add Period, or Start and End, or Time")
    first, last = ("start_mw", "end_mw") if names & {"start_mw", "end_mw"} else ("mw", "mw")
    if not names & {"period", "start_time", "end_time"}:
        return _joined(sheet, rows)
    segments = [
        (
            PnInterval(
                start, sheet.number(row, first), end, sheet.number(row, last), _flag(sheet, row)
            ),
            row,
        )
        for row, (start, end) in zip(rows, sheet.times.spans(rows, unbroken=True), strict=True)
    ]
    if all(map(lone_time, rows)):
        _check_unbroken(sheet, segments)
    return segments


def _flag(sheet: Sheet, row: Row) -> bool:
    return bool(sheet.word(row, "under_test_flag", FLAGS))


def _check_unbroken(sheet: Sheet, segments: Segments) -> None:
    for (before, _), (segment, row) in pairwise(sorted(segments, key=lambda s: s[0].start_time)):
        same_day = trading_date_of(before.start_time) == trading_date_of(segment.start_time)
        if same_day and segment != before and segment.start_time != before.end_time:
            length = LENGTHS[segment.end_time - segment.start_time]
            raise sheet.table.error(
                f"with only a start or an end, each row is {length}, but this one does not"
                " follow on from another; give both a Start and an End",
                row,
            )


def _joined(sheet: Sheet, rows: Sequence[Row]) -> Segments:
    if untimed := [row for row in rows if "time" not in row.cells]:
        raise sheet.table.error("this row has no time", untimed[0])
    points = sorted(zip(sheet.times.points(rows), rows, strict=True), key=lambda point: point[0])
    times = [time for time, _ in points]
    if times[0] == times[-1]:
        raise sheet.table.error("a PN needs points at two times, but this one is alone", rows[0])
    if _are_periods(times):
        raise sheet.table.error(
            "these evenly spaced times stop one short of the day, so they may name periods and not"
            " points; head the column Start or End for periods, or add the missing 23:00 point",
            rows[-1],
        )
    sheet.table.note("each time is a point, and the MW runs straight from one to the next")
    return [
        (PnInterval(start, sheet.number(a, "mw"), end, sheet.number(b, "mw"), _flag(sheet, a)), a)
        for (start, a), (end, b) in pairwise(points)
        if start < end
    ]


def _are_periods(times: Sequence[datetime]) -> bool:
    first, last = (trading_day(trading_date_of(time)) for time in (times[0], times[-1]))
    length = times[1] - times[0]
    one_short = times[0] - length == first.start_time or times[-1] + length == last.end_time
    even = all(after - before == length for before, after in pairwise(times))
    return one_short and even and length in LENGTHS


def _by_day(
    sheet: Sheet, segment: PnInterval, row: Row, on: date | None
) -> Iterator[tuple[date, PnInterval]]:
    if on:
        start, end = trading_day(on).span
        if segment.start_time < start or segment.end_time > end:
            raise sheet.table.error(
                f"this row, from {iso(segment.start_time)} to {iso(segment.end_time)}, is outside"
                f" trading date {on}, which runs from {iso(start)} to {iso(end)};"
                " check the date, and whether the times are UTC or local (--times)",
                row,
            )
        yield on, segment
        return
    first = trading_date_of(segment.start_time)
    if segment.end_time - segment.start_time > 31 * DAY:
        raise sheet.table.error("this row lasts more than a month; check its dates", row)
    if segment.end_time > trading_day(first).end_time:
        sheet.table.note("a segment that runs past 23:00 local time was cut between its two days")
    for offset in range((trading_date_of(segment.end_time) - first).days + 1):
        day = trading_day(first + offset * DAY)
        yield from ((day.trading_date, part) for part in curve_between([segment], *day.span))


def _in_order(sheet: Sheet, segments: Segments) -> list[PnInterval]:
    kept: Segments = []
    for segment, row in sorted(segments, key=lambda each: each[0].start_time):
        if kept and segment == kept[-1][0]:
            sheet.table.note("rows that only repeat another were passed over")
        elif kept and segment.start_time < kept[-1][0].end_time:
            problem = f"this row and {sheet.table.row_name(kept[-1][1].line)} both give the MW"
            raise sheet.table.error(f"{problem} from {iso(segment.start_time)}", row)
        else:
            kept.append((segment, row))
    return [segment for segment, _ in kept]
