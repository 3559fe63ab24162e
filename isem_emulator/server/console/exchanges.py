"""A request and its reply, as the detail page reads them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import msgspec

from isem_emulator.core.errors import IsemError
from isem_emulator.core.findings import Finding, Severity
from isem_emulator.documents.dialects.dialect import response_in_our_words
from isem_emulator.documents.parsing import Element, parse
from isem_emulator.documents.uploads import UploadResult
from isem_emulator.engine.context import Setup
from isem_emulator.engine.journal import JournalEntry
from isem_emulator.server.console.listing import laid_out, relocated, text_of

_FAULT_LINE = re.compile(r"\(line (\d{1,9})\)")
_SUBJECTS = ("resource_name", "user_name", "file_name", "report_name")


class Part(NamedTuple):
    """A transaction of a document, or a submission of an upload."""

    element: str
    subject: str
    external_id: str
    validation: str


class Shown(NamedTuple):
    text: str
    findings: list[Finding]
    # Its line numbers are then not those of the bytes as sent.
    laid_out: bool = False


def shown_request(entry: JournalEntry, setup: Setup, *, as_sent: bool = False) -> Shown:
    document = None if as_sent else laid_out(entry.request)
    if entry.kind == "fault":
        findings = [_fault(entry, placed=document is None)]
    else:
        findings = relocated(entry, document, setup) if document else list(entry.findings)
    return Shown(text_of(document or entry.request), findings, document is not None)


def shown_response(entry: JournalEntry) -> str:
    if entry.kind.endswith("_upload"):
        return msgspec.json.format(entry.response).decode()
    return text_of(laid_out(entry.response, always=True) or entry.response)


def parts(entry: JournalEntry, setup: Setup) -> list[Part]:
    with suppress(IsemError, ValueError):
        if entry.kind.endswith("_upload"):
            submissions = UploadResult.from_json(entry.response).submissions
            return [
                Part(f"Line {each.line}", each.subject, "", each.status) for each in submissions
            ]
        dialect = None if entry.channel == "market" else setup.dialect
        return list(_transactions(response_in_our_words(parse(entry.response), dialect)))
    return []


def _transactions(response: Element) -> Iterator[Part]:
    for element in response.iterfind("*[@validation]/*[@validation]"):
        identifier = element.find("identifier")
        yield Part(
            str(element.tag),
            next(filter(None, map(element.get, _SUBJECTS)), ""),
            "" if identifier is None else identifier.get("external_id", ""),
            element.attrib["validation"],
        )


def _fault(entry: JournalEntry, *, placed: bool) -> Finding:
    # In an MTOM request the Fault's line counts from its envelope, not from the first boundary.
    is_xml = text_of(entry.request[:200]).lstrip().startswith("<")
    lines = _FAULT_LINE.findall(entry.summary) if placed and is_xml else []
    return Finding("", Severity.ERROR, entry.summary, int(lines[-1]) if lines else None)
