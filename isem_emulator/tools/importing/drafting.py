"""Drafts a registry file from the documents, reports and tables that a user has."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from isem_emulator.core.errors import InvalidDocumentError, SetupError, SoapFaultError
from isem_emulator.core.files import FilePath, read_bytes
from isem_emulator.documents import mtom
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.documents.reading import Reader, UnreadableError
from isem_emulator.documents.spellings import respell
from isem_emulator.market import queries
from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.offers import CodDetail, DemandOffer, GenOffer
from isem_emulator.market.registry import MAX_PARTICIPANT_NAME, Registry, is_name
from isem_emulator.market.technical import DemandTechnicalOffer, GenTechnicalOffer
from isem_emulator.tools.importing.columns import Zone, layout
from isem_emulator.tools.importing.dates import DateOrder
from isem_emulator.tools.importing.notifications import ramps, steps
from isem_emulator.tools.importing.numbers import DecimalMark
from isem_emulator.tools.importing.sheet import Entry, Hints, Sheet, default_user
from isem_emulator.tools.importing.sources import read_entries, read_source, read_xml
from isem_emulator.tools.importing.tables import Row, Table
from isem_emulator.tools.validation.contents import is_response, unpacked

_KEYS = ("participant", "kind", "pn_curve", "dual_fuel", "jurisdiction")
_JURISDICTIONS = {"roi": "ROI", "ni": "NI"}
_PREAMBLE = """\
# A draft by `isem registry from`. Check each line that is marked "guessed".
# Where a unit does not say, its jurisdiction is ROI and it has one fuel and no known capacity.
"""


class Clue(NamedTuple):
    # The strongest clue wins, and among equals the most frequent.
    strength: int
    value: str
    reason: str


# A clue below PROOF fits other values too, and makes a guess.
NOTHING, HINT, LIKELY, PROOF = range(4)

_DEMAND = (
    DemandOffer,
    DemandTechnicalOffer,
    queries.DemandOfferQuery,
    queries.DemandTechnicalOfferQuery,
)
_GENERATOR = (GenOffer, GenTechnicalOffer, queries.GenOfferQuery, queries.GenTechnicalOfferQuery)


@dataclass
class UnitEvidence:
    name: str
    # The clues are grouped by the registry key that they bear on.
    clues: dict[str, Counter[Clue]] = field(default_factory=dict)

    def add(self, key: str, clue: Clue) -> None:
        self.clues.setdefault(key, Counter())[clue] += 1

    def saw(self, model: object) -> None:
        for clue in _kinds(model):
            self.add("kind", clue)
        if isinstance(model, PhysicalNotification):
            for clue in _curve_types(model):
                self.add("pn_curve", clue)
        if isinstance(model, GenOffer) and any(use.type == "SECONDARY" for use in model.fuel_use):
            self.add("dual_fuel", Clue(PROOF, "true", "it uses SECONDARY fuel"))

    def conclusion(self, key: str) -> Clue | None:
        """The best clue. It is a guess if another as strong says otherwise."""
        clues = self.clues.get(key, Counter()) + Counter(_from_name(self.name, key))
        if not clues:
            return None
        strongest = max(clue.strength for clue in clues)
        best, *others = (clue for clue, _ in clues.most_common() if clue.strength == strongest)
        if rival := next((clue for clue in others if clue.value != best.value), None):
            reason = f"{best.reason}, but also {rival.reason} ({rival.value})"
            return Clue(min(strongest, LIKELY), best.value, reason)
        return best


def _from_name(name: str, key: str) -> Iterator[Clue]:
    prefix, _, number = name.upper().partition("_")
    if key == "kind" and prefix == "DSU":
        yield Clue(NOTHING, "demand_side", "from its name")
    elif key == "kind":
        yield Clue(NOTHING, "dispatchable", "no offer shows its kind")
    elif key == "pn_curve":
        yield Clue(NOTHING, "A01", "no PN of it ramps or steps")
    elif key == "jurisdiction" and number.isdigit() and number.startswith("5"):
        yield Clue(NOTHING, "NI", "its number starts with 5")


def _curve_types(pn: PhysicalNotification) -> Iterator[Clue]:
    if pn.curve_type:
        yield Clue(PROOF, pn.curve_type, f"its PN says {pn.curve_type}")
        return
    if ramps(pn.intervals):
        yield Clue(PROOF, "A01", "its PN ramps")
    if steps(pn.intervals):
        yield Clue(PROOF, "A04", "its PN steps")


def _kinds(model: object) -> Iterator[Clue]:
    if isinstance(model, _DEMAND):
        yield Clue(PROOF, "demand_side", "it has demand side transactions")
    elif isinstance(model, _GENERATOR):
        yield Clue(HINT, "dispatchable", "a generator, but no offer shows its kind")
    if isinstance(model, GenTechnicalOffer) and model.pump_parameters:
        yield Clue(PROOF, "pumped_storage", "it has pump_parameters")
    if not isinstance(model, GenOffer):
        return
    if model.pump_storage_detail:
        yield Clue(PROOF, "pumped_storage", "it sends pump_storage_detail")
    elif model.energy_limit_detail:
        yield Clue(PROOF, "energy_limited", "it sends energy_limit_detail")
    elif any(each.minimum_output_mw < 0 for each in model.forecast):
        yield Clue(PROOF, "pumped_storage", "its minimum output is negative")
    else:
        yield from filter(None, map(_kind_by_costs, model.cod_detail))


def _kind_by_costs(cod: CodDetail) -> Clue | None:
    """Table 8's rules on curves and costs, read backwards."""
    if cod.no_load_cost is not None:
        # Pumped storage has zero costs, and its ALL standing data no pump_storage_detail.
        return Clue(PROOF if cod.no_load_cost else LIKELY, "dispatchable", "it has a no-load cost")
    if cod.startup_cost:
        return Clue(LIKELY, "zero_cost", "it has a start-up cost but no no-load cost")
    if not (cod.inc_curve and cod.dec_curve):
        return Clue(LIKELY, "non_dispatchable", "its offer lacks a curve")
    if cod.type == "SIMPLE":
        return None
    if any(point.price or point.quantity for point in cod.dec_curve):
        return Clue(LIKELY, "non_dispatchable", "its complex offer has no costs")
    return Clue(LIKELY, "zero_cost", "its complex offer has no costs and a zero dec curve")


def draft_registry(
    *paths: FilePath,
    trading_date: date | None = None,
    participant_name: str | None = None,
    resource_name: str | None = None,
    times: Zone | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> str:
    """The text of a registry file for all that the files name. Raises `SetupError`.

    A folder stands for its XML and CSV files. The keywords concern tables, as in `import_table`.
    """
    hints = Hints(trading_date, participant_name, resource_name, times, date_order, decimal)
    draft = _Draft()
    for path in _files(paths):
        try:
            data, parts = unpacked(read_bytes(path))
            source = read_source(path, data)
            if isinstance(source, Table):
                draft.read_table(Sheet(source, hints, Registry.of((), ())))
            else:
                draft.read_document(str(path), source, parts)
        except SoapFaultError as error:
            raise SetupError(f"{path}: {error.message}") from None
    if not draft.users:
        which = " that fits the options" if trading_date or participant_name else ""
        raise SetupError("; ".join([f"the files name no participant{which}", *draft.notes]))
    return draft.text()


def _files(paths: tuple[FilePath, ...]) -> Iterator[Path]:
    for path in map(Path, paths):
        if not path.is_dir():
            yield path
            continue
        inside = sorted(p for p in path.glob("*") if p.suffix.lower() in (".xml", ".csv"))
        if not inside:
            raise SetupError(f"{path}: the folder has no XML or CSV files")
        yield from inside


class _Draft:
    def __init__(self) -> None:
        self.users: dict[str, set[str]] = {}
        self.units: dict[str, UnitEvidence] = {}
        self.notes: dict[str, None] = {}

    def read_table(self, sheet: Sheet) -> None:
        if sheet.table.encoding_note:
            self.notes[sheet.table.encoding_note] = None
        wanted = sheet.hints.participant_name
        for name, rows in sheet.units().items():
            participant = sheet.participant(rows)
            if participant is None:
                problem = f"whose unit is {name}? Add a Participant column or --participant"
                raise sheet.table.error(problem, rows[0])
            if wanted and participant != sheet.spelled(wanted):
                continue
            offered = layout(sheet.table.names)
            entries = list(read_entries(sheet, name, rows)) if offered else []
            if entries or not offered:
                self._read_rows(sheet, participant, name, rows, entries)

    def _read_rows(
        self, sheet: Sheet, participant: str, name: str, rows: list[Row], entries: list[Entry]
    ) -> None:
        users = {row.cells["user_name"].text for row in rows if "user_name" in row.cells}
        if self._sender(participant, users) and (unit := self._unit(name, participant)):
            for row in rows:
                if place := sheet.word(row, "jurisdiction", _JURISDICTIONS):
                    unit.add("jurisdiction", Clue(PROOF, place, "a table says so"))
            for entry in entries:
                unit.saw(entry.transaction)

    def read_document(self, origin: str, root: Element, parts: Mapping[str, bytes] | None) -> None:
        """Envelopes and documents alike: a header is whatever names a participant."""
        carrier = next(root.iter("{*}requestData", "{*}responseData"), None)
        if carrier is not None:
            root = read_xml(origin, mtom.read_binary(carrier, parts))
        headers = [each for each in root.iter() if "participant_name" in each.attrib]
        # A Fault, or the answer to what could not be read, names nobody.
        if not (headers or is_response(root)):
            raise SetupError(f"{origin}: nothing in this {local_name(root)} has a participant_name")
        for header in headers:
            header.tag = local_name(header)
        try:
            for parent in {header.getparent() for header in headers if header.tag in MODELS}:
                respell(root if parent is None else parent)
            for header in headers:
                self._read_header(header)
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
        blocks = [_PREAMBLE + "".join(f"# Note: {each}\n" for each in self.notes)]
        blocks += (_participant(name, users) for name, users in sorted(self.users.items()))
        blocks += (_unit(unit) for _, unit in sorted(self.units.items()))
        return "\n".join(blocks)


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
            line = f"{key} = {clue.value if key == 'dual_fuel' else _quoted(clue.value)}"
            if clue.strength < PROOF:
                line += f"  # guessed: {clue.reason}"
            elif key != "participant":
                line += f"  # {clue.reason}"
            lines.append(line)
    return "\n".join(lines) + "\n"
