"""A document's numbered lines, with each finding under its own."""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from isem_emulator.core.files import decode, marked_encoding
from isem_emulator.core.findings import Finding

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
