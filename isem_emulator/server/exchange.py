"""What both SOAP endpoints share: a request's way to the engine, planned faults, and Faults."""

import logging
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from isem_emulator.core.errors import InvalidDocumentError, SoapFaultError, StorageError
from isem_emulator.documents import envelopes, mtom
from isem_emulator.documents.parsing import parse
from isem_emulator.engine.context import Answer, Context, Request
from isem_emulator.engine.engine import Engine, Reply, answer_document, claims_of
from isem_emulator.market.registry import Caller
from isem_emulator.server.soap import Endpoint


class HttpRequest(NamedTuple):
    body: bytes
    content_type: str = ""
    # Under TLS: whom the client certificate names, and that certificate in DER.
    caller: Caller | None = None
    certificate: bytes | None = None


class HttpReply(NamedTuple):
    status: int
    content_type: str
    body: bytes
    headers: Iterable[tuple[str, str]] = ()


class PlannedStatusError(Exception):
    def __init__(self, status: int) -> None:
        super().__init__(f"Planned fault: HTTP {status}")
        self.status = status


class PlannedDropError(Exception):
    """The connection is to be closed with no reply."""


class _PlannedSoapFaultError(SoapFaultError):
    def __init__(self, message: str, known: Mapping[str, str]) -> None:
        super().__init__("Server", message)
        # Fields for its journal entry.
        self.known = known


def text_reply(status: int, text: str) -> HttpReply:
    return HttpReply(status, "text/plain; charset=utf-8", f"{text}\n".encode(errors="replace"))


def process(engine: Engine, request: Request) -> Reply:
    if not engine.faults.remaining():
        return engine.process(request)
    root = request.root
    if root is None:
        try:
            root = parse(request.body)
        except InvalidDocumentError:
            root = None
    dialect = None if request.channel == "market" else engine.setup.dialect
    ours = dialect.ours(root) if dialect and root is not None else root
    taken = engine.faults.take(ours)
    if taken is None:
        return engine.process(request)
    fault, cleared = taken
    request = request._replace(planned=fault)
    known = claims_of(ours) | {"planned_fault": fault.kind}
    match fault.kind:
        case "delay":
            return _delayed(engine, request, fault.seconds or 0, cleared)
        case "http":
            error = PlannedStatusError(fault.status or 503)
            engine.record_fault(request.channel, str(error), request.body, b"", **known)
            raise error
        case "soap_fault":
            raise _PlannedSoapFaultError(fault.message or "Planned fault", known)
        case "drop":
            summary = "Planned fault: connection dropped"
            engine.record_fault(request.channel, summary, request.body, b"", **known)
            raise PlannedDropError
    reply = engine.process(request)
    if fault.kind == "drop_after_commit":
        raise PlannedDropError
    return reply


def _delayed(engine: Engine, request: Request, seconds: float, cleared: threading.Event) -> Reply:
    """Its client may have given up, and after a reset the market is the next test's."""

    def answer(context: Context) -> Answer:
        # Under the engine's lock, which a reset holds until the plan is cleared.
        if cleared.is_set():
            raise PlannedDropError
        return answer_document(context)

    if cleared.wait(seconds):
        raise PlannedDropError
    return engine.transact(request, answer)


class Call:
    """One request, as an operation sees it, and what the operation adds to the reply."""

    def __init__(self, engine: Engine, request: HttpRequest) -> None:
        self.engine, self.request = engine, request
        self.envelope = request.body
        # The request's parts and the reply's parts are None unless the request is MTOM.
        self.parts: Mapping[str, bytes] | None = None
        self.reply_parts: dict[str, bytes] | None = None
        self.reply_headers: list[tuple[str, str]] = []
        self._body_reached = False

    def answer(self, endpoint: Endpoint, channel: str) -> HttpReply:
        known: Mapping[str, str] = {}
        try:
            return self._reply(200, self._run(endpoint))
        except InvalidDocumentError as error:
            code, message = "Client", error.findings[0].message
        except _PlannedSoapFaultError as error:
            code, message, known = error.code, error.message, error.known
        except SoapFaultError as error:
            code, message = error.code, error.message
        except StorageError as error:
            return self._reply(500, endpoint.fault("Server", str(error), about_body=True))
        except (PlannedDropError, PlannedStatusError):
            raise
        except Exception as error:
            logging.getLogger(__name__).exception("A request failed")
            code, message = "Server", f"The emulator failed: {error!r}"
        message = _shortened(message)
        fault = endpoint.fault(code, message, about_body=self._body_reached)
        with suppress(StorageError):
            self.engine.record_fault(channel, message, self.request.body, fault, **known)
        return self._reply(500, fault)

    def _run(self, endpoint: Endpoint) -> bytes:
        self.envelope, self.parts = mtom.unpack(self.request.body, self.request.content_type)
        if self.parts is not None:
            self.reply_parts = {}
        envelope = parse(self.envelope)
        envelopes.body(envelope)
        self._body_reached = True
        return endpoint.call(envelope, self)

    def _reply(self, status: int, envelope: bytes) -> HttpReply:
        content_type, body = mtom.pack(mtom.Package(envelope, self.reply_parts))
        return HttpReply(status, content_type, body, self.reply_headers)


def _shortened(message: str) -> str:
    """A Fault quotes the request, which may be huge. Its end has the line."""
    return message if len(message) <= 1000 else f"{message[:700]}...{message[-200:]}"
