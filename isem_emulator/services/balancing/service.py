"""The balancing service, and its part of the control API."""

from datetime import datetime
from decimal import Decimal
from typing import Any, Literal, TypedDict

from msgspec import Struct

from isem_emulator.core.errors import OperatorError
from isem_emulator.engine.service import Asked, Call, CallError, Service
from isem_emulator.market.pricing import PRICING_PERIOD
from isem_emulator.services.balancing.operator import clear, decide, give, listed
from isem_emulator.services.balancing.reading import SystemInput
from isem_emulator.services.balancing.settings import BalancingSettings
from isem_emulator.services.balancing.tables import SYSTEM


class ReportUse(Struct):
    use: Literal["imbalance"] | None = None


class SystemState(TypedDict):
    system: list[dict[str, Any]]


class StoredPeriods(TypedDict):
    start: datetime
    end: datetime
    periods: int


def _list(asked: Asked) -> SystemState:
    """Lists the imbalances, prices and instructions in force, with the keys that gave them."""
    with asked.engine.view() as state:
        stretches = listed(state)
    # As JSON numbers, which is how they were given. None has more digits than a float holds.
    return {
        "system": [
            {key: float(value) if isinstance(value, Decimal) else value for key, value in items}
            for items in map(dict.items, stretches)
        ]
    }


def _give(asked: Asked) -> StoredPeriods:
    """Gives an imbalance, a price or an instruction, or SEMO's 5-minute price report."""
    if unknown := asked.query.keys() - {"use"}:
        raise CallError(f"the query string takes only use, not {min(unknown)}")
    try:
        starts = give(asked.engine, asked.body, asked.query.get("use"), channel="control")
    except OperatorError as error:
        raise CallError(str(error)) from None
    return {"start": starts[0], "end": starts[-1] + PRICING_PERIOD, "periods": len(starts)}


def _clear(asked: Asked) -> SystemState:
    """Removes all imbalances, prices and instructions."""
    if asked.query or asked.body.strip():
        raise CallError("DELETE system clears all input, so it takes no query string or body")
    clear(asked.engine, channel="control")
    return _list(asked)


SERVICE = Service(
    tables=(SYSTEM,),
    calls=(
        Call("GET", "system", _list),
        Call("POST", "system", _give, SystemInput, ReportUse, files=("text/csv", "text/xml")),
        Call("DELETE", "system", _clear),
    ),
    decide=decide,
    settings=BalancingSettings,
)
