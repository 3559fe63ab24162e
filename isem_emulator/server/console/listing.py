"""A document's numbered lines, with each finding under its own.

SOAP toolkits send a document on one line, which all its findings name. Such a document is laid out
and judged again by an empty market at the same instant, and the findings are paired.
"""

import codecs
import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from typing import NamedTuple

from lxml import etree

from isem_emulator.core.errors import IsemError
from isem_emulator.core.files import decode, marked_encoding
from isem_emulator.core.findings import Finding
from isem_emulator.documents.dialects.dialect import Dialect, in_our_words, response_in_our_words
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.wrappers import journalled_document
from isem_emulator.engine.context import Request, Setup
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.journal import JournalEntry

# A 32 MiB document would stall a browser. Lines near a finding show wherever they are.
_FIRST_LINES = 1500
_AROUND = 3
_WIDEST = 2000
# A document of few lines may have longer ones.
_CHARACTERS = 200_000
_MOST_FINDINGS = 500
DECLARED_ENCODING = re.compile(r"""\A(\s*<\?xml[^>]{0,40}encoding\s*=\s*["'])([\w.-]{1,40})""")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")
_TOKEN = re.compile(
    r"(?P<comment><!--.*?(?:-->|$))|(?P<tag><[/?]?[\w:.-]+|[/?]?>)"
    r"""|(?P<value>(?<==)(?:"[^"]*"|'[^']*'))"""
)
_LARGEST = 4 * 1024**2
_LINE = re.compile(r"\blines? \d+")


class Line(NamedTuple):
    number: int
    # Each piece of text with its kind: comment, tag, value or none.
    tokens: list[tuple[str, str]]
    findings: list[Finding]
    # Lines left out before this one, and characters left off its end.
    skipped: int
    cut: int


class Listing(NamedTuple):
    lines: list[Line]
    skipped: int


def text_of(document: bytes) -> str:
    """Decodes a document in the encoding that it marks or declares."""
    declared = DECLARED_ENCODING.match(document[:200].decode("latin-1"))
    if declared and not marked_encoding(document):
        with suppress(LookupError, ValueError):
            if not codecs.lookup(declared[2]).name.startswith("utf"):
                document = document.decode(declared[2]).encode()
    return decode(document)


def listing(text: str, findings: Sequence[Finding] = ()) -> Listing:
    rows = text.removesuffix("\n").split("\n") if text else []
    by_line = defaultdict(list)
    for finding in findings[:_MOST_FINDINGS]:
        if finding.line:
            by_line[finding.line].append(finding)
    # An error at the end of the input lies on the line after the last.
    rows += [""] * (len(rows) + 1 in by_line)
    near = (line + step for line in by_line for step in range(-_AROUND, _AROUND + 1))
    widest = max(_WIDEST, _CHARACTERS // max(len(rows), 1))
    lines, previous = [], 0
    for number in sorted({*range(1, _FIRST_LINES + 1), *near}):
        if 1 <= number <= len(rows):
            row = rows[number - 1]
            tokens = list(_tokens(_CONTROL.sub("\ufffd", row[:widest])))
            cut = max(0, len(row) - widest)
            lines.append(Line(number, tokens, by_line.get(number, []), number - previous - 1, cut))
            previous = number
    return Listing(lines, len(rows) - previous)


def _tokens(row: str) -> Iterator[tuple[str, str]]:
    position = 0
    for match in _TOKEN.finditer(row):
        if match.start() > position:
            yield "", row[position : match.start()]
        yield match.lastgroup or "", match[0]
        position = match.end()
    if position < len(row):
        yield "", row[position:]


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
    dialect = None if entry.channel == "market" else setup.dialect
    for key, line in _owners(entry.response, document, dialect):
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
        sent = Request(document, entry.channel, journalled_document(document))
        return market.process(sent).entry.findings
    return ()


def _owners(
    response: bytes, document: bytes, dialect: Dialect | None
) -> Iterator[tuple[tuple[str, str], int | None]]:
    """Each message of the response, with the line of the element that it was put under."""
    with suppress(IsemError):
        echo = response_in_our_words(parse(response), dialect).find("*[@validation]")
        header = in_our_words(journalled_document(document), dialect).find("*")
        if echo is None or header is None:
            return
        children = ([c for c in each if c.tag != "messages"] for each in (echo, header))
        for echoed, sent in [(echo, header), *zip(*children, strict=False)]:
            for message in echoed.iterfind("messages/*"):
                yield (message.get("code", ""), _LINE.sub("", message.text or "")), sent.sourceline
