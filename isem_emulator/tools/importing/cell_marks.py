"""What calamine does not tell of a cell: that its formula failed, or that it shows a currency.

It gives a failed formula as an empty cell, and an empty cell can leave a band or a cost out of an
offer unnoticed. The .xlsx and .ods formats are zipped XML, so these facts are read from there.
"""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple
from zipfile import ZipFile, is_zipfile

from isem_emulator.documents.parsing import Element, local_name, parse
from isem_emulator.tools.importing.tables import UNCALCULATED

# A row and a column, counted from 0.
Position = tuple[int, int]

_SIGNS = {"£": "£", "GBP": "£", "€": "€", "EUR": "€"}


class Marks(NamedTuple):
    faults: dict[Position, str]
    currencies: dict[Position, str]


def marks_in(data: bytes, sheet_name: str) -> Marks:
    marks = Marks({}, {})
    if data.startswith(b"PK") and is_zipfile(io.BytesIO(data)):
        with ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                _read_xlsx(archive, sheet_name, marks)
            elif "content.xml" in archive.namelist():
                _read_ods(archive, sheet_name, marks)
    return marks


def _attribute(element: Element, name: str) -> str:
    """Whatever its namespace, which differs between a format's versions. The last one counts."""
    found = [value for key, value in element.items() if key.rpartition("}")[2] == name]
    return found[-1] if found else ""


def _read_xlsx(archive: ZipFile, sheet_name: str, marks: Marks) -> None:
    sheets = parse(archive.read("xl/workbook.xml")).iter("{*}sheet")
    link = {each.get("name"): _attribute(each, "id") for each in sheets}[sheet_name]
    links = parse(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.get("Target", "") for each in links}[link]
    signs = dict(_styles_with_signs(archive))
    root = parse(archive.read(target[1:] if target.startswith("/") else f"xl/{target}"))
    for cell in root.iter("{*}c"):
        kind, sign = cell.get("t"), signs.get(cell.get("s", "0"))
        formula = len(cell) and local_name(cell[0]) == "f"
        if not (kind == "e" or formula or sign) or not (position := _position(cell.get("r", ""))):
            continue
        value = cell.findtext("{*}v")
        if kind == "e":
            marks.faults[position] = value or "#ERROR"
        elif formula and not value and kind not in ("str", "inlineStr"):
            marks.faults[position] = UNCALCULATED
        elif sign:
            marks.currencies[position] = sign


def _styles_with_signs(archive: ZipFile) -> Iterator[tuple[str, str]]:
    if "xl/styles.xml" in archive.namelist():
        root = parse(archive.read("xl/styles.xml"))
        codes = {
            each.get("numFmtId"): each.get("formatCode", "") for each in root.iter("{*}numFmt")
        }
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            if sign := re.search("|".join(_SIGNS), codes.get(style.get("numFmtId"), "")):
                yield str(number), _SIGNS[sign[0]]


def _position(reference: str) -> Position | None:
    parts = re.fullmatch(r"([A-Z]{1,3})([1-9]\d{0,6})", reference)
    if parts is None:
        return None
    column = sum(26**power * (int(each, 36) - 9) for power, each in enumerate(parts[1][::-1]))
    return int(parts[2]) - 1, column - 1


def _read_ods(archive: ZipFile, sheet_name: str, marks: Marks) -> None:
    tables = parse(archive.read("content.xml")).iter("{*}table")
    table = {_attribute(each, "name"): each for each in tables}[sheet_name]
    for rows, row in _repeated(table.iter("{*}table-row"), "number-rows-repeated"):
        for columns, cell in _repeated(iter(row), "number-columns-repeated"):
            kind = _attribute(cell, "value-type")
            positions = ((down, across) for down in rows for across in columns)
            if kind == "error":
                marks.faults.update(dict.fromkeys(positions, cell.findtext("{*}p") or "#ERROR"))
            elif kind == "currency" and (sign := _SIGNS.get(_attribute(cell, "currency"))):
                marks.currencies.update(dict.fromkeys(positions, sign))


def _repeated(elements: Iterator[Element], count: str) -> Iterator[tuple[range, Element]]:
    reached = range(0)
    for element in elements:
        reached = range(reached.stop, reached.stop + int(_attribute(element, count) or 1))
        yield reached, element
