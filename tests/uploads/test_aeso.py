"""Alberta's uploads: what is stored, what is in force, and real offers."""

import csv
from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import accumulate

import pytest
from support import ROOT, SAMPLES, Market, codes, in_force, shared

from isem_emulator.assembly import uploading

DAY, LONG, SHORT = date(2024, 4, 10), date(2024, 11, 3), date(2024, 3, 10)
HOURS = [str(hour) for hour in range(1, 25)]
LONG_HOURS, SHORT_HOURS = ["1", "2", "2*", *HOURS[2:]], ["1", *HOURS[2:]]


def submission(blocks="0,100,25.50,300", *, on=DAY, asset="DEMO1", hours=HOURS, standing="N"):
    dates = on if isinstance(on, str) else f"{on:%m/%d/%Y}"
    rows = [f"5,{hour},{blocks.replace('HOUR', hour.strip('*'))}" for hour in hours]
    return "\n".join([f"1,{dates}", f"2,{asset}", f"3,{standing}", "4,N,Y,Y,Y,Y,Y,Y", *rows])


def send(market, *submissions, kind="ENERGY"):
    return uploading.upload(market.engine, "\n".join(["SUBMISSION", kind, *submissions]).encode())


def held(market, on=DAY, asset="DEMO1"):
    return in_force(market, "aeso", asset, on)


def prices(market, on=DAY, asset="DEMO1"):
    return {hour: x["blocks"][-1]["price"] for hour, x in held(market, on, asset)["energy"].items()}


def test_a_submission_covers_each_of_its_dates_and_assets(market):
    assert (
        uploading.upload(market.engine, (SAMPLES / "aeso/energy.csv").read_bytes()).findings == ()
    )
    for asset in ("DEMO1", "demo2"):
        for day in (15, 16):
            energy = held(market, date(2027, 1, day), asset)["energy"]
            assert list(energy) == HOURS
            assert energy["14"] == {
                "blocks": [
                    {"price": 0, "mw": 100, "flexible": False},
                    {"price": 42.75, "mw": 200, "flexible": True},
                    {"price": 95, "mw": 280, "flexible": True},
                    {"price": 999.99, "mw": 300, "flexible": True},
                ],
                "available_capability": 250,
                "reason": "Condenser cleaning, one side",
                "transaction_id": "0000000001",
            }
    assert held(market, date(2027, 1, 17))["energy"] == {}


def test_each_submission_is_accepted_or_refused_whole(market):
    faulty = submission(asset="DEMO2").replace("5,24,0,100", "5,24,0,100.5")
    result = send(market, faulty, submission())
    assert (result.validation, result.success) == ("PASSED_PARTIAL", False)
    assert [(each.line, each.status) for each in result.submissions] == [
        (3, "REJECTED"),
        (31, "ACCEPTED"),
    ]
    assert (len(prices(market, asset="DEMO2")), len(prices(market))) == (0, 24)


def test_every_finding_has_its_line_and_cell(market):
    text = submission(on="04/10/2024,04/31/2024", asset="DEMO1,NONE")
    text = text.replace("5,1,0,", "5,1,free,").replace("5,3,0,100,25.50,300", "5,3,9,100,8,301")
    found = [(each.code, each.line, each.column) for each in send(market, text).findings]
    assert found == [
        ("AES004", 3, 3),
        ("AES010", 4, 3),
        ("AES005", 7, 3),
        ("AES104", 9, 5),
        ("AES107", 9, 6),
    ]


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("0,0", []),
        ("5,100,6,100", []),
        ("1,1,2,2,3,3,4,4,5,5,6,6,999.99,300", []),
        ("0,0,5,0", ["AES105"]),
        ("0,-1", ["AES105"]),
        ("-0.01,10", ["AES103"]),
        ("0,10,0,20", ["AES103"]),
        ("0,10,,,7,20", ["AES006"]),
        (",,7,20", ["AES006"]),
        ("0,300,,,,,,,,,,,,,-1,Why", ["AES110"]),
        ("0,300,,,,,,,,,,,,,0," + "x" * 255, []),
        ("0,300,,,,,,,,,,,,,0,Leak, left side", ["AES003"]),
    ],
)
def test_the_edges_of_an_hour(market, blocks, expected):
    assert sorted(set(codes(send(market, submission(blocks))))) == expected


def test_a_later_submission_replaces_only_its_hours(market):
    send(market, submission())
    assert codes(send(market, submission("40,300", hours=["7"]))) == ["AES013"]
    assert prices(market) == dict.fromkeys(HOURS, 25.5) | {"7": 40}


def test_the_latest_standing_submission_by_date_is_the_fall_back(market):
    send(market, submission("20,300", on=date(2024, 4, 20), standing="Y"))
    send(market, submission("10,300", on=DAY, standing="Y"))
    send(market, submission("99,300", on="04/10/2024,04/12/2024", hours=["1"]))
    found = {day: prices(market, date(2024, 4, day)) for day in (9, 10, 11, 12, 20, 25)}
    assert {day: each.get("1") for day, each in found.items()} == {
        9: None,
        10: 99,
        11: 10,
        12: 99,
        20: 20,
        25: 20,
    }
    assert list(found[12]) == ["1"]
    assert held(market, date(2024, 4, 25))["standing_date"] == "2024-04-20"
    assert held(market, date(2024, 4, 12))["standing_date"] is None


def test_long_and_short_days(market):
    assert send(market, submission(on=LONG, hours=LONG_HOURS)).findings == ()
    assert send(market, submission(on=SHORT, hours=SHORT_HOURS)).findings == ()
    assert (list(prices(market, LONG)), list(prices(market, SHORT))) == (LONG_HOURS, SHORT_HOURS)
    assert codes(send(market, submission(on="11/03/2024,11/04/2024", hours=LONG_HOURS))) == [
        "AES011"
    ]
    # Until 2007 the clocks changed in April and October, as the older revision says.
    assert [
        held(market, day)["hours_in_day"] for day in (date(2005, 4, 3), date(2005, 10, 30))
    ] == [
        23,
        25,
    ]


def test_a_standing_submission_fits_a_day_of_another_length(market):
    send(market, submission("HOUR,300", on=SHORT, hours=SHORT_HOURS, standing="Y"))
    assert list(prices(market, DAY).values())[:3] == [1, 1, 3]
    send(market, submission("HOUR,300", on=DAY, standing="Y"))
    assert list(prices(market, LONG).items())[:4] == [("1", 1), ("2", 2), ("2*", 2), ("3", 3)]
    assert list(prices(market, date(2025, 3, 9))) == SHORT_HOURS


def test_only_a_change_of_available_capability_needs_a_reason(market):
    def declare(mw, reason=""):
        return set(codes(send(market, submission(f"0,300,,,,,,,,,,,,,{mw},{reason}"))))

    assert declare(250) == {"AES111"}
    assert declare(250, "Tube leak") == declare(250) == set()
    assert declare(300) == {"AES111"}
    assert declare(300, "Repaired") == set()


def dac(asset, characteristics, services="", hourly=""):
    rows = [f"4,{services}", *(f"5,{hour},{hourly}" for hour in HOURS)] if services else []
    return "\n".join(["1,04/10/2024", f"2,{asset}", f"3,{characteristics}", *rows])


# Each service's row of the table of required columns; 1 stands for the available flag.
@pytest.mark.parametrize(
    ("service", "columns"),
    [
        ("AGC", [1, 3, 4, 5]),
        ("SR", [1, 2, 3, 4, 5, 8]),
        ("NSR", [1, 2, 3, 4, 5, 8]),
        ("TMR", [1, 2, 3, 4, 5, 9]),
        ("IL", [1, 2, 4, 5, 8]),
        ("VS", [1, 2, 6, 7]),
        ("RAS", [1, 4, 5]),
    ],
)
def test_a_service_keeps_its_own_columns_and_ignores_the_rest(market, service, columns):
    cells = ["Y", *(str(n) if n in columns else "junk" for n in range(2, 10))]
    assert send(market, dac("DEMO1", "1", service, ",".join(cells)), kind="DAC").findings == ()
    assert list(held(market)["dac"]["services"][service]["24"].values()) == columns

    result = send(market, dac("DEMO1", "1", service), kind="DAC")
    assert result.success
    assert [each.column - 2 for each in result.findings if each.line == 7] == columns
    assert set(held(market)["dac"]["services"][service]["1"].values()) == {None}


def test_characteristics_that_do_not_apply_are_ignored(market):
    send(market, dac("DEMO1,DEMO4", "2,45,5.5,4,6,Y,N,off,3"), kind="DAC")
    source, sink = (held(market, asset=x)["dac"]["characteristics"] for x in ("DEMO1", "DEMO4"))
    assert source == {
        "initial_startup_time": 2,
        "maximum_runup_time": 45,
        "maximum_ramp_rate": 5.5,
        "minimum_on_time": 4,
        "minimum_off_time": 6,
        "pss_available": True,
        "avr_available": False,
        "normally_on": False,
        "lead_time": None,
    }
    assert sink == source | {"pss_available": None, "avr_available": None, "lead_time": 3}


def test_characteristics_cannot_vary_by_the_hour(market):
    (finding,) = send(market, dac("DEMO1", "1\n3,2"), kind="DAC").findings
    assert (finding.code, finding.line) == ("AES002", 6)
    assert "cannot vary by the hour" in finding.message


@pytest.mark.parametrize(
    "written", ["4/10/2024", "04-10-2024", "2024-04-10", "10-Apr-2024", "4/10/2024 0:00"]
)
def test_dates_as_spreadsheets_write_them(market, written):
    assert send(market, submission(on=written)).submissions[0].subject == "DEMO1 2024-04-10"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("04/10/2024", "4/10/24", "year of two digits"),
        ("04/10/2024", "13/04/2024", "day first"),
        ("04/10/2024", "10.04.2024", "day first"),
        ("04/10/2024", "45392", "spreadsheet's day number"),
        ("25.50", '"25,50"', "decimals or thousands"),
        ("25.50", '"25.50', "not closed"),
        ("3,N", ",3,N", "Column 1 is empty"),
        ("3,N", "SUBMISSION", "belongs at the top"),
    ],
)
def test_what_is_ambiguous_is_named(market, old, new, cause):
    result = send(market, submission().replace(old, new, 1))
    assert cause in result.findings[0].message
    assert market.stored() == []


def test_semicolons_bring_decimal_commas(market):
    assert codes(send(market, submission().replace(",", ";").replace(".", ","))) == ["AES009"]
    assert prices(market)["1"] == 25.5


def real_offers():
    """By asset and hour: each block's price, level and flex flag. Metered output is left out."""
    rows = defaultdict(list)
    with shared("data/aeso/merit-order-2024-04-10.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            rows[row["asset_id"], str(int(row["he"]))].append(row)
    offers = defaultdict(dict)
    for (asset, hour), blocks in rows.items():
        blocks.sort(key=lambda row: Decimal(row["price"]))
        sizes = [Decimal(row["size"]) for row in blocks]
        if all(size % 1 == 0 for size in sizes):
            levels = zip(blocks, accumulate(sizes), strict=True)
            offers[asset][hour] = [(row["price"], int(mw), row["flexible"]) for row, mw in levels]
    return offers


def test_a_real_day_of_offers_is_accepted_and_read_back():
    offers = real_offers()
    assert (len(offers), sum(map(len, offers.values()))) == (107, 2247)
    assets = [
        {"name": asset, "maximum_capability_mw": max(each[-1][1] for each in hours.values())}
        for asset, hours in offers.items()
    ]
    market, submissions = Market(registry={"aeso": {"assets": assets}}), []
    for asset, hours in offers.items():
        # Flex flags belong to a submission, so each pattern of them needs its own.
        rows = defaultdict(list)
        for hour, blocks in hours.items():
            cells = ",".join(f"{price},{mw}" for price, mw, _ in blocks)
            rows[",".join(flag for _, _, flag in blocks)].append(f"5,{hour},{cells}")
        for flags, lines in rows.items():
            submissions += ["1,04/10/2024", f"2,{asset}", "3,N", f"4,{flags}", *lines]
    result = send(market, *submissions)
    # Some submissions cover part of the day: the one warning.
    assert (result.success, set(codes(result)), result.skipped) == (True, {"AES013"}, {})
    for asset, hours in offers.items():
        energy = held(market, asset=asset)["energy"]
        assert {hour: [tuple(b.values()) for b in x["blocks"]] for hour, x in energy.items()} == {
            hour: [(float(price), mw, flag == "Y") for price, mw, flag in blocks]
            for hour, blocks in hours.items()
        }


@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_two_files_that_were_joined_are_both_read(market, mark):
    text = (ROOT / "tests/data/rules/aeso-two-files-joined.csv").read_text()
    result = uploading.upload(market.engine, text.replace("\nSUB", f"\n{mark}SUB").encode())
    assert [(each.code, each.line) for each in result.findings] == [("AES014", 31)]
    assert result.success
    assert len(prices(market)) == len(prices(market, asset="DEMO2")) == 24


def test_a_joined_file_of_the_other_kind_is_named(market):
    (finding,) = send(market, submission(), "SUBMISSION\nDAC", submission()).findings
    assert (finding.code, finding.line, market.stored()) == ("AES001", 31, [])
    assert "joins DAC to ENERGY" in finding.message


def test_restating_one_hour_of_a_standing_day_says_that_the_rest_is_dropped(market):
    send(market, submission(on=date(2024, 4, 1), standing="Y"))
    assert codes(send(market, submission("0,100,0,300", hours=["5"]))) == ["AES013", "AES103"]
    (finding,) = send(market, submission(hours=["5"])).findings
    assert finding.code == "AES114"
    assert "2024-04-01" in finding.message
    assert "1, 2, 3, 4, 6," in finding.message
    assert list(prices(market)) == ["5"]
    assert codes(send(market, submission(hours=["6"]))) == ["AES013"]
