"""`market_info` documents: the request, the status, and the response as values."""

from dataclasses import dataclass

from lxml import etree

from isem_emulator.core.errors import TransportError
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.reading import Reader, UnreadableError
from isem_emulator.documents.results import Response, read_response
from isem_emulator.documents.undated import header_element
from isem_emulator.documents.writing import fill
from isem_emulator.market.status import MarketStatus

ROOT = "market_info"
QUERY = "market_status_query"


@dataclass(frozen=True, kw_only=True)
class MarketInfoResponse(Response):
    """The answer to a market status query."""

    # None if the query was refused.
    status: MarketStatus | None


def request(participant_name: str, user_name: str) -> Element:
    root = etree.Element(ROOT)
    root.append(header_element(QUERY, participant_name, user_name))
    etree.indent(root)
    return root


def status_element(status: MarketStatus) -> Element:
    element = etree.Element("market_status")
    fill(element, status)
    etree.indent(element, level=1)
    element.tail = "\n"
    return element


def read_market_info_response(root: Element) -> MarketInfoResponse:
    element = root.find("market_status")
    try:
        status = None if element is None else Reader().read(MarketStatus, element)
    except UnreadableError as error:
        raise TransportError(f"the reply is not a market status: {error}") from None
    return MarketInfoResponse(**vars(read_response(root)), status=status)
