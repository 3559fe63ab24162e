"""Documents to answers: the service for each root element, and its transactions' handlers."""

from collections.abc import Callable
from typing import NamedTuple

from isem_emulator.documents.envelopes import REQUEST_TYPES
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import violation
from isem_emulator.errors import InvalidDocumentError, SoapFaultError
from isem_emulator.handlers import trading
from isem_emulator.handlers.context import Answer, Context


class Service(NamedTuple):
    # The root of its requests and responses.
    root: str
    # May raise InvalidDocumentError, before it has stored anything.
    answer: Callable[[Context, Element], Answer]

    @property
    def request_type(self) -> str:
        return REQUEST_TYPES[self.root]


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


TRADING = Service("bids_offers", trading.answer)
SERVICES = (
    TRADING,
    Service("file_exchange", _reports),
    Service("registration_data", _registration),
    Service("market_info", _market_info),
)
_BY_ROOT = {each.root: each for each in SERVICES}
_BY_TYPE = {each.request_type: each for each in SERVICES}


def service_for(root_tag: str | None, request_type: str | None) -> Service:
    """The one asked for by name, or else by the document's root. Its schema judges the rest."""
    by_root = _BY_ROOT.get(root_tag or "")
    if not request_type:
        return by_root or TRADING
    if request_type not in _BY_TYPE:
        problem = f"requestType is {request_type[:50]!r}, not one of {', '.join(_BY_TYPE)}"
        raise SoapFaultError("Client", f"Broken request: {problem}")
    if by_root and by_root.request_type != request_type:
        problem = f"a {root_tag} needs requestType {by_root.request_type}, not {request_type}"
        raise InvalidDocumentError([violation(problem, 1)])
    return _BY_TYPE[request_type]
