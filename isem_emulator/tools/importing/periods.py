"""How long a table's rows are: a quarter of an hour, a half hour or an hour."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from itertools import pairwise

from isem_emulator.market.calendar import PERIOD, trading_day
from isem_emulator.tools.importing.columns import PERIOD_NUMBER
from isem_emulator.tools.importing.tables import Cell, Table

QUARTER, HOUR = PERIOD / 2, PERIOD * 2
LENGTHS = {QUARTER: "a quarter of an hour", PERIOD: "a half hour", HOUR: "an hour"}
# The short day's count. No day has more than 50 half hours.
_FEWEST_QUARTERS = 92


def spacing(instants: Iterable[datetime]) -> timedelta:
    """The length of rows that give only their starts, or only their ends."""
    closest = min((b - a for a, b in pairwise(sorted(set(instants)))), default=PERIOD)
    return closest if closest in LENGTHS else PERIOD


class Periods:
    """Reads what a table's period numbers count. It rewrites those that are clock hours."""

    def __init__(self, table: Table, minutes: int | None) -> None:
        self._table = table
        self.stated = timedelta(minutes=minutes) if minutes else None
        texts = {cell.text for cell in table.cells(("period",))}
        self._numbers = {int(found[1]) for found in map(PERIOD_NUMBER.fullmatch, texts) if found}
        if 0 in self._numbers:
            self._to_clock_hours()

    def _to_clock_hours(self) -> None:
        for row in self._table.rows:
            cell = row.cells.get("period")
            if cell and cell.column.minutes == 60 and (hour := PERIOD_NUMBER.fullmatch(cell.text)):
                self._table.note("there is an hour 0, so each hour is the clock time of its start")
                row.cells["period"] = cell._replace(text=f"{int(hour[1]):02}:00")

    def length(self, cell: Cell, on: date) -> timedelta:
        if cell.column.minutes:
            return self._headed(cell)
        if self.stated:
            return self.stated
        last = max(self._numbers, default=0)
        if last >= _FEWEST_QUARTERS:
            self._table.note(f"the periods run to {last}, so each is a quarter of an hour")
            return QUARTER
        if last in (24, 25, len(trading_day(on).periods()) // 2) and len(self._numbers) == last:
            raise self._table.error(
                f"the periods 1 to {last} may be the day's hours or its first {last} half hours;"
                " say which with --period-minutes 60 or --period-minutes 30",
                cell.line,
            )
        return PERIOD

    def _headed(self, cell: Cell) -> timedelta:
        length = timedelta(minutes=cell.column.minutes)
        if length == HOUR:
            if not (self.stated == HOUR or self._numbers & {1, 24, 25}):
                raise self._table.error(
                    "may be a clock hour or the number of an hour in the trading day; write clock"
                    " hours as 17:00, or say that they are numbers with --period-minutes 60",
                    cell,
                )
            self._table.note("hour 1 is the trading day's first, from 23:00 local time")
        return length
