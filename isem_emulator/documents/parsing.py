"""Bytes to elements, safely."""

import re

from lxml import etree

from isem_emulator.errors import InvalidDocumentError
from isem_emulator.rules.document import MALFORMED

Element = etree._Element

MAX_DEPTH = 64
_TOO_DEEP = etree.XPath("/*" * (MAX_DEPTH + 1))
# libxml2 refuses a longer text node, such as inline base64, unless its limits are lifted.
_HUGE = 10_000_000
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NO_DTD = "a DTD (<!DOCTYPE ...>) is not allowed"
_NO_DEPTH = f"elements are nested more than {MAX_DEPTH} deep"


def parse(data: bytes, *, encoding: str | None = None, comments: bool = False) -> Element:
    """The root element. `encoding` overrides the document's own declaration."""
    if not data.strip():
        raise _malformed("the document is empty", 1)
    try:
        parser = etree.XMLParser(
            encoding=encoding,
            resolve_entities=False,
            load_dtd=False,
            no_network=True,
            collect_ids=False,
            remove_comments=not comments,
            remove_pis=not comments,
            huge_tree=len(data) > _HUGE,
        )
        root = etree.fromstring(data, parser)
    except (LookupError, ValueError):
        raise _malformed(f"the encoding {encoding!r} is unknown", 1) from None
    except etree.XMLSyntaxError as error:
        raise _malformed(_problem(error.msg, data), error.lineno or 1) from None
    if root.getroottree().docinfo.doctype:
        raise _malformed(_NO_DTD, data.count(b"\n", 0, max(data.find(b"<!DOCTYPE"), 0)) + 1)
    if deep := _TOO_DEEP(root):
        raise _malformed(_NO_DEPTH, deep[0].sourceline)
    return root


def serialise(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def xml_safe(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _problem(message: str, data: bytes) -> str:
    if "entity" in message.lower() and b"<!DOCTYPE" in data:
        return _NO_DTD
    if "Excessive depth" in message:
        return _NO_DEPTH
    return "the XML is not well-formed: " + re.sub(r",? line \d+, column \d+$", "", message).strip()


def _malformed(problem: str, line: int) -> InvalidDocumentError:
    return InvalidDocumentError([MALFORMED.finding(line, problem=xml_safe(problem), line=line)])
