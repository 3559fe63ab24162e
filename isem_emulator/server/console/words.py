"""How values read on a page."""

import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from isem_emulator.core.findings import Finding
from isem_emulator.engine.journal import JournalEntry

VERDICTS = {
    "PASSED": "Passed",
    "WARNING": "Warning",
    "PASSED_PARTIAL": "Partial",
    "FAILED": "Failed",
    "FAULT": "Fault",
}
_LONGEST_SUMMARY = 200


def verdict(validation: str) -> str:
    return VERDICTS.get(validation) or label(validation.lower())


def label(name: str) -> str:
    return sentence(name.replace("_", " "))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def number(value: Decimal | int | None) -> str:
    if value is None:
        return ""
    text = f"{Decimal(value):,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: Decimal) -> str:
    return f"{value:,.2f}" if value == round(value, 2) else number(value)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def message(finding: Finding) -> str:
    """A finding's message without its line number, which the page shows and may have changed."""
    return re.sub(r" \(line \d+\)$", "", finding.message) if finding.line else finding.message


def syllables(name: str) -> list[str]:
    """A column's name in the pieces between which it may wrap."""
    return re.split(r"(?<=[a-z])(?=[A-Z])", name)


def brief(summary: str) -> str:
    """A journal entry's summary, with many transactions counted rather than named."""
    parts = summary.split(", ")
    if len(parts) > 3 and all(part.startswith("sem_") for part in parts):
        counts = Counter(part.partition(" ")[0] for part in parts)
        summary = ", ".join(f"{count} \u00d7 {element}" for element, count in counts.items())
    return summary if len(summary) <= _LONGEST_SUMMARY else summary[:_LONGEST_SUMMARY] + "…"


def headline(entry: JournalEntry) -> str:
    if entry.kind == "decision":
        return _decision(entry.summary)
    return brief(entry.summary or (entry.findings[0].message if entry.findings else entry.kind))


def _decision(path: str) -> str:
    """Describes an operator's decision, given the path of its control API call."""
    *what, verb = path.split("/")
    match what:
        case ["technical-offers", unit, set_number]:
            what = ["technical offer", unit, "set", set_number]
        case ["registrations", *key]:
            what = ["registration", *key]
        case ["ieso", "resources", name, on, kind]:
            what = ["Ontario upload", name, kind, "for", on]
    return " ".join(["Approved" if verb == "approve" else "Rejected", *what])


FILTERS: dict[str, Callable[..., Any]] = {
    each.__name__: each
    for each in (
        *(verdict, label, sentence, number, money, counted),
        *(message, syllables, brief, headline),
    )
}
