"""No upload gets an endless reply, and one that is cut short stores nothing."""

import tracemalloc
from datetime import date, timedelta

import pytest
from support import Market, codes

from isem_emulator.assembly import uploading

AESO = "SUBMISSION\nENERGY\n"
IESO = "PM,RTEM,20270115,DEMO_ON,TRADER1,1.0,NORMAL;\n"
DAILY = (
    'delivery_date = 2027-01-15\nparticipant_id = "DEMO_ON"\nuser_id = "TRADER1"\n'
    '[[daily_generator_data]]\nresource_id = "DEMO-GAS.G1"\nmaximum_starts = 1\n'
)
GOOD_BID = "*\nGENERATOR,DEMO-GAS.G1,,,,SUBMIT,NORMAL;\n1-24,,{(30,0),(30,100)},{(300,5,5)};\n"


def offer(day=0, hours=24):
    on = date(2027, 1, 1) + timedelta(day)
    rows = "".join(f"5,{hour},0,100,25.50,300\n" for hour in range(1, hours + 1))
    return f"1,{on:%m/%d/%Y}\n2,DEMO1\n3,N\n4,N,Y\n{rows}"


def send(text):
    market = Market("2027-01-14T12:00:00Z")
    return uploading.upload(market.engine, text.encode()), market.stored()


@pytest.mark.parametrize(
    ("good", "junk", "times", "cause"),
    [
        (AESO + offer(), "1,x\n", 100_000, "1000 errors"),
        (AESO + offer() + offer(1), "5,x\n", 100_000, "1000 rows"),
        (AESO + offer() + "1,", "x,", 2000, "1000 errors"),
        (AESO + offer() + "1,", "x,", 100_000, "25000 cells"),
        (AESO + offer(), "\n", 500_001, "500000 lines"),
        (IESO + GOOD_BID, "LOAD;\n", 20_000, "1000 errors"),
        (IESO + GOOD_BID + GOOD_BID, "x;", 40_000, "2000 records"),
        (IESO + GOOD_BID + GOOD_BID, "x,", 40_000, "200 fields"),
        (IESO + GOOD_BID + GOOD_BID, "{}", 40_000, "200 fields"),
        (IESO + GOOD_BID, "\n", 200_001, "200000 lines"),
        (IESO + GOOD_BID, ";", 100_001, "100000 characters"),
        (DAILY, "[[daily_generator_data]]\n", 2000, "1000 errors"),
        (DAILY, "#", 1 << 20, "characters"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_junk_ends_the_reading_and_nothing_is_stored(good, junk, times, cause):
    result, stored = send(good + junk * times)
    assert (result.validation, stored) == ("FAILED", [])
    assert {each.status for each in result.submissions} <= {"REJECTED"}
    (limit,) = (each for each in result.findings if each.code in ("AES008", "IES006"))
    assert cause in limit.message
    assert len(result.findings) == (1001 if "errors" in cause else 1)
    assert len(result.to_json()) < 400_000


def test_up_to_a_thousand_errors_refuse_only_their_own_submissions():
    result, stored = send(AESO + offer() + offer(1, hours=1).replace("DEMO1", "NOBODY") * 1000)
    assert (result.validation, len(stored)) == ("PASSED_PARTIAL", 1)
    assert codes(result).count("AES010") == 1000


def test_warnings_beyond_the_limit_are_counted_and_refuse_nothing():
    result, stored = send(AESO + "".join(offer(day, hours=1) for day in range(1007)))
    assert (result.validation, len(stored), len(result.findings)) == ("WARNING", 1007, 1000)
    assert "7 more findings" in result.findings[-1].message


def test_a_valid_file_is_not_held_whole():
    market = Market()
    data = (AESO + "".join(offer(day % 50) for day in range(150))).encode()
    uploading.upload(market.engine, (AESO + offer()).encode())
    tracemalloc.start()
    try:
        assert uploading.upload(market.engine, data).success
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 15 * len(data)
