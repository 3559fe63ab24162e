"""Serves the WSDLs and the schemas."""

import re
from wsgiref.types import WSGIEnvironment
from wsgiref.util import application_uri

from isem_emulator.core.resources import SCHEMAS, WSDL
from isem_emulator.documents.envelopes import MARKET_PATH, VENDOR_PATH
from isem_emulator.documents.mtom import XML
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.server.exchange import HttpReply, text_reply

WSDLS = {MARKET_PATH: "market.wsdl", VENDOR_PATH: "MiWebService.wsdl"}

_FIRST_ELEMENT = re.compile(r'(?:[^",]|"[^"]*")*')
_PAIR = re.compile(r'(?:^|;)\s*(\w+)=(?:"([^"]*)"|([^;]*))')
_FORMS = {
    "proto": re.compile("https?", re.IGNORECASE),
    "host": re.compile(r"([\w.-]+|\[[0-9A-Fa-f:.]+\])(:\d{1,5})?", re.ASCII),
    "port": re.compile("[0-9]{1,5}"),
    "prefix": re.compile(r"/[\w.~%/-]*", re.ASCII),
}
_PORT = re.compile(r":\d+$")


def wsdl(environ: WSGIEnvironment, path: str) -> HttpReply:
    try:
        address = _base_url(environ) + path
    except ValueError as error:
        return text_reply(400, str(error))
    root = parse((WSDL / WSDLS[path]).read_bytes(), comments=True)
    for element in root.iter("{http://schemas.xmlsoap.org/wsdl/soap/}address"):
        element.set("location", address)
    return HttpReply(200, XML, serialise(root))


def schema(file_name: str) -> HttpReply:
    # Looked up in the listing, so the name never reaches the file system.
    for path in SCHEMAS.glob("*.xsd"):
        if path.name == file_name:
            return HttpReply(200, XML, path.read_bytes())
    return text_reply(404, "There is no such schema")


def _base_url(environ: WSGIEnvironment) -> str:
    """The address that the client used, which may be a proxy's."""
    if not environ.get("HTTP_HOST", "-").isprintable():
        raise ValueError("The Host header is not a host's name")
    scheme, _, rest = application_uri(environ).partition("://")
    host, slash, sandbox = rest.partition("/")
    told = _forwarded(environ)
    scheme, host = told.get("proto", scheme).lower(), told.get("host", host)
    if port := told.get("port"):
        is_usual = (scheme, port) in (("http", "80"), ("https", "443"))
        host = _PORT.sub("", host) + ("" if is_usual else f":{port}")
    return f"{scheme}://{host}{told.get('prefix', '').rstrip('/')}{slash}{sandbox}".rstrip("/")


def _forwarded(environ: WSGIEnvironment) -> dict[str, str]:
    """What the proxy nearest the client says. Anyone can send these, so no guard may read them."""
    told = {
        name: environ.get(f"HTTP_X_FORWARDED_{name.upper()}", "").partition(",")[0].strip()
        for name in _FORMS
    }
    first = _FIRST_ELEMENT.findall(environ.get("HTTP_FORWARDED", ""))[0]
    standard = {name.lower(): quoted or bare.strip() for name, quoted, bare in _PAIR.findall(first)}
    if standard.get("host"):
        told |= {"host": standard["host"], "port": ""}
    told["proto"] = standard.get("proto") or told["proto"]
    for name, value in told.items():
        if value and not _FORMS[name].fullmatch(value):
            raise ValueError(f"The forwarded {name} {value[:80]!r} cannot be part of an address")
    return {name: value for name, value in told.items() if value}
