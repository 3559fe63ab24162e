"""Documents to answers: the service for each root element, and its transactions' handlers."""

from collections.abc import Callable
from typing import NamedTuple

from isem_emulator.documents.parsing import Element
from isem_emulator.handlers import trading
from isem_emulator.handlers.context import Answer, Context


class Service(NamedTuple):
    # The vendor transport's name for it.
    request_type: str
    # The root of its responses.
    root: str
    # May raise InvalidDocumentError, before it has stored anything.
    answer: Callable[[Context, Element], Answer]


TRADING = Service("mp.market", "bids_offers", trading.answer)
SERVICES = (TRADING,)


def service_for(root_tag: str | None, request_type: str | None) -> Service:
    """The one asked for by name, or else by the document's root. Its schema judges the rest."""
    if request_type:
        return next(each for each in SERVICES if each.request_type == request_type)
    return next((each for each in SERVICES if each.root == root_tag), TRADING)
