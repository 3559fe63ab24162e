"""A replay on the terminal: a bar while it runs, a line for each scenario, and what failed."""

from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress

from isem_emulator.tools.replay import reporting
from isem_emulator.tools.replay.running import ReplayResult
from isem_emulator.tools.replay.steps import StepResult
from isem_emulator.tools.validation.formats import counted, printable

_WORDS = {"passed": ("ok", "green"), "failed": ("FAILED", "red"), "skipped": ("skipped", "yellow")}
_DIFF_STYLES = {"-": "red", "+": "green", "@": "cyan"}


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
        self._print(reporting.summary(result), "bold green" if result.success else "bold red")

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
        for line in reporting.detail_lines(step):
            self._print(f"{'':10}{line}", _DIFF_STYLES.get(line[:1]))

    def _print(self, line: str, style: str | None = None) -> None:
        encoding = self._console.encoding
        self._console.print(
            printable(line).encode(encoding, "replace").decode(encoding), style=style
        )
