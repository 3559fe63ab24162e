"""Serves the WSDLs and the schemas."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, quote
from wsgiref.types import WSGIEnvironment
from wsgiref.util import application_uri

from isem_emulator.core.resources import SCHEMAS, WSDL
from isem_emulator.documents.dialects.dialect import Dialect
from isem_emulator.documents.dialects.wsdl import linked_files, references
from isem_emulator.documents.envelopes import MARKET_PATH, VENDOR_PATH
from isem_emulator.documents.mtom import XML
from isem_emulator.documents.parsing import Element, parse, serialise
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


def endpoints(dialect: Dialect | None) -> tuple[str, ...]:
    """The paths that take SOAP requests. A toolkit's WSDL may add its own for the vendor's."""
    own = dialect and dialect.wsdl and dialect.wsdl.path
    return (*WSDLS, own) if own else tuple(WSDLS)


def wsdl(environ: WSGIEnvironment, path: str, dialect: Dialect | None) -> HttpReply:
    try:
        address = _base_url(environ) + path
    except ValueError as error:
        return text_reply(400, str(error))
    root: Element | None
    if dialect and dialect.wsdl and path != MARKET_PATH:
        wanted = dict(parse_qsl(environ.get("QUERY_STRING", ""))).get("xsd")
        sources = dialect.wsdl.file, *(each.schema.path for each in dialect.roots.values())
        root = _toolkit_file(sources, wanted, address)
    else:
        root = parse((WSDL / WSDLS[path]).read_bytes(), comments=True)
    if root is None:
        return text_reply(404, "The toolkit has no such file")
    for element in root.iterfind("{*}service/{*}port/{*}address"):
        element.set("location", address)
    return HttpReply(200, XML, serialise(root))


def _toolkit_file(sources: tuple[Path, ...], wanted: str | None, address: str) -> Element | None:
    """Its WSDL, or a file that goes with it. Each names the others at our address."""
    files = linked_files(*sources)
    names: dict[Path, str] = {}
    for file in files:
        names[file] = f"{len(names)}-{file.name}" if file.name in names.values() else file.name
    for file, root in files.items():
        if wanted in (None, names[file]):
            for element, attribute, target in references(root, file):
                element.set(attribute, f"{address}?xsd={quote(names[target])}")
            return root
    return None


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
