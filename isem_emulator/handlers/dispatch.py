"""The handler for each element of `market_submit` and `market_query`."""

from isem_emulator.handlers import choices, notifications, offers, technical_offers
from isem_emulator.handlers.handler import Query, Submission, as_it_is
from isem_emulator.rules.gates import QUERY

_OFFER = offers.load, offers.check, offers.store
_TECHNICAL = as_it_is, technical_offers.check, technical_offers.store

SUBMISSIONS = {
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

QUERIES = {
    "sem_gen_offer": Query("gen", offers.check_query, offers.find),
    "sem_demand_offer": Query("demand", offers.check_query, offers.find),
    "sem_gen_technical_offer": Query("gen", *_TECHNICAL_QUERY),
    "sem_demand_technical_offer": Query("demand", *_TECHNICAL_QUERY),
    "sem_technical_offer_choice": Query("both", QUERY.check, choices.find),
    "sem_pn_query": Query("both", QUERY.check, notifications.find),
}
