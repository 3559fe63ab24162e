"""Each kind of document's own check and reader, by its root."""

from dataclasses import replace

from isem_emulator.documents import market_info, registration, reports
from isem_emulator.documents.conformance import checked_header, conform
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.results import Response, read_response


def check_request(root: Element) -> None:
    """Raises InvalidDocumentError if the request breaks its schema."""
    if root.tag == reports.ROOT:
        reports.read_request(root)
    elif root.tag in (registration.ROOT, market_info.ROOT):
        checked_header(root, str(root.tag))
    else:
        conform(root)


def read_any_response(root: Element) -> Response:
    if root.tag == registration.ROOT:
        return registration.read_registration_response(root)
    if root.tag == market_info.ROOT:
        return market_info.read_market_info_response(root)
    if root.tag == reports.ROOT and (file := reports.read_file(root)):
        # As on the vendor transport, where the file is all that comes.
        return replace(read_response(root), download=file, results=(), xml=b"")
    return read_response(root)
