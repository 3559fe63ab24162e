"""`RequestAttInfo` and `ResponseAttInfo`, in which the vendor's transport carries documents."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from lxml import etree

from isem_emulator.core.errors import SoapFaultError
from isem_emulator.documents import mtom
from isem_emulator.documents.parsing import Element, local_name, xml_safe
from isem_emulator.documents.values import written

TYPES = "urn:abb.com:project/mms/types"
MAX_ATTACHMENTS = 40

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_REQUEST_FIELDS = (
    "requestType",
    "adminRole",
    "requestDataCompressed",
    "requestDataType",
    "sendRequestDataOnSuccess",
    "sendResponseDataCompressed",
    "requestSignature",
    "requestData",
    "attachmentData",
)


class Attachment(NamedTuple):
    name: str
    data: bytes
    signature: bytes


class RequestAttInfo(NamedTuple):
    request_type: str
    data: bytes
    # Empty: it is not signed.
    signature: bytes = b""
    echo_data: bool = True
    attachments: tuple[Attachment, ...] = ()


class ResponseAttInfo(NamedTuple):
    success: bool
    warnings: bool
    data: bytes
    data_type: str = "XML"
    # Only a download has one.
    file_name: str | None = None


class _Fields:
    """A wrapper's children, in any order and namespace, since the operator's are unconfirmed."""

    def __init__(self, wrapper: Element, parts: Mapping[str, bytes] | None) -> None:
        self._wrapper, self._parts = wrapper, parts
        self._children: dict[str, Element] = {}
        for child in wrapper:
            name = local_name(child)
            if self._children.setdefault(name, child) is not child and name != "attachmentData":
                raise _fault(f"{name} is given twice", child)

    def only(self, names: Iterable[str]) -> None:
        for name, child in self._children.items():
            if name not in names:
                raise _fault(f"{name} is unknown: expected {', '.join(names)}", child)

    def required(self, name: str) -> Element:
        if name not in self._children:
            raise _fault(f"{local_name(self._wrapper)} lacks {name}", self._wrapper)
        return self._children[name]

    def text(self, name: str) -> str:
        return (self._children[name].text or "").strip() if name in self._children else ""

    def flag(self, name: str, default: bool = False) -> bool:
        text = self.text(name)
        if text and text not in _BOOLEANS:
            raise _fault(f"{name} is {text[:50]!r}, not true or false", self._children[name])
        return _BOOLEANS.get(text, default)

    def binary(self, name: str) -> bytes:
        return mtom.read_binary(self.required(name), self._parts)

    def optional_binary(self, name: str) -> bytes:
        return self.binary(name) if name in self._children else b""


def read_request(wrapper: Element, parts: Mapping[str, bytes] | None) -> RequestAttInfo:
    fields = _Fields(wrapper, parts)
    fields.only(_REQUEST_FIELDS)
    if not fields.text("requestType"):
        raise _fault("requestType is empty", fields.required("requestType"))
    # Neither changes the answer, but a bad value is the client's mistake.
    fields.flag("adminRole")
    fields.flag("sendResponseDataCompressed")
    if fields.flag("requestDataCompressed"):
        problem = "compression is reserved, so requestDataCompressed must be false"
        raise _fault(problem, fields.required("requestDataCompressed"))
    if (data_type := fields.text("requestDataType")) not in ("", "XML"):
        problem = f"requestDataType is {data_type[:50]!r}, but only XML is taken"
        raise _fault(problem, fields.required("requestDataType"))
    return RequestAttInfo(
        fields.text("requestType"),
        fields.binary("requestData"),
        fields.optional_binary("requestSignature"),
        fields.flag("sendRequestDataOnSuccess", default=True),
        _attachments(wrapper, parts),
    )


def request_element(request: RequestAttInfo, parts: dict[str, bytes] | None) -> Element:
    wrapper = _wrapper(
        TYPES,
        "RequestAttInfo",
        requestType=request.request_type,
        adminRole=False,
        requestDataCompressed=False,
        requestDataType="XML",
        sendRequestDataOnSuccess=request.echo_data,
        sendResponseDataCompressed=False,
    )
    if request.signature:
        mtom.write_binary(etree.SubElement(wrapper, "requestSignature"), request.signature, None)
    mtom.write_binary(etree.SubElement(wrapper, "requestData"), request.data, parts)
    return wrapper


def read_response(wrapper: Element, parts: Mapping[str, bytes] | None) -> ResponseAttInfo:
    fields = _Fields(wrapper, parts)
    return ResponseAttInfo(
        fields.flag("success"),
        fields.flag("warnings"),
        fields.binary("responseData"),
        fields.text("responseDataType") or "XML",
        fields.text("responseFilename") or None,
    )


def response_element(
    request: Element, response: ResponseAttInfo, parts: dict[str, bytes] | None
) -> Element:
    """In the namespace of the request's wrapper, and with its children qualified as there."""
    wrapper = _wrapper(
        str(request.tag).rpartition("}")[0][1:],
        "ResponseAttInfo",
        success=response.success,
        warnings=response.warnings,
        responseBinary=False,
        responseCompressed=False,
        responseDataType=response.data_type,
    )
    if response.file_name:
        etree.SubElement(wrapper, "responseFilename").text = xml_safe(response.file_name)
    mtom.write_binary(etree.SubElement(wrapper, "responseData"), response.data, parts)
    if namespace := etree.QName(next(request.iterchildren("{*}requestType"))).namespace:
        for child in wrapper:
            child.tag = f"{{{namespace}}}{child.tag!s}"
    return wrapper


def _attachments(wrapper: Element, parts: Mapping[str, bytes] | None) -> tuple[Attachment, ...]:
    # Some toolkits write an empty element for an empty list.
    elements = [each for each in wrapper.iterchildren("{*}attachmentData") if len(each)]
    if len(elements) > MAX_ATTACHMENTS:
        raise _fault(f"more than {MAX_ATTACHMENTS} attachmentData", elements[MAX_ATTACHMENTS])
    return tuple(
        Attachment(each.text("name"), *map(each.optional_binary, ("binaryData", "signature")))
        for each in (_Fields(element, parts) for element in elements)
    )


def _wrapper(namespace: str, name: str, **fields: str | bool) -> Element:
    if namespace:
        wrapper = etree.Element(f"{{{namespace}}}{name}", nsmap={"tns": namespace})
    else:
        wrapper = etree.Element(name)
    for field, value in fields.items():
        etree.SubElement(wrapper, field).text = written(value)
    return wrapper


def _fault(problem: str, element: Element) -> SoapFaultError:
    return SoapFaultError("Client", f"Broken request: {problem} (line {element.sourceline})")
