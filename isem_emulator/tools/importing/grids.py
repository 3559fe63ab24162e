"""Finds the table in a CSV file, a workbook's sheet or a published XML report."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from isem_emulator.core.errors import SetupError
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.tools.importing.columns import (
    MEGAWATTS,
    MONEY,
    NUMBERS,
    TIMES,
    Column,
    layout,
    read_headings,
)
from isem_emulator.tools.importing.tables import Cell, Number, Row, Table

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
# A merged cell is saved as its value and then blanks, and people leave such blanks themselves.
_REPEATED = ("resource_name", "trading_date", "date", "delivery_date")
_REPEATED_IN_A_UNIT = ("set_number", "curve")
# What `isem query --format csv` starts with, even when it finds nothing.
_QUERY_HEADINGS = ["participant_name", "trading_date", "resource_name"]


class NoTableError(SetupError):
    """A file must hold a table, but a workbook may have other sheets."""


def report_table(origin: str, root: Element) -> Table:
    table = Table(origin, "")
    headings = list(dict.fromkeys(name for row in root for name in row.keys() if name != "ROW"))  # noqa: SIM118
    if not headings:
        raise table.error(f"the report {root.get('DatasetName', local_name(root))} has no rows")
    records = (
        (row.sourceline or 1, [row.get(name, "").strip() for name in headings]) for row in root
    )
    return _filled(table, read_headings(headings, ()), records)


def csv_table(origin: str, text: str, units: Collection[str]) -> Table:
    text = _plain(text)
    tops = (record for separator in ",;\t|" for record in _top(text, separator))
    separator, line, headings = _header(origin, tops, units)
    table = Table(origin, separator)
    return _below(table, headings, _csv_records(table, text, line, len(headings)), units)


def grid_table(path: str, name: str, rows: Sequence[list[str]], units: Collection[str]) -> Table:
    table = Table(f"{path}, sheet {name}", "", name)
    plain = (
        [text if text.isascii() or isinstance(text, Number) else _plain(text) for text in row]
        for row in rows
    )
    records = list(enumerate(map(_tidy, plain), 1))
    tops = (("", *record) for record in records[:_MOST_TITLE_ROWS])
    _, line, headings = _header(table.origin, tops, units)
    return _below(table, headings, records[line:], units)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", _INVISIBLE.sub("", text))


def _tidy(cells: Iterable[str]) -> list[str]:
    return [cell if isinstance(cell, Number) else " ".join(cell.split()) for cell in cells]


def _top(text: str, separator: str) -> Iterator[tuple[str, int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        for cells in islice(reader, _MOST_TITLE_ROWS):
            yield separator, reader.line_num, _tidy(cells)


def _header(
    origin: str, tops: Iterable[tuple[str, int, list[str]]], units: Collection[str]
) -> tuple[str, int, list[str]]:
    """The row that names most known columns, under whichever separator it does so."""
    best, found = (False, 1), None
    for separator, line, cells in tops:
        columns = read_headings(cells, units)
        names = {column.name for column in columns} - {""}
        if len(names) > 1 and (score := (bool(layout(names)), len(names))) > best:
            best, found = score, (separator, line, cells)
    if found is None:
        raise NoTableError(
            f"{origin}: no header found: a row must name the columns, such as"
            " Unit, Trading date, Period, MW; `isem import --help` has the layouts"
        )
    return found


def _csv_records(table: Table, text: str, header_line: int, width: int) -> Iterator[Record]:
    lines = islice(io.StringIO(text), header_line, None)
    reader = csv.reader(lines, delimiter=table.separator, skipinitialspace=True, strict=True)
    line = header_line + 1
    try:
        for cells in map(_tidy, reader):
            if any(cells[width:]) and not _is_remark(cells):
                raise table.error(
                    f"this row has {len(cells)} cells, but the header has {width};"
                    f" a value that holds {table.separator!r} needs double quotes",
                    line,
                )
            yield line, cells
            line = header_line + reader.line_num + 1
    except csv.Error as error:
        raise table.error(f"a double quote is out of place or not closed ({error})", line) from None


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith(("# ", "```"))


def _below(
    table: Table, headings: list[str], rest: Iterable[Record], units: Collection[str]
) -> Table:
    # Files that were joined repeat their header.
    records = [(n, row) for n, row in rest if any(row) and row != headings and not _is_remark(row)]
    if records and not any(re.search(r"\d", cell) for cell in records[0][1]) and records[1:]:
        headings = _with_units(table, headings, records, units)
    if records:
        return _filled(table, read_headings(headings, units), records)
    if headings[:3] != _QUERY_HEADINGS:
        raise NoTableError(f"{table.origin}: has a header, but no rows below it")
    table.columns = read_headings(headings, units)
    table.note("the query found nothing, so there is nothing to import")
    return table


def _with_units(
    table: Table, headings: list[str], records: list[Record], units: Collection[str]
) -> list[str]:
    """A first row with no digit gives the units of the numbers, and so belongs to the header."""
    columns = read_headings(headings, units)
    # A parameter's value may be a word, such as yes.
    named = any(
        c.name == "parameter" and text for c, text in zip(columns, records[0][1], strict=False)
    )
    if named or not any(column.name in NUMBERS for column in columns):
        return headings
    line, cells = records.pop(0)
    table.note(f"{table.row_name(line)} has no digits and was read as part of the header")
    given = {index: cell.strip("()[]") for index, cell in enumerate(cells) if cell}
    return [f"{text} ({given[i]})" if i in given else text for i, text in enumerate(headings)]


def _filled(table: Table, columns: list[Column], records: Iterable[Record]) -> Table:
    table.columns = _checked(table, columns)
    wide = any(column.across for column in columns)
    above: dict[str, Cell] = {}
    for line, texts in records:
        filled = zip(texts, table.columns, strict=False)
        cells = [Cell(text, column, line) for text, column in filled if text]
        if _is_total(cells):
            table.note(f"{table.row_name(line)} is a row of totals and was passed over")
        elif known := [cell for cell in cells if cell.column.name]:
            known = _with_repeats(known, above)
            table.rows.extend(_unfolded(line, known) if wide else [_row(line, known)])
    if not table.rows:
        raise NoTableError(f"{table.origin}: has a header, but no values below it")
    return table


def _with_repeats(cells: list[Cell], above: dict[str, Cell]) -> list[Cell]:
    """A blank unit, date, set or curve repeats the one above. `above` is kept up to date."""
    own = {cell.column.name: cell for cell in cells}
    unit, before = own.get("resource_name"), above.get("resource_name")
    if unit and before and unit.text != before.text:
        for name in _REPEATED_IN_A_UNIT:
            above.pop(name, None)
    above |= {name: own[name] for name in (*_REPEATED, *_REPEATED_IN_A_UNIT) if name in own}
    blank = above.keys() - own.keys() - (set() if "price" in own else {"curve"})
    return cells + [cell for name, cell in above.items() if name in blank]


def _checked(table: Table, columns: list[Column]) -> list[Column]:
    # Of a time given twice, the UTC one is never in doubt.
    in_utc = {column.name for column in columns if column.zone == "utc" and not column.across}
    columns = [Column(c.heading) if c.name in in_utc and c.zone != "utc" else c for c in columns]
    columns = [column._replace(position=number) for number, column in enumerate(columns, 1)]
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
    # A merged unit or date may reach down over its own total.
    if any(c.column.name in ("period", *TIMES) and _TOTAL.fullmatch(c.text) for c in cells):
        return True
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
