"""Scans a template into records and fields, leaving out comments and what a spreadsheet added."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from isem_emulator.uploads.ieso.file_rules import (
    MAX_LINE_LENGTH,
    MAX_LINES,
    MAX_RECORD_FIELDS,
    MAX_RECORDS,
    check_size,
)
from isem_emulator.uploads.values import At, Cell

# Stands where a character was taken out. No text that gets this far holds one.
GAP = "\0"
QUOTED_TEXT = r'"(?:[^"\n]|"")*"|[“”][^“”\n]*[“”]|[“”"][^“”"\n]*[“”"]'

_CELL = re.compile(r'(?<![^,]) *"((?:[^"]|"")*)" *(?=,|$)')
# Where the semicolon separates cells, as in French Canada, a record is one cell.
_WHOLE_LINE = re.compile(r'"((?:[^"]|"")*)"(; *(?:"")?)+')
_SEPARATOR_LINE = re.compile(r'"?sep=."?[,;\s]*', re.I)
_AFTER_OTHER = re.compile(r'other[" ]*,$', re.I)
_RECORD_END = re.compile(r";\s*(\\\\.*)?$")
_NUMBER_WITH_COMMAS = re.compile(r"[-+$ ]*\d+(,\d+)+(\.\d+)? *")
_COMMENT = re.compile(rf"({QUOTED_TEXT})|\\\\.*")
_PADDING = ", \t\N{NO-BREAK SPACE}" + GAP
_TOKEN = re.compile(
    rf"""(?P<star>^[ \t{GAP}]*\*;*$)
    | (?P<space>\n|(?<=;)[{_PADDING};]*;|(?:[^\S\n]|{GAP})++)
    | (?P<mark>[,;])
    | (?P<set>\{{[^{{}};*]*\}})
    | (?P<text>{QUOTED_TEXT})
    | (?P<open>[{{“”"])
    | (?P<word>[^,;\n{{]+)""",
    re.M | re.X,
)
_UNENDED = "The record does not end with a semicolon"
_AMBIGUOUS = (
    "The record wraps after commas that may be empty fields or a spreadsheet's padding;"
    " put it on one line"
)


class Unquoted(NamedTuple):
    lines: list[str]
    # Lines that end within a record, in commas that may be padding or empty fields.
    ambiguous: set[int]


def unquoted(text: str) -> Unquoted:
    """Takes out comments and what a spreadsheet added. Every position is kept."""
    lines = text.split("\n")
    longest = max(lines, key=len)
    check_size(len(longest), MAX_LINE_LENGTH, "characters", lines.index(longest) + 1, "line")
    lines = [_plain(line, before) for before, line in pairwise(["", *lines])]
    bare = [line.rstrip(_PADDING) for line in lines]
    padded = any(
        short.endswith((";", "*")) and "," in line[len(short) :]
        for line, short in zip(lines, bare, strict=True)
    )
    ambiguous, following = set(), ""
    for index, short in reversed(list(enumerate(bare))):
        commas = lines[index].count(",", len(short))
        in_sets = following.lstrip(_PADDING)[:1] in ("{", "(", "}")
        if in_sets and short.endswith(";"):
            # No record begins so: this semicolon is padding.
            short = short.rstrip(_PADDING + ";")
            commas = lines[index].count(",", len(short))
        if not short or short.endswith((";", "*")):
            lines[index] = short
        elif short[-1] in "{)}" and in_sets:
            # Between or within the sets no field can be empty.
            lines[index] = short if following.startswith(",") or not commas else f"{short},"
        elif padded and commas + following.startswith(",") > 1:
            ambiguous.add(index + 1)
        following = short.lstrip(" \t" + GAP) or following
    return Unquoted(lines, ambiguous)


def _plain(line: str, before: str) -> str:
    if _SEPARATOR_LINE.fullmatch(line):
        return ""
    if '"' not in line and "\\" not in line:
        return line
    if (found := _WHOLE_LINE.fullmatch(line)) and not _AFTER_OTHER.search(before.rstrip()[-12:]):
        line = GAP + found[1].replace('""', '"') + ";"
    else:
        line = _CELL.sub(_cell, line)
    return _COMMENT.sub(lambda found: found[1] or "", line)


def _cell(found: re.Match[str]) -> str:
    content, start = found[1], found.start()
    before = found.string[max(start - 12, 0) : start]
    if _AFTER_OTHER.search(before) and not content.lstrip().startswith(('"', "“", "”")):
        # The template's own quotes, which a spreadsheet stretches over the record's semicolon.
        text, ended = _RECORD_END.subn("", content)
        kept = f'"{text}"' + ";" * ended
    elif _NUMBER_WITH_COMMAS.fullmatch(content):
        # Without its quotes it would fill two fields.
        kept = f'"{content}"'
    else:
        kept = GAP + content.replace('""', '"')
    return (" " * found[0].index('"') + kept).ljust(len(found[0]), GAP)


@dataclass
class Record:
    after_separator: bool
    fields: list[Cell] = field(default_factory=list)
    # What keeps its fields from being trusted.
    problem: Cell | None = None

    def cell(self, number: int) -> Cell:
        """Counted from 1. Fields that were left off are empty, at the record's end."""
        return (
            self.fields[number - 1] if number <= len(self.fields) else self.fields[-1].holding("")
        )


def records(text: str) -> Iterator[Record]:
    """Read as they are asked for, which may raise FileRefusedError."""
    check_size(text.count("\n"), MAX_LINES, "lines")
    for count, record in enumerate(_records(text), 1):
        check_size(count, MAX_RECORDS, "records", record.fields[0].line)
        yield record


def _records(text: str) -> Iterator[Record]:
    lines, ambiguous = unquoted(text)
    record: Record = Record(after_separator=False)
    value: Cell | None = None
    last, spare = At("", 1, 1), 0
    for kind, token in _tokens("\n".join(lines)):
        # With no comma between them, the next line starts another record.
        runs_on = value is not None and kind != "mark" and token.line > last.line
        if kind in ("star", "end") or runs_on:
            if record.fields or value:
                record.fields.append(value or last.holding(""))
                record.problem = record.problem or last.holding(_UNENDED)
                yield record
            record, value, spare = Record(after_separator=kind == "star"), None, 0
            if kind in ("star", "end"):
                continue
        if token.line > last.line and last.line in ambiguous and record.fields:
            record.problem = record.problem or last.holding(_AMBIGUOUS)
        last = _end_of(token)
        # Values that lack a comma between them count too.
        spare += kind != "mark" and value is not None
        check_size(len(record.fields) + spare, MAX_RECORD_FIELDS, "fields", token.line, "record")
        if kind == "mark":
            record.fields.append(value or token.holding(""))
            value = None
            if token.value == ";" and any(each.value for each in record.fields):
                yield record
                record, spare = Record(after_separator=False), 0
            elif token.value == ";":
                record.fields.clear()
        else:
            record.problem = record.problem or _problem(kind, token, value)
            value = value or token.holding(_content(kind, token.value))


def _tokens(text: str) -> Iterator[tuple[str, Cell]]:
    line, line_start = 1, 0
    for found in _TOKEN.finditer(text):
        if found.lastgroup != "space":
            yield str(found.lastgroup), At(found[0], line, found.start() - line_start + 1)
        if "\n" in found[0]:
            line += found[0].count("\n")
            line_start = found.start() + found[0].rindex("\n") + 1
    yield "end", At("", line, 1)


def _problem(kind: str, token: Cell, before: Cell | None) -> Cell | None:
    if kind == "open":
        what = "The brace" if token.value == "{" else "On its line, the quote"
        return token.holding(f"{what} is not closed")
    return token.holding("A comma is missing before this") if before else None


def _content(kind: str, text: str) -> str:
    if kind == "set":
        return text.replace(GAP, " ")
    text = text.replace(GAP, "")
    return (text[1:-1].replace('""', '"') if kind == "text" else text).strip()


def _end_of(token: Cell) -> Cell:
    return within(token, len(token.value), "")


def within(cell: Cell, offset: int, text: str) -> Cell:
    """A piece of a field, which may wrap over lines."""
    breaks = cell.value.count("\n", 0, offset)
    column = offset - cell.value.rindex("\n", 0, offset) if breaks else cell.column + offset
    return At(text, cell.line + breaks, column)
