from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from support import DAY, Market, codes, messages, utc

from isem_emulator import (
    CodDetail,
    DemandOffer,
    EnergyLimitDetail,
    Forecast,
    FuelUse,
    GenOffer,
    GenOfferQuery,
    PricePoint,
    PumpStorageDetail,
    StartupCost,
)
from isem_emulator.market.calendar import trading_day
from isem_emulator.services.trading.handlers.offers import offer_day

NI = "PT_900002", "TRADER2"
START, END = utc("14T23:00"), utc("15T23:00")


def curve(*points):
    return tuple(PricePoint(Decimal(str(price)), Decimal(mw)) for price, mw in points)


def simple(inc=((80, 100),), dec=((0, 0),), **more):
    return CodDetail("SIMPLE", curve(*inc), curve(*dec), **more)


def complex_(price=80, **costs):
    costs = {"startup_cost": StartupCost(hot=0), "no_load_cost": 0} | costs
    return replace(simple(((price, 100),)), type="COMPLEX", **costs)


def offer(*cods, unit="GU_900001", **parts):
    return GenOffer(resource_name=unit, cod_detail=cods, **parts)


def held(market):
    (found,) = market.query(GenOfferQuery(resource_name="GU_900001")).data
    return found


def test_ten_points_and_eleven(market):
    assert market.submit(offer(simple([(n, n) for n in range(10)]))).success
    (message,) = messages(market.submit(offer(simple([(n, n) for n in range(11)]))))
    assert 'element "inc_curve_detail" may hold at most 10 "point"' in message


@pytest.mark.parametrize(
    ("price", "expected"),
    [("500", []), ("500.01", ["COD002"] * 2), ("-20", []), ("-20.01", ["COD003"] * 2)],
)
def test_the_cap_and_floor_are_settings(price, expected):
    market = Market(config={"price_cap": 500, "price_floor": -20.0})
    assert codes(market.submit(offer(simple([(price, 10)], [(price, 10)])))) == expected


@pytest.mark.parametrize(
    ("inc", "dec", "accepted"),
    [
        ([(50, 100), (90, 200)], [(50, 100), (90, 200)], True),
        # The dearer dec band only touches the cheaper inc band, at 100 MW.
        ([(50, 100), (90, 200)], [(40, 100), (80, 200)], True),
        ([(50, 100), (90, 200)], [(40, 99), (80, 200)], False),
        ([(50, 100)], [(40, 100), (999, 200)], True),
        # With a negative quantity, first bands have no lower end.
        ([(50, -70)], [("50.01", 400)], False),
        ([(50, 100), (60, 100), (90, 200)], [(40, 100), (80, 200)], True),
    ],
)
def test_dec_prices_against_inc_prices(market, inc, dec, accepted):
    assert codes(market.submit(offer(simple(inc, dec)))) == ([] if accepted else ["COD006"])


def test_the_tables_messages(market):
    forecast = Forecast(START, END, -2, -1, 0)
    cod = complex_(startup_cost=StartupCost(Decimal("-5.5"), 7, 6), no_load_cost=-1)
    cod = replace(cod, inc_curve=curve((1, 10), (2, 30), (3, 20)))
    when = "from start_time 2027-01-14T23:00:00 to end_time 2027-01-15T23:00:00"
    assert messages(
        market.submit(offer(cod, unit="GU_900011", forecast=[forecast]), sender=NI)
    ) == [
        f"The maximum_mw value of -2 MWh must be greater than or equal to 0 MWh {when}",
        f"The minimum_mw value of -1 MWh must be greater than or equal to 0 MWh {when}",
        "The MW Quantities in the PQ Curve are not monotonically increasing"
        " between points 2 and 3.",
        "The hot startup_cost value of -5.5 GBP must be greater than or equal to 0 GBP",
        "The no_load_cost value of -1 GBP must be greater than or equal to 0 GBP",
        "The cold start-up costs must be greater than or equal to warm start-up costs",
    ]


def test_a_pumped_storage_units_costs_are_zero(market):
    cod = complex_(startup_cost=StartupCost(warm=7), no_load_cost=8)
    pumped = offer(cod, unit="GU_900002", pump_storage_detail=PumpStorageDetail(1, 2))
    assert messages(market.submit(pumped)) == [
        "The warm startup_cost value of 7 EUR must be equal to 0 when the unit is pumped storage",
        "The no_load_cost value of 8 EUR must be equal to 0 when the unit is pumped storage",
    ]


@pytest.mark.parametrize(
    ("unit", "parts", "with_costs", "without_costs"),
    [
        ("GU_900001", {}, [], ["CST002"] * 2),
        ("GU_900002", {"pump_storage_detail": PumpStorageDetail(1, 2)}, [], ["CST002"] * 2),
        (
            "GU_900003",
            {"energy_limit_detail": [EnergyLimitDetail(START, END, 100, 1)]},
            [],
            ["CST002"] * 2,
        ),
        ("GU_900004", {}, ["CST003"], []),
        ("GU_900005", {}, ["CST003"] * 2, []),
    ],
)
def test_what_each_kind_of_unit_sends(market, unit, parts, with_costs, without_costs):
    assert codes(market.submit(offer(complex_(), unit=unit, **parts))) == with_costs
    bare = complex_(startup_cost=None, no_load_cost=None)
    assert codes(market.submit(offer(bare, unit=unit, **parts))) == without_costs


def test_a_unit_of_the_other_side_is_an_invalid_resource(market):
    response = market.submit(offer(unit="DSU_900006"), DemandOffer(resource_name="GU_900001"))
    assert codes(response) == ["RES001", "RES001"]


def test_an_update_replaces_only_its_parts_and_only_open_periods(market):
    evening = {"start_time": utc("15T17:00"), "end_time": utc("15T21:00")}
    first = Forecast(START, END, 400, 100, 0)
    fuel = FuelUse("SECONDARY", START, END)
    market.submit(offer(complex_(80), simple(**evening), forecast=[first], fuel_use=[fuel]))

    market.set_clock("2027-01-15T17:00:00Z")
    opens = utc("15T18:30")
    second = Forecast(opens, END, 300, 100, 0)
    assert codes(market.submit(offer(forecast=[first]))) == ["GAT002"]
    late = replace(second, start_time=utc("15T19:00"))
    assert codes(market.submit(offer(forecast=[late]))) == ["PER004"]
    dearer = simple([(200, 100)], start_time=utc("15T19:00"), end_time=utc("15T19:30"))
    assert codes(market.submit(offer(complex_(95), dearer, forecast=[second]))) == []

    found = held(market)
    assert found.forecast == (replace(first, end_time=opens), second)
    assert found.fuel_use == (fuel,)
    assert [
        (cod.type, f"{cod.start_time:%H:%M}-{cod.end_time:%H:%M}", cod.inc_curve[0].price)
        for cod in found.cod_detail
    ] == [
        ("COMPLEX", "23:00-18:30", 80),
        ("COMPLEX", "18:30-23:00", 95),
        ("SIMPLE", "17:00-19:00", 80),
        ("SIMPLE", "19:00-19:30", 200),
        ("SIMPLE", "19:30-21:00", 80),
    ]


def test_complex_curves_stand_in_for_missing_simple_ones(market):
    market.submit(offer(simple(start_time=utc("15T17:00"), end_time=utc("15T19:00"))))
    with market.engine.view() as state:
        in_force = offer_day(state, "GU_900001", DAY).curves_in_force(trading_day(DAY).span)
    assert [(each.value.type, each.end_time.hour, each.standing) for each in in_force] == [
        ("COMPLEX", 17, True),
        ("SIMPLE", 19, False),
        ("COMPLEX", 23, True),
    ]


def test_a_complex_curve_stands_in_for_the_one_that_a_simple_offer_lacks(market):
    whole_day = CodDetail("COMPLEX", curve((30, 50)), curve((20, 50)))
    only_inc = simple([(99, 50)], [], start_time=utc("15T17:00"), end_time=utc("15T19:00"))
    assert codes(market.submit(offer(whole_day, only_inc, unit="GU_900005"))) == []
    with market.engine.view() as state:
        in_force = offer_day(state, "GU_900005", DAY).curves_in_force(trading_day(DAY).span)
    assert [
        (each.end_time.hour, each.value.inc_curve[0].price, each.value.dec_curve[0].price)
        for each in in_force
    ] == [(17, 30, 20), (19, 99, 20), (23, 30, 20)]


def test_an_offer_let_in_from_the_other_side_comes_back_valid():
    market = Market(config={"rules": {"RES001": "off"}})
    cod = complex_(5, startup_cost=None, no_load_cost=None, shutdown_cost=1)
    assert market.submit(DemandOffer(resource_name="GU_900001", cod_detail=[cod])).success
    assert held(market).cod_detail == (replace(cod, shutdown_cost=None),)


@pytest.mark.parametrize(
    ("on", "allowed"),
    [("2027-06-23", False), ("2027-06-24", True), ("2027-07-20", True), ("2027-07-21", False)],
)
def test_a_query_counts_from_the_local_date(market, on, allowed):
    market.set_clock("2027-06-30T23:30:00Z")
    response = market.query(GenOfferQuery(), on=date.fromisoformat(on))
    refusal = f"The trading_date {on} is invalid. It must fall within the past 7 days and future 19"
    assert [error.message for error in response.errors] == ([] if allowed else [f"{refusal} days"])
