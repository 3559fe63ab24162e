"""A SOAP request's way to the engine, with any planned fault on the way."""

import threading
from collections.abc import Iterable
from typing import NamedTuple

from isem_emulator.core.errors import InvalidDocumentError, SoapFaultError
from isem_emulator.documents.parsing import parse
from isem_emulator.engine.context import Answer, Context, Request
from isem_emulator.engine.engine import Engine, Reply, answer_document
from isem_emulator.market.registry import Caller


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
    taken = engine.faults.take(root)
    if taken is None:
        return engine.process(request)
    fault, cleared = taken
    match fault.kind:
        case "delay":
            return _delayed(engine, request, fault.seconds or 0, cleared)
        case "http":
            error = PlannedStatusError(fault.status or 503)
            engine.record_fault(request.channel, str(error), request.body, b"")
            raise error
        case "soap_fault":
            raise SoapFaultError("Server", fault.message or "Planned fault")
        case "drop":
            summary = "Planned fault: connection dropped"
            engine.record_fault(request.channel, summary, request.body, b"")
            raise PlannedDropError
    reply = engine.process(request._replace(planned=fault))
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
