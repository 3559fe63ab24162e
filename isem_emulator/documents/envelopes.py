"""SOAP 1.1 envelopes, and the names by which each endpoint knows a kind of document."""

from lxml import etree

from isem_emulator.core.errors import SoapFaultError
from isem_emulator.documents import named_types
from isem_emulator.documents.parsing import Element, local_name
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


def _fault(code: str, problem: str, element: Element) -> SoapFaultError:
    return SoapFaultError(code, f"Broken envelope: {problem} (line {element.sourceline})")
