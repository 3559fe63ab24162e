"""`/market`: the typed service."""

from isem_emulator import documents
from isem_emulator.core.errors import SoapFaultError
from isem_emulator.documents import envelopes, wrappers
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine
from isem_emulator.server import exchange
from isem_emulator.server.exchange import Call
from isem_emulator.server.soap import Endpoint


def _operation(wrapper: Element, call: Call) -> bytes:
    if call.engine.setup.settings.require_signature:
        problem = f"require_signature is set, and only {envelopes.VENDOR_PATH} can carry one"
        raise SoapFaultError("Client", f"Missing signature: {problem}")
    operation = local_name(wrapper)
    root = wrappers.request_document(wrapper)
    request = Request(call.envelope, "market", root, caller=call.request.caller)
    reply = exchange.process(call.engine, request)
    entry, content = reply.entry, reply.content
    if isinstance(content, Element):
        return wrappers.response_wrapper(operation, content, entry.response)
    file = documents.reports.file_response(root, entry.transaction_id, entry.received_at, *content)
    return wrappers.response_wrapper(operation, file)


_ENDPOINT = Endpoint(envelopes.MARKET, dict.fromkeys(envelopes.OPERATIONS, _operation))


def post(engine: Engine, request: exchange.HttpRequest) -> exchange.HttpReply:
    return Call(engine, request).answer(_ENDPOINT, "market")
