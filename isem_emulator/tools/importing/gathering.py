"""Gathers the transactions of several tables, and groups them into documents."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import FilePath, read_bytes
from isem_emulator.documents.parsing import local_name
from isem_emulator.market.registry import Registry, is_name
from isem_emulator.market.technical import TechnicalOffer, TechnicalOfferChoice
from isem_emulator.tools.importing.columns import layout
from isem_emulator.tools.importing.documents import file_stems
from isem_emulator.tools.importing.joining import Notifications, joined_offers
from isem_emulator.tools.importing.origins import Origins
from isem_emulator.tools.importing.ramps import fixed_route, own_route
from isem_emulator.tools.importing.remarks import note_columns, shape_notes
from isem_emulator.tools.importing.sheet import (
    UNDATED,
    Entry,
    Hints,
    Notes,
    Progress,
    Sheet,
    default_user,
    some,
)
from isem_emulator.tools.importing.sources import Sources, read_entries
from isem_emulator.tools.importing.tables import Row, Table


class Gathering:
    def __init__(
        self, hints: Hints, registry: Registry, progress: Progress | None, *, demo: bool
    ) -> None:
        self._hints, self._registry, self._demo = hints, registry, demo
        self.progress: Progress = progress or (lambda *step: None)
        self.notes = Notes()
        # The participant of each unit that is wanted.
        self.owners: dict[str, str] = {}
        self._sheets: list[Sheet] = []
        # By unit, and then by the kind of transaction.
        self._entries: dict[str, dict[str, list[Entry]]] = {}

    def read(self, paths: Sequence[FilePath], sheets: Collection[str]) -> None:
        sources, origins = Sources(sheets, self._registry.units, self.notes), Origins()
        for done, path in enumerate(paths):
            self.progress("Reading files", done, len(paths))
            for table in self._tables(sources, path):
                note_columns(table)
                self._sheets.append(Sheet(table, self._hints, self._registry, origins))
        sources.check_sheets_found()
        units = [(sheet, *each) for sheet in self._sheets for each in sheet.units().items()]
        owners, wanted = self._owners(units), self._hints.participant_name
        for done, (sheet, unit, rows) in enumerate(units):
            self.progress("Reading units", done, len(units))
            if not wanted or owners[unit] == sheet.spelled(wanted):
                self.owners[unit], kind = owners[unit], str(layout(sheet.table.names))
                for entry in read_entries(sheet, unit, rows):
                    self._entries.setdefault(unit, {}).setdefault(kind, []).append(entry)
        self._check_found(owners)

    def _tables(self, sources: Sources, path: FilePath) -> list[Table]:
        tables = sources.read(path, read_bytes(path))
        if not isinstance(tables, list):
            raise SetupError(
                f"{path}: its root is {local_name(tables)}, not a report's OutboundData;"
                " a submission needs no import, and `isem submit` sends it"
            )
        usable = [table for table in tables if layout(table.names)]
        for table in tables:
            if not layout(table.names):
                problem = "holds neither PNs nor offers: no column is headed MW, Price or Parameter"
                if not (usable and table.optional):
                    raise table.lacks(f"{problem}; `isem import --help` has the layouts")
                self.notes.add(f"passed over {table.lacks(problem)}")
        return usable

    def _owners(self, units: Sequence[tuple[Sheet, str, list[Row]]]) -> dict[str, str]:
        """Any one table may say whose a unit is."""
        owners: dict[str, str] = {}
        for sheet, unit, rows in units:
            if not is_name(unit):
                raise sheet.table.error(f"{unit[:60]!r} cannot be the name of a unit", rows[0])
            stated = sheet.text(rows, "participant_name")
            if stated and owners.setdefault(unit, sheet.spelled(stated)) != sheet.spelled(stated):
                problem = f"gives {unit} to {stated}, but an earlier table to {owners[unit]}"
                raise sheet.table.error(problem, rows[0])
        for sheet, unit, rows in units:
            registered = self._registry.units.get(unit)
            owner = owners.get(unit) or sheet.participant(rows)
            if not (owner := owner or (registered.participant if registered else None)):
                raise sheet.table.error(
                    f"whose unit is {unit}? Add a Participant column, --participant,"
                    " or a --registry that has the unit",
                    rows[0],
                )
            owners[unit] = owner
        return owners

    def _check_found(self, owners: Mapping[str, str]) -> None:
        """The user's choice of unit, participant or date must leave something."""
        hints, sheets = self._hints, self._sheets
        days = sorted({day for sheet in sheets for day in sheet.trading_dates})
        units = list(dict.fromkeys(name for sheet in sheets for name in sheet.unit_names))
        choices: list[tuple[object, object, Sequence[object]]] = [
            (hints.resource_name, owners, units),
            (hints.participant_name, self.owners, sorted(set(owners.values()))),
            (hints.trading_date, hints.trading_date in days, days),
        ]
        for wanted, found, held in choices:
            if wanted and held and not found:
                tables = some([sheet.table.origin for sheet in sheets])
                raise SetupError(f"{tables}: has no rows for {wanted}, only for {some(held)}")
        if len(days) > 1 and not hints.trading_date:
            self.notes.add(f"it has the trading dates {some(days)}; --date takes one alone")

    def groups(self, ramp: int | None) -> dict[str, list[Entry]]:
        """The transactions of each document, by its file name."""
        groups: dict[tuple[date, str, str], list[Entry]] = {}
        for done, (unit, kinds) in enumerate(self._entries.items()):
            self.progress("Joining levels", done, len(self._entries))
            if "offer" in kinds:
                kinds["offer"] = joined_offers(kinds["offer"])
            if "pn" in kinds:
                kinds["pn"] = self._notifications(unit, ramp)
            for kind, entries in kinds.items():
                for entry in map(self._dated, entries):
                    groups.setdefault((entry.trading_date, unit, kind), []).append(entry)
        for note in shape_notes(self._registry, groups.values()):
            self.notes.add(note)
        if self._demo and any(unit in self._registry.units for unit in self._entries):
            self.notes.add("with no --registry, the demo market's units are taken as it has them")
        stems = file_stems(set(self._entries))
        return {
            f"{day}_{stems[unit]}_{kind}.xml": groups[day, unit, kind]
            for day, unit, kind in sorted(groups)
        }

    def _dated(self, entry: Entry) -> Entry:
        """A technical offer holds on every date, but its document must name one."""
        if entry.trading_date != UNDATED:
            return entry
        days = (day for sheet in self._sheets for day in sheet.trading_dates)
        if on := self._hints.trading_date or min(days, default=None):
            return entry._replace(trading_date=on)
        problem = "no trading date: add a Trading date column or --date"
        raise entry.sheet.table.lacks(problem, entry.row)

    def _notifications(self, unit: str, ramp: int | None) -> list[Entry]:
        notifications = Notifications(self._entries[unit]["pn"])
        registered = self._registry.units.get(unit)
        if registered is None or registered.pn_curve == "A01":
            own = next(map(own_route, self._technical_offers(unit)), None)
            notes: list[str] = []
            if ramp:
                minutes = f"of {ramp} minute{'s' * (ramp > 1)}"
                notes += notifications.ramp(fixed_route(ramp), minutes)
                notes += notifications.too_quick(own, ramp) if own and notes else ()
            elif own:
                notes += notifications.ramp(own, "at its own rates")
            if notes:
                self.notes.add(
                    "each ramp lies across its change of level, so as to keep the energy"
                )
            for note in notes:
                self.notes.add(note)
        return notifications.entries

    def _technical_offers(self, unit: str) -> Iterator[TechnicalOffer]:
        """The set that applies, first as the tables give it and then as the registry does."""
        sent = [entry.transaction for kind in self._entries[unit].values() for entry in kind]
        chosen = {each.set_number for each in sent if isinstance(each, TechnicalOfferChoice)}
        number = chosen.pop() if len(chosen) == 1 else 1
        for each in reversed(sent):
            if isinstance(each, TechnicalOffer) and each.set_number == number:
                yield each
        # The demo market's rates are made up, so they must not reshape a user's levels.
        defaults = None if self._demo else self._registry.defaults.get(unit)
        if number == 1 and defaults and defaults.technical_offer:
            yield defaults.technical_offer

    def user(self, participant: str, entries: Sequence[Entry]) -> str:
        sheet = entries[0].sheet
        if stated := sheet.text([e.row for e in entries if e.sheet is sheet], "user_name"):
            return stated
        registered = self._registry.participants.get(participant)
        users = registered.users if registered else ()
        traders = [user.name for user in users if "trading" in user.access]
        if not traders:
            traders = [default_user(participant)]
            self.notes.add(f"no user is named, so the documents say {traders[0]}; see --user")
        elif len(traders) > 1:
            self.notes.add(
                f"{participant}'s documents name its first user, {traders[0]}; see --user"
            )
        return traders[0]

    def all_notes(self) -> tuple[str, ...]:
        tables = [sheet.table for sheet in self._sheets]
        own = (f"{t.origin}: {note}" if tables[1:] else note for t in tables for note in t.notes)
        return (*own, *self.notes)
