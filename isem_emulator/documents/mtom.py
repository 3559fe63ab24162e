"""An HTTP body as a SOAP envelope and its MTOM parts, in both directions.

The standard library reads only the headers. Its multipart parser works a line at a time and
recurses, so the size of a request would not bound its cost.
"""

import binascii
import codecs
import re
import secrets
from collections.abc import Iterator, Mapping
from email.message import Message
from email.parser import HeaderParser
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

from isem_emulator.core.errors import SoapFaultError
from isem_emulator.core.files import marked_encoding
from isem_emulator.documents.parsing import Element, as_utf8, local_name

XML = "text/xml; charset=utf-8"
XOP = "http://www.w3.org/2004/08/xop/include"
MAX_PARTS = 100
MAX_HEADER_BYTES = 8192

_ROOT_ID = "envelope@isem-emulator"
_GZIP = b"\x1f\x8b"
_DELIMITER_FIRST = re.compile(rb"\s*--")
_END_OF_HEADERS = re.compile(rb"(?:\A|\n)\r?\n")
_CHARSETS = re.compile(r"utf-(8|16|32).*|ascii|iso8859-\d+|cp125\d")


class Package(NamedTuple):
    envelope: bytes
    # By Content-ID. None: the message is plain XML.
    parts: Mapping[str, bytes] | None = None


class _Part(NamedTuple):
    content_id: str
    content_type: str
    content: bytes


def unpack(body: bytes, content_type: str) -> Package:
    """The envelope, readable without its headers. A broken body raises its Fault."""
    if body.startswith(_GZIP):
        raise SoapFaultError("Client", "Broken request: the body is compressed; send it as it is")
    media_type, parameters = _parsed(content_type)
    if not media_type.startswith("multipart/"):
        if _DELIMITER_FIRST.match(body):
            raise _fault("the body begins with a boundary, but its Content-Type is not multipart")
        return Package(_readable(body, parameters.get("charset")))
    parts = [_part(each) for each in _split(body, parameters.get("boundary", ""))]
    by_id: dict[str, _Part] = {}
    for part in parts:
        if part.content_id and by_id.setdefault(part.content_id, part) is not part:
            raise _fault(f"two parts have the Content-ID <{part.content_id}>")
    start = _content_id(parameters.get("start", ""))
    root = by_id.get(start) if start else next(iter(parts), None)
    if root is None:
        raise _fault(f"the root part <{start}> is missing" if start else "it has no parts")
    envelope = _readable(root.content, _parsed(root.content_type)[1].get("charset"))
    return Package(envelope, {name: part.content for name, part in by_id.items()})


def pack(package: Package) -> tuple[str, bytes]:
    """The Content-Type and the body."""
    if package.parts is None:
        return XML, package.envelope
    boundary = f"MIMEBoundary_{secrets.token_hex(16)}"
    parts = [
        (_ROOT_ID, 'application/xop+xml; charset=utf-8; type="text/xml"', package.envelope),
        *((name, "application/octet-stream", data) for name, data in package.parts.items()),
    ]
    chunks = []
    for name, media_type, content in parts:
        # Letter case means nothing in MIME, but zeep strips line ends from a part marked "binary".
        headers = f"Content-Type: {media_type}\r\nContent-Transfer-Encoding: Binary\r\n"
        chunks += [f"--{boundary}\r\n{headers}Content-ID: <{name}>\r\n\r\n".encode(), content]
        chunks.append(b"\r\n")
    content_type = (
        f'multipart/related; boundary="{boundary}"; type="application/xop+xml";'
        f' start="<{_ROOT_ID}>"; start-info="text/xml"'
    )
    return content_type, b"".join([*chunks, f"--{boundary}--\r\n".encode()])


def read_binary(element: Element, parts: Mapping[str, bytes] | None) -> bytes:
    """The content of a base64Binary element, inline or in a part."""
    place = f"{local_name(element)} (line {element.sourceline})"
    if not len(element):
        return read_base64(element.text or "", place)
    if len(element) > 1 or element[0].tag != f"{{{XOP}}}Include" or (element.text or "").strip():
        problem = f"{place} must hold base64 or one xop:Include, not the element {element[0].tag!s}"
        raise SoapFaultError("Client", f"Broken request: {problem}")
    name = _content_id(re.sub("(?i)^cid:", "", element[0].get("href", "").strip()))
    if parts is None or name not in parts:
        cause = "the request is not multipart" if parts is None else "no part has that Content-ID"
        raise _fault(f"the part <{name}> that {place} refers to is missing: {cause}")
    return parts[name]


def write_binary(element: Element, content: bytes, parts: dict[str, bytes] | None) -> None:
    """Inline, or as one more of `parts`."""
    if parts is None:
        element.text = binascii.b2a_base64(content, newline=False).decode()
        return
    name = f"part{len(parts) + 1}@isem-emulator"
    parts[name] = content
    etree.SubElement(element, f"{{{XOP}}}Include", href=f"cid:{name}", nsmap={"xop": XOP})


def read_base64(text: str | bytes, place: str) -> bytes:
    data = text.encode() if isinstance(text, str) else text
    try:
        return binascii.a2b_base64(data.translate(None, b" \t\r\n"), strict_mode=True)
    except binascii.Error as error:
        raise SoapFaultError("Client", f"Broken request: {place} is not base64: {error}") from None


@lru_cache(maxsize=16)
def _parsed(content_type: str) -> tuple[str, Mapping[str, str]]:
    if len(content_type) > MAX_HEADER_BYTES:
        raise _fault(f"the Content-Type is longer than {MAX_HEADER_BYTES} bytes")
    message = Message()
    message["Content-Type"] = content_type
    try:
        pairs = message.get_params() or []
    except (TypeError, ValueError):
        raise _fault(f"the Content-Type {content_type!r} cannot be read") from None
    return message.get_content_type(), {k: v for k, v in pairs if isinstance(v, str)}


def _split(body: bytes, boundary: str) -> Iterator[bytes]:
    if not boundary or not boundary.isascii():
        raise _fault("the Content-Type is multipart, but names no usable boundary")
    delimiter = re.compile(rb"\n--%s(?:(--)|[ \t]*\r?(?=\n))" % re.escape(boundary.encode()))
    body, start = b"\n" + body, None
    for count, found in enumerate(delimiter.finditer(body)):
        if count > MAX_PARTS:
            raise _fault(f"it has more than {MAX_PARTS} parts")
        if start is not None:
            # One line end belongs to the delimiter; any before it is content.
            yield body[start : found.start()].removesuffix(b"\r")
        if found[1]:
            return
        start = found.end() + 1
    if start is None:
        raise _fault(f"the boundary {boundary!r} is not in the body")
    raise _fault(f"it is cut short: the closing boundary --{boundary}-- is missing")


def _part(data: bytes) -> _Part:
    # A part with no content may lack the empty line.
    end = _END_OF_HEADERS.search(data[:MAX_HEADER_BYTES] + b"\n")
    if end is None:
        raise _fault(f"no empty line ends a part's headers within {MAX_HEADER_BYTES} bytes")
    headers = HeaderParser().parsestr(data[: end.start()].decode("latin-1"))
    name, content = _content_id(headers.get("Content-ID", "")), data[end.end() :]
    # Some stacks add "binary" after the header that their MIME library wrote.
    encodings = {each.strip().lower() for each in headers.get_all("Content-Transfer-Encoding", [])}
    if "base64" in encodings:
        content = read_base64(content, f"the part <{name}>")
    elif "quoted-printable" in encodings:
        content = binascii.a2b_qp(content)
    elif unknown := encodings - {"binary", "8bit", "7bit"}:
        raise _fault(f"the part <{name}> has the unknown transfer encoding {min(unknown)!r}")
    return _Part(name, headers.get("Content-Type", ""), content)


def _content_id(text: str) -> str:
    return unquote(text).strip().removeprefix("<").removesuffix(">")


def _readable(envelope: bytes, charset: str | None) -> bytes:
    """A byte-order mark outranks the charset, which outranks the XML declaration (RFC 7303)."""
    encoding = marked_encoding(envelope)
    if encoding is None and charset:
        encoding = _codec(charset)
        # Bytes that really are in these were recognised above.
        if encoding.startswith(("utf-16", "utf-32")):
            return envelope
    try:
        return as_utf8(envelope.decode(encoding)) if encoding else envelope
    except UnicodeDecodeError:
        # The charset is a stack's default. The declaration is right, or the parser finds the line.
        return envelope


def _codec(charset: str) -> str:
    try:
        name = codecs.lookup(charset).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARSETS.fullmatch(name):
        raise SoapFaultError("Client", f"Broken request: the charset {charset!r} is not supported")
    return name


def _fault(problem: str) -> SoapFaultError:
    return SoapFaultError("Client", f"Broken MTOM message: {problem}")
