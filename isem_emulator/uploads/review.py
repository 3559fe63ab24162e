"""The review of one uploaded file: what both markets do alike."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, cast

import msgspec

from isem_emulator.core.findings import Finding, RuleSet, Severity, Violation
from isem_emulator.documents.responses import ACCEPTED, overall, verdict
from isem_emulator.documents.results import Download
from isem_emulator.documents.uploads import Market, UploadResult, UploadSubmission
from isem_emulator.engine.context import Answer, Setup
from isem_emulator.engine.service import Receiver
from isem_emulator.engine.store import Store
from isem_emulator.uploads.values import At

_NAME_LENGTH, _SUMMARY_LENGTH = 50, 500


class Judged(NamedTuple):
    submission: UploadSubmission
    findings: Sequence[Finding]


class Outcome(NamedTuple):
    """What a market made of a file."""

    format: str
    # Those about the file as a whole. An error among them refuses everything.
    findings: Sequence[Finding]
    parts: Sequence[Judged] = ()
    participant_name: str = ""
    user_name: str = ""
    first_date: str = ""


@dataclass
class Review:
    market: Market
    setup: Setup
    store: Store
    now: datetime | None
    # Empty when there is no server, and so nothing stored before this file.
    transaction_id: str
    _skipped: dict[str, set[str]] = field(default_factory=dict)

    def run(
        self, rules: RuleSet[Any], case: object, *, time: bool = False, history: bool = False
    ) -> list[Violation]:
        """Checks a case, and notes the rules that lack the registry or what the keywords ask."""
        if time and self.now is None:
            return self._skip("time", (rule.code for rule in rules.rules))
        if history and not self.transaction_id:
            return self._skip("history", (rule.code for rule in rules.rules))
        if registered(self.setup, self.market, demo=True) is None:
            self._skip("registry", (rule.code for rule in rules.rules if rule.needs_registry))
        return list(rules.check(case))

    def judge(self, violations: Iterable[Violation]) -> list[Finding]:
        """Gives violations their configured severity, their message and their place."""
        findings = []
        for rule, at, values in violations:
            _, line, column = cast(At[object], at)
            if (severity := self.setup.settings.severity(rule)) is not Severity.OFF:
                findings.append(Finding(rule.code, severity, rule.message(values), line, column))
        return list(dict.fromkeys(findings))

    def result(self, outcome: Outcome) -> UploadResult:
        parts = outcome.parts
        validation = overall(verdict(outcome.findings), [verdict(each.findings) for each in parts])
        assert validation != "NOT_DONE"
        findings = [*outcome.findings, *(finding for each in parts for finding in each.findings)]
        return UploadResult(
            market=self.market,
            format=outcome.format,
            transaction_id=self.transaction_id,
            success=validation in ACCEPTED,
            validation=validation,
            submissions=tuple(each.submission for each in parts),
            findings=tuple(sorted(findings, key=lambda each: (each.line, each.column))),
            skipped={need: tuple(sorted(codes)) for need, codes in self._skipped.items() if codes},
        )

    def _skip(self, need: str, codes: Iterable[str]) -> list[Violation]:
        self._skipped.setdefault(need, set()).update(codes)
        return []


def receiver(market: Market, receive: Callable[[bytes, Review], Outcome]) -> Receiver:
    """What a market declares as its service's `uploads`."""

    def answer(data: bytes, setup: Setup, store: Store, now: datetime | None, id: str) -> Answer:
        review = Review(market, setup, store, now, id)
        outcome = receive(data, review)
        result = review.result(outcome)
        subjects = "; ".join(dict.fromkeys(part.submission.subject for part in outcome.parts))
        return Answer(
            Download("reply.json", "TXT", result.to_json()),
            result.validation,
            result.findings,
            f"{market}_upload",
            outcome.participant_name[:_NAME_LENGTH],
            outcome.user_name[:_NAME_LENGTH],
            outcome.first_date,
            f"{outcome.format} {subjects}".strip()[:_SUMMARY_LENGTH],
        )

    return answer


def registered(setup: Setup, market: Market, demo: object) -> object:
    """The market's table of the registry file. With None, every name is taken on trust."""
    tables = setup.registry.tables if setup.registry else {}
    return demo if tables is None else tables.get(market)


def as_json(value: Mapping[str, object]) -> dict[str, Any]:
    """Converts a value for JSON: decimals become numbers, and dates and times become text."""
    encoded = msgspec.json.Encoder(decimal_format="number").encode(value)
    return msgspec.json.decode(encoded, type=dict[str, Any])
