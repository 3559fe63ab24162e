"""A replay from end to end: takes each step in a market, and judges it."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Literal
from urllib.parse import quote

from msgspec import structs

from isem_emulator.assembly.config_file import overlaid
from isem_emulator.assembly.loading import optional_dialect
from isem_emulator.core.clock import as_instant, duration, iso
from isem_emulator.core.errors import InvalidDocumentError, OperatorError, SetupError
from isem_emulator.core.files import FilePath, Source, decode
from isem_emulator.core.findings import Finding
from isem_emulator.documents.dialects.dialect import Dialect, in_our_words, response_in_our_words
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.tools import replay
from isem_emulator.tools.replay import comparing, plans, system_steps
from isem_emulator.tools.replay.markets import (
    NOT_SENT,
    InProcess,
    Market,
    Outcome,
    Target,
    Transport,
)
from isem_emulator.tools.replay.plans import Action, Plan, redated, trading_dates
from isem_emulator.tools.replay.scenario import Step
from isem_emulator.tools.validation import contents
from isem_emulator.tools.validation.contents import foreign_note
from isem_emulator.tools.validation.instants import open_instant

_FOLLOWED = "with no time given, each trading document was sent while its gate was open"
_DEMO = "with no registry, the demo market applied; `isem registry from` drafts one from your files"
# The sender or the unit is not in the registry.
_UNREGISTERED = ("HDR001", "RES001")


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
    if step.system is not None:
        return f"{'clear' if step.system == 'clear' else 'set'} the system's state"
    verb = next(v for v in ("advance", "approve", "reject", "get") if getattr(step, v) is not None)
    return f"{verb} {getattr(step, verb)}"


def send(
    market: Market, document: bytes, dialect: Dialect | None, *, follow_gates: bool
) -> Outcome:
    """Sends a document. With `follow_gates`, it goes at an instant at which its gate is open."""
    if contents.is_upload(document):
        result = market.upload(document)
        return Outcome(result.validation, result.findings, result.to_json())
    try:
        request = contents.request_in(document)
    except InvalidDocumentError as error:
        return Outcome(contents.FAULT, error.findings)
    if (
        follow_gates
        and request.root is not None
        and (instant := open_instant(in_our_words(request.root, dialect)))
    ):
        market.set_clock(instant)
    return market.send(request)


def judge(action: Action, outcome: Outcome, dialect: Dialect | None) -> tuple[list[str], str]:
    """The problems, and the diff."""
    stored, got = action.response, outcome.response
    if dialect:
        # Expected text may be in either words. Whole responses are compared in ours, in which it
        # is known what differs from run to run.
        stored, got = stored and _in_our_words(stored, dialect), _in_our_words(got, dialect)
        marks = "".join(f'<{each.severity} code="{each.code}"/>' for each in outcome.findings)
        outcome = outcome._replace(response=b"\n".join((outcome.response, got, marks.encode())))
    found = list(comparing.problems(action.step, outcome))
    diff = "" if stored is None else comparing.diff(stored, got)
    return [*found, "the response differs from the stored one"] if diff else found, diff


def _in_our_words(response: bytes, dialect: Dialect) -> bytes:
    with suppress(InvalidDocumentError):
        if (root := parse(response)).tag in dialect.roots:
            return serialise(response_in_our_words(root, dialect))
    return response


def operate(market: Market, step: Step) -> list[str]:
    """A step on the operator's side. The result is its problems."""
    if step.clock:
        market.set_clock(as_instant(step.clock))
        return []
    if step.advance is not None:
        market.advance_clock(duration(step.advance))
        return []
    if step.system is not None:
        status, body = market.call(*system_steps.call(step.system))
    else:
        verb = "approve" if step.approve else "reject"
        path = step.get or f"{step.approve or step.reject}/{verb}"
        status, body = market.call("GET" if step.get else "POST", quote(path, safe="/?=&"))
    # Only 409 is the market's own refusal: a mistyped path must never pass as one.
    if status != (409 if step.expect == "refused" else 200):
        reason = re.sub(r"\s+", " ", decode(body)).strip()[:200]
        return [f"expected {step.expect or 'accepted'}, got HTTP {status}: {reason}"]
    return list(
        comparing.problems(step, Outcome("PASSED" if status == 200 else "FAILED", (), body))
    )


@dataclass(frozen=True, kw_only=True)
class ReplayResult:
    steps: tuple[StepResult, ...]
    # What was assumed.
    notes: tuple[str, ...] = ()

    @property
    def failures(self) -> tuple[StepResult, ...]:
        """The steps that did not go as expected."""
        return tuple(each for each in self.steps if each.status == "failed")

    @property
    def success(self) -> bool:
        """Nothing failed, and not everything was skipped."""
        return not self.failures and any(each.status == "passed" for each in self.steps)


def run_replay(
    *paths: FilePath,
    url: str | None = None,
    registry: Source = None,
    config: Source = None,
    now: datetime | str | None = None,
    schema: FilePath | None = None,
    reports: FilePath | None = None,
    shift_to: date | None = None,
    in_place: bool = False,
    transport: Transport | None = None,
    cert: FilePath | None = None,
    ca: FilePath | None = None,
    token: str | None = None,
    progress: Callable[[StepResult, int], None] | None = None,
    dialect: FilePath | None = None,
) -> ReplayResult:
    """Runs scenarios, documents and folders of them, each scenario in a fresh market.

    That market is in this process, or a sandbox of the emulator at `url`; `in_place` uses the
    endpoint at `url` as it is. `progress` gets each step's result and the number of all steps."""
    target: Target
    if url is None:
        _refuse("needs a url", in_place=in_place, transport=transport, cert=cert, ca=ca)
        target = InProcess(schema, reports)
    else:
        _refuse("is given to the server, not to a replay at a url", schema=schema, reports=reports)
        if in_place:
            _refuse("cannot change a market in place", registry=registry, config=config)
        target = replay.remote.AtUrl(
            replay.remote.Server(url, cert, ca, token), transport, in_place
        )
    spoken = optional_dialect(dialect, schema)
    planned = list(_planned(paths, registry, config, now, shift_to, spoken))
    total = sum(len(plan.actions) for plan in planned)
    results, notes = [], []
    for plan in planned:
        follow = not (in_place or plan.now or any(each.step.clock for each in plan.actions))
        if follow and any(trading_dates(plan)):
            notes.append(_FOLLOWED)
        for action, result in zip(plan.actions, _run(plan, target, follow), strict=True):
            results.append(result)
            if result.status == "failed":
                notes += _hints(action, result, demo=not (url or plan.registry))
            if progress:
                progress(result, total)
    return ReplayResult(steps=tuple(results), notes=tuple(dict.fromkeys(notes + target.notes)))


def _hints(action: Action, failed: StepResult, *, demo: bool) -> list[str]:
    if demo and any(finding.code in _UNREGISTERED for finding in failed.findings):
        return [_DEMO]
    return foreign_note(action.step.send, action.document) if action.step.send else []


def _refuse(problem: str, **options: object) -> None:
    for name, value in options.items():
        if value:
            raise SetupError(f"the option {name.replace('_', '-')} {problem}")


def _planned(
    paths: tuple[FilePath, ...],
    registry: Source,
    config: Source,
    now: datetime | str | None,
    shift_to: date | None,
    dialect: Dialect | None,
) -> Iterator[Plan]:
    if not paths:
        raise SetupError("there is nothing to replay: name a file or folder")
    registry_table, config_table = (
        plans.registry_table(registry, config, dialect),
        plans.config_table(config),
    )
    for plan in plans.plans_for(paths, dialect):
        plan = _redated(plan, shift_to) if shift_to else plan
        start = plan.now or now
        yield plan._replace(
            now=None if start is None else as_instant(start),
            registry=plan.registry or registry_table,
            config=overlaid(plan.config or {}, config_table or {}) or None,
        )


def _redated(plan: Plan, to: date) -> Plan:
    by = to - min(trading_dates(plan), default=to)
    plan = redated(plan, to)
    actions = [
        each._replace(step=structs.replace(each.step, system=system_steps.shifted(system, by)))
        if by and isinstance(system := each.step.system, dict)
        else each
        for each in plan.actions
    ]
    return plan._replace(actions=actions)


def _run(plan: Plan, target: Target, follow_gates: bool) -> Iterator[StepResult]:
    blanks = [
        StepResult(scenario=plan.name, number=number, name=name_of(step), status="skipped")
        for number, (step, _, _) in enumerate(plan.actions, 1)
    ]
    if obstacle := target.obstacle(plan):
        yield from (replace(blank, problems=(obstacle,)) for blank in blanks)
        return
    with closing(target.market(plan)) as market:
        if plan.now:
            target.start_clock(market, plan.now)
        for blank, action in zip(blanks, plan.actions, strict=True):
            yield _take(market, action, blank, follow_gates, plan.dialect)


def _take(
    market: Market, action: Action, result: StepResult, follow_gates: bool, dialect: Dialect | None
) -> StepResult:
    started = time.perf_counter()
    if action.step.sends:
        outcome = send(market, action.document, dialect, follow_gates=follow_gates)
        if outcome.validation == NOT_SENT and action.step.expect in ("refused", "FAILED"):
            return replace(result, problems=("the typed service cannot carry this document",))
        problems, diff = judge(action, outcome, dialect)
        findings = tuple(outcome.findings)
        result = replace(result, validation=outcome.validation, findings=findings, diff=diff)
    else:
        try:
            problems = operate(market, action.step)
        except OperatorError as error:
            raise SetupError(f"{result.scenario}: step {result.number}: {error}") from None
    result = replace(result, problems=tuple(problems), seconds=time.perf_counter() - started)
    return replace(result, status="failed" if problems else "passed")
