"""What a user's file holds: a document, bare or in either endpoint's envelope, or an upload."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from lxml import etree

from isem_emulator import documents
from isem_emulator.core.errors import InvalidDocumentError, SetupError, SoapFaultError
from isem_emulator.core.files import decode, read_bytes
from isem_emulator.core.findings import Finding, Severity
from isem_emulator.documents import envelopes, wrappers
from isem_emulator.documents.envelopes import REQUEST_TYPES, root_for
from isem_emulator.documents.parsing import Element, local_name, parse
from isem_emulator.documents.uploads import recognise
from isem_emulator.engine.context import Request

if TYPE_CHECKING:
    from isem_emulator.documents.dialects.dialect import Dialect

# No rule's code: it stands for the SOAP Fault with which an endpoint would answer.
FAULT = "FAULT"
_NOT_OURS = (
    "is neither XML nor an AESO or IESO file;"
    " `isem import` reads tables, and `isem replay` scenarios"
)
_REPLIES = ("ResponseAttInfo", "Fault", *(f"{name}_response" for name in envelopes.OPERATIONS))
_BOUNDARY = re.compile(rb"\s*--([!#-~]{1,70})\r?\n(?i:content-)")
_SUFFIXES = (".xml", ".csv", ".txt", ".toml", "")


def is_xml(data: bytes) -> bool:
    """Whether it sets out to be XML, or an MTOM message."""
    return decode(data[:4096]).lstrip().startswith("<") or bool(_BOUNDARY.match(data))


def is_upload(data: bytes) -> bool:
    return not is_xml(data) and recognise(data) is not None


def foreign_note(name: str, data: bytes) -> list[str]:
    """A note, if the file is of a kind that no market reads."""
    return [f"{name} {_NOT_OURS}"] if data.strip() and not (is_xml(data) or is_upload(data)) else []


def is_response(root: Element) -> bool:
    """Whether the document is a response, either bare or in an endpoint's envelope."""
    if local_name(root) == "Envelope":
        return any(local_name(each) in _REPLIES for each in root.iterfind("{*}Body/*"))
    return root.find("processing_statistics") is not None


def unpacked(data: bytes) -> tuple[bytes, Mapping[str, bytes] | None]:
    """The envelope and parts of a saved MTOM message; any other file, and None.

    A broken message raises its Fault."""
    boundary = _BOUNDARY.match(data)
    if boundary is None:
        return data, None
    # A saved message has lost the HTTP header that named its boundary.
    return documents.mtom.unpack(data, f'multipart/related; boundary="{boundary[1].decode()}"')


def request_in(data: bytes) -> Request:
    """What an endpoint would hand the engine. Findings have the lines of its `body`.

    Its `root` is None where the document is malformed, which the engine answers.
    Raises InvalidDocumentError for an envelope that an endpoint would answer with a Fault."""
    if b"\n" not in data and b"\0" not in data:
        # To XML a lone CR is a line end, but libxml2 does not count it.
        data = data.replace(b"\r", b"\n")
    try:
        data, parts = unpacked(data)
        root = _root(data)
        if root is None or local_name(root) != "Envelope":
            return Request(data, root=root)
        wrapper = envelopes.body_child(root)
        if is_response(root):
            problem = f"This is an endpoint's reply, not a request (line {wrapper.sourceline})"
            raise SoapFaultError("Client", problem)
        if local_name(wrapper) != "RequestAttInfo":
            return Request(data, "market", _typed_document(wrapper))
        info = documents.att_info.read_request(wrapper, parts)
        root_for(None, info.request_type)
    except SoapFaultError as error:
        raise InvalidDocumentError([fault_finding(error)]) from None
    return Request(
        info.data, "vendor", _root(info.data), info.request_type, echo_data=info.echo_data
    )


def bare_document(request: Request) -> bytes:
    """The document alone, with nothing of its envelope."""
    if request.channel != "market" or request.root is None:
        return request.body
    etree.cleanup_namespaces(request.root)
    etree.indent(request.root)
    return etree.tostring(request.root, encoding="UTF-8", xml_declaration=False) + b"\n"


def fault_finding(error: SoapFaultError) -> Finding:
    line = re.search(r"\(line (\d+)\)", error.message)
    return Finding(FAULT, Severity.ERROR, error.message, int(line[1]) if line else None)


def _root(data: bytes) -> Element | None:
    try:
        return parse(data)
    except InvalidDocumentError:
        return None


def _typed_document(wrapper: Element) -> Element:
    name = local_name(wrapper)
    if name not in envelopes.OPERATIONS or wrapper.tag != f"{{{envelopes.MARKET}}}{name}":
        known = f"{', '.join(envelopes.OPERATIONS)} in the namespace {envelopes.MARKET}"
        problem = f"the Body holds {wrapper.tag!s}, not RequestAttInfo or one of {known}"
        raise SoapFaultError("Client", f"Unknown operation: {problem} (line {wrapper.sourceline})")
    return wrappers.request_document(wrapper)


def files_in(folder: Path) -> Iterator[Path]:
    """Those that could be ours, in order of name, with 2 before 10. Nothing hidden."""
    for parent, folders, names in os.walk(folder, onerror=_unreadable):
        folders[:] = sorted((each for each in folders if not each.startswith(".")), key=_natural)
        for name in sorted(names, key=_natural):
            path = Path(parent, name)
            if path.suffix.lower() in _SUFFIXES and not name.startswith(".") and path.is_file():
                yield path


def is_request(path: Path, dialect: "Dialect | None" = None) -> bool:
    """A broken or misspelt document counts, so that it is reported, not passed over."""
    data = read_bytes(path)
    if path.suffix.lower() != ".xml":
        return is_upload(data)
    try:
        root = parse(unpacked(data)[0])
        root = dialect.ours(root) if dialect else root
    except (InvalidDocumentError, SoapFaultError):
        return True
    if is_response(root):
        return False
    known = local_name(root) in ("Envelope", *REQUEST_TYPES)
    return known or bool(root.xpath("@participant_name | */@participant_name"))


def nothing_in(folder: Path, wanted: str) -> SetupError:
    suffixes = {path.suffix.lower() for path in files_in(folder)}
    way_out = "; `isem import` turns a table into documents" if ".csv" in suffixes else ""
    if ".xml" in suffixes:
        way_out += "; requests in your toolkit's XML need the --dialect that `isem adopt` writes"
    return SetupError(f"{folder}: holds no {wanted}{way_out}")


def _natural(name: str) -> list[str | int]:
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _unreadable(error: OSError) -> None:
    raise SetupError(f"{error.filename}: cannot be read: {error.strerror}")
