"""Writes CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from decimal import Decimal

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
# The full-width signs start a formula in East Asian locales.
_SIGNS = "=+\\-@\uff1d\uff0b\uff0d\uff20"
_FORMULA = re.compile(rf"[\t\r\n]|[\s\0\ufeff]*[{_SIGNS}]")
# Where the list separator is a semicolon or a tab, a spreadsheet starts a cell inside ours.
_INNER_FORMULA = re.compile(rf'(?<=[;\t\r\n])(?=[ "]*[{_SIGNS}])')


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV with LF line ends. Text that would run as a formula gets a leading apostrophe."""
    return "".join(_line(row) for row in rows)


def cell_text(value: object) -> str:
    """A value as the market writes it: UTC with no suffix, no exponent, nothing for None."""
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case Decimal():
            return f"{value:f}"
        case datetime() if value.tzinfo:
            return cell_text(value.astimezone(UTC).replace(tzinfo=None))
        case datetime():
            return value.isoformat()
    return str(value)


def _line(row: Sequence[object]) -> str:
    # The writer quotes only the line breaks that are in its terminator, so it is given both.
    out = io.StringIO()
    csv.writer(out, lineterminator="\r\n").writerow(_inert(cell_text(value)) for value in row)
    return out.getvalue().removesuffix("\r\n") + "\n"


def _inert(text: str) -> str:
    if _NUMBER.fullmatch(text):
        return text
    return ("'" if _FORMULA.match(text) else "") + _INNER_FORMULA.sub("'", text)
