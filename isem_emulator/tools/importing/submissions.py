"""A table as documents that can be sent."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from isem_emulator.assembly.registry_file import load_registry
from isem_emulator.core.clock import iso
from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import FilePath, read_bytes
from isem_emulator.documents import writing
from isem_emulator.documents.parsing import local_name, serialise
from isem_emulator.documents.schema import our_schema
from isem_emulator.market.calendar import Span, trading_day
from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.registry import is_name
from isem_emulator.market.stretches import gaps
from isem_emulator.tools.importing import columns
from isem_emulator.tools.importing.columns import Zone, layout
from isem_emulator.tools.importing.dates import DateOrder
from isem_emulator.tools.importing.notifications import ramps, steps
from isem_emulator.tools.importing.numbers import DecimalMark
from isem_emulator.tools.importing.saving import write_files
from isem_emulator.tools.importing.sheet import Entry, Hints, Sheet, default_user, some
from isem_emulator.tools.importing.sources import read_entries, read_source
from isem_emulator.tools.importing.tables import Row, Table

_PN_ONLY = ("under_test_flag", "curve_type")
_OFFER_ONLY = (
    *columns.OFFER_PARTS,
    *columns.IN_CURVES,
    *("type", "curve", "point", "day_type", "expiry_date"),
)


@dataclass(frozen=True)
class ImportResult:
    """What a table held: one document for each unit and trading date."""

    # The documents are keyed by file name, with the earliest trading date first.
    documents: Mapping[str, bytes]
    # What was assumed, passed over or found wanting.
    notes: tuple[str, ...]

    def write(self, folder: FilePath, *, overwrite: bool = False) -> list[Path]:
        """Writes all of the documents or none."""
        return write_files(folder, self.documents, overwrite=overwrite)


def import_table(
    path: FilePath,
    *,
    trading_date: date | None = None,
    registry: FilePath | Mapping[str, object] | None = None,
    participant_name: str | None = None,
    user_name: str | None = None,
    resource_name: str | None = None,
    times: Zone | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> ImportResult:
    """Reads a published PN report, or a table of PNs or offers. Raises `SetupError`.

    `trading_date`, `participant_name` and `resource_name` choose among the table's rows, or stand
    in for a column that it lacks.
    """
    hints = Hints(trading_date, participant_name, resource_name, times, date_order, decimal)
    known = load_registry(registry)
    sheet = Sheet(_table(path, list(known.units)), hints, known)
    note_columns(sheet.table)
    groups = _groups(sheet)
    note_shapes(sheet, [entries for _, entries in groups.values()])
    if registry is None and any(unit in known.units for _, unit in groups):
        sheet.table.note("with no --registry, the demo market's units are taken as it has them")
    kind = layout(sheet.table.names)
    stems = _stems({unit for _, unit in groups})
    documents = {
        f"{day}_{stems[unit]}_{kind}.xml": _document(sheet, participant, user_name, entries)
        for (day, unit), (participant, entries) in sorted(groups.items())
    }
    return ImportResult(documents, tuple(sheet.table.notes))


def _table(path: FilePath, units: Sequence[str]) -> Table:
    table = read_source(path, read_bytes(path), units)
    if not isinstance(table, Table):
        raise SetupError(
            f"{path}: its root is {local_name(table)}, not a report's OutboundData;"
            " a submission needs no import, and `isem submit` sends it"
        )
    if layout(table.names) is None:
        raise table.lacks(
            "holds neither PNs nor offers: no column is headed MW or Price;"
            " `isem import --help` has the layouts"
        )
    return table


def _groups(sheet: Sheet) -> dict[tuple[date, str], tuple[str, list[Entry]]]:
    """The participant and the transactions of each trading date and unit that is wanted."""
    groups: dict[tuple[date, str], tuple[str, list[Entry]]] = {}
    wanted, others = sheet.hints.participant_name, set()
    for unit, rows in sheet.units().items():
        participant = _participant(sheet, unit, rows)
        if wanted and participant != sheet.spelled(wanted):
            others.add(participant)
            continue
        for entry in read_entries(sheet, unit, rows):
            groups.setdefault((entry.trading_date, unit), (participant, []))[1].append(entry)
    days, on = sorted(sheet.trading_dates), sheet.hints.trading_date
    if not groups:
        missing, held = (on, some(days)) if days else (wanted, some(sorted(others)))
        raise sheet.table.error(f"has no rows for {missing}, only for {held}")
    if len(days) > 1 and not on:
        sheet.table.note(f"it has the trading dates {some(days)}; --date takes one alone")
    return groups


def _participant(sheet: Sheet, unit: str, rows: Sequence[Row]) -> str:
    if not is_name(unit):
        raise sheet.table.error(f"{unit[:60]!r} cannot be the name of a unit", rows[0])
    if stated := sheet.participant(rows):
        return stated
    if unit not in sheet.registry.units:
        raise sheet.table.error(
            f"whose unit is {unit}? Add a Participant column, --participant,"
            " or a --registry that has the unit",
            rows[0],
        )
    return sheet.registry.units[unit].participant


def _user(sheet: Sheet, participant: str, rows: Sequence[Row]) -> str:
    if stated := sheet.text(rows, "user_name"):
        return stated
    registered = sheet.registry.participants.get(participant)
    traders = (
        [user.name for user in registered.users if "trading" in user.access] if registered else []
    )
    if not traders:
        traders = [default_user(participant)]
        sheet.table.note(f"no user is named, so the documents say {traders[0]}; see --user")
    elif len(traders) > 1:
        sheet.table.note(f"{participant}'s documents name its first user, {traders[0]}; see --user")
    return traders[0]


def _document(sheet: Sheet, participant: str, user: str | None, entries: Sequence[Entry]) -> bytes:
    day, first, row = entries[0]
    user = user or _user(sheet, participant, [entry.row for entry in entries])
    try:
        transactions = (entry.transaction for entry in entries)
        root = writing.request("market_submit", day, participant, user, transactions)
        our_schema().check(root)
    except InvalidDocumentError as error:
        problem = re.sub(r"^.*?request: | \(line \d+\)$", "", error.findings[0].message)
        problem = f"the rows of {first.resource_name} for {day} make no valid document: {problem}"
        raise sheet.table.error(problem, row) from None
    return serialise(root) + b"\n"


def _stems(units: set[str]) -> dict[str, str]:
    """Gives each unit a part of a file name that is harmless and unique on any file system."""
    plain = {unit: re.sub(r"[^A-Za-z0-9_-]", "_", unit) for unit in units}
    folded = [stem.lower() for stem in plain.values()]
    return {
        unit: stem
        if stem == unit and folded.count(stem.lower()) == 1
        else f"{stem}-{hashlib.sha256(unit.encode()).hexdigest()[:8]}"
        for unit, stem in plain.items()
    }


def note_columns(table: Table) -> None:
    unused = {"", *(_OFFER_ONLY if columns.layout(table.names) == "pn" else _PN_ONLY)}
    if "start_mw" in table.names:
        unused.add("mw")
    if headings := [c.heading for c in table.columns if c.heading and c.name in unused]:
        table.note(f"these columns were not used: {', '.join(map(repr, headings))}")


def note_shapes(sheet: Sheet, documents: Sequence[Sequence[Entry]]) -> None:
    """Tells of PNs that leave part of their day out, or that do not fit their unit's curve type."""
    holes: dict[date, list[tuple[str, Span]]] = {}
    unfit: dict[str, dict[str, None]] = {"A01": {}, "A04": {}}
    for entries in documents:
        day, unit = entries[0].trading_date, entries[0].transaction.resource_name
        pns = [each for _, each, _ in entries if isinstance(each, PhysicalNotification)]
        curve = [segment for pn in pns for segment in pn.intervals]
        if curve and (gap := next(gaps(curve, trading_day(day).span), None)):
            holes.setdefault(day, []).append((unit, gap))
        registered = sheet.registry.units.get(unit)
        if registered and (steps if registered.pn_curve == "A01" else ramps)(curve):
            unfit[registered.pn_curve][unit] = None
    for day, found in sorted(holes.items()):
        unit, gap = found[0]
        sheet.table.note(
            f"not all of the {len(trading_day(day).periods())} periods of {day} have a PN for"
            f" {some([name for name, _ in found])}:"
            f" {unit} has none from {iso(gap.start_time)} to {iso(gap.end_time)}"
        )
    if unfit["A01"]:
        sheet.table.note(
            f"the market will refuse the steps of {some(list(unfit['A01']))}, registered as A01;"
            " give the ramps, with Start MW and End MW or as points under Time"
        )
    if unfit["A04"]:
        sheet.table.note(
            f"the market will refuse the ramps of {some(list(unfit['A04']))}, registered as A04;"
            " give one MW for each period"
        )
