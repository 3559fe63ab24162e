"""The merit order's properties, on seeded fleets that run through several periods."""

import random
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import pytest
from support import DAY, segment, utc

from isem_emulator import (
    CodDetail,
    Forecast,
    GenTechnicalOffer,
    MaxRampRate,
    PricePoint,
    RampRate,
    RatePoint,
)
from isem_emulator.market.calendar import trading_day
from isem_emulator.market.dispatch import MeritOrder, Situation, dispatched
from isem_emulator.market.pricing import priced
from isem_emulator.market.unit_terms import Terms, mean_levels

BACKUP, FLOOR, CAP = Decimal(120), Decimal(-1000), Decimal(15000)


class Unit(NamedTuple):
    inc: tuple
    dec: tuple
    lowest: int
    stable: int
    available: int
    # MW a minute.
    rate: int
    pn: Decimal

    def terms(self):
        figures = map(Decimal, (self.available, self.stable, self.lowest))
        ramp = MaxRampRate(Decimal(self.rate), Decimal(self.rate))
        return Terms.of(
            CodDetail("SIMPLE", self.inc, self.dec),
            Forecast(utc("15T00:00"), utc("15T23:00"), *figures),
            GenTechnicalOffer(resource_name="", set_number=1, max_ramp_rate=ramp),
            Decimal(1),
        )

    def limits(self, earlier):
        """Worked out from the offer itself, so that it checks `Terms` too."""
        if self.stable and not self.pn:
            return 0, 0
        low = max(self.stable or self.lowest, earlier - 5 * self.rate)
        return low, min(self.available, self.inc[-1].quantity, earlier + 5 * self.rate)

    def price_beside(self, level, sign):
        """The price of the next MW above the level, or below it."""
        curve, mw = self.inc if sign > 0 else self.dec, level + sign * Decimal("0.0001")
        return next((each.price for each in curve if mw < each.quantity), curve[-1].price)


def made_up_unit(chance):
    lowest = chance.choice([0, 0, -40])
    stable = 0 if lowest else chance.choice([0, 30])
    quantities = sorted(chance.sample(range(60, 300), chance.randint(1, 4)))
    prices = sorted(chance.choices(range(-20, 200, 10), k=len(quantities)))
    inc = tuple(PricePoint(Decimal(p), Decimal(q)) for p, q in zip(prices, quantities, strict=True))
    dec = tuple(PricePoint(each.price - 15, each.quantity) for each in inc)
    available = chance.randint(60, 300)
    running = Decimal(chance.randint(1000 * (stable or lowest), 60_000)) / 1000
    pn = chance.choice([Decimal(0), running, running])
    return Unit(inc, dec, lowest, stable, available, chance.choice([1, 4, 100]), pn)


@cache
def periods():
    found = []
    for seed in range(120):
        chance = random.Random(seed)
        units = {f"GU_{n}": made_up_unit(chance) for n in range(chance.randint(1, 8))}
        order = MeritOrder({name: unit.terms() for name, unit in units.items()})
        pns, earlier = {name: unit.pn for name, unit in units.items()}, {}
        for _ in range(8):
            imbalance = Decimal(chance.randint(-15_000, 30_000)) / 1000
            forced = {"GU_0": Decimal(chance.choice([0, 55]))} if chance.random() < 0.2 else {}
            situation = Situation(order, pns, pns, earlier, imbalance, forced, BACKUP)
            found.append((units, situation, dispatched(situation)))
            earlier = found[-1][2].levels
    return found


def free_units(units, situation, dispatch):
    """Each unit that was not instructed, with its level and its limits."""
    for name, unit in units.items():
        if name not in situation.instructed:
            limits = unit.limits(situation.earlier_levels.get(name, unit.pn))
            yield name, unit, dispatch.levels.get(name, unit.pn), *limits


def test_accepted_energy_equals_the_imbalance():
    for units, situation, dispatch in periods():
        assert sum(each.mwh for each in dispatch.actions) == situation.imbalance_mwh
        for name, level in {**dispatch.levels, **situation.instructed}.items():
            own = sum(each.mwh for each in dispatch.actions if each.unit == name)
            assert abs(own - (level - units[name].pn) / 12) <= Decimal("0.001")


def test_no_unit_leaves_its_limits():
    held = 0
    for period in periods():
        for _, unit, level, low, high in free_units(*period):
            assert low <= level <= high
            assert not 0 < level < unit.stable
            held += level != unit.pn and level in (low, high)
    assert held > 500


def test_no_better_band_is_passed_over_by_a_unit_that_could_move():
    compared = 0
    for period in periods():
        free = list(free_units(*period))
        rest = sum(each.mwh for each in period[2].actions if each.unit is None)
        for sign in (1, -1):
            taken, left = [], []
            for name, unit, level, low, high in free:
                if level != (high if sign > 0 else low):
                    left.append((sign * unit.price_beside(level, sign), name))
                # A unit that is still ramping back to its PN was not chosen.
                if sign * level > sign * min(max(unit.pn, low), high):
                    just_behind = level - sign * Decimal("0.0002")
                    taken.append((sign * unit.price_beside(just_behind, sign), name))
            assert not (left and rest * sign > 0)
            if taken and left:
                assert max(taken) <= min(left)
                compared += 1
    assert compared > 200


def test_the_price_never_passes_pmea():
    replaced = 0
    for _, _, dispatch in periods():
        ranked, niv, pmea, price = priced(dispatch.actions, BACKUP, FLOOR, CAP)
        assert price <= pmea if niv > 0 else price >= pmea
        replaced += any(e.par_tag and e.replaced_price != e.action.price for e in ranked)
    assert replaced > 20


def test_a_ramp_changes_its_rate_at_each_quantity():
    rates = (RatePoint(Decimal(2)), RatePoint(Decimal(50), Decimal(104)))
    technical = GenTechnicalOffer(
        resource_name="",
        set_number=1,
        ramp_rate=(RampRate("up", rates), RampRate("down", rates)),
        max_ramp_rate=MaxRampRate(Decimal(10), Decimal(10)),
    )
    curve = (PricePoint(Decimal(1), Decimal(400)),)
    terms = Terms.of(CodDetail("SIMPLE", curve, curve), None, technical, Decimal(1))
    # Two minutes at 2 MW and three at 10; then one minute at 10 MW and four at 2.
    assert terms.reach(*[Decimal(100)] * 3) == (90, 134)
    assert terms.reach(*[Decimal(114)] * 3) == (96, 164)


@pytest.mark.parametrize(("index", "mw"), [(0, 0), (1, 9), (2, 55), (3, 32), (4, 0)])
def test_a_pn_counts_at_its_mean_over_each_period(index, mw):
    curve = [segment("14T23:07", 0, "14T23:15", 80), segment("14T23:15", 80, "14T23:17", 80)]
    assert mean_levels(curve, trading_day(DAY).span)[index] == mw
