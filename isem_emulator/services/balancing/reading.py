"""Reads and checks the tester's input: one JSON object, or SEMO's 5-minute price report."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct

from isem_emulator.core.clock import as_instant, iso
from isem_emulator.core.errors import InvalidDocumentError, OperatorError, SetupError
from isem_emulator.core.files import decode
from isem_emulator.core.shapes import convert
from isem_emulator.documents.parsing import as_utf8, parse
from isem_emulator.market.calendar import DAY
from isem_emulator.market.pricing import ARITHMETIC, PRICING_PERIOD, THOUSANDTH
from isem_emulator.services.balancing.tables import PRICE_COLUMNS, Given, PriceRow

MOST_DAYS = 366
_LARGEST = 1_000_000
_REPORT = "PUB_5MinImbalPrc"
_NEEDED = ("StartTime", "NetImbalanceVolume", "ImbalancePrice")
_NUMBER = re.compile(r"[+-]?[0-9]{1,6}(\.[0-9]{1,20})?([eE][+-]?[0-9]{1,2})?")
_SPELLINGS = {name.lower(): name for name in ("StartTime", "EndTime", *PRICE_COLUMNS.values())}
# A spreadsheet saves a time in its locale's form, such as 15/01/2027 17:30 or 1/15/2027 5:30 PM.
_YEAR_LAST = re.compile(r"(?ai)(\d\d?)[-/.](\d\d?)[-/.](\d{4}) +(\d\d?)(:[\d:]+) ?([AP]M)?")
_ORDERS = ("day", "month")


class Input(NamedTuple):
    """By the start of each period, the system's state or the MW of the one instructed unit."""

    given: Mapping[datetime, Given] = {}
    unit: str | None = None
    levels: Mapping[datetime, Decimal] = {}

    @property
    def starts(self) -> list[datetime]:
        return sorted(self.given or self.levels)


class SystemInput(Struct, forbid_unknown_fields=True):
    start: str
    end: str
    imbalance_mwh: Decimal | None = None
    price: Decimal | None = None
    backup_price: Decimal | None = None
    unit: str | None = None
    mw: Decimal | None = None


def read_input(body: bytes, use: str | None = None) -> Input:
    """Raises OperatorError, which names the cause, unless all of the input can be used."""
    if use not in (None, "imbalance"):
        raise OperatorError(f"use can only be imbalance, not {use!r}")
    # A tab at either end of a table stands beside an empty cell, so it stays.
    text = decode(body).strip(" \n")
    if not text.strip():
        raise OperatorError("the request is empty: send JSON, or SEMO's 5-minute price report")
    if not text.lstrip().startswith(("{", "[")):
        return Input(_report(text, only_imbalance=bool(use)))
    if use:
        raise OperatorError("use goes with a price report, not with JSON")
    try:
        return _stretch(convert(msgspec.json.decode(text), SystemInput, "the request"))
    except (msgspec.DecodeError, RecursionError) as error:
        raise OperatorError(f"the request is not valid JSON: {error}") from None
    except SetupError as error:
        raise OperatorError(str(error)) from None


def _stretch(asked: SystemInput) -> Input:
    start = _on_grid("start", _instant("start", asked.start))
    end = _on_grid("end", _instant("end", asked.end))
    if end <= start:
        raise OperatorError(f"end ({iso(end)}) must be after start ({iso(start)})")
    if end - start > MOST_DAYS * DAY:
        raise OperatorError(f"start and end are more than {MOST_DAYS} days apart")
    for name, places in (("imbalance_mwh", 3), ("mw", 3), ("price", 2), ("backup_price", 2)):
        _check_figure(name, getattr(asked, name), places)
    starts = (start + n * PRICING_PERIOD for n in range((end - start) // PRICING_PERIOD))
    given = Given(asked.imbalance_mwh, asked.price, asked.backup_price)
    if asked.unit is None and asked.mw is None:
        if asked.imbalance_mwh is None and asked.price is None:
            raise OperatorError("give imbalance_mwh, price, or unit and mw")
        return Input(dict.fromkeys(starts, given))
    if asked.unit is None or asked.mw is None:
        raise OperatorError("an instruction needs both unit and mw")
    if given != Given():
        raise OperatorError(
            "instruct a unit in one call, and give an imbalance or price in another"
        )
    return Input(unit=asked.unit, levels=dict.fromkeys(starts, asked.mw))


def _check_figure(name: str, value: Decimal | None, places: int) -> None:
    if value is None:
        return
    if not (value.is_finite() and -_LARGEST < value < _LARGEST):
        raise OperatorError(f"{name} must be a number between -{_LARGEST} and {_LARGEST}")
    if value != ARITHMETIC.quantize(value, Decimal(1).scaleb(-places)):
        raise OperatorError(f"{name} ({value}) has more than {places} decimals")


def _instant(name: str, text: str) -> datetime:
    try:
        return as_instant(text)
    except OperatorError as error:
        raise OperatorError(f"{name}: {error}") from None


def _on_grid(name: str, instant: datetime) -> datetime:
    if instant.minute % 5 or instant.second or instant.microsecond:
        raise OperatorError(f"{name} ({iso(instant)}) is not on the 5-minute grid")
    return instant


def _report(text: str, *, only_imbalance: bool) -> dict[datetime, Given]:
    found: dict[datetime, Given] = {}
    rows = list(_xml_rows(text) if text.lstrip().startswith("<") else _csv_rows(text))
    orders = _possible_orders(cells for _, cells in rows)
    for line, cells in rows:
        try:
            start, row = _start(cells, orders), _row(cells)
            given = _as_imbalance(row) if only_imbalance else Given(published=row)
            if found.setdefault(start, given) != given:
                raise OperatorError(f"an earlier row has other figures for {iso(start)}")
        except OperatorError as error:
            raise OperatorError(f"the price report, line {line}: {error}") from None
    if not found:
        raise OperatorError("the price report has no rows")
    return found


def _as_imbalance(row: PriceRow) -> Given:
    """A failed period has no volume, so it takes its back-up price as a balanced one does."""
    niv = ARITHMETIC.quantize(row.niv or Decimal(0), THOUSANDTH)
    return Given(niv, backup_price=row.backup_price)


def _xml_rows(text: str) -> Iterator[tuple[int | None, Mapping[str, str]]]:
    try:
        root = parse(as_utf8(text.lstrip()))
    except InvalidDocumentError as error:
        raise OperatorError(f"the price report: {error.findings[0].message}") from None
    for row in root.iterchildren("*"):
        if row.tag != _REPORT:
            raise OperatorError(f"the file holds {row.tag!s}, not the price report {_REPORT}")
        yield row.sourceline, dict(row.items())


def _csv_rows(text: str) -> Iterator[tuple[int | None, Mapping[str, str]]]:
    # A title, or Excel's line that names the separator, may stand above the headings.
    named = [
        sum(name.lower() in _letters(line) for name in _NEEDED) for line in text.split("\n")[:20]
    ]
    skipped = named.index(max(named))
    text = text.split("\n", skipped)[-1]
    separator = max(",;\t", key=text.partition("\n")[0].count)
    lines = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        header = [_SPELLINGS.get(_letters(name), "") for name in next(lines, [])]
        if missing := [name for name in _NEEDED if name not in header]:
            raise OperatorError(
                "the request is neither JSON nor SEMO's 5-minute price report:"
                f" it has no column {missing[0]}"
            )
        for cells in lines:
            line = lines.line_num + skipped
            if not "".join(cells).strip():
                continue
            if len(cells) != len(header):
                problem = f"it has {len(cells)} cells, but there are {len(header)} columns"
                raise OperatorError(f"the price report, line {line}: {problem}")
            if separator == ";":
                cells = [cell.replace(",", ".") for cell in cells]
            yield line, dict(zip(header, cells, strict=True))
    except csv.Error as error:
        raise OperatorError(f"the price report, line {lines.line_num + skipped}: {error}") from None


def _letters(heading: str) -> str:
    return re.sub(r"[\s_]", "", heading).lower()


def _possible_orders(rows: Iterable[Mapping[str, str]]) -> Sequence[str]:
    """Whether the day or the month comes first, as the first row with only one reading shows."""
    for cells in rows:
        ends_well = {}
        for order in _ORDERS:
            with suppress(OperatorError):
                start = _time(cells, "StartTime", order)
                # Across midnight, the wrong order makes a period last a month.
                ends_well[order] = _ends_well(cells, start, order)
        for fitting in (list(ends_well), [order for order in ends_well if ends_well[order]]):
            if len(fitting) == 1:
                return fitting
    return _ORDERS


def _start(cells: Mapping[str, str], orders: Sequence[str]) -> datetime:
    start, other = _time(cells, "StartTime", orders[0]), _time(cells, "StartTime", orders[-1])
    if start != other:
        raise OperatorError(
            f"StartTime {cells['StartTime'].strip()!r} may be on {start.day} {start:%B} or"
            f" {other.day} {other:%B}; in Excel, give the times the format yyyy-mm-dd hh:mm"
        )
    if not _ends_well(cells, _on_grid("StartTime", start), orders[0]):
        raise OperatorError("EndTime is not 5 minutes after StartTime")
    return start


def _ends_well(cells: Mapping[str, str], start: datetime, order: str) -> bool:
    given = cells.get("EndTime", "").strip()
    return not given or _time(cells, "EndTime", order) == start + PRICING_PERIOD


def _time(cells: Mapping[str, str], column: str, order: str) -> datetime:
    text = cells.get(column, "").strip()
    if not (parts := _YEAR_LAST.fullmatch(text)):
        return _instant(column, text)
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


def _row(cells: Mapping[str, str]) -> PriceRow:
    values: dict[str, Any] = {
        field: _cell(column, text)
        for field, column in PRICE_COLUMNS.items()
        if (text := cells.get(column, "").strip())
    }
    row = PriceRow(**values)
    if row.price is None and not (row.default_price_usage and row.backup_price is not None):
        raise OperatorError(
            "it has no ImbalancePrice; a failed period needs DefaultPriceUsage Y and a"
            " MarketBackupPrice"
        )
    return row


def _cell(column: str, text: str) -> Decimal | bool:
    if column.endswith("Usage"):
        if text.upper() not in ("Y", "N"):
            raise OperatorError(f"{column} is {text[:40]!r}, not Y or N")
        return text.upper() == "Y"
    if not (_NUMBER.fullmatch(text) and -_LARGEST < Decimal(text) < _LARGEST):
        raise OperatorError(f"{column} is {text[:40]!r}, not a number like -12.5")
    return Decimal(text)
