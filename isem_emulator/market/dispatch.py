"""Accepts offers in merit order for one 5-minute period. It is not the operators' scheduler."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, localcontext
from functools import cached_property
from typing import NamedTuple

from isem_emulator.market.pricing import ARITHMETIC, THOUSANDTH, ZERO, Action
from isem_emulator.market.unit_terms import ENDLESS, Band, Terms

PERIODS_AN_HOUR = 12
# The MW of each unit, by its name.
Levels = Mapping[str, Decimal]


class MeritOrder:
    """Every unit's bands in the order in which they are taken. Equal prices go by unit name."""

    def __init__(self, terms: Mapping[str, Terms]) -> None:
        self.terms = dict(sorted(terms.items()))

    @cached_property
    def incs(self) -> list[tuple[str, Band]]:
        bands = ((unit, band) for unit, terms in self.terms.items() for band in terms.inc)
        return sorted(bands, key=lambda each: each[1].value)

    @cached_property
    def decs(self) -> list[tuple[str, Band]]:
        bands = ((unit, band) for unit, terms in self.terms.items() for band in terms.dec)
        return sorted(bands, key=lambda each: each[1].value, reverse=True)


class Situation(NamedTuple):
    """All that decides the dispatch of one period."""

    order: MeritOrder
    pns: Levels
    # The PNs of the period before, and the units that the merit order had moved off them.
    earlier_pns: Levels
    earlier_levels: Levels
    # It is positive when the system is short. With None, only instructed units move.
    imbalance_mwh: Decimal | None
    instructed: Levels
    backup_price: Decimal

    def reach(self, unit: str) -> tuple[Decimal, Decimal]:
        earlier_pn = self.earlier_pns[unit]
        earlier_level = self.earlier_levels.get(unit, earlier_pn)
        return self.order.terms[unit].reach(self.pns[unit], earlier_pn, earlier_level)


class Dispatch(NamedTuple):
    # It holds only the units that the merit order moved off their PNs.
    levels: Levels
    actions: tuple[Action, ...]


class _Move(NamedTuple):
    unit: str | None
    price: Decimal
    mw: Decimal
    so_flag: bool
    non_marginal_flag: bool


def dispatched(situation: Situation) -> Dispatch:
    with localcontext(ARITHMETIC):
        levels, unmet = _in_merit_order(situation)
        moves = [
            move
            for unit, level in sorted({**levels, **situation.instructed}.items())
            for move in _bands_crossed(situation, unit, level)
        ]
        if unmet:
            moves.append(_Move(None, situation.backup_price, unmet, True, True))
        return Dispatch(levels, tuple(_as_energy(moves)))


def _in_merit_order(situation: Situation) -> tuple[Levels, Decimal]:
    """The levels of the units that move, and the MW that they leave to the rest of the market."""
    if situation.imbalance_mwh is None:
        return {}, ZERO
    pns, instructed = situation.pns, situation.instructed
    levels, reaches = {}, {}
    # A unit that was far from its PN may be unable to get back within one period.
    for unit in situation.earlier_levels.keys() - instructed.keys():
        low, high = reaches[unit] = situation.reach(unit)
        levels[unit] = min(max(pns[unit], low), high)
    given = sum(level - pns[unit] for unit, level in {**levels, **instructed}.items())
    needed = situation.imbalance_mwh * PERIODS_AN_HOUR - given

    short = needed > 0
    for unit, band in situation.order.incs if short else situation.order.decs:
        if not needed:
            break
        level = levels.get(unit, pns[unit])
        if unit in instructed or (band.high <= level if short else band.low >= level):
            continue
        if unit not in reaches:
            reaches[unit] = situation.reach(unit)
        low, high = reaches[unit]
        wanted = level + needed
        levels[unit] = min(wanted, band.high, high) if short else max(wanted, band.low, low)
        needed = wanted - levels[unit]
    return {unit: level for unit, level in levels.items() if level != pns[unit]}, needed


def _bands_crossed(situation: Situation, unit: str, level: Decimal) -> Iterator[_Move]:
    pn, terms = situation.pns[unit], situation.order.terms[unit]
    forced = unit in situation.instructed
    at_limit = not forced and level in situation.reach(unit)
    sign, bands = (1, terms.inc) if level > pn else (-1, terms.dec)
    bottom, top = sorted((pn, level))
    # The tester may instruct a unit that has made no offer.
    for low, high, price in bands or [Band(-ENDLESS, ENDLESS, situation.backup_price)]:
        if (mw := min(high, top) - max(low, bottom)) > 0:
            is_last = low <= level <= high
            yield _Move(unit, price, sign * mw, not forced, is_last and not at_limit)


def _as_energy(moves: Iterable[_Move]) -> Iterator[Action]:
    """Rounds the running total, not each action, so that the actions add up to the imbalance."""
    total_mw = total_mwh = ZERO
    for unit, price, mw, so_flag, non_marginal_flag in moves:
        total_mw += mw
        before, total_mwh = total_mwh, energy([total_mw])
        yield Action(unit, price, total_mwh - before, so_flag, non_marginal_flag)


def energy(levels: Iterable[Decimal]) -> Decimal:
    """The MWh of running for one period at each of these MW levels."""
    with localcontext(ARITHMETIC):
        return (sum(levels, ZERO) / PERIODS_AN_HOUR).quantize(THOUSANDTH)
