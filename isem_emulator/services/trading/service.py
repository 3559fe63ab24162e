"""The trading service, and its part of the control API."""

from isem_emulator.engine.service import VERB, Asked, Call, Service
from isem_emulator.services.trading.answering import answer
from isem_emulator.services.trading.handlers.technical_offers import decide, pending
from isem_emulator.services.trading.rules.catalogue import RULE_SETS
from isem_emulator.services.trading.settings import TradingSettings
from isem_emulator.services.trading.tables import TABLES


def _list_pending(asked: Asked) -> object:
    with asked.engine.view() as state:
        rows = [(v.offer.resource_name, v.offer.set_number, v.received_at) for v in pending(state)]
    names = "resource_name", "set_number", "received_at"
    return {"pending": [dict(zip(names, row, strict=True)) for row in rows]}


def _decide(asked: Asked) -> object:
    unit, set_number = asked.path["unit"], int(asked.path["set"])
    decide(asked.engine, unit, set_number, approve=asked.approve, channel="control")
    status = "APPROVED" if asked.approve else "NON_APPROVED"
    return {"resource_name": unit, "set_number": set_number, "status": status}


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
