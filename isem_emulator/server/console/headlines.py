"""What a journal entry was about, in one line."""

from collections.abc import Callable
from typing import Any

from isem_emulator.engine.journal import JournalEntry
from isem_emulator.server.console.system_input import described
from isem_emulator.server.console.words import brief


def needs_body(entry: JournalEntry) -> bool:
    return (entry.kind, entry.summary) == ("decision", "system")


def headline(entry: JournalEntry) -> str:
    if entry.kind == "decision":
        return _decision(entry)
    return brief(entry.summary or (entry.findings[0].message if entry.findings else entry.kind))


def _decision(entry: JournalEntry) -> str:
    """A decision's summary is the path of its control API call."""
    match entry.summary.split("/"):
        case ["system"]:
            return described(entry.request)
        case ["system?use=imbalance"]:
            return "Loaded SEMO's imbalances, for held offers to price"
        case ["system", "clear"]:
            return "Cleared every imbalance, price and instruction"
        case ["technical-offers", unit, set_number, verb]:
            what = f"technical offer {unit} set {set_number}"
        case ["registrations", *key, verb]:
            what = " ".join(["registration", *key])
        case ["ieso", "resources", name, on, kind, verb]:
            what = f"Ontario upload {name} {kind} for {on}"
        case _:
            return entry.summary
    return f"{'Approved' if verb == 'approve' else 'Rejected'} {what}"


FILTERS: dict[str, Callable[..., Any]] = {"headline": headline}
