"""`/market`: the typed service."""

import logging
from contextlib import suppress
from typing import NamedTuple

from isem_emulator.documents import envelopes
from isem_emulator.documents.parsing import Element, local_name, parse
from isem_emulator.engine import Engine
from isem_emulator.errors import InvalidDocumentError, SoapFaultError, StorageError
from isem_emulator.handlers.context import Download, Request
from isem_emulator.server import exchange
from isem_emulator.server.exchange import HttpReply, PlannedDropError, PlannedStatusError
from isem_emulator.server.soap import Endpoint

XML = "text/xml; charset=utf-8"


class _Call(NamedTuple):
    engine: Engine
    body: bytes


def _operation(wrapper: Element, call: _Call) -> Element:
    operation = local_name(wrapper)
    request = Request(call.body, "market", envelopes.request_document(wrapper))
    content = exchange.process(call.engine, request).content
    assert not isinstance(content, Download)
    return envelopes.response_wrapper(operation, content)


_ENDPOINT = Endpoint(envelopes.MARKET, {"market_submit": _operation, "market_query": _operation})


def post(engine: Engine, request: exchange.HttpRequest) -> HttpReply:
    body = request.body
    try:
        return HttpReply(200, XML, _ENDPOINT.call(parse(body), _Call(engine, body)))
    except InvalidDocumentError as error:
        code, message = "Client", error.findings[0].message
    except SoapFaultError as error:
        code, message = error.code, error.message
    except StorageError as error:
        return HttpReply(500, XML, _ENDPOINT.fault("Server", str(error)))
    except (PlannedDropError, PlannedStatusError):
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("A request failed")
        code, message = "Server", f"The emulator failed: {error!r}"
    fault = _ENDPOINT.fault(code, message)
    with suppress(StorageError):
        engine.record_fault("market", message, body, fault)
    return HttpReply(500, XML, fault)
