"""The trading service, and its part of the control API."""

from datetime import datetime
from typing import Literal, TypedDict

from isem_emulator.engine.service import VERB, Asked, Call, Service
from isem_emulator.services.trading.answering import answer
from isem_emulator.services.trading.handlers.technical_offers import decide, pending
from isem_emulator.services.trading.rules.catalogue import RULE_SETS
from isem_emulator.services.trading.settings import TradingSettings
from isem_emulator.services.trading.tables import TABLES


class WaitingSet(TypedDict):
    resource_name: str
    set_number: int
    received_at: datetime | None


class WaitingSets(TypedDict):
    pending: list[WaitingSet]


class DecidedSet(TypedDict):
    resource_name: str
    set_number: int
    status: Literal["APPROVED", "NON_APPROVED"]


def _list_pending(asked: Asked) -> WaitingSets:
    """Lists the technical offer sets that wait for a decision."""
    with asked.engine.view() as state:
        rows = [(v.offer.resource_name, v.offer.set_number, v.received_at) for v in pending(state)]
    sets = [WaitingSet(resource_name=unit, set_number=n, received_at=at) for unit, n, at in rows]
    return {"pending": sets}


def _decide(asked: Asked) -> DecidedSet:
    """Approves or rejects a technical offer set that waits."""
    unit, set_number = asked.path["unit"], int(asked.path["set"])
    decide(asked.engine, unit, set_number, approve=asked.approve, channel="control")
    return {
        "resource_name": unit,
        "set_number": set_number,
        "status": "APPROVED" if asked.approve else "NON_APPROVED",
    }


SERVICE = Service(
    documents={"bids_offers": answer},
    rule_sets=RULE_SETS,
    tables=TABLES,
    calls=(
        Call("GET", "technical-offers", _list_pending),
        Call("POST", "technical-offers/{unit}/{set:[0-9]+}/" + VERB, _decide),
    ),
    decide=decide,
    settings=TradingSettings,
)
