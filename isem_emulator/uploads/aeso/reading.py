"""Reads rows as an energy submission, or as one of dispatchable asset characteristics (DAC)."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import count, repeat
from typing import TypeVar

from isem_emulator.uploads.aeso import days
from isem_emulator.uploads.aeso.file_rules import (
    BLOCK_SHAPE,
    DATE,
    REPEATED,
    ROW_ORDER,
    STRAY_CELL,
    VALUE,
)
from isem_emulator.uploads.aeso.model import (
    BLOCKS,
    CHARACTERISTICS,
    NEEDED,
    SERVICE_COLUMNS,
    Block,
    Dac,
    Energy,
    EnergyRow,
    ServiceRow,
    Values,
)
from isem_emulator.uploads.aeso.rows import Row
from isem_emulator.uploads.values import (
    PLAIN_NUMBER,
    At,
    Cell,
    Reader,
    flag,
    listed,
    number,
    one_of,
    plain_number,
    quoted,
    value_of,
)

T = TypeVar("T")

_END = "the end"
# What may follow each type of row.
_ENERGY_ORDER = {"": ["1"], "1": ["2"], "2": ["3"], "3": ["4"], "4": ["5"], "5": ["5", _END]}
_ORDERS = {
    "energy": _ENERGY_ORDER,
    "dac": _ENERGY_ORDER | {"3": ["4", _END], "5": ["4", "5", _END]},
}
_WIDTHS = {"energy": {"3": 2, "4": 8, "5": 18}, "dac": {"3": 10, "5": 11}}
_CAPABILITY, _REASON = 17, 18
# No cell holds a zero byte, so that can stand between them.
_PLAIN_BLOCKS = re.compile(f"(?:{PLAIN_NUMBER}\0{PLAIN_NUMBER}\0)+")


def check_layout(rows: Sequence[Row], format: str, reader: Reader) -> None:
    order, last = _ORDERS[format], ""
    for row in rows:
        if row.type not in order or not row.type:
            reader.fault(ROW_ORDER, row.cell(1), problem=_unknown_type(row))
            continue
        if row.type not in order[last]:
            problem = f"A row {row.type} stands where {_expected(order[last])} must"
            if format == "dac" and row.type == "3" and last >= "3":
                problem += ": characteristics cannot vary by the hour"
            reader.fault(ROW_ORDER, row.cell(1), problem=problem)
        _check_width(row, _WIDTHS[format].get(row.type, len(row.texts)), reader)
        last = row.type
    if last and _END not in order[last]:
        problem = f"The submission ends where {_expected(order[last])} must follow"
        reader.fault(ROW_ORDER, rows[-1].cell(1), problem=problem)


def _expected(types: Sequence[str]) -> str:
    return listed(["a new submission" if each == _END else f"a row {each}" for each in types], "or")


def _unknown_type(row: Row) -> str:
    if row.type in ("SUBMISSION", "ENERGY", "DAC"):
        return f"{row.type} belongs at the top: a file has one heading, and one kind of submission"
    found = f"holds {quoted(row.texts[0])}" if row.texts[0] else "is empty"
    return f"Column 1 {found}, but must hold a number from 1 to 5 or a comment's *"


def _check_width(row: Row, width: int, reader: Reader) -> None:
    if len(row.texts) <= width and "*" not in "".join(row.texts):
        return
    for cell in row.filled():
        if cell.value.startswith("*") and (row.type, cell.column) != ("5", _REASON):
            advice = "a comment takes a whole line"
        elif cell.column > width:
            advice = f"the row ends at column {width}, and a text with commas needs quotes"
        else:
            continue
        text = quoted(cell.value)
        reader.fault(STRAY_CELL, cell, text=text, column=cell.column, row=row.type, advice=advice)
        return


def of_type(rows: Iterable[Row], type: str) -> list[Row]:
    return [row for row in rows if row.type == type]


def listed_cells(rows: Iterable[Row]) -> list[Cell]:
    """The cells of rows that are lists. An empty list gives one empty cell, to be reported."""
    return [cell for row in rows for cell in row.filled() or [row.cell(2)]]


def dates(rows: Sequence[Row], reader: Reader) -> list[At[date]]:
    cells = listed_cells(of_type(rows, "1"))
    return distinct(reader.required(cell, "date", DATE, days.trading_date) for cell in cells)


def assets(rows: Sequence[Row], reader: Reader) -> list[Cell]:
    cells = listed_cells(of_type(rows, "2"))
    return distinct(reader.required(cell, "asset", VALUE, _asset_name) for cell in cells)


def _asset_name(text: str) -> str:
    if not re.fullmatch(r"\w([\w. -]{0,48}\w)?", text):
        raise ValueError("is not a short name")
    return text.upper()


def distinct(found: Iterable[At[T] | None]) -> list[At[T]]:
    first: dict[T, At[T]] = {}
    for each in filter(None, found):
        first.setdefault(each.value, each)
    return list(first.values())


def _hour_of(row: Row, reader: Reader) -> Cell | None:
    return reader.required(row.cell(2), "hour", VALUE, days.hour_ending)


def note_hour(hour: Cell, given: dict[str, Cell], reader: Reader) -> None:
    first = given.setdefault(hour.value, hour)
    if first is not hour:
        reader.fault(REPEATED, hour, hour=hour.value, first=first.line)


def hour_lists(given: Iterable[Mapping[str, Cell]]) -> list[list[Cell]]:
    return [list(each.values()) for each in given if each]


def read_energy(rows: Sequence[Row], reader: Reader) -> Energy:
    check_layout(rows, "energy", reader)
    standing = [
        value_of(reader.required(row.cell(2), "standing flag", VALUE, flag))
        for row in of_type(rows, "3")
    ]
    flexible = [_flex_flags(row, reader) for row in of_type(rows, "4")]
    hourly = of_type(rows, "5")
    given: dict[str, Cell] = {}
    offers = [offer for row in hourly if (offer := _offer(row, given, reader))]
    return Energy(
        dates=dates(rows, reader),
        assets=assets(rows, reader),
        hours=hour_lists([given]),
        standing=any(standing),
        flexible=flexible[0] if flexible else None,
        rows=offers,
        newer_revision=any(row.cell(_CAPABILITY).value for row in hourly),
    )


def _flex_flags(row: Row, reader: Reader) -> list[At[bool | None]] | None:
    faults = len(reader.violations)
    flags = [
        cell.holding(value_of(reader.optional(cell, f"flex flag of block {block}", VALUE, flag)))
        for block, cell in enumerate(map(row.cell, range(2, 2 + BLOCKS)))
    ]
    return flags if len(reader.violations) == faults else None


def _offer(row: Row, given: dict[str, Cell], reader: Reader) -> EnergyRow | None:
    if hour := _hour_of(row, reader):
        note_hour(hour, given, reader)
    faults = len(reader.violations)
    blocks = _plain_blocks(row) or _blocks(row, reader)
    cell = row.cell(_CAPABILITY)
    capability = value_of(reader.optional(cell, "available capability", VALUE, number))
    if hour is None or len(reader.violations) > faults:
        return None
    return EnergyRow(hour, blocks, cell.holding(capability), row.cell(_REASON))


def _plain_blocks(row: Row) -> list[Block] | None:
    """The blocks of a faultless row of plain numbers, read several times as fast as `_blocks`."""
    texts = row.texts[2 : 2 + 2 * BLOCKS]
    if not _PLAIN_BLOCKS.fullmatch("\0".join(texts).rstrip("\0") + "\0"):
        return None
    cells = map(At, map(plain_number, filter(None, texts)), repeat(row.line), count(3))
    return list(map(Block, count(), cells, cells))


def _blocks(row: Row, reader: Reader) -> list[Block]:
    pairs = [(row.cell(3 + 2 * block), row.cell(4 + 2 * block)) for block in range(BLOCKS)]
    given = max((n + 1 for n, pair in enumerate(pairs) if any(c.value for c in pair)), default=1)
    return list(filter(None, [_block(n, *pair, reader) for n, pair in enumerate(pairs[:given])]))


def _block(block: int, price_cell: Cell, mw_cell: Cell, reader: Reader) -> Block | None:
    if not (price_cell.value or mw_cell.value):
        advice = "a later block follows it" if block else "every hour needs a minimum level"
        reader.fault(BLOCK_SHAPE, price_cell, block=block, missing="price or MW", advice=advice)
    elif not (price_cell.value and mw_cell.value):
        cell, missing = (mw_cell, "MW") if price_cell.value else (price_cell, "price")
        reader.fault(BLOCK_SHAPE, cell, block=block, missing=missing, advice="it needs both")
    price = reader.optional(price_cell, f"price of block {block}", VALUE, number)
    mw = reader.optional(mw_cell, f"MW of block {block}", VALUE, number)
    return Block(block, price, mw) if price and mw else None


def _on_or_off(text: str) -> bool:
    return one_of("ON", "OFF", "Y", "N")(text) in ("ON", "Y")


_NOT_NUMBERS: dict[str, Callable[[str], Decimal | bool]] = {
    "available": flag,
    "pss_available": flag,
    "avr_available": flag,
    "normally_on": _on_or_off,
}


def read_dac(rows: Sequence[Row], reader: Reader) -> Dac:
    check_layout(rows, "dac", reader)
    characteristics = [
        _dac_values(row, 2, CHARACTERISTICS, CHARACTERISTICS, reader) for row in of_type(rows, "3")
    ]
    given: dict[str, dict[str, Cell]] = defaultdict(dict)
    service_rows = list(_service_rows(rows, given, reader))
    return Dac(
        dates=dates(rows, reader),
        assets=assets(rows, reader),
        hours=hour_lists(given.values()),
        characteristics=characteristics[0] if characteristics else {},
        rows=service_rows,
    )


def _service_rows(
    rows: Sequence[Row], given: dict[str, dict[str, Cell]], reader: Reader
) -> Iterator[ServiceRow]:
    services: list[str] = []
    for row in rows:
        if row.type == "4":
            cells = listed_cells([row])
            named = (reader.required(c, "support service", VALUE, one_of(*NEEDED)) for c in cells)
            services = [each.value for each in distinct(named)]
        elif row.type == "5":
            hour = _hour_of(row, reader)
            for service in services:
                values = _dac_values(row, 3, SERVICE_COLUMNS, NEEDED[service], reader)
                if hour:
                    note_hour(hour, given[service], reader)
                    yield ServiceRow(service, hour, values)


def _dac_values(
    row: Row, first: int, names: Sequence[str], needed: Collection[str], reader: Reader
) -> Values:
    """The needed columns, but for faulty ones. The rest go unread, whatever they hold."""
    values: dict[str, At[Decimal | bool | None]] = {}
    for column, name in enumerate(names, first):
        if name in needed:
            cell = row.cell(column)
            found = reader.optional(cell, f"{name} value", VALUE, _NOT_NUMBERS.get(name, number))
            if found or not cell.value:
                values[name] = cell.holding(value_of(found))
    return values
