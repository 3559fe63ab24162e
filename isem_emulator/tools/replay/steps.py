"""Takes one step in a market, and judges it."""

import re
from dataclasses import dataclass
from typing import Literal
from urllib.parse import quote

from isem_emulator.core.clock import as_instant, iso
from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.files import decode
from isem_emulator.core.findings import Finding
from isem_emulator.tools.replay import comparing
from isem_emulator.tools.replay.markets import Market, Outcome
from isem_emulator.tools.replay.plans import Action
from isem_emulator.tools.replay.scenario import Step, duration
from isem_emulator.tools.validation import contents
from isem_emulator.tools.validation.instants import open_instant


@dataclass(frozen=True, kw_only=True)
class StepResult:
    """What became of one step, or of one document."""

    # The scenario's file, or "documents" for files that no scenario sends.
    scenario: str
    # Steps are numbered from 1.
    number: int
    name: str
    status: Literal["passed", "failed", "skipped"]
    # Why it failed or was skipped.
    problems: tuple[str, ...] = ()
    # Against the stored response.
    diff: str = ""
    # The market's verdict on what was sent; empty for other steps.
    validation: str = ""
    findings: tuple[Finding, ...] = ()
    seconds: float = 0


def name_of(step: Step) -> str:
    if step.name or step.sends:
        return step.name or step.send or "send a document"
    if step.clock:
        return f"set the clock to {iso(as_instant(step.clock))}"
    verb = next(v for v in ("advance", "approve", "reject", "get") if getattr(step, v) is not None)
    return f"{verb} {getattr(step, verb)}"


def send(market: Market, document: bytes, *, follow_gates: bool) -> Outcome:
    """Sends a document. With `follow_gates`, it goes at an instant at which its gate is open."""
    if contents.is_upload(document):
        result = market.upload(document)
        return Outcome(result.validation, result.findings, result.to_json())
    try:
        request = contents.request_in(document)
    except InvalidDocumentError as error:
        return Outcome(contents.FAULT, error.findings)
    if follow_gates and request.root is not None and (instant := open_instant(request.root)):
        market.set_clock(instant)
    return market.send(request)


def judge(action: Action, outcome: Outcome) -> tuple[list[str], str]:
    """The problems, and the diff."""
    found = list(comparing.problems(action.step, outcome))
    diff = "" if action.response is None else comparing.diff(action.response, outcome.response)
    return [*found, "the response differs from the stored one"] if diff else found, diff


def operate(market: Market, step: Step) -> list[str]:
    """A step on the operator's side. The result is its problems."""
    if step.clock:
        market.set_clock(as_instant(step.clock))
        return []
    if step.advance is not None:
        market.advance_clock(duration(step.advance))
        return []
    path = step.get or f"{step.approve or step.reject}/{'approve' if step.approve else 'reject'}"
    status, body = market.call("GET" if step.get else "POST", quote(path, safe="/?=&"))
    # Only 409 is the market's own refusal: a mistyped path must never pass as one.
    if status != (409 if step.expect == "refused" else 200):
        reason = re.sub(r"\s+", " ", decode(body)).strip()[:200]
        return [f"expected {step.expect or 'accepted'}, got HTTP {status}: {reason}"]
    return list(
        comparing.problems(step, Outcome("PASSED" if status == 200 else "FAILED", (), body))
    )
