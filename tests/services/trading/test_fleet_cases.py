"""What a real fleet sends, and one message for each of its faults."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import pytest
from support import DAY, ROOT, Market, codes, messages, segment, utc

from isem_emulator import GenOfferQuery, GenTechnicalOffer, PhysicalNotification
from isem_emulator import TechnicalOfferChoice as Choice
from isem_emulator.market.approval import approved_by
from isem_emulator.market.calendar import trading_day
from isem_emulator.services import example as ex
from isem_emulator.services.trading.handlers import offers, technical_offers

CASES = ROOT / "tests/data/rules"
SENDER = ("PT_A", "U1")
PUMPED, ZERO_COST, BATTERY, WIND, SOLAR = (f"GU_90000{n}" for n in (2, 4, 7, 8, 9))
PUMP = '<pump_storage_detail spin_generation_cost="1" spin_pump_cost="1"/>'


@pytest.fixture
def fleet():
    return Market(registry=CASES / "registry.toml")


def send(market, name):
    return market.send((CASES / f"{name}.xml").read_bytes())


def offered(*children, unit="GU_900001", **setup):
    return codes(Market(**setup).send(ex.document(ex.offer(*children, unit=unit))))


def simple(inc, dec, *more):
    curves = ex.curve("inc_curve_detail", *inc), ex.curve("dec_curve_detail", *dec)
    return ex.cod("SIMPLE", *curves, *more)


def costing(startup, no_load='<no_load_cost value="0"/>'):
    return ex.cod("COMPLEX", ex.INC, ex.DEC, f"<startup_cost {startup}/>", no_load)


def forecasts(*times):
    spans = pairwise(times)
    return [ex.forecast(f'start_time="2027-01-{a}" end_time="2027-01-{b}"') for a, b in spans]


@pytest.mark.parametrize(
    ("name", "warnings"),
    [
        ("zero-cost-negative-inc", []),
        ("zero-cost-dec-with-quantity", ["COD009"]),
        ("simple-offer-inc-only", ["COD008"]),
        ("battery-forecast", []),
        ("pn-far-below-capacity", ["PN013"]),
    ],
)
def test_valid_offers_are_accepted(fleet, name, warnings):
    response = send(fleet, name)
    assert (response.success, codes(response)) == (True, warnings)


def test_the_complex_curve_stands_in_for_the_one_that_is_missing():
    market = Market()
    assert market.send(ex.document(ex.offer(ex.COMPLEX, ex.cod("SIMPLE", ex.INC)))).success
    with market.engine.view() as state:
        day = offers.offer_day(state, "GU_900001", DAY)
    (curves,) = day.curves_in_force(trading_day(DAY).span)
    assert [point.price for point in curves.value.dec_curve] == [70, 85]


def test_all_data_can_be_updated_on_the_date_of_weekday_data(fleet):
    assert send(fleet, "standing-1-all").success
    assert send(fleet, "standing-2-saturday").success
    fleet.set_clock("2027-01-18T10:00:00Z")
    assert codes(send(fleet, "standing-3-all-again")) == []


def test_a_converted_pumped_storage_day_can_be_sent_again(fleet):
    assert codes(send(fleet, "standing-pumped-storage")) == []
    fleet.set_clock("2027-01-20T10:00:00Z")
    on = {"on": date(2027, 2, 3), "sender": SENDER}
    (answer,) = fleet.query(GenOfferQuery(resource_name="PUMP"), **on).data
    assert codes(fleet.submit(answer, **on)) == []


@pytest.mark.parametrize(
    ("unit", "children", "expected"),
    [
        (BATTERY, [ex.cod("COMPLEX", ex.INC, ex.DEC)], []),
        (BATTERY, [ex.COMPLEX], []),
        (BATTERY, [ex.forecast(output=1)], ["FOR006"]),
        (BATTERY, [simple([(50, -50), (90, 50)], [(40, -50), (80, 50)])], []),
        (BATTERY, [PUMP], ["PAR003"]),
        *((unit, [ex.cod("COMPLEX", ex.INC)], []) for unit in (WIND, SOLAR)),
        *((unit, [ex.COMPLEX], ["CST003", "CST003"]) for unit in (WIND, SOLAR)),
        (WIND, [ex.forecast(output=-1)], ["FOR005"]),
        # The first band is empty, unless the unit or a curve reaches below 0 MW.
        ("GU_900001", [simple([(10, 60)], [(20, 0)])], []),
        (BATTERY, [simple([(10, 60)], [(20, 0)])], ["COD006"]),
        ("GU_900001", [simple([(10, -5), (30, 60)], [(20, 0)])], ["COD006"]),
        ("GU_900001", [simple([(18577, 60)], [(0, 60)])], []),
    ],
)
def test_what_each_kind_may_offer(unit, children, expected):
    assert offered(*children, unit=unit) == expected


@pytest.mark.parametrize(
    ("unit", "children", "expected"),
    [
        (ZERO_COST, [simple([(10, 60)], [(20, 60)])], "COD007"),
        ("GU_900001", [simple([(10, 5), (11, 10), (12, 20)], [(20, 20)])], "COD006"),
        ("GU_900001", [simple([(20000, 10), (95, 20)], [(0, 20)])], "COD002"),
        ("GU_900001", [simple([(80, 10), (-2000, 20)], [(0, 20)])], "COD003"),
        ("GU_900001", [ex.cod("SIMPLE")], "COD001"),
        ("GU_900001", [ex.forecast(maximum=-1)], "FOR001"),
        ("DSU_900006", [ex.forecast(maximum=-1)], "FOR003"),
        ("GU_900001", [costing('hot="1" cold="-1"')], "CST005"),
        (PUMPED, [PUMP, costing('hot="-1"')], "CST005"),
        (PUMPED, [PUMP, costing('hot="1" cold="0"')], "CST007"),
        (WIND, [ex.cod("COMPLEX", '<startup_cost hot="2" cold="1"/>')], "CST003"),
        ("GU_900001", [simple([(1, 1)], [(0, 1)], '<no_load_cost value="-1"/>')], "CST001"),
        ("GU_900001", forecasts("14T23:00:00", "15T12:10:00", "15T23:00:00"), "PER001"),
        ("GU_900001", forecasts("14T23:00:00", "15T22:59:59"), "PER001"),
        ("GU_900001", forecasts("15T23:00:00", "14T23:00:00"), "PER002"),
        ("GU_900001", forecasts("15T00:00:00", "16T00:00:00"), "PER003"),
        ("GU_900001", forecasts("15T23:00:00", "16T11:00:00", "16T23:00:00"), "PER003"),
    ],
)
def test_one_fault_in_an_offer_gets_one_message(unit, children, expected):
    assert offered(*children, unit=unit) == [expected]


def test_closed_periods_get_one_message():
    day = forecasts("14T23:00:00", "15T01:00:00", "15T02:00:00", "15T23:00:00")
    assert offered(*day, now="2027-01-15T10:00:00Z") == ["GAT002"]


def test_a_relaxed_rule_hides_nothing():
    config = {"rules": {"FOR001": "warning"}}
    assert offered(ex.forecast(maximum=-1), config=config) == ["FOR002", "FOR001"]


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([("15T12:00", "15T23:00"), ("14T23:00", "15T12:00")], "PN004"),
        ([("15T18:00", "15T23:00"), ("15T12:00", "15T18:00"), ("14T23:00", "15T12:00")], "PN004"),
        ([("14T23:00", "15T12:00:30"), ("15T12:00:30", "15T23:00")], "PN002"),
        ([("14T23:00", "15T11:59:59"), ("15T12:00", "15T23:00")], "PN002"),
        ([("14T23:00", "14T12:00"), ("15T12:00", "15T23:00")], "PN003"),
        ([("15T00:00", "16T00:00")], "PN008"),
        ([("12T23:00", "13T23:00")], "PN009"),
    ],
)
def test_one_fault_in_a_pn_gets_one_message(times, expected):
    market = Market()
    held = PhysicalNotification(
        resource_name="GU_900001", intervals=(segment("14T23:00", 50, "15T23:00", 50),)
    )
    if expected == "PN004":
        assert market.submit(held).success
    intervals = tuple(segment(start, 10, end, 10) for start, end in times)
    response = market.submit(replace(held, intervals=intervals))
    assert codes(response) == [expected], messages(response)


@pytest.mark.parametrize("approval", ["11-working-days", "immediate"])
def test_a_chosen_set_stays_approved_when_the_clock_is_set_back(approval):
    market = Market(config={"vtod_approval": approval})
    sent = GenTechnicalOffer(resource_name="GU_900001", set_number=2)
    choice = Choice(resource_name="GU_900001", set_number=2)
    assert market.submit(sent).success
    market.set_clock("2027-02-01T10:00:00Z")
    assert market.submit(choice, on=date(2027, 2, 3)).success
    market.set_clock("2027-01-05T10:00:00Z")
    # A new version would take the place of one that waits.
    assert market.submit(sent, on=date(2027, 1, 7)).success
    assert market.submit(choice, on=date(2027, 1, 7)).success
    with market.engine.view() as state:
        held = technical_offers.versions(state, state.registry.units["GU_900001"], 2)
    assert held[0].status(state.now) == "APPROVED"
    assert approved_by(held, utc("07T00:00"))
