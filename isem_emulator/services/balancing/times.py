"""The times in the tester's input, in a price report as SEMO or a spreadsheet writes them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime

from isem_emulator.core.clock import as_instant, iso
from isem_emulator.core.errors import OperatorError
from isem_emulator.market.pricing import PRICING_PERIOD

# A spreadsheet saves a time in its locale's form, such as 15/01/2027 17:30 or 1/15/2027 5:30 PM.
_YEAR_LAST = re.compile(r"(?ai)(\d\d?)[-/.](\d\d?)[-/.](\d{4}) +(\d\d?)(:[\d:]+) ?([AP]M)?")
_COLUMNS = ("StartTime", "EndTime")
_ORDERS = ("day", "month")


def read_time(name: str, text: str) -> datetime:
    try:
        return as_instant(text)
    except OperatorError as error:
        raise OperatorError(f"{name}: {error}") from None


def on_grid(name: str, instant: datetime) -> datetime:
    if instant.minute % 5 or instant.second or instant.microsecond:
        raise OperatorError(f"{name} ({iso(instant)}) is not on the 5-minute grid")
    return instant


def possible_orders(rows: Iterable[Mapping[str, str]]) -> Sequence[str]:
    """Whether the day or the month comes first, as the first row with only one reading shows."""
    doubtful = [
        cells
        for cells in rows
        if any(_YEAR_LAST.fullmatch(cells.get(name, "").strip()) for name in _COLUMNS)
    ]
    for cells in doubtful:
        ends_well = {}
        for order in _ORDERS:
            with suppress(OperatorError):
                start = _time(cells, "StartTime", order)
                # Across midnight, the wrong order makes a period last a month.
                ends_well[order] = _ends_well(cells, start, order)
        for fitting in (list(ends_well), [order for order in ends_well if ends_well[order]]):
            if len(fitting) == 1:
                return fitting
    # Where every year comes first, either order reads the same.
    return _ORDERS if doubtful else _ORDERS[:1]


def start_of(cells: Mapping[str, str], orders: Sequence[str]) -> datetime:
    readings = [_time(cells, "StartTime", order) for order in orders]
    start, other = readings[0], readings[-1]
    if start != other:
        raise OperatorError(
            f"StartTime {cells['StartTime'].strip()!r} may be on {start.day} {start:%B} or"
            f" {other.day} {other:%B}; in Excel, give the times the format yyyy-mm-dd hh:mm"
        )
    if not _ends_well(cells, on_grid("StartTime", start), orders[0]):
        raise OperatorError("EndTime is not 5 minutes after StartTime")
    return start


def _ends_well(cells: Mapping[str, str], start: datetime, order: str) -> bool:
    given = cells.get("EndTime", "").strip()
    return not given or _time(cells, "EndTime", order) == start + PRICING_PERIOD


def _time(cells: Mapping[str, str], column: str, order: str) -> datetime:
    text = cells.get(column, "").strip()
    if not (parts := _YEAR_LAST.fullmatch(text)):
        return read_time(column, text)
    first, second, year, hour, minutes, half = parts.groups()
    day, month = (first, second) if order == "day" else (second, first)
    if half and int(hour) <= 12:
        hour = int(hour) % 12 + 12 * (half.upper() == "PM")
    try:
        return as_instant(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{minutes}")
    except OperatorError:
        raise OperatorError(
            f"{column} {text[:40]!r} is not a time with the {order} first;"
            " write all the times like 2027-01-15 17:30"
        ) from None
