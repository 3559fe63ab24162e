"""The sheets of an .xlsx, .xls or .ods workbook as rows of text."""

import io
import re
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple
from zipfile import BadZipFile

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.market.calendar import DAY
from isem_emulator.tools.importing.cell_marks import Marks, marks_in
from isem_emulator.tools.importing.tables import Number

# What calamine, zipfile and the XML parser raise for a file that is not whole.
_DAMAGE = (
    CalamineError,
    InvalidDocumentError,
    BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    RuntimeError,
    ValueError,
)
# One stray cell in a far corner would otherwise fill the memory with empty ones.
_MOST_CELLS = 20_000_000
# How an .ods file gives a time of 24 hours or more.
_DURATION = re.compile(r"PT(\d{1,4})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
# A clock time that has run past midnight has a date in the spreadsheet's first year.
_LAST_FIRST_YEAR = 1904


class Worksheet(NamedTuple):
    name: str
    hidden: bool


class Workbook:
    def __init__(self, origin: str, data: bytes) -> None:
        self._origin, self._data = origin, data
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except CalamineError as error:
            raise self._unreadable(error) from None
        self.sheets = [
            Worksheet(each.name, each.visible != SheetVisibleEnum.Visible)
            for each in self._book.sheets_metadata
            if each.typ == SheetTypeEnum.WorkSheet
        ]

    def rows(self, name: str) -> list[list[str]]:
        """From cell A1, so that positions are those that the user sees."""
        try:
            marks = marks_in(self._data, name)
            sheet = self._book.get_sheet_by_name(name)
        except _DAMAGE as error:
            raise self._unreadable(error) from None
        height, width = (last + 1 for last in sheet.end or (0, 0))
        if height * width > _MOST_CELLS:
            raise SetupError(
                f"{self._origin}, sheet {name}: it reaches row {height} and column {width};"
                " delete the stray cells that lie far from the table"
            )
        values = sheet.to_python(skip_empty_area=False)
        rows = [[] if row.count("") == len(row) else list(map(_text, row)) for row in values]
        _mark(rows, marks)
        for row, column, text in list(_merged(sheet, rows)):
            _put(rows, row, column, text)
        return rows

    def _unreadable(self, error: Exception) -> SetupError:
        # An encrypted .xlsx is not a zip, but a container that holds a stream of this name.
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in self._data:
            return SetupError(f"{self._origin}: the workbook has a password; save it without one")
        return SetupError(f"{self._origin}: it is damaged, or is not a workbook ({error})")


def _text(value: object) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            # A spreadsheet shows 15 digits. What lies beyond them is binary noise.
            return Number(f"{Decimal(f'{round(value, 12):.15g}'):f}")
        case datetime() | date():
            return _stamp(datetime.fromisoformat(value.isoformat()))
        case time():
            return _stamp(datetime.combine(date.min, value))
        case timedelta() if value >= timedelta():
            return "24:00" if round(value / timedelta(seconds=1)) == 86400 else _clock(value)
        case str() if parts := _DURATION.fullmatch(value):
            hours, minutes, seconds = map(float, parts.groups())
            return _text(timedelta(hours=hours, minutes=minutes, seconds=seconds))
    return str(value)


def _clock(elapsed: timedelta) -> str:
    return _stamp(datetime.combine(date.min, time()) + elapsed % DAY)


def _stamp(value: datetime) -> str:
    if value.year < date.max.year:
        # Times that were filled down a column drift by fractions of a second.
        value += timedelta(seconds=0.5)
    clock = f"{value:%H:%M:%S}".removesuffix(":00")
    return clock if value.year <= _LAST_FIRST_YEAR else f"{value.date()} {clock}"


def _put(rows: list[list[str]], row: int, column: int, text: str) -> None:
    rows += ([] for _ in range(len(rows), row + 1))
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = text


def _mark(rows: list[list[str]], marks: Marks) -> None:
    for (row, column), text in marks.faults.items():
        _put(rows, row, column, text)
    for (row, column), sign in marks.currencies.items():
        if row < len(rows) and column < len(rows[row]) and isinstance(rows[row][column], Number):
            rows[row][column] = Number(sign + rows[row][column])


def _merged(sheet: CalamineSheet, rows: list[list[str]]) -> Iterator[tuple[int, int, str]]:
    """A merged number fills its range. Text only runs down, since across it is a title."""
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]) and (text := rows[top][left]):
            last = min(right, len(rows[top]) - 1) if isinstance(text, Number) else left
            for row in range(top, min(bottom + 1, len(rows))):
                if rows[row]:
                    yield from ((row, column, text) for column in range(left, last + 1))
