"""Journal entries to a scenario, so that recorded traffic becomes a regression test."""

import base64
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

import msgspec
from lxml import etree

from isem_emulator.core.clock import iso
from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import FilePath, decode
from isem_emulator.core.findings import Severity
from isem_emulator.documents.envelopes import root_for
from isem_emulator.documents.parsing import parse
from isem_emulator.engine.journal import JournalEntry
from isem_emulator.tools.replay import system_steps
from isem_emulator.tools.validation.contents import bare_document, is_upload, is_xml, request_in

# No document causes these: they come of a client certificate or a planned fault.
UNREPEATABLE = ("HDR002", "GAT004", "GAT005")
_READING = ("market_query", "market_report", "registration_query", "market_status_query")

_Step = dict[str, object]
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# What a literal string cannot hold.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f]")


def export_scenario(
    entries: Iterable[JournalEntry],
    *,
    earlier: Iterable[JournalEntry] = (),
    dialect: FilePath | None = None,
) -> str:
    """One TOML text that repeats the entries at their times, and expects the same responses.

    Those of the `earlier` entries that changed the market come first, to set it up. `dialect` is
    that of the market, as a path from the scenario's folder or an absolute one."""
    stretch = _oldest_first(entries)
    if not stretch:
        raise SetupError("there are no journal entries to export")
    before = _oldest_first(each for each in earlier if changed_the_market(each))
    first, last = (int(stretch[index].transaction_id) for index in (0, -1))
    span = f"entry {first}" if first == last else f"entries {first} to {last}"
    head: dict[str, object] = {"title": f"Journal {span}", "now": (before + stretch)[0].received_at}
    head |= {"dialect": dialect and Path(dialect).as_posix()}
    if all(map(_obstacle, stretch)):
        raise SetupError(f"journal {span} cannot be repeated: {_obstacle(stretch[0])}")
    return scenario_text(head, _steps(before, stretch, bool(dialect)))


def changed_the_market(entry: JournalEntry) -> bool:
    return entry.validation not in ("FAILED", "FAULT") and entry.kind not in _READING


def _oldest_first(entries: Iterable[JournalEntry]) -> list[JournalEntry]:
    return sorted(entries, key=lambda entry: int(entry.transaction_id))


def _steps(
    before: list[JournalEntry], stretch: list[JournalEntry], in_dialect: bool
) -> Iterator[_Step | str]:
    now = (before + stretch)[0].received_at
    for index, entry in enumerate(before + stretch):
        number, setting_up = int(entry.transaction_id), index < len(before)
        if obstacle := _obstacle(entry):
            yield f"Entry {number} is left out: {obstacle}"
            continue
        if entry.received_at != now:
            now = entry.received_at
            yield {"clock": now}
        subject = entry.summary if len(entry.summary) <= 60 else f"{entry.summary[:57]}..."
        name = f"{'Set-up, entry' if setting_up else 'Entry'} {number}: {subject or entry.kind}"
        if system := system_steps.journalled(entry):
            yield {"name": name, "system": system}
        elif entry.kind == "decision":
            path, _, verb = entry.summary.rpartition("/")
            yield {"name": name, verb: path}
        else:
            expected = {"expect": entry.validation} if setting_up else _expectations(entry)
            yield {"name": name, **_document(entry, in_dialect), **expected}


def _obstacle(entry: JournalEntry) -> str | None:
    if entry.kind == "fault":
        return f"no market answered it ({entry.summary[:200]})"
    if entry.kind == "decision":
        known = entry.summary.startswith("system") or entry.summary.endswith(
            ("/approve", "/reject")
        )
        return None if known else entry.summary
    if entry.kind.endswith("_upload") != is_upload(entry.request):
        return "it was sent to a place that its content does not tell"
    if entry.kind == "unreadable" and entry.channel != "market" and _is_wrapped(entry.request):
        return "an envelope came where a bare document belongs"
    for finding in entry.findings:
        if finding.code in UNREPEATABLE or "needs requestType" in finding.message:
            return f"its document did not cause its {finding.code}"
    return None


def _is_wrapped(data: bytes) -> bool:
    try:
        return request_in(data).channel in ("market", "vendor")
    except InvalidDocumentError:
        return True


def _document(entry: JournalEntry, in_dialect: bool) -> _Step:
    data = entry.request
    # Under a dialect, only its envelope says that a typed request is in our words.
    if entry.channel == "market" and not in_dialect:
        data = bare_document(request_in(data))
    try:
        # Line ends mean nothing in either XML or an upload.
        return {"document": data.decode().replace("\r\n", "\n")}
    except UnicodeDecodeError:
        return {"document_base64": base64.b64encode(data).decode()}


def _expectations(entry: JournalEntry) -> _Step:
    codes = {each.code for each in entry.findings if each.severity is not Severity.INFORMATION}
    return {
        "expect": entry.validation,
        "codes": sorted(codes),
        "response_text": None if _shaped_by_wrapper(entry) else _response(entry.response),
    }


def _response(response: bytes) -> str:
    if is_xml(response):
        with suppress(InvalidDocumentError):
            root = parse(response)
            etree.indent(root)
            return etree.tostring(root, encoding="unicode") + "\n"
    return decode(response)


def _shaped_by_wrapper(entry: JournalEntry) -> bool:
    """Whether requestType or sendRequestDataOnSuccess, which are not journalled, changed it."""
    if entry.channel != "vendor" or entry.kind == "market_report":
        return False
    response = parse(entry.response)
    try:
        request = parse(entry.request)
    except InvalidDocumentError:
        return response.tag != "bids_offers"
    if entry.kind == "unreadable":
        return response.tag != root_for(str(request.tag))
    data = "*[name() != 'messages']/*[name() != 'messages']"
    return len(response.xpath(f"*[@validation]/{data}")) < len(request.xpath(f"*/{data}"))


def scenario_text(head: Mapping[str, object], steps: Iterable[Mapping[str, object] | str]) -> str:
    """A text among the steps becomes a comment. Values that are None are left out."""
    blocks = [
        comment(step) if isinstance(step, str) else "\n".join(["[[steps]]", *_pairs(step)])
        for step in steps
    ]
    return "\n\n".join(["\n".join(_pairs(head)), *blocks]) + "\n"


def comment(text: str) -> str:
    return "# " + " ".join(_CONTROL.sub(" ", text).split())


def _pairs(table: Mapping[str, object]) -> Iterator[str]:
    for key, value in table.items():
        if value is not None:
            yield f"{key if _BARE_KEY.fullmatch(key) else _quoted(key)} = {_value(value)}"


def _value(value: object) -> str:
    match value:
        case str():
            return _text(value)
        case bool():
            return str(value).lower()
        case datetime():
            return iso(value)
        case Mapping():
            return f"{{ {', '.join(_pairs(value))} }}"
        case list() | tuple():
            return f"[{', '.join(map(_value, value))}]"
        case int() | float() | date():
            return str(value)
    return _quoted(str(value))


def _text(text: str) -> str:
    if _CONTROL.search(text) or "'''" in text or text.endswith("'"):
        return _quoted(text)
    if "\n" in text:
        return f"'''\n{text}'''"
    return f"'{text}'" if '"' in text and "'" not in text else _quoted(text)


def _quoted(text: str) -> str:
    """JSON's escapes are TOML's, which also needs one for DEL."""
    return msgspec.json.encode(text).decode().replace("\x7f", "\\u007f")
