"""The shape that every transaction's handlers have."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Generic, Literal, NamedTuple, TypeVar

from isem_emulator.core.findings import Violation
from isem_emulator.core.hints import instant
from isem_emulator.engine.context import State
from isem_emulator.market.calendar import Span
from isem_emulator.market.offers import CodDetail
from isem_emulator.market.queries import Query
from isem_emulator.market.registry import Unit
from isem_emulator.market.technical import TechnicalOfferChoice
from isem_emulator.market.transactions import Transaction
from isem_emulator.services.trading.rules.case import Case
from isem_emulator.services.trading.rules.gates import CLOSED_PERIOD, IGNORED_TIMES

Side = Literal["gen", "demand", "both"]
Data = TypeVar("Data", bound=Transaction)
Loaded = TypeVar("Loaded")
Asked = TypeVar("Asked", bound=Query)


class Submission(NamedTuple, Generic[Data, Loaded]):
    side: Side
    # Adds to the case what its rules need from the store.
    load: Callable[[State, Case[Data]], Loaded]
    check: Callable[[State, Loaded], Iterable[Violation]]
    store: Callable[[State, Loaded], None]


class Lookup(NamedTuple, Generic[Asked]):
    side: Side
    check: Callable[[Case[Asked]], Iterable[Violation]]
    find: Callable[[State, Case[Asked], Unit], Iterable[Transaction]]


def as_it_is(state: State, case: Case[Data]) -> Case[Data]:
    return case


def on_side(unit: Unit, side: Side) -> bool:
    return side == "both" or unit.demand_side == (side == "demand")


def closed_period(at: object, element: str, start: datetime, first_open: datetime) -> Violation:
    times = {"start_time": start, "first_open": first_open}
    hint = (
        "A period closes one hour before it starts. Leave out what lies before"
        f" {instant(first_open)}, or set the clock earlier (--now)."
    )
    return CLOSED_PERIOD.broken(at, element=element, about=(start,), hint=hint, **times)


def ignored_times(
    part: CodDetail | TechnicalOfferChoice, element: str, window: Span | None
) -> Iterator[Violation]:
    if window and (part.start_time or window[0], part.end_time or window[1]) != window:
        yield IGNORED_TIMES.broken(part, element=element, **window._asdict())
