from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SAMPLES, utc
from tool_support import OFFER, PN

from isem_emulator import validate
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.shifting import shifted, shifted_instant, shifted_text
from isem_emulator.services.trading.examples.notifications import _pn

SHORT, LONG = date(2027, 3, 28), date(2027, 10, 31)


def points(document):
    segments = parse(document).iter("pn_interval")
    return [(e.get("start_time")[11:16], e.get("start_mw"), e.get("end_mw")) for e in segments]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_only_the_dates_change(encoding):
    declared = {"utf-8-sig": "UTF-8", "cp1252": "windows-1252"}.get(encoding, encoding)
    comment = "<!-- <a start_time='2027-01-15T10:00:00'> € -->"
    text = PN.replace("UTF-8", declared).replace("pn-1", "a>b trading_date='x'")
    expected = text.replace("2027-01-1", "2028-02-1")
    moved = shifted((text + comment).encode(encoding), date(2028, 2, 15))
    assert moved == (expected + comment).encode(encoding)


def test_summer_is_an_hour_earlier_in_utc():
    moved = parse(shifted(OFFER.encode(), date(2027, 7, 15)))
    assert moved.xpath("//forecast/@start_time") == ["2027-07-14T22:00:00", "2027-07-15T08:00:00"]
    text = "open from 2027-01-15T18:30:00 on 2027-01-15, not 2027-13-45"
    assert shifted_text(text, timedelta(181)) == (
        "open from 2027-07-15T17:30:00 on 2027-07-15, not 2027-13-45"
    )


def test_a_ramp_in_the_missing_hour_drops_out_and_the_curve_is_joined():
    times = "14T23:00", "15T01:10", "15T01:40", "15T03:00", "15T23:00"
    pn = _pn(*zip((f"2027-01-{each}:00" for each in times), (0, 0, 90, 120, 120), strict=True))
    moved = shifted(pn.encode(), SHORT)
    assert points(moved) == [("23:00", "0", "0"), ("01:00", "0", "120"), ("02:00", "120", "120")]
    assert moved.count(b"\n") == pn.count("\n")
    assert validate(moved).findings == ()


def test_an_element_drops_out_with_its_children():
    offer = OFFER.replace("T17:00", "T01:00").replace("T19:00", "T02:00")
    moved = shifted(offer.encode(), SHORT)
    assert parse(moved).xpath("//cod_detail/@type") == ["COMPLEX"]
    assert validate(moved).findings == ()


def test_the_long_days_second_hour_shrinks_to_nothing():
    times = [utc(f"2027-10-31T{each}") for each in ("00:30", "01:00", "01:30", "02:00")]
    moved = [shifted_instant(each, timedelta(7)).strftime("%H:%M") for each in times]
    assert moved == ["01:30", "02:00", "02:00", "02:00"]


def test_a_report_request():
    request = (SAMPLES / "reports/final_pn_download.xml").read_bytes()
    assert parse(shifted(request, LONG)).xpath("//@trade_date") == ["2027-10-31"]


@settings(max_examples=25)
@given(
    st.dictionaries(st.integers(1, 300), st.integers(0, 400), max_size=8),
    st.permutations([SHORT, LONG, date(2027, 7, 1)]),
)
def test_a_valid_pn_stays_valid_on_any_kind_of_day(corners, days):
    start, corners = utc("14T23:00"), corners | {0: 0, 1440: 0}
    times = [
        (f"{start + timedelta(minutes=m):%Y-%m-%dT%H:%M:%S}", mw)
        for m, mw in sorted(corners.items())
    ]
    document = _pn(*times).encode()
    for day in days:
        document = shifted(document, day)
        assert validate(document).findings == ()
