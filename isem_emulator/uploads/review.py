"""The review of one uploaded file: what both markets do alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from itertools import chain
from typing import Any, NamedTuple, cast

import msgspec
from msgspec.structs import replace

from isem_emulator.core.findings import Finding, Rule, RuleSet, Severity, Violation
from isem_emulator.documents.responses import ACCEPTED, Validation, overall, verdict
from isem_emulator.documents.results import Download
from isem_emulator.documents.uploads import Market, UploadResult, UploadSubmission
from isem_emulator.engine.context import Answer, Setup
from isem_emulator.engine.service import Receiver
from isem_emulator.engine.store import Store
from isem_emulator.uploads.limits import MAX_FINDINGS, FileRefusedError, TooManyErrorsError
from isem_emulator.uploads.values import At

_NAME_LENGTH, _SUMMARY_LENGTH = 50, 500


class Judged(NamedTuple):
    submission: UploadSubmission
    findings: Sequence[Finding]
    first_date: str = ""


class Outcome(NamedTuple):
    """What a market made of a file."""

    format: str
    # Those about the file as a whole. An error among them refuses everything.
    findings: Sequence[Finding]
    # Each is read, judged and stored as it is asked for, so a large file is never held whole.
    parts: Iterable[Judged] = ()
    participant_name: str = ""
    user_name: str = ""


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
    ) -> Iterable[Violation]:
        """Checks a case, and notes the rules that lack the registry or what the keywords ask."""
        if time and self.now is None:
            return self._skip("time", (rule.code for rule in rules.rules))
        if history and not self.transaction_id:
            return self._skip("history", (rule.code for rule in rules.rules))
        if registered(self.setup, self.market, demo=True) is None:
            self._skip("registry", (rule.code for rule in rules.rules if rule.needs_registry))
        return rules.check(case)

    def judge(self, *violations: Iterable[Violation]) -> list[Finding]:
        """Gives violations their configured severity, their message and their place.

        It stops once there are more errors than a reply lists."""
        findings: dict[Finding, None] = {}
        errors = 0
        for rule, at, values in chain(*violations):
            _, line, column = cast(At[object], at)
            if (severity := self.setup.settings.severity(rule)) is not Severity.OFF:
                finding = rule.judged(severity, values, line, column)
                errors += severity is Severity.ERROR and finding not in findings
                findings[finding] = None
                if errors > MAX_FINDINGS:
                    break
        return list(findings)

    @property
    def skipped(self) -> dict[str, tuple[str, ...]]:
        return {need: tuple(sorted(codes)) for need, codes in self._skipped.items() if codes}

    def _skip(self, need: str, codes: Iterable[str]) -> list[Violation]:
        self._skipped.setdefault(need, set()).update(codes)
        return []


@dataclass
class _Reply:
    """Gathers a file's verdicts, and as many of its findings as a reply lists."""

    submissions: list[UploadSubmission] = field(default_factory=list)
    verdicts: list[Validation] = field(default_factory=list)
    dates: set[str] = field(default_factory=set)
    errors: list[Finding] = field(default_factory=list)
    others: list[Finding] = field(default_factory=list)
    unlisted: int = 0

    def note(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if finding.severity is Severity.ERROR:
                self.errors.append(finding)
            elif len(self.others) < MAX_FINDINGS:
                self.others.append(finding)
            else:
                self.unlisted += 1

    def gather(self, outcome: Outcome) -> Validation:
        self.note(outcome.findings)
        for submission, findings, first_date in outcome.parts:
            self.submissions.append(submission)
            self.verdicts.append(verdict(findings))
            self.dates.add(first_date)
            self.note(findings)
            if len(self.errors) > MAX_FINDINGS:
                raise TooManyErrorsError
        return overall(verdict(outcome.findings), self.verdicts)

    def cut_short(self, too_large: Rule) -> None:
        """Refuses everything, and keeps only the errors: the rest may speak of what is stored."""
        errors = sorted(self.errors, key=_place)
        last = errors[min(MAX_FINDINGS, len(errors) - 1)]
        problem = (
            f"The file has more than {MAX_FINDINGS} errors, so reading stopped here"
            " and nothing in the file was stored"
        )
        self.errors = [*errors[:MAX_FINDINGS], too_large.finding(*_place(last), problem=problem)]
        self.others, self.unlisted = [], 0
        self.submissions = [replace(each, status="REJECTED") for each in self.submissions]

    @property
    def findings(self) -> tuple[Finding, ...]:
        others = sorted(self.others, key=_place)
        if self.unlisted:
            more = f"{self.unlisted} more findings that are not errors are not listed"
            others[-1] = others[-1]._replace(message=f"{others[-1].message} ({more})")
        return tuple(sorted([*self.errors, *others], key=_place))


def _place(finding: Finding) -> tuple[int | None, int | None]:
    return finding.line, finding.column


@contextmanager
def _all_or_nothing(store: Store) -> Iterator[None]:
    """Takes back what a file has stored, if the file is then refused whole."""
    store.connection.execute("SAVEPOINT upload")
    try:
        yield
    except (FileRefusedError, TooManyErrorsError):
        store.connection.execute("ROLLBACK TO upload")
        raise
    finally:
        # A failure of the database may have ended the whole transaction.
        if store.connection.in_transaction:
            store.connection.execute("RELEASE upload")


def receiver(
    market: Market, receive: Callable[[bytes, Review], Outcome], too_large: Rule
) -> Receiver:
    """What a market declares as its service's `uploads`. `too_large` takes a `problem`."""

    def answer(data: bytes, setup: Setup, store: Store, now: datetime | None, id: str) -> Answer:
        review, reply = Review(market, setup, store, now, id), _Reply()
        outcome = Outcome("unreadable", ())
        validation: Validation = "FAILED"
        try:
            with _all_or_nothing(store):
                outcome = receive(data, review)
                validation = reply.gather(outcome)
        except FileRefusedError as error:
            reply = _Reply(errors=review.judge([error.violation]))
        except TooManyErrorsError as error:
            reply.note(review.judge(error.unjudged))
            reply.cut_short(too_large)
        assert validation != "NOT_DONE"
        result = UploadResult(
            market=market,
            format=outcome.format,
            transaction_id=id,
            success=validation in ACCEPTED,
            validation=validation,
            submissions=tuple(reply.submissions),
            findings=reply.findings,
            skipped=review.skipped,
        )
        subjects = "; ".join(dict.fromkeys(each.subject for each in reply.submissions))
        return Answer(
            Download("reply.json", "TXT", result.to_json()),
            validation,
            result.findings,
            f"{market}_upload",
            outcome.participant_name[:_NAME_LENGTH],
            outcome.user_name[:_NAME_LENGTH],
            min(filter(None, reply.dates), default=""),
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
