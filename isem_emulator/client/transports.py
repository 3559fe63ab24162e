"""A document's way to the market and its response's way back, by either endpoint."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, cast

import zeep
from lxml import etree

from isem_emulator.client.connection import Connection, unexpected
from isem_emulator.core.errors import InvalidDocumentError, SoapFaultError, TransportError
from isem_emulator.core.resources import WSDL
from isem_emulator.documents import (
    att_info,
    envelopes,
    market_info,
    mtom,
    registration,
    reports,
    wrappers,
)
from isem_emulator.documents.conformance import checked_header, conform
from isem_emulator.documents.dialects.dialect import Dialect, response_in_our_words
from isem_emulator.documents.envelopes import SOAP, body_child, enveloped
from isem_emulator.documents.parsing import Element, local_name, parse, serialise
from isem_emulator.documents.results import Response, read_response
from isem_emulator.documents.schema import invalid
from isem_emulator.documents.values import read_instant
from isem_emulator.market.reports import FileType, ReportFile


class Reply(NamedTuple):
    # This is the one child of the SOAP Body.
    child: Element
    parts: Mapping[str, bytes] | None
    headers: Mapping[str, str]


class Port:
    """One endpoint. Its WSDL is the packaged one, so that making a client needs no server."""

    def __init__(
        self, connection: Connection, path: str, wsdl_name: str, action: str | None = None
    ) -> None:
        self._action = action
        self._connection, self._path, self._wsdl_name = connection, path, wsdl_name
        self._transport: Any = zeep.Transport(  # type: ignore[no-untyped-call]
            session=connection.session, operation_timeout=connection.timeout
        )

    def call(self, operation: str, child: Element, parts: Mapping[str, bytes] | None) -> Reply:
        """Sends `child` in the Body, once; as MTOM unless `parts` is None."""
        action = self._action or _binding(self._wsdl_name).get(operation).soapaction
        content_type, body = mtom.pack(mtom.Package(serialise(enveloped(child)), parts))
        headers = {"Content-Type": content_type, "SOAPAction": f'"{action}"'}
        with self._connection.errors(self._path):
            reply = self._transport.post(self._connection.url + self._path, body, headers)
        try:
            package = mtom.unpack(reply.content, reply.headers.get("Content-Type", ""))
            answer = body_child(parse(package.envelope))
        except (InvalidDocumentError, SoapFaultError):
            raise unexpected(reply, "SOAP") from None
        if answer.tag == f"{{{SOAP}}}Fault":
            code = answer.findtext("faultcode", "").rpartition(":")[2]
            raise SoapFaultError(code, answer.findtext("faultstring", ""))
        return Reply(answer, package.parts, reply.headers)


@cache
def _binding(wsdl_name: str) -> Any:
    (found,) = zeep.Client(str(WSDL / wsdl_name)).wsdl.bindings.values()  # type: ignore[no-untyped-call]
    return found


class MarketTransport:
    def __init__(self, connection: Connection, mtom: bool) -> None:
        self._port = Port(connection, envelopes.MARKET_PATH, "market.wsdl")
        self._mtom = mtom

    def send(self, document: bytes) -> Response:
        root = parse(document)
        if len(root) != 1 or envelopes.OPERATIONS.get(str(root[0].tag)) != root.tag:
            known = ", ".join(f"{v}/{k}" for k, v in envelopes.OPERATIONS.items())
            problem = f"the typed service takes a root with one header, out of {known}"
            raise invalid(problem, root.sourceline)
        operation, order = str(root[0].tag), wrappers.service_order(root[0])
        wrapper = wrappers.request_wrapper(root[0])
        reply = self._port.call(operation, wrapper, {} if self._mtom else None)
        return read_any_response(wrappers.response_document(operation, reply.child, order))


class VendorTransport:
    """It sends the bytes untouched, so that findings have the lines of the user's file."""

    def __init__(
        self,
        connection: Connection,
        mtom: bool,
        sign: Callable[[bytes], bytes] | None,
        dialect: Dialect | None,
    ) -> None:
        self._dialect, self._wsdl = dialect, dialect and dialect.wsdl
        path = (self._wsdl and self._wsdl.path) or envelopes.VENDOR_PATH
        self._port = Port(connection, path, "MiWebService.wsdl", self._wsdl and self._wsdl.action)
        self._mtom, self._sign = mtom, sign

    def send(self, document: bytes) -> Response:
        signature = self._sign(document) if self._sign else b""
        request = att_info.RequestAttInfo(
            _request_type(document, self._dialect), document, signature
        )
        parts: dict[str, bytes] | None = {} if self._mtom else None
        wrapper = att_info.request_element(request, parts)
        if wsdl := self._wsdl:
            for each in (wrapper, *(wrapper if wsdl.qualified else ())):
                each.tag = etree.QName(wsdl.namespace or None, local_name(each)).text
        reply = self._port.call("submitAttachment", wrapper, parts)
        try:
            info = att_info.read_response(reply.child, reply.parts)
            return (
                _download(info, reply) if info.file_name else self._response(info, reply, document)
            )
        except (SoapFaultError, InvalidDocumentError, KeyError, ValueError) as error:
            raise TransportError(f"the reply is not a market response: {error}") from None

    def _response(self, info: att_info.ResponseAttInfo, reply: Reply, request: bytes) -> Response:
        if self._dialect is None:
            return read_any_response(parse(info.data))
        known = {
            "transaction_id": reply.headers["X-Isem-Transaction-Id"],
            "time_stamp": reply.headers["X-Isem-Time-Stamp"],
        }
        sent = None
        with suppress(InvalidDocumentError):
            sent = parse(request)
        ours = response_in_our_words(parse(info.data), self._dialect, sent, **known)
        return replace(read_any_response(ours), xml=info.data, success=info.success)


def _request_type(document: bytes, dialect: Dialect | None) -> str:
    """What is unknown or unreadable goes as trading, for the market to say what is wrong."""
    try:
        tag = str(parse(document).tag)
        return envelopes.REQUEST_TYPES[(dialect and dialect.kind_of(tag)) or tag]
    except (InvalidDocumentError, KeyError):
        return envelopes.REQUEST_TYPES["bids_offers"]


def _download(info: att_info.ResponseAttInfo, reply: Reply) -> Response:
    return Response(
        transaction_id=reply.headers["X-Isem-Transaction-Id"],
        time_stamp=read_instant(reply.headers["X-Isem-Time-Stamp"]),
        success=info.success,
        validation="WARNING" if info.warnings else "PASSED",
        download=ReportFile(
            file_name=info.file_name or "",
            file_type=cast(FileType, info.data_type),
            content=info.data,
        ),
    )


def check_request(root: Element, dialect: Dialect | None) -> None:
    """Raises InvalidDocumentError if the request breaks its schema."""
    if dialect and (root.tag in dialect.roots or dialect.covers(envelopes.root_for(str(root.tag)))):
        dialect.read(root)
    elif root.tag == reports.ROOT:
        reports.read_request(root)
    elif root.tag in (registration.ROOT, market_info.ROOT):
        checked_header(root, str(root.tag))
    else:
        conform(root)


def read_any_response(root: Element) -> Response:
    if root.tag == registration.ROOT:
        return registration.read_registration_response(root)
    if root.tag == market_info.ROOT:
        return market_info.read_market_info_response(root)
    if root.tag == reports.ROOT and (file := reports.read_file(root)):
        # As on the vendor transport, where the file is all that comes.
        return replace(read_response(root), download=file, results=(), xml=b"")
    return read_response(root)
