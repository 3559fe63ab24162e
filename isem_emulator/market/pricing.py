"""The imbalance price: flagging and tagging for 5 minutes, and the mean for half an hour."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from typing import NamedTuple

PRICING_PERIOD = timedelta(minutes=5)
# An action under this many MWh is dropped.
DE_MINIMIS = Decimal("0.17")
# The MWh over which the price is averaged.
QPAR = Decimal(10)
CENT, THOUSANDTH, ZERO = Decimal("0.01"), Decimal("0.001"), Decimal(0)
# Our own, so that a host program's decimal context cannot change the market's numbers.
ARITHMETIC = Context(prec=40, rounding=ROUND_HALF_UP)


class Action(NamedTuple):
    """One accepted band of an offer. As in SEMO's reports, a flag that is false means flagged."""

    # None stands for the rest of the market.
    unit: str | None
    # PBOA, in euro.
    price: Decimal
    # QBOA, which is negative for a dec.
    mwh: Decimal
    so_flag: bool = True
    non_marginal_flag: bool = True

    @property
    def price_flag(self) -> bool:
        return self.so_flag and self.non_marginal_flag


class Ranked(NamedTuple):
    """An action in the ranked set. Each tag is the share that its step kept of what reached it."""

    action: Action
    rank: int
    # The action's price, or PMEA if it lay beyond that.
    replaced_price: Decimal
    niv_tag: Decimal
    par_tag: Decimal
    price_tag: Decimal


class Pricing(NamedTuple):
    ranked: tuple[Ranked, ...]
    niv: Decimal
    # The price of the marginal energy action.
    pmea: Decimal
    price: Decimal


class HalfHour(NamedTuple):
    price: Decimal
    # These two are absent if the pricing of all six periods failed.
    niv: Decimal | None
    cost: Decimal | None


def priced(actions: Iterable[Action], backup: Decimal, floor: Decimal, cap: Decimal) -> Pricing:
    """The price of one 5-minute period, with the ranked set that gave it."""
    with localcontext(ARITHMETIC):
        counted = (each for each in actions if abs(each.mwh) >= DE_MINIMIS)
        ranked = sorted(counted, key=lambda each: (each.mwh > 0, each.price))
        niv = sum((each.mwh for each in ranked), ZERO)
        short = niv > 0
        # The places of the actions in the NIV's direction, from the best price to the worst.
        places = [n for n, each in enumerate(ranked) if each.mwh * niv > 0][:: 1 if short else -1]

        if any(ranked[n].price_flag for n in places):
            pmea = (max if short else min)(each.price for each in ranked if each.price_flag)
        else:
            pmea = (cap if short else floor) if niv else backup
        prices = [(min if short else max)(each.price, pmea) for each in ranked]

        unflagged_first = sorted(places, key=lambda n: not ranked[n].price_flag)
        in_niv = _kept(abs(niv), ((n, abs(ranked[n].mwh)) for n in unflagged_first))
        in_par = _kept(QPAR, ((n, in_niv[n]) for n in reversed(places) if n in in_niv))
        cost = sum((prices[n] * mwh for n, mwh in in_par.items()), ZERO)
        price = cost / sum(in_par.values()) if niv else backup

        tagged = (
            Ranked(
                action,
                n + 1,
                prices[n] if niv else action.price,
                _share(in_niv.get(n), action.mwh, THOUSANDTH),
                _share(in_par.get(n), in_niv.get(n, ZERO), THOUSANDTH),
                _share(in_par.get(n), action.mwh, CENT),
            )
            for n, action in enumerate(ranked)
        )
        return Pricing(tuple(tagged), niv, pmea, price.quantize(CENT))


def _kept(volume: Decimal, candidates: Iterable[tuple[int, Decimal]]) -> dict[int, Decimal]:
    """The MWh that each candidate gives, in turn, until the volume is reached."""
    kept = {}
    for place, mwh in candidates:
        if not volume:
            break
        kept[place] = min(mwh, volume)
        volume -= kept[place]
    return kept


def _share(part: Decimal | None, whole: Decimal, places: Decimal) -> Decimal:
    return (part / abs(whole)).quantize(places) if part else ZERO


def half_hour(prices: Sequence[Decimal], nivs: Sequence[Decimal]) -> HalfHour:
    """Takes the six prices, with the back-up price for a failed period, and the NIVs that exist."""
    with localcontext(ARITHMETIC):
        price = (sum(prices, ZERO) / len(prices)).quantize(CENT)
        if not nivs:
            return HalfHour(price, None, None)
        niv = (sum(nivs, ZERO) / len(nivs)).quantize(THOUSANDTH)
        return HalfHour(price, niv, niv * price)
