"""How values read on a page."""

import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from isem_emulator.core.findings import Finding

VERDICTS = {
    "PASSED": "Passed",
    "WARNING": "Warning",
    "PASSED_PARTIAL": "Partial",
    "FAILED": "Failed",
    "FAULT": "Fault",
}
FAULT_KINDS = {
    "http": "HTTP status",
    "soap_fault": "SOAP Fault",
    "rule": "A rule's error",
    "delay": "Delay",
    "drop": "Dropped connection",
    "drop_after_commit": "Dropped after the commit",
}
_KINDS = {
    "energy_limited": "Energy-limited",
    "zero_cost": "Zero-cost",
    "non_dispatchable": "Non-dispatchable",
    "demand_side": "Demand-side",
}
_LONGEST_SUMMARY = 200


def verdict(validation: str) -> str:
    return VERDICTS.get(validation) or label(validation.lower())


def label(name: str) -> str:
    return sentence(name.replace("_", " "))


def kind(name: str) -> str:
    return _KINDS.get(name) or label(name)


def fault_kind(name: str) -> str:
    return FAULT_KINDS.get(name, name)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def number(value: Decimal | int | None) -> str:
    if value is None:
        return ""
    # A small negative figure may have been rounded to -0.
    text = f"{Decimal(value or 0):,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: Decimal) -> str:
    return f"{value:,.2f}" if value == round(value, 2) else number(value)


def euro(value: Decimal) -> str:
    return f"{'-' if value < 0 else ''}€{money(abs(value))}"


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


FILTERS: dict[str, Callable[..., Any]] = {
    each.__name__: each
    for each in (
        *(verdict, label, sentence, kind, fault_kind, number, money, euro, counted),
        *(message, syllables, brief),
    )
}
