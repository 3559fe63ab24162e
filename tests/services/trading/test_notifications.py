import decimal
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DAY, codes, messages, segment, utc

from isem_emulator import PhysicalNotification, PnInterval, PnQuery
from isem_emulator.market.notifications import mw_arriving, mw_at, mw_leaving, spliced

START, MINUTE = utc("14T23:00"), timedelta(minutes=1)
RAMP = segment("14T23:00", 0, "15T23:00", 240)
DAY_BEFORE = date(2027, 1, 14)


def pn(*intervals, unit="GU_900001"):
    return PhysicalNotification(resource_name=unit, intervals=intervals)


def held(market, unit="GU_900001", on=DAY):
    found = market.query(PnQuery(resource_name=unit), on=on).data
    return found[0].intervals if found else ()


@st.composite
def curves(draw):
    minutes = sorted(draw(st.sets(st.integers(0, 120), min_size=2, max_size=8)))
    points = [(START + m * MINUTE, draw(st.decimals(-500, 500, places=3))) for m in minutes]
    return tuple(PnInterval(*a, *b, draw(st.booleans())) for a, b in pairwise(points))


def by_minute(curve):
    """Exact MW at the middle of each minute, and the flag."""
    values = {}
    for each in curve:
        first, last = ((time - START) // MINUTE for time in (each.start_time, each.end_time))
        rise = Fraction(each.end_mw - each.start_mw) / (last - first)
        for minute in range(first, last):
            mw = Fraction(each.start_mw) + rise * (minute - first + Fraction(1, 2))
            values[minute] = mw, each.under_test_flag
    return values


@given(st.lists(curves(), min_size=1, max_size=5))
def test_splicing_lays_each_update_over_the_last(updates):
    curve, expected = (), {}
    for update in updates:
        untouched = [
            each
            for each in curve
            if each.end_time <= update[0].start_time or each.start_time >= update[-1].end_time
        ]
        curve = spliced(curve, update)
        expected |= by_minute(update)
        assert set(curve) >= {*update, *untouched}
    assert all(a.start_time < a.end_time <= b.start_time for a, b in pairwise(curve))
    found = by_minute(curve)
    assert found.keys() == expected.keys()
    for minute, (mw, flag) in expected.items():
        assert abs(found[minute][0] - mw) <= Fraction(len(updates), 2000)
        assert found[minute][1] == flag


@given(st.lists(curves(), max_size=3), st.integers(-1, 121))
def test_the_mw_at_an_instant_is_that_of_the_segment_on_that_side(updates, minute):
    curve, instant = reduce(spliced, updates, ()), START + minute * MINUTE
    arriving = [mw_at(s, instant) for s in curve if s.start_time < instant <= s.end_time]
    leaving = [mw_at(s, instant) for s in curve if s.start_time <= instant < s.end_time]
    assert [mw_arriving(curve, instant)] == (arriving or [None])
    assert [mw_leaving(curve, instant)] == (leaving or [None])


def test_interpolation_has_three_decimals_whatever_the_hosts_context():
    third = segment("15T10:00", 0, "15T10:03", 1000)
    with decimal.localcontext(prec=2):
        assert str(mw_at(third, utc("15T10:02"))) == "666.667"
    assert str(mw_at(segment("15T10:00", 0, "15T10:02", 200), utc("15T10:01"))) == "100"
    assert str(mw_at(segment("15T10:00", "-0.001", "15T10:03", 0), utc("15T10:02"))) == "0"


def test_an_update_cuts_the_segment_under_it(market):
    market.submit(pn(RAMP))
    update = segment("15T09:00", 100, "15T10:00", 300), segment("15T10:00", 300, "15T11:00", 120)
    assert market.submit(pn(*update)).validation == "PASSED"
    assert held(market) == (
        segment("14T23:00", 0, "15T09:00", 100),
        *update,
        segment("15T11:00", 120, "15T23:00", 240),
    )


def test_an_update_must_meet_the_held_curve_at_both_ends(market):
    market.submit(pn(RAMP))
    response = market.submit(pn(segment("15T09:00", "100.001", "15T11:00", "119.999")))
    assert codes(response) == ["PN010", "PN010"]
    assert "where the PN already held is 120 MW" in messages(response)[1]
    assert held(market) == (RAMP,)


def test_a_pn_for_the_whole_day_must_meet_both_neighbours(market):
    market.submit(pn(segment("13T23:00", 1, "14T23:00", 2)), on=DAY_BEFORE)
    market.submit(pn(segment("15T23:00", 3, "16T23:00", 4)), on=date(2027, 1, 16))
    response = market.submit(pn(RAMP))
    assert codes(response) == ["PN011", "PN011"]
    assert [each.rpartition(" is ")[2] for each in messages(response)] == ["2 MW", "3 MW"]
    assert codes(market.submit(pn(segment("14T23:00", 2, "15T23:00", 3)))) == []


def test_an_a04_update_may_step(market):
    market.submit(pn(segment("14T23:00", 10, "15T23:00", 10), unit="GU_900005"))
    assert codes(market.submit(pn(segment("15T09:00", -4, "15T09:01", -4), unit="GU_900005"))) == []
    assert [each.start_mw for each in held(market, "GU_900005")] == [10, -4, 10]


@pytest.mark.parametrize(("now", "expected"), [("16:59:59", []), ("17:00:00", ["GAT002"])])
def test_the_last_second_before_a_period_closes(market, now, expected):
    market.submit(pn(RAMP))
    market.set_clock(f"2027-01-15T{now}Z")
    response = market.submit(pn(segment("15T18:00", 190, "15T23:00", 0)))
    assert codes(response) == expected
    assert all("first open period starts at 2027-01-15T18:30:00" in m for m in messages(response))


@pytest.mark.parametrize(
    ("now", "open_"),
    [
        ("2026-12-27T11:59:59", False),
        ("2026-12-27T12:00:00", True),
        ("2027-01-15T21:29:59", True),
        ("2027-01-15T21:30:00", False),
    ],
)
def test_the_market_window(market, now, open_):
    market.set_clock(now)
    response = market.submit(pn(segment("15T22:30", 0, "15T23:00", 0)))
    refusal = "Market Window for normal bid is not open for trading_date 2027-01-15"
    expected = [] if open_ else [f"{refusal} and application_type BM"]
    assert [error.message for error in response.errors] == expected


def test_after_the_deadline_a_pn_may_begin_in_the_day_before(market):
    market.submit(pn(segment("13T23:00", 60, "14T23:00", 60)), on=DAY_BEFORE)
    market.submit(pn(segment("14T23:00", 60, "15T23:00", 60)))
    across = pn(segment("14T22:00", 60, "15T01:00", 0), segment("15T01:00", 0, "15T23:00", 0))
    market.set_clock("2027-01-14T13:29:59Z")
    assert codes(market.submit(across)) == ["PN009"]
    market.set_clock("2027-01-14T13:30:00Z")
    assert codes(market.submit(across)) == []
    assert held(market, on=DAY_BEFORE) == (
        segment("13T23:00", 60, "14T22:00", 60),
        segment("14T22:00", 60, "14T23:00", 40),
    )
    assert held(market)[0] == segment("14T23:00", 40, "15T01:00", 0)
    market.set_clock("2027-01-14T21:00:00Z")
    assert codes(market.submit(across)) == ["GAT002"]


def test_all_errors_come_at_once(market):
    broken = pn(segment("14T23:00", 0, "15T08:00:30", 5), segment("15T09:00", 5, "16T01:00", 5))
    assert codes(market.submit(broken)) == ["PN002", "PN004", "PN008"]


def test_a_message_never_shows_another_participants_curve(market):
    theirs = pn(segment("14T23:00", Decimal("77.7"), "15T23:00", "77.7"), unit="GU_900011")
    assert market.submit(theirs, sender=("PT_900002", "TRADER2")).success
    probes = [pn(segment("15T09:00", 1, "15T10:00", 2), unit=u) for u in ("GU_900011", "GU_999999")]
    known, unknown = (messages(market.submit(probe)) for probe in probes)
    assert known[0] == "The resource name GU_900011 is invalid"
    assert [each.replace("GU_900011", "GU_999999") for each in known] == unknown
    assert market.query(PnQuery()).data == ()
    assert codes(market.query(PnQuery(resource_name="GU_900011"))) == ["RES001"]
