"""A replay's results for people and for CI systems."""

from collections import Counter
from collections.abc import Iterator, Sequence

from isem_emulator.core.findings import Severity
from isem_emulator.documents.responses import ACCEPTED
from isem_emulator.tools.replay.running import ReplayResult
from isem_emulator.tools.replay.steps import StepResult
from isem_emulator.tools.validation.formats import counted, printable
from isem_emulator.tools.validation.junit import JunitCase, junit_xml

_MOST_FINDINGS = 10


def detail_lines(step: StepResult) -> Iterator[str]:
    """Why a step failed."""
    yield from map(printable, step.problems)
    if step.diff:
        yield from map(printable, step.diff.split("\n"))
        return
    findings = [each for each in step.findings if each.severity is not Severity.INFORMATION]
    for finding in findings[:_MOST_FINDINGS]:
        place = f"line {finding.line}: " if finding.line else ""
        message = finding.message.removesuffix(f" (line {finding.line})")
        yield printable(f"{place}{finding.severity} {finding.code}: {message}")
    if len(findings) > _MOST_FINDINGS:
        yield f"... and {len(findings) - _MOST_FINDINGS} more"


def tally(steps: Sequence[StepResult]) -> str:
    count = Counter(step.status for step in steps)
    skipped = f", {count['skipped']} skipped" if count["skipped"] else ""
    outcomes = f"{count['passed']} passed, {count['failed']} failed{skipped}"
    return f"{counted(len(steps), 'step')}: {outcomes}"


def summary(result: ReplayResult) -> str:
    sent = [step.validation for step in result.steps if step.validation]
    accepted = sum(each in ACCEPTED for each in sent)
    return (
        f"{tally(result.steps)}; {counted(len(sent), 'document')} sent:"
        f" {accepted} accepted, {len(sent) - accepted} refused"
    )


def as_junit(result: ReplayResult) -> bytes:
    def case(step: StepResult) -> JunitCase:
        why, failed = "; ".join(step.problems), step.status == "failed"
        return JunitCase(
            step.scenario,
            f"{step.number}. {step.name}",
            failure=why if failed else "",
            skipped="" if failed else why,
            detail="\n".join(detail_lines(step)) if failed else "",
            seconds=step.seconds,
        )

    return junit_xml("isem replay", map(case, result.steps))
