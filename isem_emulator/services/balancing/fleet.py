"""Reads what trading holds for each unit on one day, in the form that dispatch takes."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, TypeVar

from isem_emulator.engine.context import State
from isem_emulator.market.approval import approved_by
from isem_emulator.market.calendar import PERIOD, TradingDay
from isem_emulator.market.dispatch import Levels, MeritOrder
from isem_emulator.market.registry import Unit
from isem_emulator.market.stretches import Stretch, stretch_at
from isem_emulator.market.technical import TechnicalOffer
from isem_emulator.market.unit_terms import Terms, mean_levels
from isem_emulator.services.balancing.settings import BalancingSettings
from isem_emulator.services.trading.handlers.choices import timeline
from isem_emulator.services.trading.handlers.notifications import curve
from isem_emulator.services.trading.handlers.offers import offer_day
from isem_emulator.services.trading.handlers.technical_offers import versions

V = TypeVar("V")


class Fleet(NamedTuple):
    # These two have an entry for each half hour. A unit with no forecast has no availability.
    orders: list[MeritOrder]
    availability: list[Levels]
    # This has one for each 5 minutes.
    pns: list[Levels]


def units_on(state: State, trading_date: date) -> list[Unit]:
    registry = state.registry
    if registry is None:
        return []
    valid = {name for name, each in registry.participants.items() if each.valid_on(trading_date)}
    return [unit for _, unit in sorted(registry.units.items()) if unit.participant in valid]


def technical_offer_at(
    state: State, unit: Unit, trading_date: date
) -> Callable[[datetime], tuple[int, TechnicalOffer | None]]:
    """Gives the set chosen for a period, in the version that was approved when the period began."""
    chosen = timeline(state, unit.name, trading_date)
    held = {each.value: versions(state, unit, each.value) for each in chosen}

    def offer_at(start: datetime) -> tuple[int, TechnicalOffer | None]:
        set_number = (stretch_at(chosen, start) or chosen[0]).value
        version = approved_by(held[set_number], start)
        return set_number, version.offer if version else None

    return offer_at


def load_fleet(state: State, day: TradingDay) -> Fleet:
    periods = day.periods()
    terms: list[dict[str, Terms]] = [{} for _ in periods]
    availability: list[dict[str, Decimal]] = [{} for _ in periods]
    pns: list[dict[str, Decimal]] = [{} for _ in range(6 * len(periods))]
    sterling = state.settings.of(BalancingSettings).exchange_rate
    for unit in units_on(state, day.trading_date):
        name, rate = unit.name, sterling if unit.currency == "GBP" else Decimal(1)
        parts = offer_day(state, name, day.trading_date)
        cods = _by_period(parts.curves_in_force(day.span), day)
        forecasts = _by_period(parts.forecast, day)
        offer_at = technical_offer_at(state, unit, day.trading_date)
        earlier = None
        for index, start in enumerate(periods):
            in_force = cods.get(index), forecasts.get(index), offer_at(start)[1]
            terms[index][name] = (
                terms[index - 1][name] if in_force == earlier else Terms.of(*in_force, rate)
            )
            earlier = in_force
        for index, forecast in forecasts.items():
            availability[index][name] = forecast.maximum_mw
        levels = mean_levels(curve(state, name, day.trading_date), day.span)
        for period, level in zip(pns, levels, strict=True):
            period[name] = level
    orders: list[MeritOrder] = []
    for each in terms:
        # Most half hours are like the one before, and share its sorted bands.
        orders.append(orders[-1] if orders and orders[-1].terms == each else MeritOrder(each))
    return Fleet(orders, [*availability], [*pns])


def _by_period(stretches: tuple[Stretch[V], ...], day: TradingDay) -> dict[int, V]:
    """The value that holds as each half hour starts, by the half hour's place in the day."""

    def place(instant: datetime) -> int:
        return -((day.start_time - instant) // PERIOD)

    return {
        index: each.value
        for each in stretches
        for index in range(place(each.start_time), place(each.end_time))
    }
