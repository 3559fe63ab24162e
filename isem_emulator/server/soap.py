"""The spyne adapter. Spyne dispatches operations and writes Faults.

Elements pass through it untouched: our XSD validates them, since spyne's own validators refuse
correct unqualified children or pass nonsense. A reply comes back as bytes, because the journal
has serialised most of it already.
"""

import logging
from collections.abc import Callable, Mapping
from typing import Any

import isem_emulator.server.spyne_import  # noqa: F401

# isort: split
from spyne import AnyXml, Application, Fault, MethodContext, Service, rpc
from spyne.protocol.soap import Soap11
from spyne.server import ServerBase

from isem_emulator.core.errors import SoapFaultError
from isem_emulator.documents.envelopes import MARKET, SOAP, body_child
from isem_emulator.documents.parsing import Element, local_name, xml_safe

# It takes the child of the request's Body, and returns that of the reply's.
Operation = Callable[[Element, Any], bytes]

_ENVELOPE = (
    "<?xml version='1.0' encoding='UTF-8'?>\n"
    f'<soap11env:Envelope xmlns:soap11env="{SOAP}">'
    "<soap11env:Body>%b</soap11env:Body></soap11env:Envelope>"
).encode()

logging.getLogger("spyne").addHandler(logging.NullHandler())


class _Passthrough(Soap11):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(cleanup_namespaces=False)

    def create_in_document(self, ctx: Any, charset: str | None = None) -> None:
        """Already parsed, by our own guarded parser."""

    def decompose_incoming_envelope(self, ctx: Any, message: int = 0) -> None:
        ctx.in_body_doc = body_child(ctx.in_document)
        ctx.method_request_string = ctx.udc.operation_name(ctx.in_body_doc)

    def deserialize(self, ctx: Any, message: int) -> None:
        ctx.in_object = ctx.in_body_doc


class _Call:
    def __init__(self, endpoint: "Endpoint", argument: object) -> None:
        self.endpoint, self.argument = endpoint, argument
        self.error: Exception | None = None

    def operation_name(self, element: Element) -> str:
        endpoint, name = self.endpoint, local_name(element)
        expected = f"{{{endpoint.namespace}}}{name}"
        if name not in endpoint.operations or not (
            endpoint.any_namespace or element.tag == expected
        ):
            known = f"{' or '.join(endpoint.operations)} in the namespace {endpoint.namespace}"
            problem = f"the Body holds {element.tag!s}, not {known} (line {element.sourceline})"
            raise SoapFaultError("Client", f"Unknown operation: {problem}")
        return expected

    def run(self, element: Element) -> bytes | None:
        try:
            return self.endpoint.operations[local_name(element)](element, self.argument)
        except Exception as error:
            # Spyne would turn it into a bare "Internal Error".
            self.error = error
            return None


class Endpoint:
    """A set of operations, by the name of the Body's child. It holds no market's state."""

    def __init__(
        self, namespace: str, operations: Mapping[str, Operation], *, any_namespace: bool = False
    ) -> None:
        self.namespace, self.operations, self.any_namespace = namespace, operations, any_namespace
        service = type(Service)("Operations", (Service,), {n: _method(n) for n in operations})
        self._server = ServerBase(
            Application(
                [service], namespace, in_protocol=_Passthrough(), out_protocol=_Passthrough()
            )
        )

    def call(self, envelope: Element, argument: object) -> bytes:
        """The reply's envelope. Whatever the operation raises comes through."""
        server, call = self._server, _Call(self, argument)
        initial = MethodContext(server, MethodContext.SERVER)
        initial.in_document, initial.udc = envelope, call
        (context,) = server.generate_contexts(initial)
        server.get_in_object(context)
        server.get_out_object(context)
        for each in (initial, context):
            # A context refers to itself, so it would keep the trees until a garbage collection.
            each.udc = each.in_document = each.in_body_doc = each.in_object = None
        if call.error:
            raise call.error
        return _ENVELOPE % tuple(context.out_object)

    def fault(self, code: str, message: str, *, about_body: bool) -> bytes:
        """By its `detail`, a client tells that the Body was at fault (SOAP 1.1, section 4.4)."""
        message = xml_safe(message)
        detail = {f"{{{MARKET}}}problem": message} if about_body else None
        context = MethodContext(self._server, MethodContext.SERVER)
        context.out_error = Fault(code, message, detail=detail)
        self._server.get_out_string(context)
        return b"".join(context.out_string)


def _method(name: str) -> Any:
    def method(ctx: Any, element: Element) -> Any:
        return ctx.udc.run(element)

    method.__name__ = name
    return rpc(AnyXml, _returns=AnyXml, _body_style="bare")(method)
