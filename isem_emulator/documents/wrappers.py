"""The typed service's wrappers, which hold a document's content in place of its root."""

from collections.abc import Iterable
from functools import cache

from lxml import etree

from isem_emulator import market
from isem_emulator.documents import dialects, named_types
from isem_emulator.documents.envelopes import MARKET, OPERATIONS, SOAP, body_child
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import Element, local_name, parse, serialise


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
