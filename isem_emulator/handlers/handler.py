"""The shape that every transaction's handlers have."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Any, Literal, NamedTuple

from isem_emulator.findings import Violation
from isem_emulator.handlers.context import State
from isem_emulator.market.calendar import Span
from isem_emulator.market.registry import Unit
from isem_emulator.market.transactions import Transaction
from isem_emulator.rules.case import Case
from isem_emulator.rules.gates import CLOSED_PERIOD, IGNORED_TIMES

Side = Literal["gen", "demand", "both"]


class Submission(NamedTuple):
    side: Side
    # Adds to the case what its rules need from the store.
    load: Callable[[State, Case[Any]], Case[Any]]
    check: Callable[[State, Any], Iterable[Violation]]
    store: Callable[[State, Any], None]


class Query(NamedTuple):
    side: Side
    check: Callable[[Case[Any]], Iterable[Violation]]
    find: Callable[[State, Case[Any], Unit], Iterable[Transaction]]


def as_it_is(state: State, case: Case[Any]) -> Case[Any]:
    return case


def on_side(unit: Unit, side: Side) -> bool:
    return side == "both" or unit.demand_side == (side == "demand")


def closed_period(at: object, element: str, start: datetime, first_open: datetime) -> Violation:
    return CLOSED_PERIOD.broken(at, element=element, start_time=start, first_open=first_open)


def ignored_times(part: Any, element: str, window: Span | None) -> Iterator[Violation]:
    if window and (part.start_time or window[0], part.end_time or window[1]) != window:
        yield IGNORED_TIMES.broken(part, element=element, **window._asdict())
