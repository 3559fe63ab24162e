"""Reads a user's file as a table or as a document, by its content."""

from collections.abc import Collection, Iterator, Sequence

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import FilePath, decode, decode_xml, marked_encoding
from isem_emulator.documents.parsing import Element, local_name, parse
from isem_emulator.tools.importing.columns import PRICES, layout
from isem_emulator.tools.importing.notifications import read_notifications
from isem_emulator.tools.importing.offers import read_offers
from isem_emulator.tools.importing.sheet import Entry, Sheet
from isem_emulator.tools.importing.tables import Row, Table, csv_table, report_table

# A zip, as .xlsx and .ods are, and the container of .xls.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_source(path: FilePath, data: bytes, units: Collection[str] = ()) -> Table | Element:
    if data.startswith(_WORKBOOKS):
        raise SetupError(f"{path}: this is a workbook or an archive; save the sheet as CSV")
    text = decode(data)
    if not text.strip():
        raise SetupError(f"{path}: the file is empty")
    if not text.lstrip().startswith("<"):
        table = csv_table(str(path), text, {name.upper() for name in units})
        _note_code_page(table, data)
        return table
    root = read_xml(str(path), data)
    return report_table(str(path), root) if local_name(root) == "OutboundData" else root


def _note_code_page(table: Table, data: bytes) -> None:
    """Nothing in a file says which code page it is in, and a name must be exact."""
    if not marked_encoding(data) and data.decode(errors="ignore").encode() != data:
        names = table.cells(("participant_name", "user_name", "resource_name", "external_id"))
        if cell := next((each for each in names if not each.text.isascii()), None):
            table.encoding_note = f"{cell.text!r} is not in UTF-8 and was read as Windows-1252"
            table.note(table.encoding_note)


def read_xml(origin: str, data: bytes) -> Element:
    text = decode_xml(data)
    # A declaration must come first, but the line numbers must stay.
    blank = text[: len(text) - len(text.lstrip())]
    text = text.lstrip().replace(">", ">" + "\n" * blank.count("\n"), 1)
    try:
        return parse(text.encode(), encoding="utf-8")
    except InvalidDocumentError as error:
        raise SetupError(f"{origin}: {error.findings[0].message}") from None


def read_entries(sheet: Sheet, unit: str, rows: Sequence[Row]) -> Iterator[Entry]:
    """The unit's transactions, on the date that the user chose or on all."""
    wanted, names = sheet.hints.trading_date, sheet.table.names
    if "mw" in names and names.intersection(PRICES):
        raise sheet.table.error(
            "has both a price and a MW: for offers add a Curve column that says inc or dec,"
            " and for PNs remove the price"
        )
    stated = [sheet.times.trading_date(row) for row in rows]
    sheet.trading_dates.update(filter(None, stated))
    if wanted:
        # The rows of other dates go unread, so that a fault in them stops nothing.
        rows = [row for row, on in zip(rows, stated, strict=True) if on in (None, wanted)]
    for entry in (read_notifications if layout(names) == "pn" else read_offers)(sheet, unit, rows):
        sheet.trading_dates.add(entry.trading_date)
        if wanted in (None, entry.trading_date):
            yield entry
