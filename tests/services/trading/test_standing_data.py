from dataclasses import replace
from datetime import date, timedelta

import pytest
from support import SAMPLES, Market, codes, messages, utc

from isem_emulator import (
    CodDetail,
    DemandOffer,
    DemandOfferQuery,
    Forecast,
    GenOffer,
    GenOfferQuery,
    PricePoint,
    Standing,
)
from isem_emulator.market.calendar import PERIOD, trading_day

MONDAY = date(2027, 2, 1)
WEEK = timedelta(days=7)
SHORT, LONG = date(2027, 3, 28), date(2027, 10, 31)


def submit(market, on, day_type, mws, expiry=None):
    """`mws` is one maximum for the day, or one for each period."""
    periods = trading_day(on).periods()
    mws = [mws] * len(periods) if isinstance(mws, int) else mws
    forecast = [Forecast(p, p + PERIOD, mw, 0, 0) for p, mw in zip(periods, mws, strict=True)]
    standing = Standing(day_type, expiry)
    offer = GenOffer(
        resource_name="GU_900001", standing_flag=True, standing=standing, forecast=forecast
    )
    return market.submit(offer, on=on)


def open_gate(market, on):
    market.set_clock(max(market.engine.clock.now(), trading_day(on).gate_opening))


def taken(market, on):
    """The maximum MW of each period, once the day's gate has opened."""
    open_gate(market, on)
    (found,) = market.query(GenOfferQuery(resource_name="GU_900001"), on=on).data
    return [
        int(each.maximum_mw)
        for each in found.forecast
        for _ in range((each.end_time - each.start_time) // PERIOD)
    ]


def test_a_day_has_nothing_until_its_gate_opens(market):
    market.set_clock("2027-01-13T11:59:59Z")
    assert market.query(GenOfferQuery(), on=MONDAY).data == ()
    market.set_clock("2027-01-13T12:00:00Z")
    assert len(market.query(GenOfferQuery(), on=MONDAY).data) == 8


def test_weekday_before_all_until_its_expiry_inclusive(market):
    tuesday = MONDAY + timedelta(days=1)
    assert submit(market, tuesday, "TUE", 222, expiry=tuesday + WEEK).success
    assert submit(market, MONDAY, "ALL", 111).success
    days = [MONDAY - timedelta(days=1), MONDAY, tuesday, tuesday + WEEK, tuesday + 2 * WEEK]
    assert [taken(market, day)[0] for day in days] == [400, 111, 222, 222, 111]


def test_superseded_weekday_data_does_not_come_back(market):
    submit(market, MONDAY, "MON", 1)
    submit(market, MONDAY + WEEK, "MON", 2, expiry=MONDAY + WEEK)
    assert [taken(market, MONDAY + weeks * WEEK)[0] for weeks in range(3)] == [1, 2, 400]


def test_later_standing_data_never_changes_an_open_day():
    market = Market(config={"rules": {"STD003": "off"}})
    open_gate(market, MONDAY)
    assert submit(market, MONDAY, "MON", 1).success
    assert [taken(market, MONDAY)[0], taken(market, MONDAY + WEEK)[0]] == [400, 1]


def test_the_required_date_moves_at_noon(market):
    market.set_clock("2027-01-13T11:59:59Z")
    assert submit(market, MONDAY, "ALL", 1).success
    market.set_clock("2027-01-13T12:00:00Z")
    assert messages(submit(market, MONDAY, "ALL", 1))[0] == (
        "Invalid trading_date 2027-02-01. The trading_date must be equal to 2027-02-02 for an"
        " existing standing bid with day type as ALL. Please contact a Market Operator for"
        " clarification and assistance"
    )


def test_a_first_all_conflicts_with_weekday_data_of_the_same_date():
    unit = {"name": "GU_900001", "participant": "PT_900001", "kind": "dispatchable"}
    participant = {"name": "PT_900001", "users": [{"name": "TRADER1"}]}
    market = Market(registry={"participants": [participant], "units": [unit]})
    assert submit(market, MONDAY, "FRI", 1).success
    assert submit(market, MONDAY, "SAT", 1).success
    assert [error.message for error in submit(market, MONDAY, "ALL", 1).errors] == [
        "Submitted Standing Data with type ALL conflicts with existing Standing Data with type FRI"
        " for trading_date 2027-02-01"
    ]


# Periods 4 and 5 of a day start at 01:00 and 01:30 local time.
@pytest.mark.parametrize(
    ("written_on", "day", "expected"),
    [
        (MONDAY, date(2027, 7, 1), [*range(48)]),
        (MONDAY, SHORT, [0, 1, 2, 3, *range(6, 48)]),
        (MONDAY, LONG, [0, 1, 2, 3, 4, 5, *range(4, 48)]),
        (SHORT, SHORT + WEEK, [0, 1, 2, 3, 3, 3, *range(4, 46)]),
        (LONG, LONG, [*range(50)]),
        (LONG, LONG + WEEK, [0, 1, 2, 3, 4, 5, *range(8, 50)]),
    ],
)
def test_forecasts_are_carried_by_local_clock_time(market, written_on, day, expected):
    market.set_clock(trading_day(written_on).gate_opening - PERIOD)
    assert submit(market, written_on, "ALL", range(len(trading_day(written_on).periods()))).success
    assert taken(market, day) == expected


def test_standing_queries(market):
    submit(market, MONDAY, "WED", 3, expiry=date(2027, 7, 31))

    def ask(on, **more):
        query = GenOfferQuery(resource_name="GU_900001", standing_flag=True, **more)
        return market.query(query, on=on).data

    registered, wednesdays = ask(date(2027, 7, 1))
    assert registered.standing == Standing("ALL")
    assert wednesdays.standing == Standing("WED", date(2027, 7, 31))
    assert wednesdays.forecast[0].start_time == utc("2027-06-30T22:00")
    assert ask(date(2027, 7, 1), day_type="WED") == (wednesdays,)
    assert ask(date(2027, 8, 1), day_type="WED") == ()
    assert codes(market.query(GenOfferQuery(day_type="WED"))) == ["STD002"]


def test_a_query_with_an_empty_standing_needs_the_flag(market):
    query = (SAMPLES / "gen_offer_query.xml").read_text()
    assert query.count('version_no="1.0"/>') == 1
    query = query.replace('version_no="1.0"/>', 'version_no="1.0"><standing/></sem_gen_offer>')
    assert codes(market.send(query)) == ["STD002"]
    assert codes(market.send(query.replace('"false"', '"true"'))) == []


@pytest.mark.parametrize("on", [date(1970, 1, 1), date(2999, 12, 31)])
def test_a_standing_query_on_the_first_and_last_dates(market, on):
    (found,) = market.query(DemandOfferQuery(standing_flag=True), on=on).data
    assert found.forecast[0].start_time.date() == on - timedelta(days=1)


def test_an_expiry_date_may_mean_never(market):
    assert submit(market, MONDAY, "MON", 1, expiry=date.max).success
    query = GenOfferQuery(standing_flag=True, day_type="MON")
    assert market.query(query, on=MONDAY).data[0].standing == Standing("MON", date.max)
    assert taken(market, MONDAY + 100 * WEEK)[0] == 1


def test_resent_standing_data_does_not_pile_up(market):
    submit(market, MONDAY, "ALL", 1)
    size = len(str(market.stored()))
    for mw in (2, 3):
        submit(market, MONDAY, "ALL", mw)
    assert len(str(market.stored())) == size
    assert taken(market, MONDAY)[0] == 3


def test_resending_keeps_what_a_day_took():
    market = Market(config={"rules": {"STD003": "off"}})
    submit(market, MONDAY, "MON", 1)
    open_gate(market, MONDAY)
    assert submit(market, MONDAY, "MON", 2).success
    assert [taken(market, MONDAY)[0], taken(market, MONDAY + WEEK)[0]] == [1, 2]


def test_resending_keeps_a_part_that_the_new_data_lacks(market):
    curve = (PricePoint(7, 10),)
    offer = DemandOffer(
        resource_name="DSU_900006",
        standing_flag=True,
        standing=Standing("ALL"),
        forecast=[Forecast(*trading_day(MONDAY).span, 10, 0, 0)],
    )
    whole = replace(offer, cod_detail=[CodDetail("COMPLEX", curve, curve)])
    assert market.submit(whole, offer, on=MONDAY).success
    open_gate(market, MONDAY)
    assert market.query(DemandOfferQuery(), on=MONDAY).data[0].cod_detail[0].inc_curve == curve


@pytest.mark.parametrize(
    ("day_type", "output", "expected"),
    [("ALL", -1, []), ("ALL", 1, ["FOR006"]), ("MON", -1, ["FOR005"]), ("MON", 0, [])],
)
def test_a_demand_side_units_minimum_output(market, day_type, output, expected):
    offer = DemandOffer(
        resource_name="DSU_900006",
        standing_flag=True,
        standing=Standing(day_type),
        forecast=[Forecast(*trading_day(MONDAY).span, 10, 0, output)],
    )
    assert [error.code for error in market.submit(offer, on=MONDAY).errors] == expected
