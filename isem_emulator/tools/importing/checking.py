"""Sends imported documents to a market of their own, and traces its findings to the cells."""

from collections.abc import Iterator
from contextlib import AbstractContextManager

from isem_emulator.core.findings import Finding
from isem_emulator.documents.parsing import serialise
from isem_emulator.engine.context import Request, Setup
from isem_emulator.engine.engine import Engine
from isem_emulator.tools.importing.documents import Document
from isem_emulator.tools.importing.sheet import Notes
from isem_emulator.tools.importing.tables import Cell
from isem_emulator.tools.validation.instants import open_instant

# One cause gives these at every row, so a unit gets only its first.
_ONCE_A_UNIT = {
    "PN005": "Join the levels with --ramp MINUTES, or give the unit's ramp rates",
    "PN006": "Give one MW for each period, or register the unit as A01",
}
_NEGATIVE_MINIMUM = "What a unit can take from the grid belongs under Minimum output MW"
# Whether a set has been approved is something that no table can tell.
_NEEDS_APPROVAL = "TOD005"


class Checker(AbstractContextManager["Checker"]):
    """With `demo`, the registry is the demo market's, and other units are taken on trust."""

    def __init__(self, setup: Setup, notes: Notes, *, demo: bool) -> None:
        self._registry, self._notes = setup.registry, notes
        self._market = Engine(setup)
        self._trusting = Engine(setup._replace(registry=None)) if demo else None
        self._told: set[tuple[str, str]] = set()

    def __exit__(self, *exception: object) -> None:
        for engine in filter(None, (self._market, self._trusting)):
            engine.close()

    def check(self, document: Document) -> Iterator[Finding]:
        unit = document.entries[0].transaction.resource_name
        engine = self._engine(unit, document.root[0].attrib["participant_name"])
        if now := open_instant(document.root):
            engine.clock.set(now)
        findings = engine.process(Request(serialise(document.root))).entry.findings
        origins = document.origins() if findings else {}
        for finding in findings:
            if finding.code == _NEEDS_APPROVAL:
                self._notes.add(f"the market takes the choice of {unit} once that set is approved")
            elif (unit, finding.code) not in self._told:
                if finding.code in _ONCE_A_UNIT:
                    self._told.add((unit, finding.code))
                origin = origins[finding.line]
                at = origin.meant_by(finding.message)
                message = f"{origin.table.place(at)}: {finding.message}"
                if advice := _advice(finding, at):
                    # The advice is in the table's terms, so the rule's own hint is dropped.
                    message, finding = f"{message}. {advice}", Finding(*finding)
                column = at.column.position if isinstance(at, Cell) else None
                yield finding._replace(message=message, line=at.line, column=column)

    def _engine(self, unit: str, participant: str) -> Engine:
        registered = self._registry.units.get(unit) if self._registry else None
        if self._trusting and not (registered and registered.participant == participant):
            self._notes.add("with no --registry, the rules that need one were skipped")
            return self._trusting
        return self._market


def _advice(finding: Finding, at: object) -> str | None:
    if finding.code == "FOR001" and isinstance(at, Cell) and at.column.name == "minimum_mw":
        return _NEGATIVE_MINIMUM
    return _ONCE_A_UNIT.get(finding.code)
