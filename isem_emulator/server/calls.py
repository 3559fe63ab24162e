"""What both SOAP endpoints do around an operation: unpack, pack, and journal a Fault."""

import logging
from collections.abc import Mapping
from contextlib import suppress

from isem_emulator.core.errors import InvalidDocumentError, SoapFaultError, StorageError
from isem_emulator.documents import mtom
from isem_emulator.documents.parsing import parse
from isem_emulator.engine.engine import Engine
from isem_emulator.server.exchange import (
    HttpReply,
    HttpRequest,
    PlannedDropError,
    PlannedStatusError,
)
from isem_emulator.server.soap import Endpoint


class Call:
    """One request, as an operation sees it, and what the operation adds to the reply."""

    def __init__(self, engine: Engine, request: HttpRequest) -> None:
        self.engine, self.request = engine, request
        self.envelope = request.body
        # The request's parts and the reply's parts are None unless the request is MTOM.
        self.parts: Mapping[str, bytes] | None = None
        self.reply_parts: dict[str, bytes] | None = None
        self.reply_headers: list[tuple[str, str]] = []

    def answer(self, endpoint: Endpoint, channel: str) -> HttpReply:
        try:
            return self._reply(200, self._run(endpoint))
        except InvalidDocumentError as error:
            code, message = "Client", error.findings[0].message
        except SoapFaultError as error:
            code, message = error.code, error.message
        except StorageError as error:
            return self._reply(500, endpoint.fault("Server", str(error)))
        except (PlannedDropError, PlannedStatusError):
            raise
        except Exception as error:
            logging.getLogger(__name__).exception("A request failed")
            code, message = "Server", f"The emulator failed: {error!r}"
        message = _shortened(message)
        fault = endpoint.fault(code, message)
        with suppress(StorageError):
            self.engine.record_fault(channel, message, self.request.body, fault)
        return self._reply(500, fault)

    def _run(self, endpoint: Endpoint) -> bytes:
        self.envelope, self.parts = mtom.unpack(self.request.body, self.request.content_type)
        if self.parts is not None:
            self.reply_parts = {}
        return endpoint.call(parse(self.envelope), self)

    def _reply(self, status: int, envelope: bytes) -> HttpReply:
        content_type, body = mtom.pack(mtom.Package(envelope, self.reply_parts))
        return HttpReply(status, content_type, body, self.reply_headers)


def _shortened(message: str) -> str:
    """A Fault quotes the request, which may be huge. Its end has the line."""
    return message if len(message) <= 1000 else f"{message[:700]}...{message[-200:]}"
