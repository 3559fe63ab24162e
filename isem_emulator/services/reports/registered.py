"""The rows of the reports on what is registered."""

from collections.abc import Iterator
from datetime import date

from isem_emulator.market.registry import Unit
from isem_emulator.services.reports.scope import Row, Scope

_OWNER = ("ParticipantName", "ParticipantFullName")
UNIT_DATA = ("TradeDate", *_OWNER, "ResourceName", "ResourceType", "Jurisdiction", "FuelType")
CAPACITY = (*UNIT_DATA[1:], "RegisteredCapacity")
UNITS = (*_OWNER, "UnitID", "ResourceType", "Jurisdiction", "Status")
PARTIES = (*_OWNER, "EffectiveFrom", "EffectiveTo", "Status")
_FUELS = {
    "pumped_storage": "PUMP_STORAGE",
    "battery": "BATTERY_STORAGE",
    "wind": "WIND",
    "solar": "SOLAR",
}


def resource_type(unit: Unit) -> str:
    return "DSU" if unit.demand_side else "GEN"


def fuel_type(unit: Unit) -> str | None:
    """The registry holds no fuel, and only some kinds of unit give their own away."""
    return _FUELS.get(unit.kind)


def unit_data(scope: Scope) -> Iterator[Row]:
    return _units(scope, UNIT_DATA)


def capacity(scope: Scope) -> Iterator[Row]:
    return _units(scope, CAPACITY)


def units(scope: Scope) -> Iterator[Row]:
    return _units(scope, UNITS)


def parties(scope: Scope) -> Iterator[Row]:
    for each in scope.participants.values():
        yield {
            "ParticipantName": each.name,
            "ParticipantFullName": each.full_name,
            "EffectiveFrom": None if each.valid_from == date.min else each.valid_from,
            "EffectiveTo": None if each.valid_to == date.max else each.valid_to,
            "Status": "Registered",
        }


def _units(scope: Scope, columns: tuple[str, ...]) -> Iterator[Row]:
    for unit in scope.units:
        facts = scope.unit_day(unit) | {
            "ParticipantFullName": scope.participants[unit.participant].full_name,
            "UnitID": unit.name,
            "ResourceType": resource_type(unit),
            "Jurisdiction": unit.jurisdiction,
            "FuelType": fuel_type(unit),
            "RegisteredCapacity": unit.capacity_mw,
            "Status": "Registered",
        }
        yield {column: facts[column] for column in columns}
