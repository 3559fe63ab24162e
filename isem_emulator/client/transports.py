"""A document's way to the market and its response's way back, by either endpoint."""

from collections.abc import Callable
from typing import cast

from isem_emulator.client.connection import Connection
from isem_emulator.client.readers import read_any_response
from isem_emulator.client.soap import Port, Reply
from isem_emulator.core.errors import InvalidDocumentError, SoapFaultError, TransportError
from isem_emulator.documents import att_info, envelopes
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.results import Response
from isem_emulator.documents.schema import invalid
from isem_emulator.documents.values import read_instant
from isem_emulator.market.reports import FileType, ReportFile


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
        operation, order = str(root[0].tag), envelopes.service_order(root[0])
        wrapper = envelopes.request_wrapper(root[0])
        reply = self._port.call(operation, wrapper, {} if self._mtom else None)
        return read_any_response(envelopes.response_document(operation, reply.child, order))


class VendorTransport:
    """It sends the bytes untouched, so that findings have the lines of the user's file."""

    def __init__(
        self, connection: Connection, mtom: bool, sign: Callable[[bytes], bytes] | None
    ) -> None:
        self._port = Port(connection, envelopes.VENDOR_PATH, "MiWebService.wsdl")
        self._mtom, self._sign = mtom, sign

    def send(self, document: bytes) -> Response:
        signature = self._sign(document) if self._sign else b""
        request = att_info.RequestAttInfo(_request_type(document), document, signature)
        parts: dict[str, bytes] | None = {} if self._mtom else None
        reply = self._port.call("submitAttachment", att_info.request_element(request, parts), parts)
        try:
            info = att_info.read_response(reply.child, reply.parts)
            return _download(info, reply) if info.file_name else read_any_response(parse(info.data))
        except (SoapFaultError, InvalidDocumentError, KeyError, ValueError) as error:
            raise TransportError(f"the reply is not a market response: {error}") from None


def _request_type(document: bytes) -> str:
    """What is unknown or unreadable goes as trading, for the market to say what is wrong."""
    try:
        return envelopes.REQUEST_TYPES[str(parse(document).tag)]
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
