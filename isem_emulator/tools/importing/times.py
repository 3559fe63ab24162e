"""Places a table's rows in time: in UTC or local time, by period number, on days of any length."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cached_property, lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from isem_emulator.core.clock import iso
from isem_emulator.market.calendar import DAY, LOCAL, PERIOD, Span, trading_date_of, trading_day
from isem_emulator.tools.importing.columns import OTHER_ZONE, PERIOD_NUMBER, TIMES, Zone
from isem_emulator.tools.importing.dates import Dates, wall_time
from isem_emulator.tools.importing.periods import HOUR, LENGTHS, QUARTER, Periods, spacing
from isem_emulator.tools.importing.tables import Cell, Row, Table

_ZONES: dict[str | None, tzinfo] = {"utc": UTC, "local": LOCAL}
_RANGE = re.compile(r"(\d\d?:\d\d) ?(?:-|\u2013|to) ?(\d\d?:\d\d)")


class Moment(NamedTuple):
    """The instants that a cell may mean: two in the long day's repeated hour, and for 23:00."""

    options: list[datetime]
    cell: Cell
    # Whether it must be later than the one before, rather than no earlier.
    later: bool = False


def settled(table: Table, moments: list[Moment]) -> list[datetime]:
    """The one way in which the moments run forwards."""
    doubtful = [moment for moment in moments if len(moment.options) > 1]
    if not doubtful:
        return [moment.options[0] for moment in moments]
    earliest, latest = _run(moments, backwards=False), _run(moments, backwards=True)
    if earliest and earliest == latest:
        return earliest
    differing = (m for m, a, b in zip(moments, earliest, latest, strict=False) if a != b)
    moment = next(differing, doubtful[0])
    raise table.error(
        f"may be {' or '.join(map(iso, moment.options))}, and the order of the rows does not"
        " tell; use period numbers, or dates with times in UTC",
        moment.cell,
    )


def _run(moments: list[Moment], *, backwards: bool) -> list[datetime]:
    """Each moment as early as it can be, or as late; nothing if they cannot be put in order."""
    run: list[datetime] = []
    apart = False
    for moment in reversed(moments) if backwards else moments:
        apart = apart if backwards else moment.later
        fitting = [
            each
            for each in moment.options
            if not run or (not apart if each == run[-1] else (each < run[-1]) == backwards)
        ]
        if not fitting:
            return []
        run.append(fitting[-1 if backwards else 0])
        apart = moment.later
    return run[::-1] if backwards else run


class Times:
    def __init__(
        self, table: Table, dates: Dates, zone: Zone | None, on: date | None, minutes: int | None
    ) -> None:
        self._table, self._dates, self._on = table, dates, on
        self._zone = zone or ("utc" if table.published else None)
        self._periods = Periods(table, minutes)
        for row in table.rows:
            _split_period(row)

    def trading_date(self, row: Row) -> date | None:
        """The row's trading date, unless only its times can tell."""
        cells = row.cells
        if cell := cells.get("trading_date"):
            return self._dates.day(cell)
        time = _first_time(row)
        if time and "period" not in cells and self._dates.stamp(time).day:
            return None
        if cell := cells.get("date") or cells.get("delivery_date"):
            by_clock = time and "period" not in cells
            if by_clock and not (cell.column.name == "date" and self._date_is_trading_date):
                return None
            return self._dates.day(cell)
        if self._table.names & {"trading_date", "date", "delivery_date"}:
            raise self._table.error("this row has no date", row)
        if time and (day := self._dates.stamp(time).day):
            return trading_date_of(self._instants(time, day)[0])
        if self._on is None:
            raise self._table.lacks("no trading date: add a Trading date column or --date", row)
        return self._on

    def spans(self, rows: Sequence[Row], *, unbroken: bool = False) -> list[Span]:
        """One for each of a unit's rows. Their order settles times that occur twice.

        Rows that are `unbroken` follow on from one another, so any two show how long they are.
        """
        runs = [list(run) for _, run in groupby(rows, _when)]
        length = self._length([run[0] for run in runs], unbroken)
        if length == HOUR:
            runs = list(self._with_repeated_hour(runs))
        moments = [moment for run in runs for moment in self._ends(run[0], length)]
        instants = settled(self._table, moments)
        spans = []
        for run, start, end in zip(runs, instants[::2], instants[1::2], strict=True):
            if end <= start:
                problem = f"this row ends at {iso(end)}, which is not after its start {iso(start)}"
                raise self._table.error(f"{problem}; a trading day ends at 23:00 local", run[0])
            spans += [Span(start, end)] * len(run)
        return spans

    def points(self, rows: Sequence[Row]) -> list[datetime]:
        options = [self._options(row, row.cells["time"]) for row in rows]
        # The same time twice is a step, unless it can be two times.
        return settled(
            self._table,
            [
                Moment(each, row.cells["time"], later=len(each) > 1 or len(before) > 1)
                for row, each, before in zip(rows, options, [[], *options], strict=False)
            ],
        )

    def _length(self, rows: Sequence[Row], unbroken: bool) -> timedelta:
        """That of the rows that give only a start or only an end."""
        lone = [(row, cell) for row in rows if (cell := lone_time(row))]
        if self._periods.stated or not lone:
            return self._periods.stated or PERIOD
        length = spacing(each for row, cell in lone for each in self._options(row, cell))
        # Offers for 17:00 and 18:00 alone are two half hours, but a whole day of them are hours.
        if length == HOUR and not unbroken and len(lone) < 23 and not lone[0][1].column.minutes:
            return PERIOD
        if length != PERIOD:
            self._table.note(f"the times are {LENGTHS[length]} apart, so each row lasts that long")
        return length

    def _with_repeated_hour(self, runs: Sequence[list[Row]]) -> Iterator[list[Row]]:
        """In hourly rows the long day's 01:00 follows itself, with twice the rows of the others."""
        for before, run in pairwise([[], *runs]):
            cell, half = lone_time(run[0]), len(before)
            twice = cell and len(run) == 2 * half and len(self._options(run[0], cell)) == 2
            yield from (run[:half], run[half:]) if twice else (run,)

    def _ends(self, row: Row, length: timedelta) -> tuple[Moment, Moment]:
        start, end = row.cells.get("start_time"), row.cells.get("end_time")
        if period := row.cells.get("period"):
            span = self._period(row, period)
            return Moment([span.start_time], period), Moment([span.end_time], period, True)
        if start and end:
            starts = self._options(row, start)
            ends = self._options(row, end, after=starts[0])
            return Moment(starts, start), Moment(ends, end, True)
        only = start or end
        if only is None or {"start_time", "end_time"} <= self._table.names:
            raise self._table.error("this row needs a period, or a start and an end", row)
        starts = [each - length if end else each for each in self._options(row, only)]
        return Moment(starts, only), Moment([each + length for each in starts], only, True)

    def _period(self, row: Row, cell: Cell) -> Span:
        on = self.trading_date(row)
        assert on
        first, last = trading_day(on).span
        length = self._length_by_times or self._periods.length(cell, on)
        count, number = (last - first) // length, PERIOD_NUMBER.fullmatch(cell.text)
        if not number or not 1 <= int(number[1]) <= count:
            problem = f"is not one of the periods 1 to {count} of trading date {on}"
            if number and int(number[1]) > 51 and length == PERIOD:
                problem += "; for quarters of an hour, give --period-minutes 15"
            raise self._table.error(problem, cell)
        start = first + (int(number[1]) - 1) * length
        if time := self._misfit(row, Span(start, start + length)):
            raise self._table.error(
                f"does not fit period {number[1]} of {on}, which starts at {iso(start)}:"
                " period 1 is from 23:00 local time on the day before",
                time,
            )
        return Span(start, start + length)

    def _misfit(self, row: Row, span: Span) -> Cell | None:
        """A time beside a period number that does not agree with it."""
        for name, instant in (*span._asdict().items(), ("time", span.start_time)):
            if (time := row.cells.get(name)) and not self._shows(time, instant):
                return time
        return None

    @cached_property
    def _length_by_times(self) -> timedelta | None:
        """The length of the periods, where the times beside their numbers show it."""
        fitting = [PERIOD, HOUR, QUARTER]
        for row in self._table.rows if not self._periods.stated else ():
            cell = row.cells.get("period")
            number = cell and _first_time(row) and PERIOD_NUMBER.fullmatch(cell.text)
            if number and len(fitting) > 1 and (on := self.trading_date(row)):
                first, count = trading_day(on).start_time, int(number[1])
                spans = {n: Span(first + (count - 1) * n, first + count * n) for n in fitting}
                fitting = [n for n, span in spans.items() if not self._misfit(row, span)]
        return fitting[0] if len(fitting) == 1 else None

    def _shows(self, cell: Cell, instant: datetime) -> bool:
        stamp = self._dates.stamp(cell)
        for zone in [stamp.zone] if stamp.zone else [UTC, LOCAL]:
            seen = instant.astimezone(zone).replace(tzinfo=None)
            if seen == wall_time(stamp.day or seen.date() - stamp.clock.days * DAY, stamp.clock):
                return True
        return False

    def _options(self, row: Row, cell: Cell, after: datetime | None = None) -> list[datetime]:
        if day := self._dates.stamp(cell).day:
            options = self._instants(cell, day)
        elif on := self.trading_date(row):
            first, last = trading_day(on).span
            barred = {"start_time": last, "end_time": first}.get(cell.column.name)
            both = self._instants(cell, on - DAY, on) + self._instants(cell, on, on)
            options = [each for each in both if first <= each <= last and each != barred]
        else:
            day = self._calendar_date(row)
            options = self._instants(cell, day)
            if after and options and options[-1] <= after:
                options = self._instants(cell, day + DAY)
        if not options:
            raise self._table.error("does not exist: the clocks go from 01:00 to 02:00", cell)
        return options

    def _calendar_date(self, row: Row) -> date:
        cell = row.cells.get("delivery_date") or row.cells.get("date")
        start = _first_time(row)
        day = self._dates.day(cell) if cell else start and self._dates.stamp(start).day
        assert day
        return day

    def _instants(self, cell: Cell, day: date, within: date | None = None) -> list[datetime]:
        stamp = self._dates.stamp(cell)
        wall = wall_time(day, stamp.clock)
        if not stamp.zone and (other := OTHER_ZONE.search(cell.column.heading)):
            raise self._table.error(
                f"is in {other[0]}; give UTC or Irish local times, or each with its offset,"
                " as in 2027-01-15 17:30+01:00",
                cell,
            )
        zone = stamp.zone or _ZONES.get(cell.column.zone or self._zone)
        if zone is None and any(wall.replace(tzinfo=LOCAL, fold=f).dst() for f in (0, 1)):
            first, last = trading_day(within or day).span
            if within is None or first <= wall.replace(tzinfo=UTC) <= last + 2 * PERIOD:
                raise self._table.error(
                    "may be UTC or local time, which are an hour apart in summer; say which with"
                    " --times utc or --times local, or with (UTC) or (local) in the heading",
                    cell,
                )
        return list(_when_clocks_show(wall, zone or UTC))

    @cached_property
    def _date_is_trading_date(self) -> bool:
        """Beside 23:30 a plain Date may be the trading date or the calendar's, a day apart."""
        units: dict[str, list[tuple[date, bool, Cell]]] = {}
        for row in self._table.rows:
            if (time := _first_time(row)) and (cell := row.cells.get("date")):
                day = self._dates.day(cell)
                late = any(trading_date_of(each) > day for each in self._instants(time, day))
                unit = row.cells.get("resource_name")
                units.setdefault(unit.text if unit else "", []).append((day, late, cell))
        shown = {
            before == day
            for rows in units.values()
            for (before, was_late, _), (day, late, _) in pairwise(rows)
            if was_late and not late
        }
        doubtful = next((cell for rows in units.values() for _, late, cell in rows if late), None)
        if doubtful and len(shown) != 1:
            raise self._table.error(
                "may be the trading date or the calendar date, which differ from 23:00 local"
                " time; head the column Trading date or Calendar date",
                doubtful,
            )
        return shown == {True}


@lru_cache(maxsize=4096)
def _when_clocks_show(wall: datetime, zone: tzinfo) -> tuple[datetime, ...]:
    """Never in the short day's missing hour, and twice in the long day's repeated one."""
    both = {wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return tuple(sorted(t for t in both if t.astimezone(zone).replace(tzinfo=None) == wall))


def is_timed(row: Row) -> bool:
    return "period" in row.cells or _first_time(row) is not None


def lone_time(row: Row) -> Cell | None:
    """The row's start or end, if nothing else says how long it is."""
    start, end = row.cells.get("start_time"), row.cells.get("end_time")
    return None if "period" in row.cells or (start and end) else start or end


def _first_time(row: Row) -> Cell | None:
    return next(
        (row.cells[name] for name in ("start_time", "time", "end_time") if name in row.cells), None
    )


def _when(row: Row) -> list[str]:
    names = ("period", "trading_date", "date", "delivery_date", *TIMES)
    return [row.cells[name].text if name in row.cells else "" for name in names]


def _split_period(row: Row) -> None:
    """A period may be named by its clock times: 17:00, or 17:00-17:30."""
    cell = row.cells.get("period")
    if cell and ":" in cell.text:
        del row.cells["period"]
        parts = _RANGE.fullmatch(cell.text)
        texts = parts.groups() if parts else (cell.text,)
        for name, text in zip(("start_time", "end_time"), texts, strict=False):
            row.cells.setdefault(name, Cell(text, cell.column._replace(name=name), cell.line))
