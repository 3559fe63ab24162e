"""Every request and its reply, oldest evicted first."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import msgspec

from isem_emulator.core.findings import Finding, Severity, hinted
from isem_emulator.engine.store import Store

_TEXTS = "channel, kind, participant_name, user_name, trading_date, summary, validation"
COLUMNS: dict[str, type] = {
    "id": int,
    **dict.fromkeys(("received_at", *_TEXTS.split(", "), "keywords"), str),
    "bytes_so_far": int,
    # The long columns come last, so that a listing need not read past them.
    "findings": str,
    "request": bytes,
    "response": bytes,
}
_LISTED = f"id, received_at, {_TEXTS}, findings"
_SEARCHED = "printf('%010d', id) || ' ' || keywords || ' ' || " + " || ' ' || ".join(
    _TEXTS.split(", ")
)
_BYTES_SO_FAR = (
    "SELECT bytes_so_far + length(CAST(findings AS BLOB)) + length(request) + length(response)"
    " FROM journal ORDER BY id DESC LIMIT 1"
)


class _StoredFinding(msgspec.Struct, array_like=True):
    code: str
    severity: Severity
    message: str
    line: int | None = None
    column: int | None = None
    # Format 1 has no hints.
    hint: str = ""


@dataclass(frozen=True, kw_only=True)
class JournalEntry:
    """One request to the market, or one decision of its operator."""

    transaction_id: str
    # On the market clock.
    received_at: datetime
    # How it came: market, vendor, upload, control, console or local.
    channel: str
    # The header's element, such as market_submit; or unreadable, fault or decision.
    kind: str
    participant_name: str = ""
    user_name: str = ""
    trading_date: str = ""
    # Each transaction's element and subject: "sem_pn_submit GU_900001, ...".
    summary: str = ""
    # As on the response's header, or FAULT.
    validation: str
    findings: tuple[Finding, ...] = ()
    request: bytes = field(default=b"", repr=False)
    response: bytes = field(default=b"", repr=False)
    # The kind of the planned fault that struck it, if one did.
    planned_fault: str = ""


class JournalFilter(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    participant_name: str | None = None
    trading_date: str | None = None
    kind: str | None = None
    validation: str | None = None
    # Words that must all appear among the id, names, date, verdict, rule codes and keywords.
    search: str = ""
    # Bounds on the id, both excluded.
    after: int | None = None
    before: int | None = None


class Journal:
    def __init__(self, store: Store, max_entries: int, max_bytes: int) -> None:
        self._execute = store.connection.execute
        self._max_entries, self._max_bytes = max_entries, max_bytes

    def next_id(self) -> str:
        # The newest entry is never evicted, so an id is never given twice.
        return f"{self._execute('SELECT coalesce(max(id), 0) + 1 FROM journal').fetchone()[0]:010}"

    def add(self, entry: JournalEntry, keywords: Iterable[str] = ()) -> None:
        """A search finds the entry by its `keywords` too."""
        number = int(entry.transaction_id)
        findings = msgspec.json.encode([(*each, each.hint) for each in entry.findings])
        # The bytes that came before this entry, so that any stretch's size is one subtraction.
        (before,) = self._execute(_BYTES_SO_FAR).fetchone() or (0,)
        # A planned fault is part of how a request came, so it shares that column.
        channel = f"{entry.channel} {entry.planned_fault}".strip()
        self._execute(
            "INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                *(number, entry.received_at.isoformat(), channel, entry.kind),
                *(entry.participant_name, entry.user_name, entry.trading_date, entry.summary),
                entry.validation,
                " ".join(dict.fromkeys([*(each.code for each in entry.findings), *keywords])),
                *(before, findings.decode(), entry.request, entry.response),
            ),
        )
        size = len(findings) + len(entry.request) + len(entry.response)
        if number <= self._max_entries and before + size <= self._max_bytes:
            return
        least = min(before, before + size - self._max_bytes)
        self._execute(
            "DELETE FROM journal WHERE id <"
            " (SELECT id FROM journal WHERE id > ? AND bytes_so_far >= ? ORDER BY id LIMIT 1)",
            (number - self._max_entries, least),
        )

    def get(self, transaction_id: int) -> JournalEntry | None:
        found = self.entries(JournalFilter(after=transaction_id - 1, before=transaction_id + 1))
        return found[0] if found else None

    def entries(
        self,
        wanted: JournalFilter = JournalFilter(),  # noqa: B008  (frozen)
        *,
        limit: int = -1,
        bodies: bool = True,
    ) -> list[JournalEntry]:
        """Newest first."""
        where, parameters = _conditions(wanted)
        columns = f"{_LISTED}, request, response" if bodies else f"{_LISTED}, x'', x''"
        sql = f"SELECT {columns} FROM journal WHERE {where} ORDER BY id DESC LIMIT ?"
        return [_entry(row) for row in self._execute(sql, (*parameters, limit))]

    def count(self, wanted: JournalFilter) -> int:
        where, parameters = _conditions(wanted)
        sql = f"SELECT count(*) FROM journal WHERE {where}"
        if wanted == JournalFilter(after=wanted.after, before=wanted.before):
            # Ids have no holes, and counting would read the whole table.
            first, last = (
                f"(SELECT {end}(id) FROM journal WHERE {where})" for end in ("min", "max")
            )
            sql, parameters = f"SELECT coalesce({last} - {first} + 1, 0)", parameters * 2
        return int(self._execute(sql, parameters).fetchone()[0])


def _conditions(wanted: JournalFilter) -> tuple[str, list[object]]:
    conditions: list[tuple[str, object]] = [
        ("participant_name = ?", wanted.participant_name),
        ("trading_date = ?", wanted.trading_date),
        ("kind = ?", wanted.kind),
        ("validation = ?", wanted.validation),
        ("id > ?", _bounded(wanted.after)),
        ("id < ?", _bounded(wanted.before)),
        *((f"instr(lower({_SEARCHED}), lower(?))", word) for word in wanted.search.split()[:20]),
    ]
    given = [(sql, value) for sql, value in conditions if value is not None]
    return " AND ".join(sql for sql, _ in given) or "1", [value for _, value in given]


def _bounded(number: int | None) -> int | None:
    """SQLite's integers have 64 bits."""
    return number and max(-1, min(number, 2**62))


def _entry(row: tuple[Any, ...]) -> JournalEntry:
    number, received_at, *texts, findings, request, response = row
    texts[0], _, planned_fault = texts[0].partition(" ")
    return JournalEntry(
        transaction_id=f"{number:010}",
        received_at=datetime.fromisoformat(received_at),
        findings=tuple(
            hinted(
                Finding(each.code, each.severity, each.message, each.line, each.column), each.hint
            )
            for each in msgspec.json.decode(findings, type=list[_StoredFinding])
        ),
        request=request,
        response=response,
        planned_fault=planned_fault,
        **dict(zip(_TEXTS.split(", "), texts, strict=True)),
    )
