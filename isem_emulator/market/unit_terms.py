"""What a unit brings to dispatch: its level by its PN, its priced bands and its limits."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import ROUND_DOWN, Decimal, localcontext
from typing import NamedTuple, Self

from isem_emulator.market.calendar import Span
from isem_emulator.market.notifications import PnInterval
from isem_emulator.market.offers import CodDetail, Forecast, PricePoint
from isem_emulator.market.pricing import ARITHMETIC, CENT, PRICING_PERIOD, THOUSANDTH, ZERO
from isem_emulator.market.technical import Direction, GenTechnicalOffer, TechnicalOffer

ENDLESS = Decimal("Infinity")
_SECOND = timedelta(seconds=1)
_SECONDS = PRICING_PERIOD // _SECOND
_MINUTES = Decimal(_SECONDS // 60)


class Band(NamedTuple):
    """A range of MW with its price in euro, or with its ramp rate in MW a minute."""

    low: Decimal
    high: Decimal
    value: Decimal


Bands = tuple[Band, ...]


class Terms(NamedTuple):
    """What holds for a unit in one half hour. Bands are in the order in which it crosses them."""

    inc: Bands
    dec: Bands
    minimum_output: Decimal
    minimum_stable: Decimal
    # Its availability, or the end of its inc curve if that comes first.
    maximum: Decimal
    ramp_up: Bands
    ramp_down: Bands

    @classmethod
    def of(
        cls,
        cod: CodDetail | None,
        forecast: Forecast | None,
        technical: TechnicalOffer | None,
        euro_rate: Decimal,
    ) -> Self:
        inc, dec = (cod.inc_curve, cod.dec_curve) if cod else ((), ())
        maximum = max((point.quantity for point in inc), default=-ENDLESS)
        if forecast:
            lowest, stable = forecast.minimum_output_mw, forecast.minimum_mw
            maximum = min(maximum, forecast.maximum_mw)
        else:
            lowest = min([ZERO, *(point.quantity for point in (*inc, *dec))])
            generator = technical if isinstance(technical, GenTechnicalOffer) else None
            stable = (generator.minimum_stable_generation if generator else None) or ZERO
        return cls(
            _priced(inc, euro_rate),
            _priced(dec, euro_rate)[::-1],
            lowest,
            stable,
            maximum,
            _ramp(technical, "up"),
            _ramp(technical, "down")[::-1],
        )

    def reach(
        self, pn: Decimal, earlier_pn: Decimal, earlier_level: Decimal
    ) -> tuple[Decimal, Decimal]:
        """The lowest and highest MW to which the merit order may send the unit in one period."""
        low = min(pn, self.minimum_output) if self.dec else pn
        high = max(pn, self.maximum)
        if self.minimum_stable > 0:
            # It is neither started nor stopped, and is left alone while it loads up.
            if pn >= self.minimum_stable:
                low = max(low, self.minimum_stable)
            else:
                low, high = low if pn < 0 else pn, pn
        # A unit can always follow the shape of its own PN, however steep that is.
        drifted = earlier_level + pn - earlier_pn
        down = min(drifted, _ramped(earlier_level, self.ramp_down, -1))
        up = max(drifted, _ramped(earlier_level, self.ramp_up, 1))
        return min(max(down, low), high), max(min(up, high), low)


def _bands(edges: Sequence[Decimal], values: Sequence[Decimal]) -> Bands:
    """The first and last bands have no outer ends: the unit's limits end them."""
    return tuple(map(Band, (-ENDLESS, *edges), (*edges, ENDLESS), values))


def _priced(curve: Sequence[PricePoint], euro_rate: Decimal) -> Bands:
    points = sorted(curve, key=lambda point: point.quantity)
    prices = (ARITHMETIC.multiply(point.price, euro_rate) for point in points)
    in_cents = [ARITHMETIC.quantize(price, CENT) for price in prices]
    return _bands([point.quantity for point in points[:-1]], in_cents)


def _ramp(offer: TechnicalOffer | None, direction: Direction) -> Bands:
    """Each rate holds from its quantity upwards, and none exceeds the maximum ramp rate."""
    most = getattr(offer.max_ramp_rate, direction, None) if offer else None
    curves = offer.ramp_rate if isinstance(offer, GenTechnicalOffer) else ()
    points = next((curve.points for curve in curves if curve.type == direction), ())
    if not points:
        return () if most is None else _bands((), [most])
    rates = [point.rate if most is None else min(point.rate, most) for point in points]
    return _bands(sorted(point.quantity or ZERO for point in points[1:]), rates)


def _ramped(level: Decimal, bands: Bands, sign: int) -> Decimal:
    """Where one period's ramping takes a unit, upwards if `sign` is 1 and downwards if it is -1."""
    minutes = _MINUTES
    for low, high, rate in bands:
        room = high - level if sign > 0 else level - low
        if room > 0:
            if rate * minutes <= room:
                return level + sign * (rate * minutes).quantize(THOUSANDTH, ROUND_DOWN)
            level, minutes = level + sign * room, minutes - room / rate
    return sign * ENDLESS


def mean_levels(curve: Sequence[PnInterval], day: Span) -> list[Decimal]:
    """The mean MW of a day's PN in each 5-minute period. Where there is no PN, that is 0 MW."""
    totals = [ZERO] * ((day.end_time - day.start_time) // PRICING_PERIOD)
    with localcontext(ARITHMETIC):
        for segment in curve:
            start = (segment.start_time - day.start_time) // _SECOND
            end = (segment.end_time - day.start_time) // _SECOND
            if end <= start:
                continue
            half_slope = (segment.end_mw - segment.start_mw) / (2 * (end - start))
            for index in range(start // _SECONDS, -(-end // _SECONDS)):
                first, last = max(start, index * _SECONDS), min(end, (index + 1) * _SECONDS)
                midway = segment.start_mw + half_slope * (first + last - 2 * start)
                whole = last - first == _SECONDS
                totals[index] += midway if whole else midway * (last - first) / _SECONDS
        return [total.quantize(THOUSANDTH) for total in totals]
