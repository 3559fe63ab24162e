"""Ontario's uploads: reading, what is in force, and the edges of the timeline."""

from datetime import date
from unittest.mock import Mock

import pytest
from support import ROOT, SAMPLES, Market, call, codes, in_force, run_isem

from isem_emulator import OperatorError
from isem_emulator.assembly import uploading
from isem_emulator.uploads.ieso import operator
from isem_emulator.uploads.ieso.stored import PackedBid

FRIDAY = date(2027, 1, 15)
GAS, HYDRO = "DEMO-GAS.G1", "DEMO-HYDRO.G1"


def at(market, time, day=14):
    market.set_clock(f"2027-01-{day}T{time}-05:00")


@pytest.fixture
def market():
    market = Market("2027-01-14T07:00:00-05:00")
    yield market
    market.engine.close()


def bid(hours="1-24", price=30, mw=200, *, flags="SUBMIT,NORMAL", more=""):
    pairs = f"{{({price},0),({price},100),(500,{mw})}}"
    return f"GENERATOR,{GAS},,,,{flags};\n{hours},,{pairs},{{(300,5,5)}}{more};"


def cancel(hours, flags="NORMAL"):
    return f"GENERATOR,{GAS},,,,CANCEL,{flags};\n{hours};"


def send(market, *bids, on="20270115", sender="DEMO_ON,TRADER1", mode="NORMAL"):
    text = "\n*\n".join([f"PM,RTEM,{on},{sender},1.0,{mode};", *bids])
    return uploading.upload(market.engine, text.encode())


def daily(market, values, resource=GAS):
    text = (
        'delivery_date = 2027-01-15\nparticipant_id = "DEMO_ON"\nuser_id = "TRADER1"\n'
        f'[[daily_generator_data]]\nresource_id = "{resource}"\n{values}'
    )
    return uploading.upload(market.engine, text.encode())


def held(market, name=GAS, on=FRIDAY):
    return in_force(market, "ieso", name, on)


def prices(market, on=FRIDAY, part="bids", name=GAS):
    hours = held(market, name, on)[part].get("DEMO_ON", {"hours": {}})["hours"]
    return {int(hour): each["pairs"][0]["price"] for hour, each in hours.items()}


def statuses(result):
    return [each.status for each in result.submissions]


REASON = ",,,,,,OUTAGE"


def test_a_bid_is_read_back(market):
    text = (
        f"generator, {GAS.lower()}, ,1000.0,7.5,submit,normal; \\\\ a comment; with, marks\n"
        "2 - 3,TAG,{($-5.50,0.0),\n (-5.50,100.0)},\n{(50,1,2),(100.0,3,4)},Y,N,n,500,12000,\n"
        "other,“Leak; see \\\\ note, “;"
    )
    assert send(market, text).findings == ()
    hour = {
        "pairs": [{"price": -5.5, "quantity": 0}, {"price": -5.5, "quantity": 100}],
        "ramp_rates": [{"quantity": 50, "up": 1, "down": 2}, {"quantity": 100, "up": 3, "down": 4}],
        "speed_no_load_cost": 500,
        "startup_cost": 12000,
        "tiepoint_id": None,
        "nerc_tag_id": "TAG",
        "transaction_id": "0000000001",
    }
    assert held(market)["bids"]["DEMO_ON"] == {
        "bid_type": "GENERATOR",
        "daily_energy_limit": 1000,
        "opres_ramp_rate": 7.5,
        "hours": {"2": hour, "3": hour},
    }
    assert held(market)["changes"][0]["reasons"] == ["OTHER: Leak; see \\\\ note,"]


def test_every_finding_has_its_line_and_character(market):
    body = "1,,{(30,0),(30,100),\n   (29,400)},{(400,5,x)};\n25,,{(1,0),(1,1)},{(1,1,1)};"
    result = send(market, f"GENERATOR,{GAS},TIE,,,SUBMIT,NORMAL;\n{body}", bid("5"))
    assert [(each.code, each.line, each.column) for each in result.findings] == [
        ("IES101", 3, 23),
        ("IES204", 5, 5),
        ("IES208", 5, 8),
        ("IES002", 5, 22),
        ("IES002", 6, 1),
    ]
    assert (statuses(result), prices(market)) == (["REJECTED", "ACCEPTED"], {5: 30})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1-24", "24-Jan", "spreadsheet took for a date"),
        ("1-24,,", "1-24,", "two commas follow the hours"),
        ("NORMAL;", "NORMAL", "does not end with a semicolon"),
        ("NORMAL;", "NORMAL;\n*", "no record of hours"),
        ("5,5)}", "5,5)", "brace is not closed"),
        ("},{", "}{", "comma is missing"),
        ("5)};", '5)},,,,,,OTHER,"Leak;', "quote is not closed"),
        ("5)};", "5)},,,,,,OTHER,Leak, left;", "one too many"),
        ("5)};", "5)},,,,\n500,100;,,", "spreadsheet's padding"),
        ("NORMAL;", "STANDING,ALL,01/02/2027;", "day or the month first"),
        ("5)};", "5)},N,N,N,500,12,000;", "cost before it may have a comma"),
        ("5)};", '5)},N,N,N,"1,500",;', "decimals or thousands"),
        (",,,,SUBMIT", ',,"2,400",,SUBMIT', "decimals or thousands"),
        ("(30,100)", "(30,,100)", "needs 2 numbers"),
        ("5,5)", "5,5,)", "needs 3 numbers"),
        ("GENERATOR", "* GENERATOR", "a line to itself"),
    ],
)
def test_a_fault_of_form_is_named(market, old, new, cause):
    result = send(market, bid().replace(old, new, 1))
    assert any(cause in each.message for each in result.findings), result.findings
    assert market.stored() == []


def test_padding_in_a_wrapped_pair_and_a_quoted_number_are_read(market):
    text = bid("1").replace("(30,100)", "(30,,,,\n100)").replace(",,,,S", ',,"2,400.5",,S')
    assert send(market, text).findings == ()
    found = held(market)["bids"]["DEMO_ON"]
    assert found["daily_energy_limit"] == 2400.5
    assert found["hours"]["1"]["pairs"][1] == {"price": 30, "quantity": 100}


@pytest.mark.parametrize(("separator", "name"), [("\t", "tabs"), (";", "semicolons")])
def test_another_separator_is_named(market, separator, name):
    text = (SAMPLES / "ieso/standing_bids.txt").read_text("utf-8").replace(",", separator)
    (finding,) = uploading.upload(market.engine, text.encode()).findings
    assert (finding.code, finding.line) == ("IES001", 2)
    assert f"separated by {name}" in finding.message


def test_an_error_in_the_file_header_refuses_every_bid(market):
    assert statuses(send(market, bid(), bid(), mode="LIVE")) == ["REJECTED", "REJECTED"]
    assert market.stored() == []


def test_test_mode_validates_and_stores_nothing(market):
    assert statuses(send(market, bid(), bid(mw=301), mode="TEST")) == ["TESTED", "REJECTED"]
    assert market.stored() == []


@pytest.mark.parametrize(("count", "expected"), [(20, []), (21, ["IES201"])])
def test_twenty_pairs_and_five_ramp_sets(market, count, expected):
    pairs = ",".join(f"(9,{mw})" for mw in range(count))
    ramps = ",".join(f"({mw},1,1)" for mw in range(20, 5 + count))
    result = send(market, f"GENERATOR,{GAS},,,,SUBMIT,NORMAL;\n1,,{{{pairs}}},{{{ramps}}};")
    assert codes(result) == expected + ["IES210"] * len(expected)


@pytest.mark.parametrize(
    ("quantities", "faults"),
    [([15], 0), ([20], 0), ([20, 30], 0), ([20, 30, 45, 60], 0), ([30], 1), ([45], 1), ([60], 2)],
)
def test_the_forbidden_region_from_20_to_45(market, quantities, faults):
    pairs = ",".join(f"(5,{mw})" for mw in [0, *quantities])
    result = send(market, f"GENERATOR,{HYDRO},,,,SUBMIT,NORMAL;\n1,,{{{pairs}}},{{(120,1,1)}};")
    assert codes(result) == ["IES209"] * faults


@pytest.mark.parametrize(
    ("head", "rises", "ramp_rate"),
    [
        (f"GENERATOR,{GAS},,,", True, 10),
        ("PSU,DEMO-CC.PSU1,,,", True, 15),
        ("LOAD,DEMO-MILL.L1,,,", False, 999.9),
        ("LOAD,DEMO-MILL.L1,,,50", False, 50),
        ("INJECTION,DEMO.SOURCE,DEMO.TIE,,5", True, 999.9),
        ("OFFTAKE,DEMO.SINK,DEMO.TIE,,", False, 999.9),
    ],
)
def test_each_type_has_its_price_order_and_reserve_ramp_rate(market, head, rises, ramp_rate):
    for price in (6, 4):
        text = f"{head},SUBMIT,NORMAL;\n1,,{{(5,0),(5,9),({price},20)}},{{(20,1,1)}};"
        assert send(market, text).success == (rises == (price == 6))
    assert held(market, head.split(",")[1])["bids"]["DEMO_ON"]["opres_ramp_rate"] == ramp_rate


def test_participants_keep_their_own_bids_at_an_intertie(market):
    head = "OFFTAKE,DEMO.SINK,DEMO.TIE,,,"
    for sender in ("DEMO_ON,TRADER1", "DEMO_TRADE,TRADER2"):
        send(market, f"{head}SUBMIT,NORMAL;\n1-2,,{{(5,0),(5,9)}};", sender=sender)
    send(market, f"{head}CANCEL,NORMAL;\n1;")
    found = {name: list(each["hours"]) for name, each in held(market, "DEMO.SINK")["bids"].items()}
    assert found == {"DEMO_ON": ["2"], "DEMO_TRADE": ["1", "2"]}


def test_standing_bids_by_day_type_expiry_and_cancellation(market):
    at(market, "12:00", day=10)
    send(market, bid("2-3", 20, flags="SUBMIT,STANDING,FRI,20270115"))
    send(market, bid("1-4", 10, flags="SUBMIT,STANDING,ALL"), cancel("4", "STANDING,ALL"))
    assert prices(market, part="standing") == {1: 10, 2: 20, 3: 20}
    for day in (14, 22):
        assert prices(market, date(2027, 1, day), "standing") == {1: 10, 2: 10, 3: 10}


def test_only_what_stands_at_six_converts(market):
    at(market, "05:59:59")
    send(market, bid("1-2", 10, flags="SUBMIT,STANDING,ALL"))
    assert prices(market) == {}
    at(market, "06:00")
    send(market, bid("1-2", 20, flags="SUBMIT,STANDING,ALL"))
    send(market, cancel("2"))
    assert prices(market) == {1: 10}
    assert prices(market, date(2027, 1, 16), "standing") == {1: 20, 2: 20}


def test_the_market_keeps_standard_time_in_summer(market):
    market.set_clock("2027-07-14T10:59:59Z")
    assert codes(send(market, bid(), on="20270715")) == ["IES401"]
    market.set_clock("2027-07-14T11:00:00Z")
    assert codes(send(market, bid(), on="20270715")) == []


@pytest.mark.parametrize(
    ("time", "status"),
    [
        ("09:59:59", "ACCEPTED"),
        ("10:00", "PENDING"),
        ("11:30", "PENDING"),
        ("13:59:59", "PENDING"),
        ("14:00", "ACCEPTED"),
    ],
)
def test_the_edges_of_the_edac_run(market, time, status):
    send(market, bid())
    at(market, time)
    assert statuses(send(market, bid("1", 25, more=REASON))) == [status]
    assert prices(market)[1] == (25 if status == "ACCEPTED" else 30)


@pytest.mark.parametrize(
    ("offered", "time", "status"),
    [
        (True, "10:59:59", "PENDING"),
        (True, "11:00", "ACCEPTED"),
        (True, "11:59:59", "ACCEPTED"),
        (True, "12:00", "PENDING"),
        (False, "11:30", "PENDING"),
    ],
)
def test_the_hour_of_energy_limited_resources(market, offered, time, status):
    text = f"GENERATOR,{HYDRO},,,,SUBMIT,NORMAL;\n1,,{{(5,0),(5,9)}},{{(9,1,1)}}{REASON};"
    if offered:
        send(market, text)
    at(market, time)
    assert statuses(send(market, text)) == [status]


def test_the_operator_decides_each_kind_apart(market):
    at(market, "10:30")
    send(market, bid("1", more=REASON))
    daily(market, 'minimum_down_time = 9\nreason_for_change = "OUTAGE"')
    first, second = call(market, "ieso/pending")["pending"]
    assert (first["kind"], second["kind"]) == ("bid", "daily_generator_data")
    assert (first["deadline"], first["reasons"]) == ("2027-01-14T19:00:00Z", ["OUTAGE"])

    operator.decide(market.engine, GAS, FRIDAY, approve=False)
    assert call(market, "ieso/pending")["pending"] == [second]
    operator.decide(market.engine, GAS, FRIDAY, "daily_generator_data", approve=True)
    assert (prices(market), held(market)["daily_generator_data"]["minimum_down_time"]) == ({}, 9)
    with pytest.raises(OperatorError, match="waits for approval"):
        operator.decide(market.engine, GAS, FRIDAY, approve=True)


def test_what_was_left_waiting_is_no_part_of_the_envelope(market):
    send(market, bid("1"))
    at(market, "13:00")
    send(market, bid("1-2", mw=250, more=REASON))
    at(market, "14:00")
    assert call(market, "ieso/pending")["pending"] == []
    assert [codes(send(market, bid(hour, mw=201))) for hour in "12"] == [["IES411"]] * 2
    # Withdrawing does not shrink it.
    assert send(market, cancel("1")).success
    assert send(market, bid("1")).success


def test_each_part_of_a_file_is_judged_against_those_before_it(market):
    table = f'\n[[daily_generator_data]]\nresource_id = "{GAS}"\n'
    # With a block run time of 4, a down time of 20 allows 2 starts, and the registered 4 allows 4.
    parts = ["maximum_starts = 2", "minimum_down_time = 20", "maximum_starts = 3", "cancel = true"]
    result = daily(market, table.join([*parts, "maximum_starts = 3"]))
    assert statuses(result) == ["ACCEPTED", "ACCEPTED", "REJECTED", "ACCEPTED", "ACCEPTED"]
    assert held(market)["daily_generator_data"]["maximum_starts"] == 3


def test_many_revisions_do_not_read_the_earlier_ones_again_for_each(market, monkeypatch):
    revisions = [bid(price=price) for price in range(60, 10, -1)]
    send(market, *revisions)
    at(market, "15:00")
    unpacked, queries = Mock(wraps=PackedBid.unpacked), []
    monkeypatch.setattr(PackedBid, "unpacked", lambda packed: unpacked(packed))
    with market.engine.view() as state:
        state.store.connection.set_trace_callback(queries.append)
    assert statuses(send(market, *revisions)) == ["REJECTED"] * 49 + ["ACCEPTED"]
    assert unpacked.call_count == len(revisions)
    assert 0 < sum("ieso_submissions" in each for each in queries) < 10
    assert len(held(market)["changes"]) == 51


def test_the_mandatory_window_and_hours_that_are_over(market):
    send(market, bid())
    at(market, "09:59:59", day=15)
    assert [codes(send(market, bid(hour))) for hour in ("12", "13")] == [["IES406"], []]
    at(market, "10:00", day=15)
    assert codes(send(market, bid("13"))) == ["IES406"]
    assert codes(send(market, bid("10-11", 25, more=REASON))) == ["IES408"]
    assert (prices(market)[10], prices(market)[11]) == (30, 25)
    send(market, bid("1").replace(",,,,SUBMIT", ",,77,,SUBMIT"))
    assert held(market)["bids"]["DEMO_ON"]["daily_energy_limit"] is None


def test_daily_data_lies_over_the_registered_values_for_one_day(market):
    def values(on=FRIDAY):
        points, *rest = held(market, on=on)["daily_generator_data"].values()
        return [points["1"], points["2"], points["3"], *rest]

    daily(market, "minimum_loading_point = [110, 120.5]\nminimum_down_time = 20")
    assert values() == [110, 120.5, 100, 4, 20, 2]
    assert values(date(2027, 1, 16)) == [100, 100, 100, 4, 4, 2]
    # 1 + 24 / (4 + 20)
    assert [codes(daily(market, f"maximum_starts = {n}")) for n in (2, 3)] == [[], ["IES304"]]
    daily(market, "cancel = true")
    assert values() == [100, 100, 100, 4, 4, 2]


@pytest.mark.parametrize(
    ("values", "status"),
    [
        ("minimum_generation_block_run_time = 1", "REJECTED"),
        ("minimum_generation_block_run_time = 2", "ACCEPTED"),
        ("minimum_generation_block_run_time = 8", "ACCEPTED"),
        ("minimum_generation_block_run_time = 9", "PENDING"),
        ("minimum_generation_block_run_time = 2.5", "REJECTED"),
        ("minimum_generation_block_run_time = [2, 3]", "REJECTED"),
        ("minimum_loading_point = 0", "REJECTED"),
        ("minimum_loading_point = [100, 141]", "PENDING"),
        ("minimum_loading_point = 100.25", "REJECTED"),
        ("minimum_loading_point = nan", "REJECTED"),
        ("minimum_down_time = 0", "ACCEPTED"),
        ("minimum_down_time = 24\nmaximum_starts = 1", "ACCEPTED"),
        # The registered 2 starts would no longer fit.
        ("minimum_down_time = 24", "REJECTED"),
        ("maximum_starts = -1", "REJECTED"),
        ("maximum_starts = 0", "ACCEPTED"),
        ("", "REJECTED"),
        ("minimum_down_time\xa0=\xa05", "ACCEPTED"),
    ],
)
def test_the_limits_of_daily_data(market, values, status):
    assert statuses(daily(market, values)) == [status]


def test_a_fault_in_a_list_of_loading_points_has_its_own_place(market):
    result = daily(market, "minimum_loading_point = [100, 0, # night, 2 hours\n  110, 1.25]")
    assert [(each.code, each.line, each.column) for each in result.findings] == [
        ("IES302", 6, 31),
        ("IES306", 6, 31),
        ("IES302", 7, 8),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[daily_generator_data]]\nresource_id = “G1”", "straight quotes"),
        ("[[daily_generator_data]]\nmaximum_starts = 0x" + "f" * 5000, "not valid TOML"),
        ("daily_generator_data = [1]\nmode = '''\n[[daily_generator_data]]\n'''", "its own"),
        ("delivery_date = 2027-01-15", "[[daily_generator_data]] table"),
    ],
    ids=["curly quotes", "endless number", "no tables", "no generator"],
)
def test_unreadable_daily_data_gets_its_cause(market, text, cause):
    (finding,) = uploading.upload(market.engine, text.encode(), "ieso").findings
    assert cause in finding.message


def test_edac_takes_a_generator_with_nothing_to_commit_for_quick_start(market):
    assert [held(market, name)["scheduled_as_quick_start"] for name in (GAS, HYDRO)] == [
        False,
        True,
    ]


def test_the_scenario_walks_the_edac_day():
    result = run_isem("replay", SAMPLES / "ieso", SAMPLES / "aeso")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "edac_day" in result.stdout


def case(market, name):
    return uploading.upload(market.engine, (ROOT / "tests/data/rules" / name).read_bytes())


def test_daily_data_is_judged_with_what_is_in_force(market):
    assert codes(case(market, "ieso-1-starts.toml")) == []
    assert codes(case(market, "ieso-2-down-time.toml")) == ["IES304"]
    assert "IES304" in codes(daily(market, "minimum_generation_block_run_time = 8"))


def test_daily_data_is_judged_with_what_waits_for_approval(market):
    at(market, "10:30")
    reason = '\nreason_for_change = "COLD"'
    assert statuses(daily(market, "maximum_starts = 4" + reason)) == ["PENDING"]
    assert codes(daily(market, "minimum_down_time = 8" + reason)) == ["IES304"]


def test_only_a_dated_bid_needs_the_headers_date(market):
    assert statuses(case(market, "ieso-standing-blank-date.txt")) == ["ACCEPTED"]
    standing = bid(flags="SUBMIT,STANDING,ALL")
    assert codes(send(market, standing, on="TODAY")) == []
    assert codes(send(market, standing, bid(), on="")) == ["IES002"]


def test_a_joined_files_bids_are_not_taken_for_the_first_ones_date(market):
    second = "PM,RTEM,20270116,DEMO_ON,TRADER1,1.0,NORMAL;"
    result = send(market, bid(), second, bid(price=99))
    assert (statuses(result), codes(result)) == (["ACCEPTED", "REJECTED"], ["IES001"])
    assert len(held(market)["changes"]) == 1


def test_stored_bids_are_read_back_as_a_template(market):
    send(market, bid(more=",N,N,N,500,12000"), bid("7", 35), cancel("9-10"))
    pairs = "{{({0},0),({0},100),(500,200)}},{{(300,5,5)}},N,N,N"
    assert held(market)["templates"]["DEMO_ON"].splitlines() == [
        "PM,RTEM,20270115,DEMO_ON,TRADER1,1.0,NORMAL;",
        "*",
        f"GENERATOR,{GAS},,,10,SUBMIT,NORMAL;",
        f"1-6,,{pairs.format(30)},500,12000;",
        f"7,,{pairs.format(35)},,;",
        f"8,,{pairs.format(30)},500,12000;",
        f"11-24,,{pairs.format(30)},500,12000;",
        "*",
    ]


@pytest.mark.parametrize(
    ("resource", "bids"),
    [
        (GAS, [bid(), bid("3-5", 12.5)]),
        (
            GAS,
            [bid(flags="SUBMIT,STANDING,ALL"), bid("2", 9, flags="SUBMIT,STANDING,ALL,20270120")],
        ),
        (GAS, [bid(flags="SUBMIT,STANDING,SAT"), cancel("4", "STANDING,SAT")]),
        *(
            (
                "DEMO.SINK",
                [f"OFFTAKE,DEMO.SINK,DEMO.TIE,,,SUBMIT,NORMAL;\n1,{tag},{{(4,0),(4,5)}};"],
            )
            for tag in ("TAG1", "“A,B;C”")
        ),
    ],
)
def test_a_template_that_is_read_back_can_be_sent_again(market, resource, bids):
    def templates(market):
        found = in_force(market, "ieso", resource, FRIDAY)
        return [*found["templates"].values(), *found["standing_templates"].values()]

    assert send(market, *bids).success
    (text,), other = templates(market), Market("2027-01-14T07:00:00-05:00")
    assert uploading.upload(other.engine, text.encode()).findings == ()
    assert templates(other) == [text]
    for day in (FRIDAY, date(2027, 1, 16), date(2027, 1, 23)):
        first, second = (in_force(each, "ieso", resource, day) for each in (market, other))
        assert (first["bids"], first["standing"]) == (second["bids"], second["standing"])
