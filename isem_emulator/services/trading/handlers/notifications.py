"""Physical notifications."""

from collections.abc import Iterator
from datetime import date

from isem_emulator.core.findings import Violation
from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, Span, first_open_period, trading_day
from isem_emulator.market.notifications import Curve, PhysicalNotification, curve_between, spliced
from isem_emulator.market.queries import PnQuery
from isem_emulator.market.registry import Unit
from isem_emulator.market.stretches import runs
from isem_emulator.services.trading.handlers.handler import closed_period
from isem_emulator.services.trading.rules.case import Case
from isem_emulator.services.trading.rules.consequences import without_consequences
from isem_emulator.services.trading.rules.gates import GATE
from isem_emulator.services.trading.rules.notifications import PN, PnCase
from isem_emulator.services.trading.tables import NOTIFICATIONS


def curve(state: State, resource_name: str, trading_date: date) -> Curve:
    return NOTIFICATIONS.get(state.store, resource_name, trading_date)


def load(state: State, case: Case[PhysicalNotification]) -> PnCase:
    name = case.data.resource_name
    return PnCase.of(case, lambda on: curve(state, name, on) if case.trusted else ())


def check(state: State, case: PnCase) -> list[Violation]:
    return without_consequences(_violations(case), state.settings)


def _violations(case: PnCase) -> Iterator[Violation]:
    yield from GATE.check(case)
    if case.open_periods:
        first_open = first_open_period(case.now)
        if closed := case.starts_before(first_open):
            yield closed_period(closed[0], "PN", closed[0].start_time, first_open)
    yield from PN.check(case)


def store(state: State, case: PnCase) -> None:
    day_before = trading_day(case.day.trading_date - DAY)
    for day in (day_before, case.day) if case.starts_before(case.day.start_time) else (case.day,):
        if new := curve_between(case.data.intervals, *day.span):
            if not _fills(new, day.span):
                new = spliced(case.day_before if day is day_before else case.own_day, new)
            NOTIFICATIONS.put(
                state.store, new, case.data.resource_name, day.trading_date, keep=True
            )


def _fills(update: Curve, span: Span) -> bool:
    """Such an update leaves nothing of the held curve, which then need not be read."""
    return (update[0].start_time, update[-1].end_time) == span and len(runs(update)) == 1


def find(state: State, case: Case[PnQuery], unit: Unit) -> Iterator[PhysicalNotification]:
    if intervals := curve(state, unit.name, case.day.trading_date):
        yield PhysicalNotification(
            resource_name=unit.name, curve_type=unit.pn_curve, intervals=intervals
        )
