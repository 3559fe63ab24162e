"""Phrases that hints share."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import islice, takewhile
from operator import eq

_MOST_LISTED = 5
_MOST_MISTYPED = 2


def instant(when: datetime) -> str:
    """A time as `--now` and the control API take it."""
    return when.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="seconds") + "Z"


def listed(names: Iterable[object], word: str = "and") -> str:
    """The first few names, as in "A, B and C"."""
    first = [str(name) for name in islice(names, _MOST_LISTED + 1)]
    if len(first) > _MOST_LISTED:
        first[-1] = "others"
    *others, last = first or ["none"]
    return f"{', '.join(others)} {word} {last}" if others else last


def nearest(name: str, names: Iterable[str]) -> str | None:
    """The name that differs least, if it differs only in case or in one short stretch.

    difflib would cost more than accepting the transaction does, for each unknown name."""
    typed = name.strip().casefold()

    def mistyped(other: str) -> int:
        start = _alike(typed, other)
        end = _alike(typed[start:][::-1], other[start:][::-1])
        return max(len(typed), len(other)) - start - end

    # A near name shares the last three characters, or else nearly all of the start.
    head, tail = typed[: -2 - _MOST_MISTYPED], typed[-3:]
    likely = (
        (mistyped(folded), each)
        for each in names
        if (folded := each.casefold()).startswith(head) or folded.endswith(tail)
    )
    count, best = min(likely, default=(0, None))
    return best if count <= min(_MOST_MISTYPED, len(typed) // 3) else None


def _alike(one: str, other: str) -> int:
    """How many characters the two share at their start."""
    return sum(takewhile(bool, map(eq, one, other)))


def choices(name: str, names: Iterable[str], introduction: str) -> str:
    """A sentence that offers the nearest name, or else lists the first few."""
    known = list(names)
    if near := nearest(name, known):
        return f"The nearest name is {near}."
    return f"{introduction} {listed(known)}."
