"""A CSV file or a published XML report as rows of text."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from isem_emulator.core.errors import SetupError
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.tools.importing.columns import (
    MEGAWATTS,
    MONEY,
    NUMBERS,
    Column,
    layout,
    read_headings,
)

Record = tuple[int, list[str]]

_MOST_TITLE_ROWS = 50
_INVISIBLE = re.compile("[\0\u200b-\u200f\ufeff]")
_TOTAL = re.compile(r"((grand|sub) ?)?totals?:?|sum|average", re.IGNORECASE)
# Columns, the units in a heading that would put their numbers out of scale, and the right one.
_WRONG_UNITS = (
    (MEGAWATTS, re.compile(r"(?i)mwh|[kg]wh?\b|%"), "MW"),
    (("limit_mwh",), re.compile(r"(?i)[kg]wh"), "MWh"),
    (
        MONEY,
        re.compile(r"(?i)[^\s(\[]*kwh|[€£]'?000|\bk ?(€|£|eur|gbp)|(€|£|eur|gbp) ?k\b"),
        "euros or pounds, and prices per MWh",
    ),
)
_REPORT = {"ParticipantName", "ResourceName", "TradeDate", "StartTime", "EndTime"}


class Cell(NamedTuple):
    text: str
    column: Column
    line: int


class Row(NamedTuple):
    line: int
    # The cells are found by their column's key. Empty cells are left out.
    cells: dict[str, Cell]


@dataclass
class Table:
    origin: str
    # Nothing for XML.
    separator: str
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Set if a name had to be read in a code page that may be the wrong one.
    encoding_note: str = ""

    @property
    def names(self) -> set[str]:
        across = {column.across[0] for column in self.columns if column.across}
        return across | {column.name for column in self.columns if column.name}

    @property
    def published(self) -> bool:
        """Whether it has the form of the operator's reports, whose times are in UTC."""
        headings = {column.heading.lower() for column in self.columns}
        return not self.separator or headings >= {name.lower() for name in _REPORT}

    def cells(self, names: Collection[str]) -> Iterator[Cell]:
        return (c for row in self.rows for c in row.cells.values() if c.column.name in names)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def error(self, problem: str, at: Cell | Row | int | None = None) -> SetupError:
        if isinstance(at, Cell):
            shown = at.text if len(at.text) <= 60 else at.text[:60] + "..."
            problem = f"{shown!r} under {at.column.heading!r} {problem}"
        line = "" if at is None else f":{at if isinstance(at, int) else at.line}"
        return SetupError(f"{self.origin}{line}: {problem}")

    def lacks(self, problem: str, at: Row | None = None) -> SetupError:
        """An error for a missing column, which may be there under a heading that is not known."""
        unknown = [repr(each.heading) for each in self.columns if each.heading and not each.name]
        listed = f" (headings that are not known: {', '.join(unknown[:20])})" if unknown else ""
        return self.error(problem + listed, at)


def report_table(origin: str, root: Element) -> Table:
    table = Table(origin, "")
    headings = list(dict.fromkeys(name for row in root for name in row.keys() if name != "ROW"))  # noqa: SIM118
    if not headings:
        raise table.error(f"the report {root.get('DatasetName', local_name(root))} has no rows")
    records = ((row.sourceline or 1, [row.get(name, "") for name in headings]) for row in root)
    return _filled(table, read_headings(headings, ()), records)


def csv_table(origin: str, text: str, units: Collection[str]) -> Table:
    text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text))
    separator, line, headings = _header(origin, text, units)
    table = Table(origin, separator)
    records = list(_body(table, text, line, headings))
    if records and not any(re.search(r"\d", cell) for cell in records[0][1]) and records[1:]:
        headings = _with_units(table, headings, records, units)
    if not records:
        raise table.error("has a header, but no rows below it")
    return _filled(table, read_headings(headings, units), records)


def _tidy(cells: Iterable[str]) -> list[str]:
    return [" ".join(cell.split()) for cell in cells]


def _header(origin: str, text: str, units: Collection[str]) -> tuple[str, int, list[str]]:
    """The row that names most known columns, under whichever separator it does so."""
    best, found = (False, 1), None
    for separator in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            for cells in islice(reader, _MOST_TITLE_ROWS):
                names = {column.name for column in read_headings(_tidy(cells), units)} - {""}
                if len(names) > 1 and (score := (bool(layout(names)), len(names))) > best:
                    best, found = score, (separator, reader.line_num, _tidy(cells))
        except csv.Error:
            continue
    if found is None:
        raise SetupError(
            f"{origin}: no header found: a row must name the columns, such as"
            " Unit, Trading date, Period, MW; `isem import --help` has the layouts"
        )
    return found


def _body(table: Table, text: str, header_line: int, headings: list[str]) -> Iterator[Record]:
    lines = islice(io.StringIO(text), header_line, None)
    reader = csv.reader(lines, delimiter=table.separator, skipinitialspace=True, strict=True)
    line = header_line + 1
    try:
        for cells in map(_tidy, reader):
            # Files that were joined repeat their header.
            if any(cells) and cells != headings and not cells[0].startswith(("# ", "```")):
                if any(cells[len(headings) :]):
                    raise table.error(
                        f"this row has {len(cells)} cells, but the header has {len(headings)};"
                        f" a value that holds {table.separator!r} needs double quotes",
                        line,
                    )
                yield line, cells
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        raise table.error(f"a double quote is out of place or not closed ({error})", line) from None


def _with_units(
    table: Table, headings: list[str], records: list[Record], units: Collection[str]
) -> list[str]:
    """A first row with no digit gives the units of the numbers, and so belongs to the header."""
    if not any(column.name in NUMBERS for column in read_headings(headings, units)):
        return headings
    line, cells = records.pop(0)
    table.note(f"line {line} has no digits and was read as part of the header")
    given = {index: cell.strip("()[]") for index, cell in enumerate(cells) if cell}
    return [f"{text} ({given[i]})" if i in given else text for i, text in enumerate(headings)]


def _filled(table: Table, columns: list[Column], records: Iterable[Record]) -> Table:
    table.columns = _checked(table, columns)
    wide = any(column.across for column in columns)
    for line, texts in records:
        filled = zip(texts, table.columns, strict=False)
        cells = [Cell(text.strip(), column, line) for text, column in filled if text.strip()]
        if _is_total(cells):
            table.note(f"line {line} is a row of totals and was passed over")
        elif known := [cell for cell in cells if cell.column.name]:
            table.rows.extend(_unfolded(line, known) if wide else [_row(line, known)])
    if not table.rows:
        raise table.error("has a header, but no values below it")
    return table


def _checked(table: Table, columns: list[Column]) -> list[Column]:
    # Of a time given twice, the UTC one is never in doubt.
    in_utc = {column.name for column in columns if column.zone == "utc" and not column.across}
    columns = [Column(c.heading) if c.name in in_utc and c.zone != "utc" else c for c in columns]
    seen: dict[str, Column] = {}
    for column in columns:
        for names, wrong, right in _WRONG_UNITS:
            if column.name in names and (unit := wrong.search(column.heading)):
                problem = f"{column.heading!r} is in {unit[0]}, but the market takes {right}"
                raise table.error(problem)
        if column.name and not column.across and seen.setdefault(column.key, column) is not column:
            raise table.error(
                f"the columns {seen[column.key].heading!r} and {column.heading!r} both give"
                f" {column.key}; rename or remove one"
            )
    return columns


def _is_total(cells: list[Cell]) -> bool:
    labels = [cell.text for cell in cells if cell.column.name not in (*NUMBERS, "period", "point")]
    labels += [c.text for c in cells if c.column.name == "period" and c.text[0].isalpha()]
    return any(map(_TOTAL.fullmatch, labels)) and all(
        _TOTAL.fullmatch(label) or re.fullmatch(r"[-\d., ]+", label) for label in labels
    )


def _row(line: int, cells: Iterable[Cell]) -> Row:
    return Row(line, {cell.column.key: cell for cell in cells})


def _unfolded(line: int, cells: list[Cell]) -> Iterator[Row]:
    """One row for each MW that stands under a period's or a unit's own heading."""
    shared = [cell for cell in cells if not cell.column.across]
    for cell in cells:
        if cell.column.across:
            name, text = cell.column.across
            label = Cell(text, cell.column._replace(name=name), line)
            yield _row(line, [*shared, label, cell])
