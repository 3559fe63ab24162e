"""A replay's results: on the terminal while it runs, and as JUnit XML for CI systems."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress

from isem_emulator.core.findings import Severity
from isem_emulator.documents.responses import ACCEPTED
from isem_emulator.tools.replay.running import ReplayResult, StepResult
from isem_emulator.tools.validation.formats import JunitCase, counted, junit_xml, printable

_MOST_FINDINGS = 10
_WORDS = {"passed": ("ok", "green"), "failed": ("FAILED", "red"), "skipped": ("skipped", "yellow")}
_DIFF_STYLES = {"-": "red", "+": "green", "@": "cyan"}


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
        if finding.hint:
            yield printable(f"  hint: {finding.hint}")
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


class Display:
    def __init__(self, verbose: bool) -> None:
        self._verbose = verbose
        # Users' text is never markup.
        self._console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
        columns = BarColumn(), MofNCompleteColumn()
        self._bar = Progress(*columns, console=self._console, transient=True)
        self._task = self._bar.add_task("", total=None)
        self._steps: list[StepResult] = []

    def __enter__(self) -> Self:
        if self._console.is_terminal:
            self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()
        self._end_scenario()

    def step(self, step: StepResult, total: int) -> None:
        if step.number == 1:
            self._end_scenario()
        self._steps.append(step)
        self._bar.update(self._task, total=total, advance=1)

    def finish(self, result: ReplayResult) -> None:
        for note in result.notes:
            self._print(f"note: {note}")
        self._print(summary(result), "bold green" if result.success else "bold red")

    def _end_scenario(self) -> None:
        steps, self._steps = self._steps, []
        if not steps:
            return
        statuses = {each.status for each in steps}
        status = next(each for each in ("failed", "passed", "skipped") if each in statuses)
        word, style = _WORDS[status]
        why = steps[0].problems[0] if status == "skipped" else counted(len(steps), "step")
        self._print(f"{word:8}{steps[0].scenario} ({why})", style)
        for step in steps:
            if status != "skipped" and (self._verbose or step.status != "passed"):
                self._show(step)

    def _show(self, step: StepResult) -> None:
        verdict = f": {step.validation}" if step.validation else ""
        self._print(f"  {_WORDS[step.status][0]:8}{step.number}. {step.name}{verdict}")
        for line in detail_lines(step):
            self._print(f"{'':10}{line}", _DIFF_STYLES.get(line[:1]))

    def _print(self, line: str, style: str | None = None) -> None:
        encoding = self._console.encoding
        self._console.print(
            printable(line).encode(encoding, "replace").decode(encoding), style=style
        )
