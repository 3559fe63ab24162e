"""The template's kinds of field."""

import re
from datetime import date
from functools import cache

from isem_emulator.uploads.ieso.file_rules import SETS, VALUE
from isem_emulator.uploads.ieso.model import Number
from isem_emulator.uploads.ieso.scanning import within
from isem_emulator.uploads.ieso.timeline import HOURS, YEARS
from isem_emulator.uploads.values import (
    PLAIN_NUMBER,
    At,
    Cell,
    Reader,
    number,
    plain_number,
    quoted,
)

_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d{4})[-/](\d\d?)[-/](\d\d?)")
_HOURS = re.compile(r"(\d\d?)(?:\.0+| *[-\N{EN DASH}] *(\d\d?))?")
_SPREADSHEET_DATE = re.compile(r"\d\d?-[a-z]{3}.*|[a-z]{3}-\d+|\d+[-/]\d+[-/]\d+|\d{5}", re.I)
# Far beyond twenty pairs, however they are padded.
_LONGEST_SET = 10_000
_GROUP = re.compile(r"\(([^()]*)\)|[^\s,]+")
_PLAIN = re.compile(r"[-+.0-9]+")
_RUN = re.compile(r"[,\s]+")


def calendar_date(text: str) -> date:
    if not (found := _DATE.fullmatch(re.sub(r"(\.0+|[ T]00:00(:00)?)$", "", text))):
        if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d+", text):
            raise ValueError("may have the day or the month first; write YYYYMMDD")
        raise ValueError("is not a date like YYYYMMDD")
    year, month, day = (int(part) for part in found.groups() if part)
    if year not in YEARS:
        raise ValueError(f"is not YYYYMMDD in the years {YEARS[0]} to {YEARS[-1]}")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError("is not in the calendar; write YYYYMMDD") from None


def hour_range(text: str) -> range:
    if found := _HOURS.fullmatch(text):
        first, last = int(found[1]), int(found[2] or found[1])
        if first in HOURS and last in HOURS and first <= last:
            return range(first, last + 1)
    elif _SPREADSHEET_DATE.fullmatch(text):
        raise ValueError(
            "looks like a range that a spreadsheet took for a date; write it like 1-24"
        )
    raise ValueError("is not an hour or a rising range of hours, within 1-24")


def name(cell: Cell, field: str, reader: Reader) -> Cell:
    """Reads a name, in capitals. A missing name is reported and comes back empty."""
    return reader.required(cell, field, VALUE, str.upper) or cell


def groups(cell: Cell, names: tuple[str, ...], reader: Reader) -> list[list[Number]] | None:
    """The numbers of a field like {(1,2),(3,4)}; None if any is faulty."""
    field, faults = f"({','.join(names)})", len(reader.violations)
    if cell.value and not (cell.value.startswith("{") and cell.value.endswith("}")):
        problem = f"must be in braces, but its place holds {quoted(cell.value)}"
        reader.fault(SETS, cell, field=field, problem=problem)
        return None
    if len(cell.value) > _LONGEST_SET:
        reader.fault(SETS, cell, field=field, problem=f"runs to {len(cell.value)} characters")
        return None
    if _plain_set(len(names)).fullmatch(cell.value):
        # The usual case, which needs no search for what is wrong and where.
        _, line, column = cell
        numbers = [
            At(plain_number(each[0]), line, column + each.start())
            for each in _PLAIN.finditer(cell.value)
        ]
        return [numbers[n : n + len(names)] for n in range(0, len(numbers), len(names))]
    found = []
    for group in _GROUP.finditer(cell.value, 1, len(cell.value) - 1):
        pieces = list(re.finditer(r"[^,\s]([^,]*[^,\s])?", group[1] or ""))
        if len(pieces) != len(names) or _has_gap(group[1]):
            problem = f"needs {len(names)} numbers in parentheses, not {quoted(group[0])}"
            reader.fault(SETS, within(cell, group.start(), ""), field=field, problem=problem)
            if group[1] is None:
                break
            continue
        cells = [within(cell, group.start(1) + each.start(), each[0]) for each in pieces]
        read = (reader.required(*each, VALUE, number) for each in zip(cells, names, strict=True))
        found.append(list(filter(None, read)))
    return found if len(reader.violations) == faults else None


@cache
def _plain_set(width: int) -> re.Pattern[str]:
    """A faultless set of plain numbers on one line."""
    group = rf"\( ?{', ?'.join([PLAIN_NUMBER] * width)} ?\)"
    return re.compile(rf"\{{ ?{group}(?:, ?{group})* ?\}}")


def _has_gap(numbers: str) -> bool:
    """A line may wrap, and be padded, after any of its commas. Other spare commas are a fault."""
    return any(run.count(",") > 1 and "\n" not in run for run in _RUN.findall(f",{numbers},"))
