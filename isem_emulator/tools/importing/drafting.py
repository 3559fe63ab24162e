"""Drafts a registry file from the documents, reports and tables that a user has."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

from lxml import etree

from isem_emulator.assembly.loading import optional_dialect
from isem_emulator.core.errors import InvalidDocumentError, SetupError, SoapFaultError
from isem_emulator.core.files import FilePath, read_bytes
from isem_emulator.documents import mtom
from isem_emulator.documents.dialects.dialect import Dialect, in_our_words
from isem_emulator.documents.dialects.spellings import respell
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.documents.reading import Reader, UnreadableError
from isem_emulator.market.registry import MAX_PARTICIPANT_NAME, Registry, is_name
from isem_emulator.tools.importing.clues import PROOF, Clue, UnitEvidence
from isem_emulator.tools.importing.columns import Zone, layout
from isem_emulator.tools.importing.currencies import currency_in
from isem_emulator.tools.importing.dates import DateOrder
from isem_emulator.tools.importing.numbers import DecimalMark
from isem_emulator.tools.importing.origins import Origins
from isem_emulator.tools.importing.sheet import (
    Entry,
    Hints,
    Notes,
    Progress,
    Sheet,
    default_user,
    some,
)
from isem_emulator.tools.importing.sources import Sources, read_entries, read_xml
from isem_emulator.tools.importing.tables import Row
from isem_emulator.tools.validation.contents import is_response, unpacked

_KEYS = ("participant", "kind", "pn_curve", "dual_fuel", "jurisdiction", "capacity_mw")
_UNQUOTED = ("dual_fuel", "capacity_mw")
_SUFFIXES = (".xml", ".csv", ".xlsx", ".xlsm", ".xls", ".ods")
_CURRENCIES: dict[str | None, str] = {"euro": "ROI", "sterling": "NI"}
_JURISDICTIONS = {"roi": "ROI", "ni": "NI"}
_PREAMBLE = """\
# A draft by `isem registry from`. Check each line that is marked "guessed".
# Where a unit does not say, its jurisdiction is ROI and it has one fuel and no known capacity.
"""


def draft_registry(
    *paths: FilePath,
    trading_date: date | None = None,
    participant_name: str | None = None,
    resource_name: str | None = None,
    times: Zone | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    sheets: Collection[str] = (),
    period_minutes: int | None = None,
    progress: Progress | None = None,
    dialect: FilePath | None = None,
) -> str:
    """The text of a registry file for all that the files name. Raises `SetupError`.

    A folder stands for its XML files, CSV files and workbooks. The keywords concern tables, as in
    `import_table`.
    """
    hints = Hints(
        trading_date, participant_name, resource_name, times, date_order, decimal, period_minutes
    )
    progress = progress or (lambda *step: None)
    draft, files, tables = _Draft(optional_dialect(dialect)), list(_files(paths)), []
    sources = Sources(sheets, (), draft.notes)
    for done, path in enumerate(files):
        progress("Reading files", done, len(files))
        try:
            data, parts = unpacked(read_bytes(path))
            source = sources.read(path, data)
            if isinstance(source, list):
                tables += [Sheet(each, hints, Registry.of((), ()), Origins()) for each in source]
            else:
                draft.read_document(str(path), source, parts)
        except SoapFaultError as error:
            raise SetupError(f"{path}: {error.message}") from None
    sources.check_sheets_found()
    draft.read_tables(tables, progress)
    named = list(dict.fromkeys(name for each in tables for name in each.unit_names))
    if named and resource_name and resource_name.upper() not in map(str.upper, named):
        raise SetupError(f"the tables have no rows for {resource_name}, only for {some(named)}")
    if not draft.users:
        which = " that fits the options" if trading_date or participant_name else ""
        raise SetupError("; ".join([f"the files name no participant{which}", *draft.notes]))
    return draft.text()


def _files(paths: tuple[FilePath, ...]) -> Iterator[Path]:
    for path in map(Path, paths):
        if not path.is_dir():
            yield path
            continue
        # Excel keeps a lock file, whose name starts with ~$, beside a workbook that is open.
        inside = sorted(p for p in path.glob("[!~]*") if p.suffix.lower() in _SUFFIXES)
        if not inside:
            raise SetupError(f"{path}: the folder has no XML or CSV files, and no workbooks")
        yield from inside


class _Draft:
    def __init__(self, dialect: Dialect | None) -> None:
        self.dialect = dialect
        self.users: dict[str, set[str]] = {}
        self.units: dict[str, UnitEvidence] = {}
        self.notes = Notes()

    def read_tables(self, sheets: Sequence[Sheet], progress: Progress) -> None:
        units = [(sheet, *each) for sheet in sheets for each in self._units_in(sheet).items()]
        # Any one table or document may say whose a unit is.
        owners = {name: unit.conclusion("participant") for name, unit in self.units.items()}
        known = {name: clue.value for name, clue in owners.items() if clue}
        for sheet, name, rows in units:
            if stated := sheet.text(rows, "participant_name"):
                known[name] = sheet.spelled(stated)
        for done, (sheet, name, rows) in enumerate(units):
            progress("Reading units", done, len(units))
            stated = sheet.text(rows, "participant_name")
            participant = (None if stated else known.get(name)) or sheet.participant(rows)
            if participant is None:
                problem = f"whose unit is {name}? Add a Participant column or --participant"
                raise sheet.table.error(problem, rows[0])
            wanted = sheet.hints.participant_name
            if not wanted or participant == sheet.spelled(wanted):
                self._read_rows(sheet, participant, name, rows)

    def _units_in(self, sheet: Sheet) -> dict[str, list[Row]]:
        table = sheet.table
        if table.encoding_note:
            self.notes.add(table.encoding_note)
        unrelated = (
            table.optional and not layout(table.names) and "resource_name" not in table.names
        )
        return {} if unrelated else sheet.units()

    def _read_rows(self, sheet: Sheet, participant: str, name: str, rows: list[Row]) -> None:
        entries: list[Entry] = []
        try:
            if layout(sheet.table.names) and not (entries := [*read_entries(sheet, name, rows)]):
                return
        except SetupError as error:
            self.notes.add(f"some guesses lack the values of {name}: {error}")
        users = {row.cells["user_name"].text for row in rows if "user_name" in row.cells}
        if self._sender(participant, users) and (unit := self._unit(name, participant)):
            for row in rows:
                self._read_description(sheet, row, unit)
            for entry in entries:
                unit.saw(entry.transaction, levels="start_mw" not in sheet.table.names)

    def _read_description(self, sheet: Sheet, row: Row, unit: UnitEvidence) -> None:
        if place := sheet.word(row, "jurisdiction", _JURISDICTIONS):
            unit.add("jurisdiction", Clue(PROOF, place, "a table says so"))
        elif (currency := currency_in(row)) in _CURRENCIES:
            unit.add("jurisdiction", Clue(PROOF, _CURRENCIES[currency], f"it offers in {currency}"))
        if cell := row.cells.get("kind"):
            unit.described(cell.text)
        if "curve_type" in row.cells and not layout(sheet.table.names):
            curve_type = sheet.word(row, "curve_type", {"a01": "A01", "a04": "A04"})
            unit.add("pn_curve", Clue(PROOF, str(curve_type), "a table says so"))
        if "capacity_mw" in row.cells:
            try:
                capacity = abs(sheet.number(row, "capacity_mw"))
                unit.add("capacity_mw", Clue(PROOF, f"{capacity:f}", "a table says so"))
            except SetupError as error:
                self.notes.add(f"the capacity of {unit.name} is left out: {error}")

    def read_document(self, origin: str, root: Element, parts: Mapping[str, bytes] | None) -> None:
        """Envelopes and documents alike: a header is whatever names a participant."""
        carrier = next(root.iter("{*}requestData", "{*}responseData"), None)
        if carrier is not None:
            root = read_xml(origin, mtom.read_binary(carrier, parts))
        root = in_our_words(root, self.dialect)
        headers = [each for each in root.iter() if "participant_name" in each.attrib]
        # A Fault, or the answer to what could not be read, names nobody.
        if not (headers or is_response(root)):
            raise SetupError(f"{origin}: nothing in this {local_name(root)} has a participant_name")
        for header in headers:
            header.tag = local_name(header)
        try:
            for header in headers:
                document = etree.Element("bids_offers")
                document.append(header)
                if header.tag in MODELS:
                    respell(document)
                self._read_header(document[0])
        except InvalidDocumentError as error:
            raise SetupError(f"{origin}: {error.findings[0].message}") from None
        except UnreadableError as error:
            raise SetupError(f"{origin}:{error.line}: {error}") from None

    def _read_header(self, header: Element) -> None:
        participant, user = header.attrib["participant_name"], header.get("user_name")
        if not self._sender(participant, {user} if user else set()):
            return
        models = MODELS.get(str(header.tag), {})
        for element in header:
            name, model = element.get("resource_name"), models.get(str(element.tag))
            if name and model and (unit := self._unit(name, participant)):
                unit.saw(Reader().read(model, element))

    def _sender(self, participant: str, users: set[str]) -> bool:
        if not self._fits("participant", participant, MAX_PARTICIPANT_NAME):
            return False
        fitting = {user for user in sorted(users) if self._fits("user", user)}
        self.users.setdefault(participant, set()).update(fitting)
        return True

    def _unit(self, name: str, participant: str) -> UnitEvidence | None:
        if not self._fits("unit", name):
            return None
        unit = self.units.setdefault(name, UnitEvidence(name))
        unit.add("participant", Clue(PROOF, participant, "it is sent by this participant"))
        return unit

    def _fits(self, what: str, name: str, longest: int = 50) -> bool:
        if fits := is_name(name) and len(name) <= longest:
            return fits
        rule = f"a name has at most {longest} letters, digits, spaces and _ . -"
        self.notes[f"the {what} {name[:60]!a} is left out: {rule}"] = None
        return False

    def text(self) -> str:
        blocks = [_PREAMBLE + "".join(f"# Note: {_printable(each)}\n" for each in self.notes)]
        blocks += (_participant(name, users) for name, users in sorted(self.users.items()))
        blocks += (_unit(unit) for _, unit in sorted(self.units.items()))
        return "\n".join(blocks)


def _printable(text: str) -> str:
    """A note may quote a cell, and a TOML comment ends at a line break."""
    return "".join(each if each.isprintable() else " " for each in text)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _participant(name: str, users: set[str]) -> str:
    names = sorted(users) or [default_user(name)]
    listed = ", ".join(f"{{ name = {_quoted(user)} }}" for user in names)
    remark = "" if users else "  # guessed: the files name no user"
    return f"[[participants]]\nname = {_quoted(name)}\nusers = [{listed}]{remark}\n"


def _unit(unit: UnitEvidence) -> str:
    lines = ["[[units]]", f"name = {_quoted(unit.name)}"]
    for key in _KEYS:
        if clue := unit.conclusion(key):
            line = f"{key} = {clue.value if key in _UNQUOTED else _quoted(clue.value)}"
            if clue.strength < PROOF:
                line += f"  # guessed: {clue.reason}"
            elif key != "participant":
                line += f"  # {clue.reason}"
            lines.append(line)
    return "\n".join(lines) + "\n"
