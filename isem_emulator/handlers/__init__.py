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


# The other services load on first use, so that they add nothing to the start of trading.
def _reports(context: Context, root: Element) -> Answer:
    from isem_emulator.reports.service import answer

    return answer(context, root)


def _registration(context: Context, root: Element) -> Answer:
    from isem_emulator.registration.service import answer

    return answer(context, root)


def _market_info(context: Context, root: Element) -> Answer:
    from isem_emulator.handlers.market_info import answer

    return answer(context, root)


TRADING = Service("mp.market", "bids_offers", trading.answer)
SERVICES = (
    TRADING,
    Service("mp.report", "file_exchange", _reports),
    Service("mp.registration", "registration_data", _registration),
    Service("mp.info", "market_info", _market_info),
)


def service_for(root_tag: str | None, request_type: str | None) -> Service:
    """The one asked for by name, or else by the document's root. Its schema judges the rest."""
    if request_type:
        return next(each for each in SERVICES if each.request_type == request_type)
    return next((each for each in SERVICES if each.root == root_tag), TRADING)
