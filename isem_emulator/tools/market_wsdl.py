"""Writes the typed service's WSDL from the schemas, in the plain form that all toolkits read.

PHP and Perl cannot include a schema that has no namespace, Mono drops nested attribute groups, and
Axis 1.4 fails on extended types and restricted dates. So the WSDL has none of these.
"""

from collections.abc import Iterator

from lxml import etree
from lxml.builder import ElementMaker

from isem_emulator.core.resources import SCHEMAS
from isem_emulator.documents.envelopes import MARKET, MARKET_PATH, OPERATIONS
from isem_emulator.documents.parsing import Element, local_name, parse, serialise

_NAMESPACES = {
    "tns": MARKET,
    "wsdl": "http://schemas.xmlsoap.org/wsdl/",
    "soap": "http://schemas.xmlsoap.org/wsdl/soap/",
    "xs": "http://www.w3.org/2001/XMLSchema",
}
_WSDL, _SOAP, _XS = (
    ElementMaker(namespace=_NAMESPACES[prefix], nsmap=_NAMESPACES)
    for prefix in ("wsdl", "soap", "xs")
)
# The types whose content differs from the schemas'. Users' stubs have classes with these names.
_RESHAPED = {
    "MarketSubmit": "Submission",
    "MarketQuery": "Query",
    "RegistrationSubmit": "DatasetSubmission",
    "RegistrationQuery": "DatasetQuery",
    "BidsOffers": "Response",
    "FileExchange": "ReportResponse",
    "RegistrationData": "DatasetResponse",
    "MarketInfo": "StatusResponse",
}
_ABOUT = """
    The emulator's typed service. The real market has no such endpoint: it carries the same
    documents as attachments. Transactions and datasets stand in a fixed order here so that toolkits
    give each kind a list of its own. A time with no zone is UTC. `make docs` generates this file
    from the schemas, which also hold the bounds of dates and the grade of each name.
  """


def market_wsdl() -> bytes:
    wsdl = _WSDL.definitions(
        _WSDL.documentation(_ABOUT),
        _WSDL.types(_Types().schema()),
        *(
            _WSDL.message(_WSDL.part(name="body", element=f"tns:{name}"), name=name)
            for operation in OPERATIONS
            for name in (operation, f"{operation}_response")
        ),
        _WSDL.portType(*map(_operation, OPERATIONS), name="Market"),
        _WSDL.binding(
            _SOAP.binding(style="document", transport="http://schemas.xmlsoap.org/soap/http"),
            *map(_bound_operation, OPERATIONS),
            name="MarketSOAP",
            type="tns:Market",
        ),
        _WSDL.service(
            _WSDL.port(
                _SOAP.address(location=f"http://127.0.0.1:8080{MARKET_PATH}"),
                name="Market",
                binding="tns:MarketSOAP",
            ),
            name="MarketService",
        ),
        name="Market",
        targetNamespace=MARKET,
    )
    etree.indent(wsdl)
    return serialise(wsdl) + b"\n"


def _operation(name: str) -> Element:
    messages = _WSDL.input(message=f"tns:{name}"), _WSDL.output(message=f"tns:{name}_response")
    return _WSDL.operation(*messages, name=name)


def _bound_operation(name: str) -> Element:
    return _WSDL.operation(
        _SOAP.operation(soapAction=f"{MARKET}/{name}"),
        _WSDL.input(_SOAP.body(use="literal")),
        _WSDL.output(_SOAP.body(use="literal")),
        name=name,
    )


class _Types:
    def __init__(self) -> None:
        files = (parse(path.read_bytes()) for path in sorted(SCHEMAS.glob("*.xsd")))
        self._declared = {
            each.attrib["name"]: each for file in files for each in file if each.get("name")
        }
        # The types that are referred to, in that order. It grows while they are written.
        self._wanted: list[str] = []

    def schema(self) -> Element:
        schema = _XS.schema(targetNamespace=MARKET, elementFormDefault="unqualified")
        for operation, root in OPERATIONS.items():
            document = self._declared[root].attrib["type"]
            header = next(self._declared[document].iterfind(f".//*[@name='{operation}']"))
            for name, kind in (
                (operation, header.attrib["type"]),
                (f"{operation}_response", document),
            ):
                schema.append(_XS.element(name=name, type=self._reference(kind)))
        for name in self._wanted:
            (written,) = self._plain(self._declared[name])
            written.set("name", _RESHAPED.get(name, name))
            if name in _RESHAPED:
                etree.strip_elements(written, "{*}annotation")
            schema.append(written)
        return schema

    def _reference(self, name: str) -> str:
        if name.startswith("xs:"):
            return name
        for restriction in self._declared[name].iterchildren("{*}restriction"):
            if restriction.get("base") in ("xs:date", "xs:dateTime"):
                return restriction.attrib["base"]
        if name not in self._wanted:
            self._wanted.append(name)
        return f"tns:{_RESHAPED.get(name, name)}"

    def _plain(self, source: Element) -> Iterator[Element]:
        """What stands in the WSDL for one element of a schema."""
        match local_name(source):
            case "attributeGroup":
                yield from self._content(self._declared[source.attrib["ref"]])
            case "complexContent":
                (extension,) = source.iterchildren("{*}extension")
                yield from self._content(self._declared[extension.attrib["base"]])
                yield from self._content(extension)
            case "choice" if source.get("maxOccurs") == "unbounded":
                # A header's transactions, in any order, become one list of each kind.
                for each in self._content(source):
                    each.attrib.update({"minOccurs": "0", "maxOccurs": "unbounded"})
                    yield each
            case "choice":
                # A document is a request or a response, and only a response has its root's type.
                (response,) = source.iterchildren("{*}sequence")
                yield from self._plain(response)
            case "documentation":
                yield _XS.documentation(" ".join((source.text or "").split()))
            case tag:
                copy = _XS(tag)
                for name, value in source.items():
                    if not name.startswith("{"):
                        copy.set(
                            name, self._reference(value) if name in ("type", "base") else value
                        )
                copy.extend(each for child in source for each in self._plain(child))
                yield copy

    def _content(self, source: Element) -> Iterator[Element]:
        for child in source:
            if local_name(child) != "annotation":
                yield from self._plain(child)
