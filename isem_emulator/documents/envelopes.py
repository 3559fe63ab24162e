"""SOAP 1.1 envelopes, and the typed service's wrappers around a document's content."""

from collections.abc import Iterable
from functools import cache

from lxml import etree

from isem_emulator import market
from isem_emulator.core.errors import SoapFaultError
from isem_emulator.documents import dialects, named_types
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import Element, local_name, parse, serialise
from isem_emulator.documents.schema import invalid

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
MARKET = named_types.MARKET
MARKET_PATH = "/market"
VENDOR_PATH = "/axis2/services/MiWebService"
# The vendor transport's name for each kind of document, by its root.
REQUEST_TYPES = {
    "bids_offers": "mp.market",
    "file_exchange": "mp.report",
    "registration_data": "mp.registration",
    "market_info": "mp.info",
}
# The typed service's operations, each named as a header, and the root that holds that header.
OPERATIONS = {
    "market_submit": "bids_offers",
    "market_query": "bids_offers",
    "market_report": "file_exchange",
    "registration_submit": "registration_data",
    "registration_query": "registration_data",
    "market_status_query": "market_info",
}
_ROOTS = {name: root for root, name in REQUEST_TYPES.items()}
_NEXT_ACTOR = "http://schemas.xmlsoap.org/soap/actor/next"


def root_for(root_tag: str | None, request_type: str | None = None) -> str:
    """The kind of document that a request is taken for: by its type, or else by its root.

    A document of no known kind is taken for trading, whose schema then says what is wrong."""
    own_type = REQUEST_TYPES.get(root_tag or "")
    if request_type and request_type not in _ROOTS:
        problem = f"requestType is {request_type[:50]!r}, not one of {', '.join(_ROOTS)}"
        raise SoapFaultError("Client", f"Broken request: {problem}")
    if request_type and own_type not in (None, request_type):
        problem = f"a {root_tag} needs requestType {own_type}, not {request_type}"
        raise invalid(problem, 1)
    return _ROOTS[request_type or own_type or "mp.market"]


def body_child(envelope: Element) -> Element:
    """The one element in the Body. A broken envelope raises the Fault that answers it."""
    found = body(envelope)
    if len(found) != 1:
        raise _fault("Client", f"the Body has {len(found)} elements, not one", found)
    return found[0]


def body(envelope: Element) -> Element:
    """The Body, if all that surrounds it is in order."""
    if local_name(envelope) != "Envelope":
        raise _fault("Client", f"the root is {envelope.tag!s}, not a SOAP Envelope", envelope)
    if envelope.tag != f"{{{SOAP}}}Envelope":
        problem = f"only SOAP 1.1 is spoken, whose Envelope is in the namespace {SOAP}"
        raise _fault("VersionMismatch", problem, envelope)
    bodies = list(envelope.iterchildren(f"{{{SOAP}}}Body"))
    if len(bodies) != 1:
        raise _fault("Client", f"the Envelope has {len(bodies)} Body elements, not one", envelope)
    for header in envelope.iterchildren(f"{{{SOAP}}}Header"):
        for entry in header:
            ours = entry.get(f"{{{SOAP}}}actor", _NEXT_ACTOR) == _NEXT_ACTOR
            if ours and entry.get(f"{{{SOAP}}}mustUnderstand", "").strip() in ("1", "true"):
                raise _fault("MustUnderstand", f"the header {entry.tag!s} is unknown", entry)
    return bodies[0]


def enveloped(child: Element) -> Element:
    envelope = etree.Element(f"{{{SOAP}}}Envelope", nsmap={"soap": SOAP})
    etree.SubElement(envelope, f"{{{SOAP}}}Body").append(child)
    return envelope


def request_document(wrapper: Element) -> Element:
    """Moves the content of a typed request into a document, keeping its line numbers."""
    prefixes = named_types.to_schema(wrapper)
    root = etree.Element(OPERATIONS.get(local_name(wrapper), "bids_offers"), nsmap=prefixes)
    header = _moved(wrapper, etree.SubElement(root, local_name(wrapper)))
    # libxml2 cannot be given a higher line.
    root.sourceline = header.sourceline = min(wrapper.sourceline or 1, 65535)  # type: ignore[misc]
    return root


def journalled_document(request: bytes) -> Element:
    """The document in a journal entry's request, which only `/market` keeps in its envelope."""
    root = parse(request)
    return request_document(body_child(root)) if root.tag == f"{{{SOAP}}}Envelope" else root


def request_wrapper(header: Element) -> Element:
    _put_in_service_order(header)
    return _moved(header, etree.Element(f"{{{MARKET}}}{header.tag!s}", nsmap={"market": MARKET}))


def response_wrapper(operation: str, root: Element, serialised: bytes = b"") -> bytes:
    """The typed reply. A response that is `serialised` already is rarely serialised again."""
    changes = [_put_in_service_order(header) for header in root.iterchildren(*OPERATIONS)]
    if named_types.to_service(root) or any(changes) or not serialised:
        serialised = serialise(root)
    # The root of a response has no attributes, and is never empty.
    content = serialised.partition(f"<{root.tag!s}>".encode())[2].rpartition(b"</")[0]
    prefix = named_types.REPLY_PREFIX
    start = f'<{prefix}:{operation}_response xmlns:{prefix}="{MARKET}">'
    end = f"</{prefix}:{operation}_response>"
    return start.encode() + content + end.encode()


def response_document(operation: str, wrapper: Element, order: list[int]) -> Element:
    """With the echo back in the request's own order; `order` is the request's `service_order`."""
    named_types.to_schema(wrapper)
    root = _moved(wrapper, etree.Element(OPERATIONS[operation]))
    for header in root.iterchildren(operation):
        echoed = [child for child in header if child.tag != "messages"]
        if len(echoed) == len(order) and order != sorted(order):
            header.extend(echoed[at] for at in sorted(range(len(order)), key=order.__getitem__))
    return root


def service_order(header: Element) -> list[int]:
    """The positions of a header's children, in the order in which the typed service holds them."""
    rank = _ranks(str(header.tag))
    tags = (str(child.tag) for child in header)
    ranks = [
        rank[tag] if tag in rank else rank.get(dialects.spellings.usual_name(tag), -1)
        for tag in tags
    ]
    return sorted(range(len(ranks)), key=ranks.__getitem__)


@cache
def _ranks(operation: str) -> dict[str, int]:
    names: Iterable[str] = MODELS.get(operation, ())
    if OPERATIONS[operation] == "registration_data":
        names = market.registration.DATASETS
    return {name: rank for rank, name in enumerate(("messages", *names))}


def _put_in_service_order(header: Element) -> bool:
    """True if it was not in that order."""
    order = service_order(header)
    if order == sorted(order):
        return False
    children = list(header)
    header.extend([children[position] for position in order])
    return True


def _moved(source: Element, target: Element) -> Element:
    for name, value in source.items():
        target.set(name, value)
    target.text = source.text
    target.extend(source)
    return target


def _fault(code: str, problem: str, element: Element) -> SoapFaultError:
    return SoapFaultError(code, f"Broken envelope: {problem} (line {element.sourceline})")
