"""A file's rows of cells, without what a spreadsheet added."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from isem_emulator.uploads.aeso import file_rules
from isem_emulator.uploads.limits import FileRefusedError
from isem_emulator.uploads.values import START, At, Cell, Reader, quoted, text_of

_SEPARATOR_NAMES = {";": "semicolons", "\t": "tabs"}
_FIRST_ROW = re.compile(r'^[ "]*[1-5][ "]*([,;\t])', re.M)
# Excel's own way to name the separator.
_SEPARATOR_LINE = re.compile(r'"?sep=."?[,;\s]*', re.I)
# With three digits after it, the comma may as well mark thousands.
_DECIMAL_COMMA = re.compile(r"-?\d+,(\d\d?|\d{4,})")
_LINE = re.compile(r".*\n?")
_ZERO_DECIMALS = re.compile(r"(?<=^\d)\.0+$")
_KINDS = ("ENERGY", "DAC")


class Row(NamedTuple):
    line: int
    # Up to the last that is not empty.
    texts: Sequence[str]
    # Column 1, in capitals and with no decimals.
    type: str

    def cell(self, column: int) -> Cell:
        return At(self.texts[column - 1] if column <= len(self.texts) else "", self.line, column)

    def filled(self, first: int = 2) -> list[Cell]:
        texts = enumerate(self.texts[first - 1 :], first)
        return [At(text, self.line, column) for column, text in texts if text]


class Submission(NamedTuple):
    rows: Sequence[Row]
    # The second heading that stands before it, if one does.
    heading: Row | None = None


class Sheet(NamedTuple):
    # energy or dac.
    format: str
    # Read as they are asked for, which may raise FileRefusedError.
    submissions: Iterator[Submission]


def _unreadable(problem: object, line: int = 1) -> FileRefusedError:
    return FileRefusedError(file_rules.UNREADABLE.broken(At("", line, 1), problem=problem))


def too_large(problem: str, line: int = 1) -> FileRefusedError:
    return FileRefusedError(file_rules.TOO_LARGE.broken(At("", line, 1), problem=problem))


def read_sheet(data: bytes, reader: Reader) -> Sheet:
    try:
        text = text_of(data)
    except ValueError as error:
        raise _unreadable(error) from None
    if text.count("\n") > file_rules.MAX_LINES:
        raise too_large(f"The file has more than {file_rules.MAX_LINES} lines")
    rows = _rows(text, reader)
    if (first := next(rows, None)) is None:
        raise _unreadable("it is empty")
    kind, first = _heading(first, rows)
    return Sheet(kind.type.lower(), _submissions(chain([first], rows), kind.type))


def _rows(text: str, reader: Reader) -> Iterator[Row]:
    separator = found[1] if (found := _FIRST_ROW.search(text)) else ","
    if separator != ",":
        reader.fault(file_rules.SEPARATOR, START, separator=_SEPARATOR_NAMES[separator])
    text = re.sub(f'" +(?=[{separator}\n]|$)', '"', text)
    lines = enumerate((each[0] for each in _LINE.finditer(text)), 1)
    for number, line in lines:
        # A comment is not CSV: a quote in it opens nothing.
        if line.lstrip().startswith("*") or _SEPARATOR_LINE.fullmatch(line):
            continue
        if '"' in line:
            cells = _quoted_cells(chain([line], (each for _, each in lines)), separator, number)
        else:
            cells = line.rstrip(f"{separator} \n").split(separator, file_rules.MAX_CELLS)
        if len(cells) > file_rules.MAX_CELLS:
            raise too_large(f"The row has more than {file_rules.MAX_CELLS} cells", number)
        texts = [each.strip() for each in cells]
        if separator != ",":
            texts = list(map(_with_point, texts))
        while texts and not texts[-1]:
            texts.pop()
        if texts and not texts[0].startswith("*"):
            type = texts[0].upper()
            yield Row(number, texts, _ZERO_DECIMALS.sub("", type) if "." in type else type)


def _quoted_cells(lines: Iterator[str], separator: str, number: int) -> list[str]:
    try:
        return next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        problem = "a quoted cell is not closed, or text follows its closing quote"
        raise _unreadable(problem, number) from None


def _with_point(text: str) -> str:
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def _heading(row: Row, rows: Iterator[Row]) -> tuple[Row, Row]:
    """Reads the heading that begins with `row`. Gives its last row, and the one after it."""
    for words in (("SUBMISSION",), _KINDS):
        if row.type not in words or row.filled():
            found = quoted(",".join(row.texts))
            raise _unreadable(f"{found} stands where {' or '.join(words)} must", row.line)
        last, following = row, next(rows, None)
        if following is None:
            raise _unreadable("it ends before its first submission", last.line)
        row = following
    return last, row


def _submissions(rows: Iterator[Row], kind: str) -> Iterator[Submission]:
    own: list[Row] = []
    heading, cells = None, 0
    for row in rows:
        second = own.pop() if own and own[-1].type == "SUBMISSION" and row.type in _KINDS else None
        if second and row.type != kind:
            problem = f"a second heading joins {row.type} to {kind}; send each in its own file"
            raise _unreadable(problem, second.line)
        if own and (second or row.type == "1"):
            yield Submission(own, heading)
            own, heading, cells = [], None, 0
        if second:
            heading = second
            continue
        own.append(row)
        cells += len(row.texts)
        if len(own) > file_rules.MAX_ROWS or cells > file_rules.MAX_CELLS:
            problem = (
                f"The submission has more than {file_rules.MAX_ROWS} rows or"
                f" {file_rules.MAX_CELLS} cells; each submission begins with a row 1"
            )
            raise too_large(problem, own[0].line)
    if heading and not own:
        raise _unreadable("it ends after a second heading", heading.line)
    yield Submission(own, heading)
