"""Physical notifications."""

from collections.abc import Iterator
from datetime import date

from isem_emulator.core.findings import Violation
from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, first_open_period, trading_day
from isem_emulator.market.notifications import Curve, PhysicalNotification, curve_between, spliced
from isem_emulator.market.queries import PnQuery
from isem_emulator.market.registry import Unit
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
    update, day, name = case.data.intervals, case.day, case.data.resource_name
    if case.is_chain and (update[0].start_time, update[-1].end_time) == day.span:
        # It leaves nothing of the held curve, which then need not be read.
        NOTIFICATIONS.put(state.store, update, name, day.trading_date, keep=True)
        return
    for each in (trading_day(day.trading_date - DAY), day):
        if new := curve_between(update, *each.span):
            new = spliced(case.own_day if each is day else case.day_before, new)
            NOTIFICATIONS.put(state.store, new, name, each.trading_date, keep=True)


def find(state: State, case: Case[PnQuery], unit: Unit) -> Iterator[PhysicalNotification]:
    if intervals := curve(state, unit.name, case.day.trading_date):
        yield PhysicalNotification(
            resource_name=unit.name, curve_type=unit.pn_curve, intervals=intervals
        )
