"""Random submissions and clock moves, against a model that knows only dictionaries of periods."""

from datetime import UTC, date, datetime, timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from support import Market

import isem_emulator as m

HALF_HOUR = timedelta(minutes=30)
UNIT = {"resource_name": "GU_900001"}
# Around the long day, written out so that the model owes nothing to the calendar under test.
DAYS = {
    date(2027, 10, 30): (datetime(2027, 10, 29, 22, tzinfo=UTC), 48),
    date(2027, 10, 31): (datetime(2027, 10, 30, 22, tzinfo=UTC), 50),
    date(2027, 11, 1): (datetime(2027, 10, 31, 23, tzinfo=UTC), 48),
}
PERIODS = {day: [start + n * HALF_HOUR for n in range(n)] for day, (start, n) in DAYS.items()}
REGISTRY = {
    "participants": [{"name": "PT_900001", "users": [{"name": "TRADER1"}]}],
    "units": [
        {"name": "GU_900001", "participant": "PT_900001", "kind": "dispatchable", "pn_curve": "A04"}
    ],
}
STANDING = 7
days, values = st.sampled_from(list(DAYS)), st.integers(-1, 12)
positions = st.integers(0, 47)


def cod(kind, price, *times):
    curve = (m.PricePoint(price, 100),)
    costs = (m.StartupCost(0), 0) if kind == "COMPLEX" else (None, None)
    return m.CodDetail(kind, curve, curve, *costs, None, *times)


class MarketMachine(RuleBasedStateMachine):
    @initialize(hours=st.integers(0, 50))
    def start(self, hours):
        config = {"vtod_approval": "immediate", "price_floor": 0}
        self.market = Market("2027-10-01T00:00:00Z", registry=REGISTRY, config=config)
        first = PERIODS[date(2027, 10, 30)]
        standing = m.GenOffer(
            standing_flag=True,
            standing=m.Standing("ALL"),
            forecast=[m.Forecast(first[0], first[-1] + HALF_HOUR, STANDING, 0, 0)],
            cod_detail=[cod("COMPLEX", STANDING)],
            **UNIT,
        )
        set_2 = m.GenTechnicalOffer(set_number=2, **UNIT)
        assert self.market.submit(standing, set_2, on=date(2027, 10, 30)).success
        defaults = {"forecast": STANDING, "COMPLEX": STANDING, "set": 1}
        self.model = {
            (part, period): value
            for periods in PERIODS.values()
            for period in periods
            for part, value in defaults.items()
        }
        self.now = datetime(2027, 10, 29, 18, tzinfo=UTC)
        self.closed = {}
        self.advance(hours * 3600)

    def open_periods(self, day):
        return [period for period in PERIODS[day] if self.now < period - timedelta(hours=1)]

    def send(self, day, transaction, part, periods, value, valid):
        before = self.market.stored()
        expected = valid and bool(periods) and set(periods) <= set(self.open_periods(day))
        assert self.market.submit(transaction, on=day).success == expected
        if expected:
            self.model |= {(part, period): value for period in periods}
        else:
            assert self.market.stored() == before

    @rule(seconds=st.sampled_from([1, 1799, 1800, 3600]) | st.integers(0, 8 * 3600))
    def advance(self, seconds):
        self.now += timedelta(seconds=seconds)
        self.market.set_clock(self.now)

    @rule(day=days, first=positions, length=st.integers(1, 20), value=values, pn=st.booleans())
    def part_of_a_day(self, day, first, length, value, pn):
        periods = PERIODS[day][first : first + length]
        start, end = periods[0], periods[-1] + HALF_HOUR
        if pn:
            update = m.PhysicalNotification(
                intervals=[m.PnInterval(start, value, end, value)], **UNIT
            )
            self.send(day, update, "pn", periods, value, True)
        else:
            offer = m.GenOffer(cod_detail=[cod("SIMPLE", value, start, end)], **UNIT)
            self.send(day, offer, "SIMPLE", periods, value, value >= 0)

    @rule(day=days, off_by=st.sampled_from([0, 0, 0, -1, 1]), value=values)
    def forecast(self, day, off_by, value):
        periods = self.open_periods(day)
        start = (periods or PERIODS[day])[0] + off_by * HALF_HOUR
        forecast = m.Forecast(start, PERIODS[day][-1] + HALF_HOUR, value, 0, 0)
        offer = m.GenOffer(forecast=[forecast], **UNIT)
        self.send(day, offer, "forecast", periods, value, value >= 0 and not off_by)

    @rule(day=days, value=values)
    def complex_offer(self, day, value):
        offer = m.GenOffer(cod_detail=[cod("COMPLEX", value)], **UNIT)
        self.send(day, offer, "COMPLEX", self.open_periods(day), value, value >= 0)

    @rule(day=days, number=st.integers(1, 3))
    def choice(self, day, number):
        choice = m.TechnicalOfferChoice(set_number=number, **UNIT)
        self.send(day, choice, "set", self.open_periods(day), number, number < 3)

    def answers(self, day):
        queries = m.GenOfferQuery(), m.TechnicalOfferChoiceQuery(), m.PnQuery()
        for found in self.market.query(*queries, on=day).data:
            if isinstance(found, m.GenOffer):
                yield from (("forecast", each, each.maximum_mw) for each in found.forecast)
                yield from ((c.type, c, c.inc_curve[0].price) for c in found.cod_detail)
            elif isinstance(found, m.PhysicalNotification):
                yield from (("pn", each, each.start_mw) for each in found.intervals)
            else:
                yield "set", found, found.set_number

    @invariant()
    def queries_return_the_model_and_closed_periods_never_change(self):
        found = {}
        for day, periods in PERIODS.items():
            for part, item, value in self.answers(day):
                for period in periods:
                    if item.start_time is None or item.start_time <= period < item.end_time:
                        assert (part, period) not in found
                        found[part, period] = value
        assert found == self.model
        for day, periods in PERIODS.items():
            for period in set(periods) - set(self.open_periods(day)):
                parts = ("forecast", "COMPLEX", "SIMPLE", "set", "pn")
                now_held = [found.get((part, period)) for part in parts]
                assert self.closed.setdefault(period, now_held) == now_held


TestMarket = MarketMachine.TestCase
TestMarket.settings = settings(max_examples=25, stateful_step_count=30)
