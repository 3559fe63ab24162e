"""`file_exchange` documents to values and back."""

import base64
from datetime import datetime
from typing import Any, TypeVar

from lxml import etree

from isem_emulator.core.errors import TransportError
from isem_emulator.documents import responses
from isem_emulator.documents.conformance import checked_header
from isem_emulator.documents.mapping import layout
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import invalid
from isem_emulator.documents.values import written
from isem_emulator.market.reports import ReportFile, ReportItem, ReportRequest

T = TypeVar("T")

ROOT = "file_exchange"
REQUEST = "market_report/report_request"


def request_document(participant_name: str, user_name: str, request: ReportRequest) -> Element:
    root = etree.Element(ROOT)
    try:
        header = etree.SubElement(
            root,
            "market_report",
            application_type="MARKET_REPORT",
            participant_name=participant_name,
            user_name=user_name,
            mode="NORMAL",
        )
        attributes = {"request_type": "REPORT", **_attributes(request), "version_no": "1.0"}
        etree.SubElement(header, "report_request", attributes)
    except ValueError as error:
        raise invalid(f"a value is not usable: {error}") from None
    etree.indent(root)
    return root


def read_request(root: Element) -> ReportRequest:
    """Raises InvalidDocumentError unless the document is a valid request."""
    (element,) = checked_header(root, ROOT).iterfind("report_request")
    return _read(ReportRequest, element)


def item_element(item: ReportItem) -> Element:
    return etree.Element("report_item", _attributes(item))


def read_items(response: Element) -> tuple[ReportItem, ...]:
    """What a list's response holds; nothing, if it was refused."""
    try:
        return tuple(
            _read(ReportItem, each) for each in response.iterfind(f"{REQUEST}/report_item")
        )
    except (TypeError, ValueError) as error:
        raise TransportError(f"the reply is not a list of reports: {error}") from None


def file_response(
    request: Element, transaction_id: str, now: datetime, name: str, data_type: str, content: bytes
) -> Element:
    """The response of a transport that cannot answer with a bare file. It takes the request in."""
    header = request[0]
    (element,) = request.iterfind(REQUEST)
    del element[:]
    file = etree.SubElement(element, "report_file", file_name=name, file_type=data_type)
    file.text = base64.b64encode(content).decode()
    responses.mark(element, "PASSED")
    responses.mark(header, "PASSED")
    return responses.response(ROOT, transaction_id, now, ["PASSED"], (), [header])


def read_file(response: Element) -> ReportFile | None:
    """The file in a `file_response`; None if the download was refused."""
    element = response.find(f"{REQUEST}/report_file")
    if element is None:
        return None
    try:
        names: dict[str, Any] = {name: element.attrib[name] for name in ("file_name", "file_type")}
        return ReportFile(**names, content=base64.b64decode(element.text or ""))
    except (KeyError, ValueError) as error:
        raise TransportError(f"the reply's report_file is damaged: {error}") from None


def _attributes(model: object) -> dict[str, str]:
    return {name: written(value) for name, value in vars(model).items() if value is not None}


def _read(model: type[T], element: Element) -> T:
    kind: type = model
    readers = layout(kind).attributes.items()
    values = {
        field: read(text)
        for name, (field, read) in readers
        if (text := element.get(name)) is not None
    }
    return model(**values)
