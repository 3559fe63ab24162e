"""Levels joined by ramps. The expected corners and energies were worked out from the rates."""

from decimal import Decimal, localcontext
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DAY, SAMPLES, transactions, utc
from tool_support import write

from isem_emulator import (
    GenTechnicalOffer,
    PhysicalNotification,
    PnInterval,
    RampRate,
    RatePoint,
    SetupError,
    import_table,
)
from isem_emulator.market.calendar import PERIOD
from isem_emulator.tools.importing.ramps import MINUTE, fixed_route, own_route, ramped

RATES = """Parameter,Value
ramp_rate.up.1.rate,10
ramp_rate.up.2.rate,2
ramp_rate.up.2.quantity,300
max_ramp_rate.down,7
"""


@pytest.fixture
def imported(tmp_path):
    def run(*tables, **options):
        paths = [write(tmp_path / f"{n}.csv", text) for n, text in enumerate(tables)]
        return import_table(*paths, **{"trading_date": DAY, "resource_name": "GU_900001"} | options)

    return run


def levels(*mws):
    return "Period,MW\n" + "".join(f"{number},{mw}\n" for number, mw in enumerate(mws, 1))


def segments(result):
    sent = transactions(*result.documents.values())
    return [each for pn in sent if isinstance(pn, PhysicalNotification) for each in pn.intervals]


def corners(result):
    assert result.success
    return " ".join(f"{each.end_time:%H:%M}={each.end_mw}" for each in segments(result))


def test_a_ramp_of_fixed_length_is_centred_and_keeps_the_energy(imported):
    with localcontext(prec=2):
        result = imported(levels(100, 100, 220, 100), ramp=10)
    assert corners(result) == "23:55=100 00:05=220 00:25=220 00:35=100 01:00=100"
    # Each ramp moves a triangle of 5 minutes and 60 MW.
    assert "moves 5 MWh between half hours, and the total is unchanged" in "".join(result.notes)


def test_an_odd_length_changes_the_total(imported):
    result = imported(levels(0, 120), ramp=5)
    assert corners(result) == "23:28=0 23:33=120 00:00=120"
    assert "the total falls by 1 MWh" in "".join(result.notes)


def test_own_rates_follow_their_bands(imported):
    result = imported(levels(200, 200, 340, 340, 340, 200), RATES)
    # Up takes 10 and 20 minutes and lacks 1300 MW minutes, which starting 9 early makes good.
    assert corners(result) == "23:51=200 00:01=300 00:21=340 01:20=340 01:40=200 02:00=200"


def test_the_option_wins_and_a_ramp_that_is_too_quick_is_told(imported):
    result = imported(levels(200, 340), RATES, ramp=10)
    assert corners(result) == "23:25=200 23:35=340 00:00=340"
    assert "needs 30 minutes, not 10, from 200 to 340 MW" in "".join(result.notes)


def test_the_registrys_technical_offer_gives_the_rates(imported):
    offer = (
        (SAMPLES / "gen_technical_offer_submit.xml").read_text().replace('number="2"', 'number="1"')
    )
    unit = {
        "name": "GU_900001",
        "participant": "P",
        "kind": "dispatchable",
        "technical_offer": offer,
    }
    registry = {"participants": [{"name": "P", "users": [{"name": "U"}]}], "units": [unit]}
    # From cold it loads at 1 MW a minute to 40, at 1.5 to 80 and at 3 to its minimum of 130.
    found = segments(imported(levels(*[0] * 6, *[130] * 6), registry=registry))
    legs = [((each.end_time - each.start_time) // MINUTE, each.end_mw) for each in found[1:-1]]
    assert legs == [(40, 40), (27, 80), (17, 130)]


def test_a_level_that_cannot_be_reached_is_told(imported):
    result = imported(levels(0, 0, 120, 0, 0), ramp=60)
    assert corners(result) == "23:30=0 00:00=60 01:00=0 01:30=0"
    assert "no time to reach 1 of its levels, the first of them 120 MW at" in "".join(result.notes)


def test_a_ramp_crosses_the_end_of_the_day_and_keeps_the_test_flags(imported):
    table = "Trading date,Period,MW,Under test\n2027-01-15,48,0,N\n2027-01-16,1,100,Y"
    result = imported(table, ramp=10, trading_date=None)
    assert corners(result) == "22:55=0 23:00=50 23:05=100 23:30=100"
    assert [each.under_test_flag for each in segments(result)] == [False, False, True, True]
    assert "PN011" not in [each.code for each in result.findings]


def test_a_level_beyond_the_schema_is_named(imported):
    with pytest.raises(SetupError, match=r"0\.csv:3, column B: .* make no valid document"):
        imported(levels(5, 10**15), RATES)


def test_an_a04_unit_keeps_its_steps(imported):
    assert corners(imported(levels(5, 9), ramp=10, resource_name="GU_900005")) == "23:30=5 00:00=9"


@pytest.mark.parametrize("minutes", [0, -5, 2.5, 1441])
def test_a_ramp_is_whole_minutes(imported, minutes):
    with pytest.raises(SetupError, match="from 1 to 1440 whole minutes"):
        imported(levels(5), ramp=minutes)


@settings(max_examples=100)
@given(st.lists(st.integers(-50, 400), min_size=1, max_size=8), st.integers(1, 200), st.booleans())
def test_any_levels_give_a_continuous_curve_within_their_range_and_rate(mws, number, own):
    start = utc("14T23:00")
    flat = [
        PnInterval(start + n * PERIOD, Decimal(mw), start + (n + 1) * PERIOD, Decimal(mw))
        for n, mw in enumerate([*mws, 401])
    ]
    rates = tuple(RampRate(way, (RatePoint(Decimal(number)),)) for way in ("up", "down"))
    offer = GenTechnicalOffer(resource_name="U", set_number=1, ramp_rate=rates)
    curve = ramped(flat, own_route(offer) if own else fixed_route(number)).curve
    assert (curve[0].start_time, curve[-1].end_time) == (start, flat[-1].end_time)
    assert all((a.end_time, a.end_mw) == (b.start_time, b.start_mw) for a, b in pairwise(curve))
    for each in curve:
        minutes, rest = divmod(each.end_time - each.start_time, MINUTE)
        assert (minutes > 0, bool(rest), min(mws) <= each.end_mw <= 401) == (True, False, True)
        assert not own or abs(each.end_mw - each.start_mw) <= number * minutes + Decimal("0.001")
