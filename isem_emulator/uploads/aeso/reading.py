"""What energy and DAC submissions share: the order of rows, dates, assets and hours."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TypeVar

from isem_emulator.uploads.aeso import days
from isem_emulator.uploads.aeso.file_rules import DATE, REPEATED, ROW_ORDER, STRAY_CELL, VALUE
from isem_emulator.uploads.aeso.rows import Row
from isem_emulator.uploads.values import At, Cell, Reader, listed, quoted

T = TypeVar("T")

_END = "the end"
# What may follow each type of row.
_ENERGY_ORDER = {"": ["1"], "1": ["2"], "2": ["3"], "3": ["4"], "4": ["5"], "5": ["5", _END]}
_ORDERS = {
    "energy": _ENERGY_ORDER,
    "dac": _ENERGY_ORDER | {"3": ["4", _END], "5": ["4", "5", _END]},
}
_WIDTHS = {"energy": {"3": 2, "4": 8, "5": 18}, "dac": {"3": 10, "5": 11}}
_REASON = 18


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


def hour(row: Row, reader: Reader) -> Cell | None:
    return reader.required(row.cell(2), "hour", VALUE, days.hour_ending)


def note_hour(hour: Cell, given: dict[str, Cell], reader: Reader) -> None:
    first = given.setdefault(hour.value, hour)
    if first is not hour:
        reader.fault(REPEATED, hour, hour=hour.value, first=first.line)


def hour_lists(given: Iterable[Mapping[str, Cell]]) -> list[list[Cell]]:
    return [list(each.values()) for each in given if each]
