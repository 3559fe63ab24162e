"""The journal as lines of text, for the command line and for pytest's reports."""

from collections import Counter
from collections.abc import Iterator, Sequence

from isem_emulator.core.clock import iso
from isem_emulator.core.findings import Finding, Severity
from isem_emulator.engine.journal import JournalEntry

_MOST_NAMED = 3
_LONGEST = 500


def log_line(entry: JournalEntry) -> str:
    """The entry's headline, and its first error with that error's hint."""
    error = next((each for each in entry.findings if each.severity is Severity.ERROR), None)
    if error is None:
        return _headline(entry)
    return "  ".join([_headline(entry), *(line.strip() for line in finding_lines(error))])


def entry_lines(entry: JournalEntry, most: int | None = 10) -> Iterator[str]:
    """The entry's headline, and under it at most so many findings, the errors first."""
    yield _headline(entry)
    findings = sorted(entry.findings, key=lambda each: each.severity is not Severity.ERROR)
    for finding in findings[:most]:
        yield from (f"  {line}" for line in finding_lines(finding))
    if most and len(findings) > most:
        yield f"  and {len(findings) - most} more"


def listing(entries: Sequence[JournalEntry], most: int = 20) -> str:
    """The newest of these entries, which come newest first, in the order of their arrival."""
    lines = [f"({len(entries) - most} older entries are left out)"] if len(entries) > most else []
    lines += [line for entry in reversed(entries[:most]) for line in entry_lines(entry)]
    return "\n".join(lines) or "The journal is empty."


def finding_lines(finding: Finding) -> Iterator[str]:
    message = finding.message.removesuffix(f" (line {finding.line})")
    column = f", column {finding.column}" if finding.column else ""
    place = f" (line {finding.line}{column})" if finding.line else ""
    yield _one_line(f"{finding.severity} {finding.code}: {message}{place}")
    if finding.hint:
        yield _one_line(f"  hint: {finding.hint}")


def _headline(entry: JournalEntry) -> str:
    sender = "@".join(filter(None, (entry.user_name, entry.participant_name)))
    subject = " ".join(filter(None, (entry.kind, entry.trading_date)))
    subject += f": {_brief(entry.summary)}" if entry.summary else ""
    fault = entry.planned_fault and f"[planned fault: {entry.planned_fault}]"
    parts = entry.transaction_id, iso(entry.received_at), entry.validation, sender, subject, fault
    return _one_line("  ".join(filter(None, parts)))


def _brief(summary: str) -> str:
    parts = summary.split(", ")
    if len(parts) > _MOST_NAMED and summary.startswith("sem_"):
        counts = Counter(part.partition(" ")[0] for part in parts)
        summary = ", ".join(f"{count} {element}" for element, count in counts.items())
    return summary if len(summary) <= _LONGEST else f"{summary[:_LONGEST]}..."


def _one_line(text: str) -> str:
    """Names and messages quote a request, whose line ends must not start a line of ours."""
    return "".join(each if each.isprintable() else " " for each in text)
