"""`/axis2/services/MiWebService`: the transport that the vendor's toolkit clients speak."""

from lxml import etree

from isem_emulator import documents
from isem_emulator.core.errors import SoapFaultError
from isem_emulator.core.findings import Severity
from isem_emulator.documents import att_info
from isem_emulator.documents.att_info import RequestAttInfo, ResponseAttInfo
from isem_emulator.documents.envelopes import root_for
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.results import Download
from isem_emulator.documents.values import written
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine
from isem_emulator.server import exchange
from isem_emulator.server.exchange import Call
from isem_emulator.server.soap import Endpoint


def _submit_attachment(wrapper: Element, call: Call) -> bytes:
    info = att_info.read_request(wrapper, call.parts)
    # An unknown type is refused before it can use up a planned fault.
    root_for(None, info.request_type)
    if call.engine.setup.settings.require_signature and not info.signature:
        raise SoapFaultError("Client", "Missing signature: this market requires requestSignature")
    # Without TLS there is no key to verify with.
    if call.request.certificate:
        _verify(info, call.request.certificate)
    # The journal keeps the document, to which the findings' lines refer, not its wrapping.
    request = Request(
        info.data,
        "vendor",
        request_type=info.request_type,
        caller=call.request.caller,
        echo_data=info.echo_data,
    )
    reply = exchange.process(call.engine, request)
    entry, content = reply.entry, reply.content
    warnings = any(finding.severity is Severity.WARNING for finding in entry.findings)
    response = ResponseAttInfo(reply.success, warnings, entry.response)
    if isinstance(content, Download):
        response = response._replace(data_type=content.data_type, file_name=content.name)
    # A download has no processing_statistics to hold these.
    call.reply_headers += [
        ("X-Isem-Transaction-Id", entry.transaction_id),
        ("X-Isem-Time-Stamp", written(entry.received_at)),
    ]
    return etree.tostring(att_info.response_element(wrapper, response, call.reply_parts))


def _verify(info: RequestAttInfo, certificate: bytes) -> None:
    signed = [("requestData", info.data, info.signature)]
    signed += [(f"the attachment {a.name!r}", a.data, a.signature) for a in info.attachments]
    for what, content, signature in signed:
        if signature and not documents.signatures.is_signed(content, signature, certificate):
            raise SoapFaultError(
                "Client",
                f"Bad signature: {what} was changed after signing, or was not signed with the"
                " client certificate's key (RSA PKCS#1 v1.5 with SHA-256, over the bytes as sent"
                " or their inclusive C14N with comments)",
            )


_ENDPOINT = Endpoint(att_info.TYPES, {"RequestAttInfo": _submit_attachment}, any_namespace=True)


def post(engine: Engine, request: exchange.HttpRequest) -> exchange.HttpReply:
    return Call(engine, request).answer(_ENDPOINT, "vendor")
