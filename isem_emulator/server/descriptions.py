"""Serves the WSDLs, with the caller's own address in them, and the schemas that they link to."""

from lxml import etree

from isem_emulator.core.resources import SCHEMAS, WSDL
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.server.exchange import HttpReply, text_reply

_XML = "text/xml; charset=utf-8"


def wsdl(file_name: str, base_url: str, path: str) -> HttpReply:
    root = parse((WSDL / file_name).read_bytes(), comments=True)
    for address in root.iter("{http://schemas.xmlsoap.org/wsdl/soap/}address"):
        address.set("location", base_url + path)
    for element in root.iter(etree.Element):
        if location := element.get("schemaLocation"):
            element.set("schemaLocation", base_url + location.removeprefix(".."))
    return HttpReply(200, _XML, serialise(root))


def schema(file_name: str) -> HttpReply:
    # Looked up in the listing, so the name never reaches the file system.
    for path in SCHEMAS.glob("*.xsd"):
        if path.name == file_name:
            return HttpReply(200, _XML, path.read_bytes())
    return text_reply(404, "There is no such schema")
