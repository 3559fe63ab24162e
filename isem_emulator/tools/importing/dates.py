"""Dates and clock times as spreadsheets write them."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from typing import Literal, NamedTuple

from isem_emulator.tools.importing.columns import DATES, TIMES
from isem_emulator.tools.importing.tables import Cell, Table

DateOrder = Literal["dmy", "mdy"]

YEARS = range(1971, 2999)
_YEAR = "january february march april may june july august september october november december"
_MONTHS = _YEAR.split()
_STAMP = re.compile(
    r"(?:(?P<date>.+?)(?:T|,? ))??(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?P<second>:\d\d(?:[.,]\d+)?)?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|GMT|BST|IST|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)")
_NAMED = (
    re.compile(r"(?i)(?P<d>\d\d?)(?:st|nd|rd|th)?[- /](?P<m>[a-z]{3,9}),?[- /](?P<y>\d{4}|\d\d)"),
    re.compile(r"(?i)(?P<m>[a-z]{3,9}) (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{4})"),
)
_SERIAL = re.compile(r"[3-7]\d{4}([.,]\d+)?")
# A spreadsheet's clock time is a fraction of a day. A column that runs past midnight passes 1.
_FRACTION = re.compile(r"[01]([.,]\d{1,20})?|\d[.,]\d{1,20}[eE]-0?\d")
_SERIAL_ZERO = date(1899, 12, 30)


class Stamp(NamedTuple):
    """A time as it was written, with as much as the cell says."""

    day: date | None
    # The time of day is counted from midnight, so that 24:00 has a value.
    clock: timedelta
    zone: tzinfo | None = None


class Dates:
    """Reads a table's dates. Those that can be read only one way settle the others."""

    def __init__(self, table: Table, order: DateOrder | None) -> None:
        self._table = table
        self._order = order
        # By text, since a table repeats few of them many times.
        self._days: dict[str, date] = {}
        self._stamps: dict[str, Stamp] = {}

    def day(self, cell: Cell) -> date:
        return self._days.get(cell.text) or self._days.setdefault(cell.text, self._day(cell))

    def stamp(self, cell: Cell) -> Stamp:
        return self._stamps.get(cell.text) or self._stamps.setdefault(cell.text, self._stamp(cell))

    def _day(self, cell: Cell) -> date:
        if not (_STAMP.fullmatch(cell.text) or _SERIAL.fullmatch(cell.text)):
            return self._date(cell.text, cell)
        stamp = self.stamp(cell)
        if stamp.day is None or stamp.clock:
            raise self._table.error("has a time of day; head such a column Start or Time", cell)
        return stamp.day

    def _stamp(self, cell: Cell) -> Stamp:
        if _SERIAL.fullmatch(cell.text):
            self._table.note("numbers were read as a spreadsheet's dates, counted from 1900")
            days, minutes = divmod(round(float(cell.text.replace(",", ".")) * 1440), 1440)
            return Stamp(_SERIAL_ZERO + timedelta(days), timedelta(minutes=minutes))
        if _FRACTION.fullmatch(cell.text):
            return Stamp(None, self._fraction(cell))
        parts = _STAMP.fullmatch(cell.text)
        clock = _clock(parts) if parts else None
        if parts is None or clock is None:
            raise self._table.error("is not a time like 17:30 or 2027-01-15 17:30", cell)
        if re.search("[1-9]", parts["second"] or ""):
            raise self._table.error("is not a whole minute, which the market's times are", cell)
        day = self._date(parts["date"], cell) if parts["date"] else None
        return Stamp(day, clock, _zone(parts["zone"]))

    def _fraction(self, cell: Cell) -> timedelta:
        minutes = float(cell.text.replace(",", ".")) * 1440
        # Four decimals come this close to a minute. Fewer may have lost it.
        if abs(minutes - round(minutes)) > 0.08:
            raise self._table.error(
                "is neither a time like 17:30 nor a whole minute of a day", cell
            )
        self._table.note("numbers were read as a spreadsheet's times, in which 0.75 is 18:00")
        return timedelta(minutes=1440 if round(minutes) == 1440 else round(minutes) % 1440)

    def expiry(self, cell: Cell) -> date:
        """Clients write the last date that there is for one that never comes."""
        return date.max if re.search(r"9999-12-31|31/12/9999", cell.text) else self.day(cell)

    def _date(self, text: str, cell: Cell) -> date:
        text = _WEEKDAY.sub("", text)
        if parts := _YEAR_LAST.fullmatch(text):
            found = self._year_last(parts, cell)
        elif parts := _YEAR_FIRST.fullmatch(text):
            found = _valid(*(int(part) for part in parts.groups() if part))
        else:
            found = _with_month_name(text)
        if found is None:
            raise self._table.error("is not a date like 2027-01-15", cell)
        return found

    def _year_last(self, parts: re.Match[str], cell: Cell) -> date | None:
        way_out = "say which with --date-order dmy or --date-order mdy, or write it as 2027-01-15"
        readings = _readings(parts)
        if self._order:
            if readings and self._order not in readings:
                raise self._table.error(f"is not a date in the order {self._order}", cell)
            return readings.get(self._order)
        if len(parts[3]) == 2:
            raise self._table.error(f"does not show its day, month and year apart; {way_out}", cell)
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        if len(self._shown) == 1:
            return readings[self._shown[0]]
        first, second = (f"{day.day} {_MONTHS[day.month - 1].title()}" for day in readings.values())
        raise self._table.error(f"may be {first} or {second}; {way_out}", cell)

    @cached_property
    def _shown(self) -> list[str]:
        """The orders of day and month that the table shows beyond doubt."""
        texts = {_WEEKDAY.sub("", cell.text) for cell in self._table.cells(DATES + TIMES)}
        readings = (_readings(parts) for text in texts if (parts := _YEAR_LAST.match(text)))
        return list({order for each in readings if len(each) == 1 for order in each})


def _valid(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year in YEARS else None
    except ValueError:
        return None


def _year(text: str) -> int:
    return int(text) + (2000 if len(text) == 2 else 0)


def _readings(parts: re.Match[str]) -> dict[str, date]:
    first, second, year = int(parts[1]), int(parts[2]), _year(parts[3])
    both = {"dmy": _valid(year, second, first), "mdy": _valid(year, first, second)}
    return {order: day for order, day in both.items() if day}


def _with_month_name(text: str) -> date | None:
    for parts in filter(None, (form.fullmatch(text) for form in _NAMED)):
        for month, name in enumerate(_MONTHS, 1):
            if name.startswith(parts["m"].lower()):
                return _valid(_year(parts["y"]), month, int(parts["d"]))
    return None


def _clock(parts: re.Match[str]) -> timedelta | None:
    hour = int(parts["hour"])
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if parts["half"].upper() == "PM" else 0)
    clock = timedelta(hours=hour, minutes=int(parts["minute"]))
    return clock if clock <= timedelta(days=1) else None


def _zone(text: str | None) -> tzinfo | None:
    if text is None:
        return None
    # IST is Irish Standard Time, the summer time that Belfast calls BST.
    offset = {"BST": "+01", "IST": "+01"}.get(text.upper(), text)
    return time.fromisoformat(f"00:00{offset}").tzinfo if offset[0] in "+-" else UTC


def wall_time(day: date, clock: timedelta) -> datetime:
    return datetime.combine(day, time()) + clock
