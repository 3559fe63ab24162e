"""What a rule is, and what it finds."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any, Generic, NamedTuple, TypeVar

Case = TypeVar("Case", contravariant=True)


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFORMATION = "information"
    OFF = "off"


class Grade(StrEnum):
    """How sure we are that the operator does the same."""

    SPEC = "spec"
    LIVE = "live"
    VENDOR = "vendor"
    OURS = "ours"


class Finding(NamedTuple):
    """One message about a request, with its place in the request where it has one."""

    code: str
    severity: Severity
    message: str
    line: int | None = None
    column: int | None = None

    @property
    def hint(self) -> str:
        """What the emulator knows of the cause, beyond the message. It never goes on the wire."""
        return str(getattr(self, "_hint", ""))


class _Hinted(Finding):
    """The hint is no field, because a finding was released as a tuple of five."""

    _hint = ""

    def __repr__(self) -> str:
        return repr(Finding(*self))

    def _replace(self, **changes: Any) -> Finding:  # type: ignore[override]
        return hinted(Finding(*self)._replace(**changes), self._hint)


def hinted(finding: Finding, hint: str) -> Finding:
    if not hint:
        return finding
    copy = _Hinted(*finding)
    copy._hint = hint
    return copy


class Rule(NamedTuple):
    code: str
    grade: Grade
    source: str
    template: str
    explanation: str
    severity: Severity
    needs_registry: bool = False
    # Without these the request cannot be read at all, so no setting relaxes them.
    fixed: bool = False
    # The template is the specification's own text, word for word.
    verbatim: bool = False
    # It stands wherever a breach brings no hint of its own.
    hint: str = ""

    @property
    def title(self) -> str:
        """What went wrong."""
        return self.explanation.partition("\n\n")[0]

    @property
    def placeholders(self) -> list[str]:
        return list(dict.fromkeys(re.findall(r"{(\w+)", self.template)))

    def message(self, values: Mapping[str, object]) -> str:
        return self.template.format_map({name: _shown(value) for name, value in values.items()})

    def finding(
        self, line: int | None = None, column: int | None = None, /, **values: object
    ) -> Finding:
        return self.judged(self.severity, values, line, column)

    def judged(
        self,
        severity: Severity,
        values: Mapping[str, object],
        line: int | None,
        column: int | None = None,
    ) -> Finding:
        finding = Finding(self.code, severity, self.message(values), line, column)
        return hinted(finding, str(values.get("hint") or self.hint))

    def broken(self, at: object = None, /, **values: object) -> "Violation":
        return Violation(self, at, values)


class Breach(NamedTuple):
    """What a check yields: the part at fault, and the values for the rule's template.

    A value named `hint` gives the cause or the way out, in whole sentences."""

    at: object
    values: Mapping[str, object]


class Violation(NamedTuple):
    """A breach and its rule, before the settings have given it a severity."""

    rule: Rule
    at: object
    values: Mapping[str, object]


def breach(at: object = None, /, **values: object) -> Breach:
    return Breach(at, values)


Check = Callable[[Case], Iterable[Breach]]


class RuleSet(Generic[Case]):
    """The rules that apply to one kind of case, in the order in which they report."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.rules: list[Rule] = []
        self._checks: list[tuple[Rule, Check[Case]]] = []

    def declare(
        self,
        code: str,
        grade: Grade,
        source: str,
        template: str,
        explanation: str,
        *,
        severity: Severity | None = None,
        needs_registry: bool = False,
        fixed: bool = False,
        verbatim: bool = False,
        hint: str = "",
    ) -> Rule:
        """Add a rule that is raised from elsewhere, such as a reader."""
        # Never refuse on a guess.
        severity = severity or (Severity.WARNING if grade is Grade.OURS else Severity.ERROR)
        paragraphs = (" ".join(text.split()) for text in re.split(r"\n\s*\n", explanation.strip()))
        explanation = "\n\n".join(paragraphs)
        rule = Rule(
            code,
            grade,
            source,
            template,
            explanation,
            severity,
            needs_registry,
            fixed,
            verbatim,
            hint,
        )
        self.rules.append(rule)
        return rule

    def rule(
        self,
        code: str,
        grade: Grade,
        source: str,
        template: str,
        *,
        severity: Severity | None = None,
        needs_registry: bool = False,
        verbatim: bool = False,
        hint: str = "",
    ) -> Callable[[Check[Case]], Rule]:
        """Add the decorated check as a rule; its docstring is the explanation."""

        def add(check: Check[Case]) -> Rule:
            rule = self.declare(
                code,
                grade,
                source,
                template,
                check.__doc__ or "",
                severity=severity,
                needs_registry=needs_registry,
                verbatim=verbatim,
                hint=hint,
            )
            self._checks.append((rule, check))
            return rule

        return add

    def check(self, case: Case) -> Iterator[Violation]:
        for rule, check in self._checks:
            for at, values in check(case):
                yield Violation(rule, at, values)


def refused(findings: Iterable[Finding]) -> bool:
    return any(finding.severity is Severity.ERROR for finding in findings)


def _shown(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None).isoformat()
    if isinstance(value, Decimal):
        return f"{value:f}"
    return str(value)
