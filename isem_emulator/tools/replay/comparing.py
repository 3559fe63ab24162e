"""Compares what a market answered with what a step expects."""

import difflib
import html
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import msgspec

from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.files import decode
from isem_emulator.core.findings import Severity
from isem_emulator.documents.parsing import Element, as_utf8, parse
from isem_emulator.documents.responses import ACCEPTED
from isem_emulator.tools.replay.markets import Outcome
from isem_emulator.tools.replay.scenario import Step

# These differ from run to run, or with the envelope around a document.
_IGNORED = frozenset(("transaction_id", "time_stamp", "line", "PublishTime"))
_LINE_IN_MESSAGE = re.compile(r" \(line \d+\)$")
_MOST_DIFF_LINES = 200


def problems(step: Step, outcome: Outcome) -> Iterator[str]:
    """Each expectation that is not met, but for a stored response."""
    if not _verdict_fits(step, outcome.validation):
        yield f"expected {step.expect or 'accepted'}, got {outcome.validation}"
    if step.codes is not None:
        found = {
            each.code
            for each in outcome.findings
            if each.severity is not Severity.INFORMATION or each.code in step.codes
        }
        if found != set(step.codes):
            yield f"expected the codes {_listed(set(step.codes))}, got {_listed(found)}"
    if step.contains or step.lacks:
        raw = decode(outcome.response)
        text = "\n".join([raw, html.unescape(raw), *(each.message for each in outcome.findings)])
        yield from (f"the response lacks {t!r}" for t in step.contains or () if t not in text)
        yield from (f"the response contains {t!r}" for t in step.lacks or () if t in text)
    if step.has is not None:
        yield from _mismatches(_json(msgspec.json.encode(step.has)), _json(outcome.response), "")


def diff(expected: bytes, got: bytes) -> str:
    """The difference between two responses, which is empty if they say the same."""
    lines = list(difflib.unified_diff(_lines(expected), _lines(got), "expected", "got", n=2))
    shown = [line.rstrip("\n") for line in lines[:_MOST_DIFF_LINES]]
    more = len(lines) - len(shown)
    return "\n".join([*shown, f"... and {more} more lines"] if more else shown)


def _verdict_fits(step: Step, validation: str) -> bool:
    match step.expect:
        case None if step.response is not None or step.response_text is not None:
            # The stored response holds the verdict.
            return True
        case None | "accepted":
            return validation in ACCEPTED
        case "refused":
            return validation in ("FAILED", "PASSED_PARTIAL")
    return validation == step.expect


def _listed(codes: set[str]) -> str:
    return f"[{', '.join(sorted(codes))}]"


def _lines(response: bytes) -> list[str]:
    """One line for each element, value or row, so that layout makes no difference."""
    text = decode(response)
    if text.lstrip().startswith("<"):
        try:
            return list(_xml_lines(parse(as_utf8(text.lstrip())), ""))
        except InvalidDocumentError:
            pass
    elif isinstance(value := _json(text.encode()), dict):
        encoded = msgspec.json.Encoder(decimal_format="number", order="sorted").encode(_kept(value))
        text = msgspec.json.format(encoded).decode()
    return text.rstrip("\n").split("\n")


def _xml_lines(element: Element, indent: str) -> Iterator[str]:
    kept = sorted(item for item in element.items() if item[0] not in _IGNORED)
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in kept)
    text = " ".join("".join([element.text or "", *(c.tail or "" for c in element)]).split())
    yield f"{indent}<{element.tag!s}{attributes}>{_LINE_IN_MESSAGE.sub('', text)}"
    for child in element:
        yield from _xml_lines(child, indent + "  ")


def _json(data: bytes) -> Any:
    try:
        return msgspec.json.Decoder(float_hook=Decimal).decode(data)
    except (msgspec.DecodeError, RecursionError):
        return None


def _kept(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _kept(each) for key, each in value.items() if key not in _IGNORED}
    return [_kept(each) for each in value] if isinstance(value, list) else value


def _mismatches(wanted: Any, got: Any, path: str) -> Iterator[str]:
    """A table may hold more than is wanted; a list may not."""
    if isinstance(wanted, dict) and isinstance(got, dict):
        for key, each in wanted.items():
            yield from _mismatches(each, got.get(key), f"{path}.{key}".lstrip("."))
    elif isinstance(wanted, list) and isinstance(got, list):
        if len(wanted) != len(got):
            yield f"expected {path} to have a length of {len(wanted)}, got {len(got)}"
        else:
            for index, pair in enumerate(zip(wanted, got, strict=True)):
                yield from _mismatches(*pair, f"{path}[{index}]")
    elif wanted != got or isinstance(wanted, bool) != isinstance(got, bool):
        yield f"expected {path or 'the reply'} to be {_shown(wanted)}, got {_shown(got)}"


def _shown(value: Any) -> str:
    return msgspec.json.Encoder(decimal_format="number").encode(value).decode()[:200]
