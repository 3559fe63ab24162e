"""`xsi:type` on the typed service, whose types have a namespace that the schemas' types lack."""

from functools import cache

from lxml import etree

from isem_emulator.core.resources import WSDL
from isem_emulator.documents.parsing import Element, local_name, parse

MARKET = "urn:isem-emulator:market"
# Spyne's envelope declares this prefix, and lxml drops any other for the same namespace.
REPLY_PREFIX = "tns"

_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_TYPE = f"{{{_XSI}}}type"
_TYPED = etree.XPath("descendant-or-self::*[@xsi:type]", namespaces={"xsi": _XSI})


def to_schema(wrapper: Element) -> dict[str, str]:
    """Rewrites each `xsi:type` for the schemas to judge, and returns the prefixes still in use.

    One that only repeats the WSDL is dropped, since the official schema has other type names. So
    is one in content that goes unchecked, whose prefix the echo would not declare."""
    prefixes = {}
    for element in _TYPED(wrapper):
        prefix, _, name = element.get(_TYPE).strip().rpartition(":")
        namespace = element.nsmap.get(prefix or None)
        ours = namespace == MARKET or not (prefix or namespace)
        declared = _declared(element, wrapper)
        if declared is None or (ours and name == declared):
            del element.attrib[_TYPE]
        elif ours:
            element.set(_TYPE, name)
        elif prefix and namespace:
            prefixes[prefix] = namespace
    return prefixes


def to_service(wrapper: Element) -> Element:
    """Puts the derived types that an echo names back in the service's namespace."""
    for element in _TYPED(wrapper):
        if ":" not in element.get(_TYPE):
            element.set(_TYPE, f"{REPLY_PREFIX}:{element.get(_TYPE)}")
    return wrapper


def _declared(element: Element, wrapper: Element) -> str | None:
    parent = element.getparent()
    owner = "" if element is wrapper or parent is None else _declared(parent, wrapper)
    return _declarations().get((owner, local_name(element)))


@cache
def _declarations() -> dict[tuple[str | None, str], str]:
    """Each element's type, by the type that holds it, which is "" for a wrapper, and its name."""
    found: dict[tuple[str | None, str], str] = {}
    for each in parse((WSDL / "market.wsdl").read_bytes()).iter("{*}element"):
        owner = "".join(holder.attrib["name"] for holder in each.iterancestors("{*}complexType"))
        found[owner, each.attrib["name"]] = each.attrib["type"].removeprefix("tns:")
    return found
