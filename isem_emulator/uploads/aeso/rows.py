"""A file's rows of cells, without what a spreadsheet added."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from isem_emulator.uploads.aeso import file_rules
from isem_emulator.uploads.values import START, At, Cell, Reader, quoted, text_of

_SEPARATOR_NAMES = {";": "semicolons", "\t": "tabs"}
_FIRST_ROW = re.compile(r'^[ "]*[1-5][ "]*([,;\t])', re.M)
# Excel's own way to name the separator.
_SEPARATOR_LINE = re.compile(r'"?sep=."?[,;\s]*', re.I)
# With three digits after it, the comma may as well mark thousands.
_DECIMAL_COMMA = re.compile(r"-?\d+,(\d\d?|\d{4,})")


class Row(NamedTuple):
    line: int
    # Up to the last that is not empty.
    texts: Sequence[str]

    @property
    def type(self) -> str:
        return re.sub(r"(?<=^\d)\.0+$", "", self.texts[0].upper())

    def cell(self, column: int) -> Cell:
        return At(self.texts[column - 1] if column <= len(self.texts) else "", self.line, column)

    def filled(self, first: int = 2) -> list[Cell]:
        return [cell for n in range(first, len(self.texts) + 1) if (cell := self.cell(n)).value]


class Sheet(NamedTuple):
    # energy or dac.
    format: str
    submissions: Sequence[Sequence[Row]]


class _UnreadableError(Exception):
    def __init__(self, problem: str, line: int = 1) -> None:
        self.problem, self.at = problem, At("", line, 1)


def read_sheet(data: bytes, reader: Reader) -> Sheet | None:
    try:
        return _sheet(list(_rows(text_of(data), reader)))
    except ValueError as error:
        reader.fault(file_rules.UNREADABLE, START, problem=error)
    except _UnreadableError as error:
        reader.fault(file_rules.UNREADABLE, error.at, problem=error.problem)
    return None


def _rows(text: str, reader: Reader) -> Iterator[Row]:
    separator = found[1] if (found := _FIRST_ROW.search(text)) else ","
    if separator != ",":
        reader.fault(file_rules.SEPARATOR, START, separator=_SEPARATOR_NAMES[separator])
    text = re.sub(f'" +(?=[{separator}\n]|$)', '"', text)
    lines = enumerate((f"{line}\n" for line in text.split("\n")), 1)
    for number, line in lines:
        # A comment is not CSV: a quote in it opens nothing.
        if line.lstrip().startswith("*") or _SEPARATOR_LINE.fullmatch(line):
            continue
        rest = chain([line], (each for _, each in lines))
        try:
            cells = next(csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            problem = "a quoted cell is not closed, or text follows its closing quote"
            raise _UnreadableError(problem, number) from None
        texts = [_cleaned(each, separator) for each in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts and not texts[0].startswith("*"):
            yield Row(number, texts)


def _cleaned(text: str, separator: str) -> str:
    text = text.strip()
    return text.replace(",", ".") if separator != "," and _DECIMAL_COMMA.fullmatch(text) else text


def _sheet(rows: Sequence[Row]) -> Sheet:
    if not rows:
        raise _UnreadableError("it is empty")
    for row, words in zip(rows, (["SUBMISSION"], ["ENERGY", "DAC"]), strict=False):
        if row.type not in words or row.filled():
            found = quoted(",".join(row.texts))
            raise _UnreadableError(f"{found} stands where {' or '.join(words)} must", row.line)
    submissions: list[list[Row]] = []
    for row in rows[2:]:
        if row.type == "1" or not submissions:
            submissions.append([])
        submissions[-1].append(row)
    if not submissions:
        raise _UnreadableError("it ends before its first submission", rows[-1].line)
    return Sheet(rows[1].type.lower(), submissions)
