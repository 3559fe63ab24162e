"""One SOAP call through zeep, as plain XML or MTOM."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import zeep

from isem_emulator.client.connection import Connection, unexpected
from isem_emulator.core.errors import InvalidDocumentError, SoapFaultError
from isem_emulator.core.resources import WSDL
from isem_emulator.documents import mtom
from isem_emulator.documents.envelopes import SOAP, body_child, enveloped
from isem_emulator.documents.parsing import Element, parse, serialise


class Reply(NamedTuple):
    # This is the one child of the SOAP Body.
    child: Element
    parts: Mapping[str, bytes] | None
    headers: Mapping[str, str]


class Port:
    """One endpoint. Its WSDL is the packaged one, so that making a client needs no server."""

    def __init__(self, connection: Connection, path: str, wsdl_name: str) -> None:
        self._connection, self._path, self._wsdl_name = connection, path, wsdl_name
        self._transport: Any = zeep.Transport(  # type: ignore[no-untyped-call]
            session=connection.session, operation_timeout=connection.timeout
        )

    def call(self, operation: str, child: Element, parts: Mapping[str, bytes] | None) -> Reply:
        """Sends `child` in the Body, once; as MTOM unless `parts` is None."""
        action = _binding(self._wsdl_name).get(operation).soapaction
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
