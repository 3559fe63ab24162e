"""Reads users' files as tables or as documents, by their content."""

from collections.abc import Callable, Collection, Iterator, Sequence

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import FilePath, decode, decode_xml, marked_encoding
from isem_emulator.documents.parsing import Element, local_name, parse
from isem_emulator.tools import importing
from isem_emulator.tools.importing.columns import PRICES, Layout, layout
from isem_emulator.tools.importing.grids import NoTableError, csv_table, grid_table, report_table
from isem_emulator.tools.importing.notifications import read_notifications
from isem_emulator.tools.importing.offers import read_offers
from isem_emulator.tools.importing.sheet import Entry, Notes, Sheet
from isem_emulator.tools.importing.tables import Row, Table
from isem_emulator.tools.importing.technical import read_choices, read_technical_offers

# A zip, as .xlsx and .ods are, and the container of .xls.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TABLES = {
    "Workbook": "an XML Spreadsheet 2003 file",
    "document": "a flat OpenDocument file",
}
_READERS: dict[Layout | None, Callable[[Sheet, str, Sequence[Row]], Iterator[Entry]]] = {
    "pn": read_notifications,
    "offer": read_offers,
    "technical_offer": read_technical_offers,
    "technical_offer_choice": read_choices,
}


class Sources:
    """Reads the files of one call. `sheets` names those to take from any of its workbooks."""

    def __init__(self, sheets: Collection[str], units: Collection[str], notes: Notes) -> None:
        names = [sheets] if isinstance(sheets, str) else sheets
        self._wanted = {name.strip().casefold(): name for name in names}
        self._units, self._notes = {name.upper() for name in units}, notes
        self._seen: list[str] = []

    def read(self, path: FilePath, data: bytes) -> list[Table] | Element:
        if data.startswith(_WORKBOOKS):
            return self._workbook(str(path), data)
        text = decode(data)
        if not text.strip():
            raise SetupError(f"{path}: the file is empty")
        if not text.lstrip().startswith("<"):
            table = csv_table(str(path), text, self._units)
            _note_code_page(table, data)
            return [table]
        root = read_xml(str(path), data)
        if form := _NOT_TABLES.get(local_name(root)):
            raise SetupError(f"{path}: this is {form}; save it as .xlsx, .ods or CSV")
        return [report_table(str(path), root)] if local_name(root) == "OutboundData" else root

    def check_sheets_found(self) -> None:
        seen = {name.strip().casefold() for name in self._seen}
        for name in (name for key, name in self._wanted.items() if key not in seen):
            held = f"the sheets are {', '.join(map(repr, self._seen))}"
            raise SetupError(
                f"there is no sheet {name!r}: {held if seen else 'no file is a workbook'}"
            )

    def _workbook(self, origin: str, data: bytes) -> list[Table]:
        book, tables, passed = importing.workbooks.Workbook(origin, data), [], []
        self._seen += [sheet.name for sheet in book.sheets]
        for name, hidden in book.sheets:
            if self._wanted:
                if name.strip().casefold() in self._wanted:
                    tables.append(grid_table(origin, name, book.rows(name), self._units))
            elif hidden:
                passed.append(f"{origin}, sheet {name}: it is hidden, and --sheet would take it")
            elif any(map(any, rows := book.rows(name))):
                try:
                    tables.append(grid_table(origin, name, rows, self._units))
                    tables[-1].optional = True
                except NoTableError as error:
                    passed.append(str(error))
        if not (tables or self._wanted):
            raise SetupError(
                "\n".join(passed) or f"{origin}: it is damaged, or its sheets are all empty"
            )
        for reason in passed:
            self._notes.add(f"passed over {reason.partition(': a row must name')[0]}")
        return tables


def _note_code_page(table: Table, data: bytes) -> None:
    """Nothing in a file says which code page it is in, and a name must be exact."""
    if not marked_encoding(data) and data.decode(errors="ignore").encode() != data:
        names = table.cells(("participant_name", "user_name", "resource_name", "external_id"))
        if cell := next((each for each in names if not each.text.isascii()), None):
            table.encoding_note = f"{cell.text!r} is not in UTF-8 and was read as Windows-1252"
            table.note(table.encoding_note)


def read_xml(origin: str, data: bytes) -> Element:
    text = decode_xml(data)
    if text.lstrip()[:15].lower().startswith(("<!doctype html", "<html ")):
        raise SetupError(f"{origin}: this is a web page; save it as .xlsx, .ods or CSV")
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
    read = _READERS[layout(names)]
    if "mw" in names and names.intersection(PRICES):
        raise sheet.table.error(
            "has both a price and a MW: for offers add a Curve column that says inc or dec,"
            " and for PNs remove the price"
        )
    if read is read_technical_offers:
        # A set holds on every date, so the date that the user chose leaves none out.
        yield from read(sheet, unit, rows)
        return
    stated = [sheet.times.trading_date(row) for row in rows]
    sheet.trading_dates.update(filter(None, stated))
    if wanted:
        # The rows of other dates go unread, so that a fault in them stops nothing.
        rows = [row for row, on in zip(rows, stated, strict=True) if on in (None, wanted)]
    for entry in read(sheet, unit, rows):
        sheet.trading_dates.add(entry.trading_date)
        if wanted in (None, entry.trading_date):
            yield entry
