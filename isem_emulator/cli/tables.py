"""What the commands that read tables share: their options, and a display of progress."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from isem_emulator.cli.options import day

_SECONDS_BETWEEN_LINES = 5

# These options say what a table does not say itself.
_TABLE_HINTS = (
    click.option(
        "--sheet",
        "sheets",
        multiple=True,
        metavar="NAME",
        help="Take only this sheet of a workbook; may be repeated.",
    ),
    click.option(
        "--date",
        "trading_date",
        callback=day,
        metavar="DATE",
        help="The trading date to take, or that of a table with no dates.",
    ),
    click.option(
        "--participant",
        "participant_name",
        metavar="NAME",
        help="The participant to take, or that of a table that names none.",
    ),
    click.option(
        "--unit",
        "resource_name",
        metavar="NAME",
        help="The unit to take, or that of a table that names none.",
    ),
    click.option(
        "--times",
        type=click.Choice(["utc", "local"], case_sensitive=False),
        help="The zone of times that do not give their own. It matters in summer.",
    ),
    click.option(
        "--period-minutes",
        type=click.Choice([15, 30, 60]),
        help="How long a row lasts, where the table does not show it.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy"], case_sensitive=False),
        help="Whether 01/02/2027 is 1 February (dmy) or 2 January (mdy).",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"], case_sensitive=False),
        help="The decimal mark, where the numbers do not show it.",
    ),
)


def hints(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_TABLE_HINTS):
        command = option(command)
    return command


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """On standard error: a bar in a terminal, and elsewhere a line every few seconds."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn

    columns = SpinnerColumn("line"), "{task.description}", BarColumn(), MofNCompleteColumn()
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda what, done, of: bar.update(task, description=what, completed=done, total=of)


class _Lines:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, what: str, done: int, total: int) -> None:
        if time.monotonic() - self._last >= _SECONDS_BETWEEN_LINES:
            self._last = time.monotonic()
            click.echo(f"{what}: {done} of {total}", err=True)
