"""Takes comments, and what a spreadsheet added, out of a template. Every position is kept."""

import re
from itertools import pairwise
from typing import NamedTuple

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


class Unquoted(NamedTuple):
    lines: list[str]
    # Lines that end within a record, in commas that may be padding or empty fields.
    ambiguous: set[int]


def unquoted(text: str) -> Unquoted:
    lines = [_plain(line, before) for before, line in pairwise(["", *text.split("\n")])]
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
