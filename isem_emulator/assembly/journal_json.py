"""A journal entry as the control API lists it, without its request and response."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, TypedDict, cast

import msgspec

from isem_emulator.core.findings import Finding, Severity, hinted
from isem_emulator.engine.journal import JournalEntry


class HintedFinding(TypedDict):
    code: str
    severity: Severity
    message: str
    line: int | None
    column: int | None
    hint: str


class ListedEntry(TypedDict):
    transaction_id: str
    received_at: datetime
    channel: str
    kind: str
    participant_name: str
    user_name: str
    trading_date: str
    summary: str
    validation: str
    findings: list[HintedFinding]
    planned_fault: str


def described(entry: JournalEntry) -> ListedEntry:
    fields = {k: v for k, v in vars(entry).items() if k not in ("request", "response")}
    findings = [each._asdict() | {"hint": each.hint} for each in entry.findings]
    return cast(ListedEntry, fields | {"findings": findings})


def entry_of(listed: Mapping[str, Any]) -> JournalEntry:
    bare = {**listed, "findings": (), "request": b"", "response": b""}
    findings = tuple(map(_finding, listed["findings"]))
    return replace(msgspec.convert(bare, JournalEntry), findings=findings)


def _finding(row: Mapping[str, Any]) -> Finding:
    finding = msgspec.convert([row[name] for name in Finding._fields], Finding)
    # The first release gave no hints.
    return hinted(finding, row.get("hint", ""))
