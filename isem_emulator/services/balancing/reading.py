"""Reads and checks the tester's input: one JSON object, or SEMO's 5-minute price report."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct

from isem_emulator.core.clock import iso
from isem_emulator.core.errors import InvalidDocumentError, OperatorError, SetupError
from isem_emulator.core.files import decode
from isem_emulator.core.shapes import convert
from isem_emulator.documents.parsing import as_utf8, parse
from isem_emulator.market.calendar import DAY
from isem_emulator.market.pricing import ARITHMETIC, PRICING_PERIOD, THOUSANDTH
from isem_emulator.services.balancing.tables import PRICE_COLUMNS, Given, PriceRow
from isem_emulator.services.balancing.times import on_grid, possible_orders, read_time, start_of

MOST_DAYS = 366
_LARGEST = 1_000_000
_REPORT = "PUB_5MinImbalPrc"
_NEEDED = ("StartTime", "NetImbalanceVolume", "ImbalancePrice")
_NUMBER = re.compile(r"[+-]?[0-9]{1,6}(\.[0-9]{1,20})?([eE][+-]?[0-9]{1,2})?")
_SPELLINGS = {name.lower(): name for name in ("StartTime", "EndTime", *PRICE_COLUMNS.values())}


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
    start = on_grid("start", read_time("start", asked.start))
    end = on_grid("end", read_time("end", asked.end))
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


def _report(text: str, *, only_imbalance: bool) -> dict[datetime, Given]:
    found: dict[datetime, Given] = {}
    rows = list(_xml_rows(text) if text.lstrip().startswith("<") else _csv_rows(text))
    orders = possible_orders(cells for _, cells in rows)
    for line, cells in rows:
        try:
            start, row = start_of(cells, orders), _row(cells)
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
