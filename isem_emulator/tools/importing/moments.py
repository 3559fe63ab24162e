"""Settles times that occur twice by the order of their rows."""

from datetime import datetime
from typing import NamedTuple

from isem_emulator.core.clock import iso
from isem_emulator.tools.importing.tables import Cell, Table


class Moment(NamedTuple):
    """The instants that a cell may mean: two in the long day's repeated hour, and for 23:00."""

    options: list[datetime]
    cell: Cell
    # Whether it must be later than the one before, rather than no earlier.
    later: bool = False


def settled(table: Table, moments: list[Moment]) -> list[datetime]:
    """The one way in which the moments run forwards."""
    doubtful = [moment for moment in moments if len(moment.options) > 1]
    if not doubtful:
        return [moment.options[0] for moment in moments]
    earliest, latest = _run(moments, backwards=False), _run(moments, backwards=True)
    if earliest and earliest == latest:
        return earliest
    differing = (m for m, a, b in zip(moments, earliest, latest, strict=False) if a != b)
    moment = next(differing, doubtful[0])
    raise table.error(
        f"may be {' or '.join(map(iso, moment.options))}, and the order of the rows does not"
        " tell; use period numbers, or dates with times in UTC",
        moment.cell,
    )


def _run(moments: list[Moment], *, backwards: bool) -> list[datetime]:
    """Each moment as early as it can be, or as late; nothing if they cannot be put in order."""
    run: list[datetime] = []
    apart = False
    for moment in reversed(moments) if backwards else moments:
        apart = apart if backwards else moment.later
        fitting = [
            each
            for each in moment.options
            if not run or (not apart if each == run[-1] else (each < run[-1]) == backwards)
        ]
        if not fitting:
            return []
        run.append(fitting[-1 if backwards else 0])
        apart = moment.later
    return run[::-1] if backwards else run
