"""Bytes to elements, safely."""

import re

from lxml import etree

from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.files import decode
from isem_emulator.documents.rules import MALFORMED

Element = etree._Element

XSI = "http://www.w3.org/2001/XMLSchema-instance"
MAX_DEPTH = 64
_TOO_DEEP = etree.XPath("/*" * (MAX_DEPTH + 1))
# lxml lists an element's attributes in quadratic time.
MAX_ATTRIBUTES = 256
_TOO_WIDE = etree.XPath(f"/descendant::*[@*[{MAX_ATTRIBUTES + 1}]]")
# Each schema error costs libxml2 a walk over the element's siblings.
MAX_CHILDREN = 5000
_TOO_CROWDED = etree.XPath(f"/descendant::*[*[{MAX_CHILDREN + 1}]]")
# libxml2 refuses a longer text node, such as inline base64, unless its limits are lifted.
_HUGE = 10_000_000
# Listing what XML allows instead would take 5 ms to compile.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DECLARED = re.compile(r"""\A(<\?xml\s[^>]{0,200}?encoding\s*=\s*["'])[^"'>]*""")
_CLAIMS_WIDE = re.compile(rb"""<\?xml\s[^>]{0,200}?encoding\s*=\s*["'](?i:utf-?(16|32))""")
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
        raise _syntax_error(error, data, encoding) from None
    if root.getroottree().docinfo.doctype:
        raise _malformed(_NO_DTD, _dtd_line(data) or 1)
    if deep := _TOO_DEEP(root):
        raise _malformed(_NO_DEPTH, deep[0].sourceline)
    if data.count(b"=") > MAX_ATTRIBUTES and (wide := _TOO_WIDE(root)):
        raise _malformed(
            f"an element has more than {MAX_ATTRIBUTES} attributes", wide[0].sourceline
        )
    return root


def check_children(root: Element, size: int) -> None:
    """For requests only: a report may have any number of rows."""
    if size > len("<a/>") * MAX_CHILDREN and (crowded := _TOO_CROWDED(root)):
        line = crowded[0].sourceline or 1
        raise _malformed(f"an element has more than {MAX_CHILDREN} children", line)


def serialise(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def as_utf8(text: str) -> bytes:
    """A decoded document as bytes that say what they are, with every line where it was."""
    text = _DECLARED.sub(r"\1UTF-8", text.removeprefix("\ufeff"), count=1)
    return text.encode(errors="surrogatepass")


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def xml_safe(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _syntax_error(
    error: etree.XMLSyntaxError, data: bytes, encoding: str | None
) -> InvalidDocumentError:
    message, line = error.msg, error.lineno or 1
    if "entity" in message.lower() and (dtd_line := _dtd_line(data)):
        return _malformed(_NO_DTD, dtd_line)
    if "Excessive depth" in message:
        return _malformed(_NO_DEPTH, line)
    if encoding is None and _CLAIMS_WIDE.match(data):
        return _malformed("the XML declares UTF-16 or UTF-32, but is not saved in it", 1)
    message = re.sub(r",? line \d+, column \d+$", "", message).strip()
    return _malformed(f"the XML is not well-formed: {message}", line)


def _dtd_line(data: bytes) -> int | None:
    before, found, _ = decode(data).partition("<!DOCTYPE")
    return before.count("\n") + 1 if found else None


def _malformed(problem: str, line: int) -> InvalidDocumentError:
    return InvalidDocumentError([MALFORMED.finding(line, problem=xml_safe(problem), line=line)])
