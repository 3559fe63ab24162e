"""The handler for each element of `market_submit` and `market_query`."""

from typing import Any

from isem_emulator.services.trading.handlers import choices, notifications, offers, technical_offers
from isem_emulator.services.trading.handlers.handler import Lookup, Submission, as_it_is
from isem_emulator.services.trading.rules.gates import QUERY

_OFFER = offers.load, offers.check, offers.store
_TECHNICAL = as_it_is, technical_offers.check, technical_offers.store

# Each entry is checked on its own. Only the element's name says which model it is given.
SUBMISSIONS: dict[str, Submission[Any, Any]] = {
    "sem_gen_offer": Submission("gen", *_OFFER),
    "sem_demand_offer": Submission("demand", *_OFFER),
    "sem_gen_technical_offer": Submission("gen", *_TECHNICAL),
    "sem_demand_technical_offer": Submission("demand", *_TECHNICAL),
    "sem_technical_offer_choice": Submission("both", as_it_is, choices.check, choices.store),
    "sem_pn_submit": Submission(
        "both", notifications.load, notifications.check, notifications.store
    ),
}

_TECHNICAL_QUERY = technical_offers.check_query, technical_offers.find

QUERIES: dict[str, Lookup[Any]] = {
    "sem_gen_offer": Lookup("gen", offers.check_query, offers.find),
    "sem_demand_offer": Lookup("demand", offers.check_query, offers.find),
    "sem_gen_technical_offer": Lookup("gen", *_TECHNICAL_QUERY),
    "sem_demand_technical_offer": Lookup("demand", *_TECHNICAL_QUERY),
    "sem_technical_offer_choice": Lookup("both", QUERY.check, choices.find),
    "sem_pn_query": Lookup("both", QUERY.check, notifications.find),
}
