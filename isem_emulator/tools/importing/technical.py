"""Technical offers from rows of parameters, and the choices among them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields
from datetime import date
from typing import Any, get_args

from isem_emulator.documents.mapping import Slot, layout
from isem_emulator.documents.values import read_boolean
from isem_emulator.market.technical import (
    DemandTechnicalOffer,
    GenTechnicalOffer,
    TechnicalOfferChoice,
)
from isem_emulator.tools.importing.columns import FLAGS, squashed
from isem_emulator.tools.importing.origins import Origin
from isem_emulator.tools.importing.sheet import UNDATED, Entry, Sheet
from isem_emulator.tools.importing.tables import Row
from isem_emulator.tools.importing.times import is_timed

_SETS = range(1, 7)
_NOT_PARAMETERS = ("resource_name", "set_number", "external_id", "type")


def read_technical_offers(sheet: Sheet, unit: str, rows: Sequence[Row]) -> Iterator[Entry]:
    sets: dict[tuple[date, int], list[Row]] = {}
    for row in rows:
        # A set belongs to no trading date, so a table of them need not have one.
        on = sheet.times.trading_date(row) if sheet.dated else UNDATED
        sets.setdefault((on or UNDATED, _set_number(sheet, row)), []).append(row)
    for (on, set_number), group in sets.items():
        parameters = _Parameters(sheet, group)
        registered = sheet.registry.units.get(unit)
        seems_demand = unit.upper().startswith("DSU") or parameters.has("downtime")
        demand = registered.demand_side if registered else seems_demand
        model = DemandTechnicalOffer if demand else GenTechnicalOffer
        offer = model(
            resource_name=unit,
            set_number=set_number,
            external_id=sheet.text(group, "external_id"),
            **parameters.values(model, ""),
        )
        for row in parameters.left.values():
            side, example = (
                ("a demand side unit", "max_ramp_rate.up")
                if demand
                else ("a generator", "ramp_rate.up.1.rate")
            )
            problem = f"is not a parameter of {side}, such as {example}"
            raise sheet.table.error(problem, row.cells["parameter"])
        yield Entry(on, offer, group[0], sheet)


def read_choices(sheet: Sheet, unit: str, rows: Sequence[Row]) -> Iterator[Entry]:
    days: dict[date, list[Row]] = {}
    for row in rows:
        if (on := sheet.times.trading_date(row)) is None:
            raise sheet.table.lacks("a choice needs a Trading date column", row)
        days.setdefault(on, []).append(row)
    for on, group in days.items():
        if all(map(is_timed, group)):
            timed = zip(sheet.times.spans(group), group, strict=True)
            group = [max(timed, key=lambda each: each[0])[1]]
            sheet.table.note(
                "a choice holds from the first open period to the end of the day,"
                " so each day's last set was taken, without its times"
            )
        sheet.text(group, "set_number")
        choice = TechnicalOfferChoice(
            resource_name=unit,
            set_number=_set_number(sheet, group[0]),
            external_id=sheet.text(group, "external_id"),
        )
        yield Entry(on, choice, group[0], sheet)


def _set_number(sheet: Sheet, row: Row) -> int:
    if "set_number" not in sheet.table.names:
        return 1
    if (number := sheet.number(row, "set_number")) not in _SETS:
        raise sheet.table.error("is not one of the sets 1 to 6", row.cells["set_number"])
    return int(number)


class _Parameters:
    """Builds models from values under names such as ramp_rate.up.2.rate, as a query lists them."""

    def __init__(self, sheet: Sheet, rows: Sequence[Row]) -> None:
        self._sheet = sheet
        # The rows that no model has taken yet, by their squashed names.
        self.left: dict[str, Row] = {}
        for row in rows:
            if cell := row.cells.get("parameter"):
                name = squashed(re.sub(r"\(.*?\)", "", cell.text))
                sheet.text([self.left.setdefault(name, row), row], "value")
            elif "value" in row.cells:
                raise sheet.table.error("has no parameter beside it", row.cells["value"])

    def has(self, prefix: str) -> bool:
        return bool(self._under(prefix))

    def values(self, model: type, prefix: str) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for slot in layout(model).slots:
            name = prefix if slot.field == "points" else prefix + squashed(slot.field)
            if slot.field in _NOT_PARAMETERS or not self.has(name):
                continue
            if slot.model and slot.repeated:
                found[slot.field] = tuple(self._members(slot.model, name))
            elif slot.model:
                found[slot.field] = self._built(slot.model, name)
            elif name in self.left:
                found[slot.field] = self._value(slot, self.left.pop(name))
        return found

    def _under(self, prefix: str) -> list[Row]:
        return [row for name, row in self.left.items() if name.startswith(prefix)]

    def _value(self, slot: Slot, row: Row) -> object:
        if slot.read is read_boolean and "value" in row.cells:
            return self._sheet.word(row, "value", FLAGS)
        return self._sheet.number(row, "value")

    def _members(self, model: Any, prefix: str) -> Iterator[object]:
        """Curves are told apart by their type, and the points of a curve by their number."""
        if types := [kind for f in fields(model) if f.name == "type" for kind in get_args(f.type)]:
            given = [each for each in types if self.has(prefix + each)]
            given.sort(key=lambda each: self._under(prefix + each)[0].line)
            members = [self._built(model, prefix + each, type=each) for each in given]
        else:
            members = [self._built(model, f"{prefix}{number}") for number in range(1, 10)]
        return filter(None, members)

    def _built(self, model: Any, prefix: str, **known: str) -> object:
        rows = self._under(prefix)
        values = self.values(model, prefix) if rows else {}
        if not any(value not in (None, ()) for value in values.values()):
            return None
        for field in fields(model):
            if field.default is MISSING and field.name not in values | known:
                problem = f"needs a row for the {field.name} that goes with it"
                raise self._sheet.table.error(problem, rows[0].cells["parameter"])
        part = model(**values, **known)
        cells = tuple(row.cells["value"] for row in rows if "value" in row.cells)
        self._sheet.origins.add(part, Origin(self._sheet.table, rows[0], cells))
        return part
