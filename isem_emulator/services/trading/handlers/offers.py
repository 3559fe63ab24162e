"""Generator and demand offers, normal and standing."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import get_args

from isem_emulator.core.findings import Violation
from isem_emulator.engine.context import State
from isem_emulator.market.calendar import Span, trading_day
from isem_emulator.market.offer_day import OfferDay
from isem_emulator.market.offers import DayType, GenOffer, Offer, PumpStorageDetail, Standing
from isem_emulator.market.queries import OfferQuery
from isem_emulator.market.registry import Unit
from isem_emulator.market.standing import StandingData, added, converted, in_force
from isem_emulator.services.trading.handlers.handler import closed_period, ignored_times
from isem_emulator.services.trading.rules import standing
from isem_emulator.services.trading.rules.case import Case, OfferCase
from isem_emulator.services.trading.rules.consequences import without_consequences
from isem_emulator.services.trading.rules.costs import COSTS
from isem_emulator.services.trading.rules.curves import CURVES
from isem_emulator.services.trading.rules.gates import GATE, QUERY
from isem_emulator.services.trading.rules.periods import PERIODS, timed_runs
from isem_emulator.services.trading.rules.unit_parameters import FORECAST, PARAMETERS
from isem_emulator.services.trading.settings import TradingSettings
from isem_emulator.services.trading.tables import OFFERS, STANDING_DATA

# ALL data may lack the detail that a normal offer needs, and an answer must be fit to send again.
_FREE_SPIN = PumpStorageDetail(Decimal(0), Decimal(0))


def standing_history(state: State, resource_name: str) -> tuple[StandingData, ...]:
    submitted = STANDING_DATA.get(state.store, resource_name)
    defaults = state.registry and state.registry.defaults.get(resource_name)
    if not (defaults and defaults.offer):
        return submitted
    registered = StandingData.of(defaults.offer, Standing("ALL"), defaults.trading_date, None)
    return (registered, *submitted)


def offer_day(state: State, resource_name: str, trading_date: date) -> OfferDay:
    """What was submitted for the day, over what it took from standing data."""
    day = trading_day(trading_date)
    submitted = OFFERS.get(state.store, resource_name, trading_date)
    if state.now < day.gate_opening:
        return submitted
    return converted(standing_history(state, resource_name), day).updated(submitted, day.span)


def load(state: State, case: Case[Offer]) -> OfferCase:
    wanted = case.trusted and case.data.standing
    history = standing_history(state, case.data.resource_name) if wanted else ()
    settings = state.settings.of(TradingSettings)
    return OfferCase.of(case, history, settings.price_floor, settings.price_cap)


def check(state: State, case: OfferCase) -> list[Violation]:
    return without_consequences(violations(case), state.settings)


def violations(case: OfferCase) -> Iterator[Violation]:
    yield from GATE.check(case)
    if window := case.open_periods:
        closed = Span(case.day.start_time, window.start_time)
        for element, part in timed_runs(
            case, lambda each: max(each.start_time, closed[0]) < min(each.end_time, closed[1])
        ):
            yield closed_period(part.value, element, part.start_time, window.start_time)
    for stretch in case.parts.complex:
        yield from ignored_times(stretch.value, "COMPLEX cod_detail", window)
    for rules in (standing.STANDING, PERIODS, FORECAST, PARAMETERS, CURVES, COSTS):
        yield from rules.check(case)


def store(state: State, case: OfferCase) -> None:
    name, day = case.data.resource_name, case.day
    if case.is_standing:
        marker = case.data.standing or Standing("ALL")
        data = StandingData.of(case.data, marker, day.trading_date, case.now)
        STANDING_DATA.put(state.store, added(STANDING_DATA.get(state.store, name), data), name)
    else:
        held = OFFERS.get(state.store, name, day.trading_date)
        OFFERS.put(state.store, held.updated(case.parts, day.span), name, day.trading_date)


def check_query(case: Case[OfferQuery]) -> Iterator[Violation]:
    if not case.data.standing_flag:
        yield from QUERY.check(case)


def find(state: State, case: Case[OfferQuery], unit: Unit) -> Iterator[Offer]:
    day = case.day
    if not case.data.standing_flag:
        parts = offer_day(state, unit.name, day.trading_date)
        if parts != OfferDay():
            offer = parts.as_offer(unit.name, day.span, demand_side=unit.demand_side)
            if unit.kind == "pumped_storage" and isinstance(offer, GenOffer):
                offer = replace(offer, pump_storage_detail=offer.pump_storage_detail or _FREE_SPIN)
            yield offer
        return
    history = standing_history(state, unit.name)
    for day_type in (case.data.day_type,) if case.data.day_type else get_args(DayType):
        if data := in_force(history, day_type, day.trading_date):
            offer = data.carried_to(day).as_offer(unit.name, day.span, demand_side=unit.demand_side)
            yield replace(offer, standing_flag=True, standing=data.standing)
