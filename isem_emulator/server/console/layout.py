"""Lays out a document that came on one line, as SOAP toolkits send them.

Its findings all name that line. To find each one's element, the laid-out document is judged again
by an empty market at the same instant, and the findings are paired.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import closing, suppress

from lxml import etree

from isem_emulator.core.errors import IsemError
from isem_emulator.core.findings import Finding
from isem_emulator.documents.envelopes import journalled_document
from isem_emulator.documents.parsing import parse
from isem_emulator.engine.context import Request, Setup
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.journal import JournalEntry

_LARGEST = 4 * 1024**2
_LINE = re.compile(r"\blines? \d+")


def laid_out(document: bytes, *, always: bool = False) -> bytes | None:
    """The document with an element on each line, or None if it has lines already or is not XML."""
    if len(document) > _LARGEST:
        return None
    try:
        root = parse(document, comments=True)
    except IsemError:
        return None
    lines = [element.sourceline for element in root.iter("*")]
    if not always and len(lines) <= 2 * len(set(lines)):
        return None
    etree.indent(root)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=False)


def relocated(entry: JournalEntry, document: bytes, setup: Setup) -> list[Finding]:
    """The entry's findings, with their lines in the laid-out document."""
    if not entry.findings:
        return []
    lines: defaultdict[tuple[str, str], deque[int | None]] = defaultdict(deque)
    for finding in _judged_again(entry, document, setup):
        lines[_key(finding)].append(finding.line)
    # What depended on stored data does not come again: it goes beside its transaction.
    owners: defaultdict[tuple[str, str], deque[int | None]] = defaultdict(deque)
    for key, line in _owners(entry.response, document):
        owners[key].append(line)
    placed = []
    for finding in entry.findings:
        exact, rough = lines[_key(finding)], owners[_key(finding)]
        # With fewer the second time, there is no telling which is which.
        trusted = exact and len(exact) >= len(rough)
        line = rough.popleft() if rough else None
        placed.append(finding._replace(line=exact.popleft() if trusted else line, column=None))
    return placed


def _key(finding: Finding) -> tuple[str, str]:
    return finding.code, _LINE.sub("", finding.message)


def _judged_again(entry: JournalEntry, document: bytes, setup: Setup) -> tuple[Finding, ...]:
    with suppress(IsemError), closing(Engine(setup, now=entry.received_at)) as market:
        return market.process(Request(document, root=journalled_document(document))).entry.findings
    return ()


def _owners(response: bytes, document: bytes) -> Iterator[tuple[tuple[str, str], int | None]]:
    """Each message of the response, with the line of the element that it was put under."""
    with suppress(IsemError):
        echo = parse(response).find("*[@validation]")
        header = journalled_document(document).find("*")
        if echo is None or header is None:
            return
        children = ([c for c in each if c.tag != "messages"] for each in (echo, header))
        for echoed, sent in [(echo, header), *zip(*children, strict=False)]:
            for message in echoed.iterfind("messages/*"):
                yield (message.get("code", ""), _LINE.sub("", message.text or "")), sent.sourceline
