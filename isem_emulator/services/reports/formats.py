"""A published report, and its table in each type of file."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from html import escape
from io import BytesIO
from typing import NamedTuple, get_args

from lxml import etree

from isem_emulator.core.spreadsheets import cell_text, csv_text
from isem_emulator.documents.parsing import XSI, xml_safe
from isem_emulator.market.reports import FileType, ReportFile, ReportItem
from isem_emulator.services.reports.scope import Value

_STYLE = (
    "body{font:14px system-ui,sans-serif;margin:1.5em}table{border-collapse:collapse}"
    "th,td{border:1px solid #8886;padding:.2em .6em;white-space:nowrap;text-align:left}"
    ":root{color-scheme:light dark}"
)
_ENDINGS: dict[str, FileType] = {each.lower(): each for each in get_args(FileType)}


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Value, ...]]


def render(file_type: FileType, item: ReportItem, title: str, table: Table) -> bytes:
    if file_type == "XML":
        return _xml(item, table)
    file = BytesIO()
    lines = _csv(table) if file_type == "CSV" else _html(item, title, table)
    file.writelines(line.encode(errors="replace") for line in lines)
    return file.getvalue()


def _once_each(write: Callable[[Value], str]) -> Callable[[Value], str]:
    """Most texts recur down a column. Numbers are left out, as 1 and 1.0 would count as one."""
    write_text = lru_cache(maxsize=65536)(write)
    return lambda value: write_text(value) if value is None or type(value) is str else write(value)


def _csv(table: Table) -> Iterator[str]:
    # The second cell keeps an empty one from being quoted.
    cell = _once_each(lambda value: csv_text([(value, None)]).removesuffix(",\n"))
    for row in (table.columns, *table.rows):
        yield (",".join(map(cell, row)) or '""') + "\n"


def _xml(item: ReportItem, table: Table) -> bytes:
    heading = {
        f"{{{XSI}}}noNamespaceSchemaLocation": "mi-outbound-reports-isem.xsd",
        "DatasetName": item.report_name,
        "DatasetType": item.periodicity,
        "Date": cell_text(item.trade_date),
        "DateType": "TRADE",
        "PublishTime": cell_text(item.publish_time),
    }
    root = etree.Element("OutboundData", heading, nsmap={"xsi": XSI})
    for number, row in enumerate(table.rows, 1):
        cells = zip(("ROW", *table.columns), (number, *row), strict=True)
        attributes = {column: _text(value) for column, value in cells if value is not None}
        etree.SubElement(root, item.report_name, attributes)
    etree.indent(root)
    text = b"<?xml version = '1.0'?>\n" + etree.tostring(root, encoding="UTF-8") + b"\n"
    # SEMO's files have this second space, and CRLF. A line break in a value is escaped already.
    return text.replace(b" xsi:", b"  xsi:", 1).replace(b"\n", b"\r\n")


def _html(item: ReportItem, title: str, table: Table) -> Iterator[str]:
    about = (
        f"{item.report_name}, trade date {item.trade_date},"
        f" published {cell_text(item.publish_time)}. Times are in UTC."
    )
    yield (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f"<title>{escape(title)}, {item.trade_date}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n<h1>{escape(title)}</h1>\n<p>{escape(about)}</p>\n<table>\n<thead>\n"
        f"<tr>{''.join(_html_cell('th', name) for name in table.columns)}</tr>\n</thead>\n<tbody>\n"
    )
    cell = _once_each(lambda value: _html_cell("td", value))
    yield from (f"<tr>{''.join(map(cell, row))}</tr>\n" for row in table.rows)
    yield "</tbody>\n</table>\n</body>\n</html>\n"


def _html_cell(tag: str, value: Value) -> str:
    return f"<{tag}>{escape(_text(value))}</{tag}>"


def _text(value: Value) -> str:
    return xml_safe(value) if isinstance(value, str) else cell_text(value)


class Publication(NamedTuple):
    """One file, computed or supplied. Nothing is read until its content is asked for."""

    # The item describes the XML form of the file.
    item: ReportItem
    title: str
    table: Callable[[], Table]
    # A supplied file's own bytes, and its table as text. Neither needs the market or its lock.
    original: Callable[[], bytes] | None = None
    texts: Callable[[], Table] | None = None

    @property
    def supplied(self) -> bool:
        return self.original is not None

    @property
    def stem(self) -> str:
        return split_name(self.item.file_name)[0]

    def file_name(self, file_type: FileType) -> str:
        return self.item.file_name if file_type == "XML" else f"{self.stem}.{file_type.lower()}"

    def file(self, file_type: FileType) -> ReportFile:
        if file_type == "XML" and self.original:
            content = self.original()
        else:
            content = render(file_type, self.item, self.title, (self.texts or self.table)())
        return ReportFile(file_name=self.file_name(file_type), file_type=file_type, content=content)


def split_name(file_name: str) -> tuple[str, FileType | None]:
    """The name without its ending, and the type that the ending stands for."""
    stem, _, ending = file_name.rpartition(".")
    file_type = _ENDINGS.get(ending.lower()) if stem else None
    return (stem, file_type) if file_type else (file_name, None)
