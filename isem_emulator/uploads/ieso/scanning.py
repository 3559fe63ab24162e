"""A template's records and their fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from isem_emulator.uploads.ieso.unquoting import GAP, QUOTED_TEXT, unquoted
from isem_emulator.uploads.values import At, Cell

_TOKEN = re.compile(
    rf"""(?P<star>^[ \t{GAP}]*\*;*$)
    | (?P<space>\n|(?:[^\S\n]|{GAP})+)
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
    lines, ambiguous = unquoted(text)
    record: Record = Record(after_separator=False)
    value: Cell | None = None
    last = At("", 1, 1)
    for kind, token in _tokens("\n".join(lines)):
        # With no comma between them, the next line starts another record.
        runs_on = value is not None and kind != "mark" and token.line > last.line
        if kind in ("star", "end") or runs_on:
            if record.fields or value:
                record.fields.append(value or last.holding(""))
                record.problem = record.problem or last.holding(_UNENDED)
                yield record
            record, value = Record(after_separator=kind == "star"), None
            if kind in ("star", "end"):
                continue
        if token.line > last.line and last.line in ambiguous and record.fields:
            record.problem = record.problem or last.holding(_AMBIGUOUS)
        last = _end_of(token)
        if kind == "mark":
            record.fields.append(value or token.holding(""))
            value = None
            if token.value == ";" and any(each.value for each in record.fields):
                yield record
                record = Record(after_separator=False)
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
