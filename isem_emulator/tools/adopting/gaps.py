"""Which of what a dialect leaves unlinked is a gap, and the lines that would close each."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from isem_emulator.documents.dialects.binding import words_of
from isem_emulator.documents.dialects.dialect import Dialect, Root
from isem_emulator.documents.dialects.file import DialectFile, Lines, Path
from isem_emulator.documents.dialects.links import VERDICTS, Link
from isem_emulator.documents.shapes import TEXT
from isem_emulator.tools.adopting.aligning import Aligner
from isem_emulator.tools.adopting.choices import is_assumed
from isem_emulator.tools.adopting.leftovers import (
    ANSWERS,
    Leftover,
    Option,
    lacking,
    leftovers,
    options,
)

_OPTIONS_SHOWN = 3
_EXAMPLES = {
    "time": ("2027-01-15T10:00:00",),
    "date": ("2027-01-15",),
    "number": ("1", "1.0", "1.00", "1.000"),
}


class Gap(NamedTuple):
    problem: str
    # The table of the dialect file, and the lines for it that would close the gap.
    table: str = ""
    lines: tuple[str, ...] = ()
    # What the toolkit may have under another name, so that it cannot be said to lack it.
    candidates: tuple[str, ...] = ()


class _Keys:
    """Gives each new line a key that is not yet in use for another value."""

    def __init__(self, file: DialectFile) -> None:
        self._given: dict[tuple[str, str], object] = {
            (table, key): None for table in ("names", "words") for key in getattr(file, table)
        }

    def line(self, table: str, path: Path, shortest: int, value: str) -> str:
        for length in range(shortest, len(path) + 1):
            key = "/".join(path[-length:])
            if self._given.setdefault((table, key), value) == value:
                break
        return f'"{key}" = {value}'


def gaps_of(dialect: Dialect, file: DialectFile) -> list[Gap]:
    unchecked, keys, aligner = Lines(dict.fromkeys(file.unchecked, True)), _Keys(file), Aligner()
    gaps: dict[str, Gap] = {}
    meant: dict[Path, str] = {}
    for root in sorted(dialect.roots.values(), key=lambda each: each.answers):
        left = [each for each in leftovers(root) if not any(unchecked.fitting(each.path))]
        found = [(each, options(each, root, aligner)) for each in left]
        offered = {path for _, own in found for each in own for path in each.lines}
        own = list(_unlinked(found, keys, meant))
        for link in root.link.walk():
            own += [*_missing(root, link, offered), *_unpaired_words(link, keys), *_misfits(link)]
        # Elements of one type have the same gap, which the same lines close for them all.
        for gap in own:
            lines = (*gaps.get(gap.problem, gap).lines, *gap.lines)
            gaps[gap.problem] = gap._replace(lines=tuple(dict.fromkeys(lines)))
    return list(gaps.values())


def _unlinked(
    found: list[tuple[Leftover, list[Option]]], keys: _Keys, meant: dict[Path, str]
) -> Iterator[Gap]:
    """The likeliest pairs are settled first, and no member of ours is proposed twice.

    `meant` has what was proposed for each of their names, since a line applies wherever it fits."""
    proposed: dict[Path, Option] = {}
    pairs = [(option, left) for left, own in found for option in own][::-1]
    while pairs:
        pairs.sort(key=lambda p: (meant.get(p[1].path[-2:]) == p[0].path[-1], p[0].likeness))
        option, left = pairs.pop()
        proposed[left.path] = option
        meant.setdefault(left.path[-2:], option.path[-1])
        pairs = [p for p in pairs if p[1] is not left and not _clash(p[0], option)]
    for left, own in found:
        name, best = "/".join(left.path[-2:]).lstrip("/"), proposed.get(left.path)
        if best:
            listed = dict.fromkeys("/".join(each.path[-2:]) for each in (best, *own))
            ours = " or ".join([*listed][:_OPTIONS_SHOWN])
            is_exception = meant[left.path[-2:]] != best.path[-1]
            above = 0 if is_exception else min(map(len, best.lines)) - 2
            lines = (keys.line("names", p, len(p) - above, f'"{t}"') for p, t in best.lines.items())
            problem = f"{name} may be our {ours}, or something that we lack"
            candidates = (re.sub(r"\[.*?]", "", each) for each in listed)
            yield Gap(problem, "names", (*lines,), (*candidates,))
        elif left.is_transaction:
            problem = f"{name} is a transaction that the emulator lacks, and answers with NOT_DONE"
            yield Gap(problem, "unchecked", (f'"{name}",',))
        else:
            yield Gap(f"{name} is not linked, so it draws a warning", "unchecked", (f'"{name}",',))


def _clash(one: Option, other: Option) -> bool:
    return any(
        text != "." or other.lines[p] != "." for p, text in one.lines.items() if p in other.lines
    )


def _missing(root: Root, link: Link, offered: set[Path]) -> Iterator[Gap]:
    """What we require of a request. A root that only answers need not repeat what was asked."""
    if not root.asks or ANSWERS.intersection(link.our_path):
        return
    for owner, ours in lacking(link):
        needed = ours.required and not is_assumed(ours) and ours.name != TEXT
        if needed and owner is link and (*link.our_path, ours.name) not in offered:
            key = f"{link.our_path[-1]}/{ours.name}"
            problem = f"{link.theirs.name} has no place for our required {key}"
            if ours.value:
                yield Gap(problem, "assumed", (f'"{key}" = "the value to assume"',))
            else:
                yield Gap(problem, "names", (f'"{key}" = "its path"',))


def _misfits(link: Link) -> Iterator[Gap]:
    """A type such as xs:time or xs:duration cannot hold our value, whatever its name."""
    for each in (value for value in link.values if value.theirs.type.kind == "text"):
        examples = [text + each.suffix for text in _EXAMPLES.get(each.ours.type.kind, ())]
        if examples and not any(map(each.theirs.type.accepts, examples)):
            theirs = f"{link.theirs.name}/{each.place}"
            yield Gap(
                f"{theirs} cannot hold a value of our {each.ours.name}, such as {examples[0]}"
            )


def _unpaired_words(link: Link, keys: _Keys) -> Iterator[Gap]:
    for each in (value for value in link.values if not value.lifted):
        theirs = each.theirs.type
        written = {word: each.words.get(word, word) for word in words_of(each.ours.type)}
        unsaid = [word for word, own in written.items() if not theirs.accepts(own)]
        unread = [word for word in theirs.words if word not in written.values()]
        if unsaid and (unread or not theirs.words or each.ours.name in VERDICTS):
            # Each word that is left is proposed once, in the schema's order.
            guesses = dict(zip(unsaid, unread, strict=False))
            if each.ours.name in VERDICTS or not guesses:
                guesses = dict.fromkeys(unsaid, ("their word", *theirs.words)[-1]) | guesses
            words = {w: own for w, own in written.items() if w not in unsaid} | guesses
            value = "{ " + ", ".join(f'"{word}" = "{own}"' for word, own in words.items()) + " }"
            problem = f"{each.place} has no word that is known to be our {', '.join(unsaid)}"
            yield Gap(
                problem, "words", (keys.line("words", (*link.our_path, each.ours.name), 2, value),)
            )
