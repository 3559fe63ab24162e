"""One SOAP call through zeep, with every failure turned into one of our exceptions."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

import requests
import zeep

from isem_emulator.documents.envelopes import SOAP, body_child, enveloped
from isem_emulator.documents.parsing import Element, parse
from isem_emulator.errors import InvalidDocumentError, SetupError, SoapFaultError, TransportError
from isem_emulator.resources import WSDL


@cache
def binding(wsdl_name: str) -> Any:
    """From the packaged WSDL, so that making a client needs no server."""
    (found,) = zeep.Client(str(WSDL / wsdl_name)).wsdl.bindings.values()  # type: ignore[no-untyped-call]
    return found


def new_session(url: str) -> requests.Session:
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise SetupError(f"{url!r} is not an address like http://127.0.0.1:8080")
    session = requests.Session()
    # Following a redirect would send a submission a second time.
    session.max_redirects = 0
    # A company's proxy cannot reach this machine's loopback.
    session.trust_env = not _is_loopback(parts.hostname or "")
    return session


@contextmanager
def transport_errors(address: str) -> Iterator[None]:
    try:
        yield
    except requests.Timeout as error:
        raise TransportError(f"{address} did not answer in time") from error
    except requests.TooManyRedirects as error:
        raise TransportError(
            f"{address} answered with a redirect, which is not followed"
        ) from error
    except OSError as error:
        cause: BaseException = error
        while deeper := cause.__cause__ or cause.__context__:
            cause = deeper
        raise TransportError(f"no reply from {address}: {cause}") from error


def call(transport: Any, address: str, operation: Any, child: Element) -> Element:
    """Sends `child` in the Body, once, and returns the reply's."""
    headers = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": f'"{operation.soapaction}"'}
    with transport_errors(address):
        reply = transport.post_xml(address, enveloped(child), headers)
    try:
        answer = body_child(parse(reply.content))
    except (InvalidDocumentError, SoapFaultError):
        text = " ".join(reply.text[:200].split())
        problem = f"{address} answered HTTP {reply.status_code}, not SOAP: {text}"
        raise TransportError(problem, reply.status_code) from None
    if answer.tag == f"{{{SOAP}}}Fault":
        code = answer.findtext("faultcode", "").rpartition(":")[2]
        raise SoapFaultError(code, answer.findtext("faultstring", ""))
    return answer


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
