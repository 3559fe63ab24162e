"""`xsi:type` on the typed service, whose types have a namespace that the schemas' types lack."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from lxml import etree

from isem_emulator.core.resources import WSDL
from isem_emulator.documents.parsing import XSI, Element, local_name, parse

MARKET = "urn:isem-emulator:market"
REPLY_PREFIX = "tns"

_TYPE = f"{{{XSI}}}type"
_TYPED = etree.XPath("descendant-or-self::*/@xsi:type/..", namespaces={"xsi": XSI})


def to_schema(wrapper: Element) -> dict[str, str]:
    """Rewrites each `xsi:type` for the schemas to judge, and returns the prefixes still in use.

    One that only repeats the WSDL is dropped, since the official schema has other type names. So
    is one in content that goes unchecked, whose prefix the echo would not declare."""
    prefixes = {}
    for element, declared, scope in _in_context(wrapper) if _TYPED(wrapper) else ():
        prefix, _, name = element.attrib[_TYPE].strip().rpartition(":")
        namespace = scope.get(prefix)
        ours = namespace == MARKET or not (prefix or namespace)
        if declared is None or (ours and name == declared):
            del element.attrib[_TYPE]
        elif ours:
            element.set(_TYPE, name)
        elif prefix and namespace:
            prefixes[prefix] = namespace
    return prefixes


def to_service(root: Element) -> bool:
    """Puts the derived types that an echo names back in the service's namespace, if it has any."""
    plain = [each for each in _TYPED(root) if ":" not in each.get(_TYPE)]
    for element in plain:
        element.set(_TYPE, f"{REPLY_PREFIX}:{element.get(_TYPE)}")
    return bool(plain)


def _in_context(wrapper: Element) -> Iterator[tuple[Element, str | None, Mapping[str, str]]]:
    """Each element that has an `xsi:type`, its type in the WSDL, and the prefixes in its scope.

    One walk finds them all, since lxml gathers every declaration anew for each `nsmap`."""
    outer = ChainMap({prefix or "": namespace for prefix, namespace in wrapper.nsmap.items()})
    path: list[tuple[str | None, ChainMap[str, str]]] = [("", outer)]
    own: dict[str, str] = {}
    item: Any
    for event, item in etree.iterwalk(wrapper, ("start-ns", "start", "end")):
        if event == "start-ns":
            own[item[0] or ""] = item[1]
        elif event == "end":
            path.pop()
        else:
            owner, scope = path[-1]
            declared = _declarations().get((owner, local_name(item)))
            path.append((declared, scope.new_child(own) if own else scope))
            own = {}
            if item.get(_TYPE) is not None:
                yield item, *path[-1]


@cache
def _declarations() -> dict[tuple[str | None, str], str]:
    """Each element's type, by the type that holds it, which is "" for a wrapper, and its name."""
    found: dict[tuple[str | None, str], str] = {}
    for each in parse((WSDL / "market.wsdl").read_bytes()).iter("{*}element"):
        owner = "".join(holder.attrib["name"] for holder in each.iterancestors("{*}complexType"))
        found[owner, each.attrib["name"]] = each.attrib["type"].removeprefix("tns:")
    return found
