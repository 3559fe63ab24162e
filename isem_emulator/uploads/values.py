"""Values in upload files, and where each was found."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from isem_emulator.core.files import decode
from isem_emulator.core.findings import Rule, Violation
from isem_emulator.uploads.limits import MAX_FINDINGS, TooManyErrorsError

T = TypeVar("T", covariant=True)
V = TypeVar("V")

PLAIN_NUMBER = r"[-+]?(?:[0-9]{1,12}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_NUMBER = re.compile(PLAIN_NUMBER)
_SCIENTIFIC = re.compile(r"[-+]?[0-9](\.[0-9]{1,15})?[Ee][-+]?0*[0-9]")
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}(,[0-9]{3})+\.[0-9]+")
_FLAGS = {"Y": True, "N": False}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SHOWN = 40


class At(NamedTuple, Generic[T]):
    value: T
    line: int
    column: int

    def holding(self, value: V) -> "At[V]":
        return At(value, self.line, self.column)


Cell = At[str]
START = At("", 1, 1)


class Reader:
    """Reads cells, and keeps what was wrong with them so that reading can go on."""

    def __init__(self) -> None:
        self.violations: list[Violation] = []

    def fault(self, rule: Rule, at: At[object], **values: object) -> None:
        self.violations.append(rule.broken(at, **values))
        if len(self.violations) > MAX_FINDINGS:
            raise TooManyErrorsError(self.violations)

    def required(
        self, cell: Cell, field: str, rule: Rule, parse: Callable[[str], V]
    ) -> At[V] | None:
        """Reads a cell, or None if it is faulty. `parse` raises ValueError to say what is wrong."""
        if not cell.value:
            self.fault(rule, cell, field=field, problem="is empty")
        return self.optional(cell, field, rule, parse)

    def optional(
        self, cell: Cell, field: str, rule: Rule, parse: Callable[[str], V]
    ) -> At[V] | None:
        try:
            return cell.holding(parse(cell.value)) if cell.value else None
        except ValueError as error:
            self.fault(rule, cell, field=field, problem=f"is {quoted(cell.value)}, which {error}")
            return None


def text_of(data: bytes) -> str:
    """Raises ValueError for what is not text."""
    if data.startswith(_WORKBOOKS):
        raise ValueError("it is a workbook or an archive; save it as CSV or plain text")
    # DOS tools end a file with Ctrl-Z. Files that are marked twice, or joined, keep marks.
    text = decode(data).lstrip("\ufeff").rstrip("\x1a\0").replace("\n\ufeff", "\n")
    if "\0" in text:
        raise ValueError("it is not text")
    return text


def quoted(text: str) -> str:
    """A user's text in a message: short, and on one line."""
    return repr(text if len(text) <= _SHOWN else f"{text[:_SHOWN]}...")


def number(text: str) -> Decimal:
    return plain_number(text) if _NUMBER.fullmatch(text) else _decorated_number(text)


# A file repeats its prices and levels, so most are made once and share their memory.
@lru_cache(maxsize=1 << 15)
def plain_number(text: str) -> Decimal:
    """For a text that is known to match PLAIN_NUMBER."""
    return Decimal(text) or Decimal(0)


def _decorated_number(text: str) -> Decimal:
    text = re.sub(r"^([-+]?)\$ ?", r"\1", text.replace("\N{MINUS SIGN}", "-"))
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    elif _SCIENTIFIC.fullmatch(text):
        text = f"{Decimal(text):f}"
    if _NUMBER.fullmatch(text):
        return plain_number(text)
    if _NUMBER.fullmatch(text.replace(",", "")):
        raise ValueError("has a comma that may mark decimals or thousands; write it like 1234.5")
    raise ValueError("is not a number like 1234.5")


def has_places(value: Decimal, places: int) -> bool:
    """Whether a number fits in so many places. Trailing zeros, which spreadsheets add, are free."""
    return value == round(value, places)


def flag(text: str) -> bool:
    return _FLAGS[one_of(*_FLAGS)(text)]


def one_of(*words: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.upper() not in words:
            raise ValueError(f"is not {listed(words, 'or')}")
        return text.upper()

    return parse


def listed(words: tuple[str, ...] | list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def value_of(found: At[V] | None) -> V | None:
    return None if found is None else found.value
