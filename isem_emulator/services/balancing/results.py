"""What follows from the tester's input and the held offers: dispatch and prices.

These functions heed no publication times. They show the operator's view, which includes periods
that lie ahead, as the offers stand now."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from isem_emulator.engine.context import State
from isem_emulator.engine.memory import remembered
from isem_emulator.market import pricing
from isem_emulator.market.calendar import PERIOD, Span, trading_date_of, trading_day
from isem_emulator.market.dispatch import Dispatch, Levels, Situation, dispatched
from isem_emulator.market.pricing import ARITHMETIC, PRICING_PERIOD, QPAR, ZERO, HalfHour, Ranked
from isem_emulator.services.balancing.fleet import Fleet, load_fleet
from isem_emulator.services.balancing.settings import BalancingSettings
from isem_emulator.services.balancing.tables import Given, PriceRow, system_day
from isem_emulator.services.trading.settings import TradingSettings


class PricedPeriod(NamedTuple):
    start_time: datetime
    given: Given
    row: PriceRow
    # Those with a `par_tag` above 0 set the price, unless it was pinned. SEMO's rows have none.
    ranked: tuple[Ranked, ...] = ()

    @property
    def price(self) -> Decimal:
        """The price that counts towards the half hour's: the back-up price if pricing failed."""
        price = self.row.backup_price if self.row.price is None else self.row.price
        assert price is not None
        return price


class UnitPeriod(NamedTuple):
    """One unit in one 5-minute period. Its figures are mean MW."""

    start_time: datetime
    pn: Decimal
    mw: Decimal
    # True if the tester instructed it, and false if it follows its PN or the merit order.
    instructed: bool
    availability: Decimal | None


def period_starts(span: Span) -> list[datetime]:
    start, end = span
    return [start + n * PRICING_PERIOD for n in range((end - start) // PRICING_PERIOD)]


def period_price(state: State, start: datetime) -> PricedPeriod | None:
    """None if the period was given neither an imbalance nor a price."""
    return _day(state, trading_date_of(start)).priced(state, start)


def day_prices(state: State, trading_date: date) -> list[PricedPeriod]:
    day = _day(state, trading_date)
    return [each for start in sorted(day.input.given) if (each := day.priced(state, start))]


def half_hour_price(state: State, start: datetime) -> HalfHour | None:
    """None unless all six of its periods have a price."""
    day = _day(state, trading_date_of(start))
    six = [day.priced(state, each) for each in period_starts(Span(start, start + PERIOD))]
    periods = [each for each in six if each]
    if len(periods) < len(six):
        return None
    nivs = [each.row.niv for each in periods if each.row.niv is not None]
    return pricing.half_hour([each.price for each in periods], nivs)


def unit_dispatch(state: State, unit: str, trading_date: date) -> list[UnitPeriod]:
    """Every period of the trading day, or none if the unit is not registered on it."""
    return list(_day(state, trading_date).unit_periods(state, unit))


def _day(state: State, trading_date: date) -> "_Day":
    # Standing data reaches a day when its gate opens. Nothing else here depends on the clock.
    key = _Day, trading_date, state.now >= trading_day(trading_date).gate_opening
    return remembered(state.store, key, lambda: _Day(state, trading_date))


class _Day:
    """One trading day, which is worked out only as far as it is asked for."""

    def __init__(self, state: State, trading_date: date) -> None:
        self.day = trading_day(trading_date)
        self.starts = period_starts(self.day.span)
        self.input = system_day(state, trading_date)
        self._limits = state.settings.of(TradingSettings)
        self._backup_price = state.settings.of(BalancingSettings).backup_price
        self._fleet: Fleet | None = None
        self._dispatches: list[Dispatch] = []

    def fleet(self, state: State) -> Fleet:
        self._fleet = self._fleet or load_fleet(state, self.day)
        return self._fleet

    def priced(self, state: State, start: datetime) -> PricedPeriod | None:
        given = self.input.given.get(start)
        if given is None:
            return None
        if given.published:
            return PricedPeriod(start, given, given.published)
        index = (start - self.day.start_time) // PRICING_PERIOD
        fleet, backup = self.fleet(state), self._backup(given)
        floor, cap = self._limits.price_floor, self._limits.price_cap
        actions = self._dispatch(fleet, index).actions
        ranked, niv, pmea, price = pricing.priced(actions, backup, floor, cap)
        if given.price is not None:
            price = pmea = given.price
        row = PriceRow(
            niv=niv,
            price=price,
            total_unit_availability=reduce(
                ARITHMETIC.add, fleet.availability[index // 6].values(), ZERO
            ),
            demand_control_volume=ZERO,
            pmea=pmea,
            qpar=QPAR,
            administered_scarcity_price=floor,
            backup_price=backup,
            # Reserve is not modelled, but downloaders expect a number in every column.
            short_term_reserve_quantity=ZERO,
            operating_reserve_requirement=ZERO,
        )
        return PricedPeriod(start, given, row, ranked)

    def unit_periods(self, state: State, unit: str) -> Iterator[UnitPeriod]:
        fleet = self.fleet(state)
        for index, start in enumerate(self.starts if unit in fleet.pns[0] else ()):
            pn, forced = fleet.pns[index][unit], self.input.instructed.get(start, {}).get(unit)
            mw = self._dispatch(fleet, index).levels.get(unit, pn) if forced is None else forced
            availability = fleet.availability[index // 6].get(unit)
            yield UnitPeriod(start, pn, mw, forced is not None, availability)

    def _dispatch(self, fleet: Fleet, wanted: int) -> Dispatch:
        """Units ramp from where the period before left them, so the periods go in order."""
        for index in range(len(self._dispatches), wanted + 1):
            start, pns = self.starts[index], fleet.pns[index]
            given = self.input.given.get(start, Given())
            instructed: Levels = self.input.instructed.get(start, {})
            situation = Situation(
                fleet.orders[index // 6],
                pns,
                fleet.pns[max(index - 1, 0)],
                self._dispatches[-1].levels if index else {},
                given.imbalance_mwh,
                # A unit may have left the registry since it was instructed.
                {unit: mw for unit, mw in instructed.items() if unit in pns},
                self._backup(given),
            )
            self._dispatches.append(dispatched(situation))
        return self._dispatches[wanted]

    def _backup(self, given: Given) -> Decimal:
        return self._backup_price if given.backup_price is None else given.backup_price
