"""The tester's input, and what follows from it. The figures are worked by hand."""

import codecs
import subprocess
import sys
from datetime import date, timedelta
from decimal import Decimal

import pytest
from balancing_support import PRICES_HEADER, flat, give, post, two_units
from report_support import cells, download, items, refusal, rows
from support import DAY, NOW, SAMPLES, Market, call, utc

from isem_emulator import (
    Emulator,
    GenOffer,
    GenTechnicalOffer,
    MaxRampRate,
    OperatorError,
    SetupError,
    export_scenario,
    run_replay,
)
from isem_emulator.core.clock import as_instant
from isem_emulator.services.balancing import results

LATER = "2027-01-17T00:00:00Z"
PRICE, RANKED_SET = "PUB_5MinImbalPrc", "PUB_5MinImbalPrcSuppInfo"
STRETCH = {"start": "2027-01-15T17:30:00Z", "end": "2027-01-15T18:00:00Z"}
ROW = "2027-01-15T17:30:00,10,99.5,N,80\n"


def period(market, at="15T17:30"):
    with market.engine.view() as state:
        return results.period_price(state, utc(at))


def actions(market):
    found = (each.action for each in period(market).ranked)
    return [(each.unit, each.price, str(each.mwh), each.price_flag) for each in found]


def levels(market, unit, first, count):
    with market.engine.view() as state:
        day = results.unit_dispatch(state, unit, DAY)
    return [each.mw for each in day if each.start_time >= utc(first)][:count]


def test_a_short_system_takes_the_cheapest_bands_with_sterling_converted():
    market = two_units(config={"exchange_rate": "1.2"})
    give(market, "15T17:30", "15T17:35", imbalance_mwh=12)
    assert actions(market) == [
        ("GU_1", 100, "5.000", False),
        ("GU_2", 120, "5.000", False),
        ("GU_1", 150, "2.000", True),
    ]
    assert (period(market).row.price, period(market).row.total_unit_availability) == (120, 560)


def test_a_long_system_stops_units_at_their_minimum_and_leaves_the_rest_to_the_market():
    market = two_units()
    give(market, "15T17:30", "15T17:35", imbalance_mwh=-10, backup_price=-5)
    assert actions(market) == [
        (None, -5, "-3.000", True),
        ("GU_1", 40, "-2.500", False),
        ("GU_2", 69, "-2.000", False),
        ("GU_1", 80, "-2.500", False),
    ]
    assert period(market).price == Decimal("42.30")


def test_a_unit_ramps_on_from_where_it_was_and_back_again():
    market = two_units(config={"vtod_approval": "immediate"})
    ramp = MaxRampRate(Decimal(4), Decimal(6))
    technical = GenTechnicalOffer(resource_name="GU_1", set_number=1, max_ramp_rate=ramp)
    assert market.submit(technical).success
    give(market, "15T17:30", "15T17:50", imbalance_mwh=50)
    give(market, "15T17:50", "15T18:10", imbalance_mwh=0)
    assert levels(market, "GU_1", "15T17:25", 9) == [200, 220, 240, 260, 280, 250, 220, 200, 200]


def test_a_trip_is_flagged_made_up_for_and_reported():
    market = two_units()
    give(market, "15T17:30", "15T18:00", imbalance_mwh=1)
    give(market, "15T17:30", "15T17:45", unit="GU_2", mw=0)
    assert [each.action.so_flag for each in period(market).ranked] == [False, True, True]
    market.set_clock(LATER)
    instructions = rows(market, "PUB_DailyDispatchInstrD1")
    columns = "ResourceName", "InstructionCode", "DispatchInstructionMW"
    assert [(row["EffTime"][11:16], *(row[c] for c in columns)) for row in instructions] == [
        ("17:30", "GU_1", "MWOF", "312"),
        ("17:30", "GU_2", "MWOF", "0"),
        ("17:30", "GU_2", "DESY", "0"),
        ("17:45", "GU_1", "MWOF", "212"),
        ("17:45", "GU_2", "SYNC", "0"),
        ("17:45", "GU_2", "MWOF", "100"),
        ("18:00", "GU_1", "MWOF", "200"),
    ]
    meter = rows(market, "PUB_DailyMeterDataD1", unit="GU_2")
    assert cells(meter[34:36], "StartTime", "EndTime", "MeteredMW") == [
        ("2027-01-15T17:00:00", "2027-01-15T17:29:59", "50"),
        ("2027-01-15T17:30:00", "2027-01-15T17:59:59", "25"),
    ]
    assert rows(market, "PUB_DailyDispatchQuantity", unit="GU_1")[35]["DispatchQuantity"] == "131"
    assert rows(market, "PUB_DailyAvgOutturnAvail", unit="GU_2")[35]["AvgOutturnAvail"] == "160"


@pytest.mark.parametrize(
    ("day", "first", "count"),
    [(date(2027, 3, 28), "2027-03-28T00:00", 46), (date(2027, 10, 31), "2027-10-30T23:00", 50)],
)
def test_daily_reports_run_from_local_midnight_when_the_clocks_change(day, first, count):
    market = Market(f"{day + timedelta(days=2)}T00:00:00Z")
    give(market, f"{day}T00:00", f"{day}T23:00", imbalance_mwh=3)
    meter = rows(market, "PUB_DailyMeterDataD1", day, "GU_900004")
    assert (meter[0]["StartTime"], len(meter)) == (f"{first}:00", count)


def test_results_follow_new_offers_a_reset_and_another_writer(tmp_path):
    market = two_units(db=tmp_path / "market.db")
    give(market, "15T17:30", "15T17:35", imbalance_mwh=1)
    assert period(market).price == 100
    assert market.submit(flat("GU_1", 300)).success
    assert period(market).price == 115
    give(Market(db=tmp_path / "market.db"), "15T17:30", "15T17:35", price=7)
    assert period(market).price == 7
    market.engine.reset()
    assert period(market) is None


def test_later_input_replaces_earlier_input_over_its_periods(market):
    give(market, "15T22:00", "16T01:00", imbalance_mwh=15)
    give(market, "15T22:00", "15T22:30", unit="GU_900001", mw=130.5)
    give(market, "15T22:30", "15T22:45", price=950)
    assert call(market, "system")["system"] == [
        {"start": utc("15T22:00"), "end": utc("15T22:30"), "imbalance_mwh": 15},
        {"start": utc("15T22:00"), "end": utc("15T22:30"), "unit": "GU_900001", "mw": 130.5},
        {"start": utc("15T22:30"), "end": utc("15T22:45"), "price": 950},
        {"start": utc("15T22:45"), "end": utc("16T01:00"), "imbalance_mwh": 15},
    ]
    assert call(market, "system", "DELETE") == {"system": []}
    assert refusal(market, report_name=PRICE, trade_date=DAY)[0] == "RPT003"


def test_only_periods_that_were_given_a_state_have_files(market):
    give(market, "15T17:30", "15T17:40", price=950)
    market.set_clock(LATER)
    assert [item.file_name[-8:-4] for item in items(market, report_name=PRICE)] == ["1735", "1730"]
    assert [item.file_name[-8:-4] for item in items(market) if item.report_name == PRICE] == [
        "1735"
    ]
    assert cells(rows(market, PRICE), "NetImbalanceVolume", "ImbalancePrice") == [("0", "950")]
    assert items(market, report_name=RANKED_SET) == ()
    assert "all six" in refusal(market, file_name="PUB_30MinAvgImbalPrc_202701151730.xml")[1]
    assert "no imbalance or price" in refusal(market, file_name=f"{PRICE}_202701151740.xml")[1]


def test_a_supplied_file_takes_the_place_of_its_own_period_only(tmp_path):
    root = f'DatasetName="{PRICE}" DatasetType="X" Date="{DAY}" PublishTime="{DAY}T17:53:00"'
    (tmp_path / f"{PRICE}_202701151730.xml").write_text(f"<OutboundData {root}/>")
    market = Market(LATER, reports=tmp_path)
    give(market, "15T17:30", "15T17:40", price=950)
    listed = items(market, report_name=PRICE)
    assert [item.periodicity for item in listed] == ["SUB_HOURLY", "X"]
    assert b"950" not in download(market, file_name=listed[1].file_name).content


def test_with_use_imbalance_held_offers_set_a_reports_price():
    market = two_units()
    report = PRICES_HEADER + ROW + "2027-01-15T17:35:00,,,Y,66\n"
    assert post(market, report).status == 200
    assert (period(market).price, period(market).ranked) == (Decimal("99.5"), ())
    assert post(market, report, use="imbalance").status == 200
    # GU_2 is at its limit, so its 115 is replaced by the 100 of GU_1.
    assert (period(market).row.niv, period(market).price) == (10, 100)
    assert period(market, "15T17:35").price == 66


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace(",80", ",").replace(",", "\t").encode("utf-16"),
        lambda text: text.replace("99.5", "9.95E+01"),
        lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ",") + ";;;;\n",
        lambda text: text.lower().replace("15t", "15 ").replace(",", ", "),
        lambda text: text + ROW,
        lambda text: "Imbalance prices, January\n\n" + text.replace("StartTime", "Start Time"),
    ],
    ids=["windows", "unicode-text", "exponent", "semicolons", "typed", "row-twice", "title"],
)
def test_a_report_is_read_however_it_was_saved(market, saved):
    assert post(market, saved(PRICES_HEADER + ROW)).status == 200
    assert period(market).price == Decimal("99.5")


def timed(*times):
    """A report with a row for each "StartTime,EndTime"."""
    rows = "".join(f"{each},10,99.5\n" for each in times)
    return f"StartTime,EndTime,NetImbalanceVolume,ImbalancePrice\n{rows}"


@pytest.mark.parametrize(
    ("times", "start"),
    [
        (["15/01/2027 17:30,15/01/2027 17:35"], "2027-01-15T17:30"),
        (["15.01.2027 07:30:00,"], "2027-01-15T07:30"),
        (["1/15/2027 5:30 PM,"], "2027-01-15T17:30"),
        (["1/15/2027 12:30:00 am,"], "2027-01-15T00:30"),
        (["02/02/2027 7:30,"], "2027-02-02T07:30"),
        (["01/07/2027 17:30,", "13/07/2027 17:30,"], "2027-07-01T17:30"),
        (["01/07/2027 17:30,", "01/13/2027 17:30,"], "2027-01-07T17:30"),
        (["04/02/2027 23:50,", "04/02/2027 23:55,05/02/2027 00:00"], "2027-02-04T23:50"),
    ],
)
def test_a_spreadsheets_dates_are_read_where_the_file_shows_their_order(market, times, start):
    assert post(market, timed(*times)).status == 200
    assert call(market, "system")["system"][0]["start"] == as_instant(start)


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ("", "empty"),
        ('{"start": ', "not valid JSON"),
        ("[]", "Expected `object`"),
        (STRETCH, "give imbalance_mwh, price, or unit and mw"),
        (STRETCH | {"imbalance": 1}, "Unknown field `imbalance`"),
        (STRETCH | {"price": 1, "start": "2027-01-15T17:32:00Z"}, "5-minute grid"),
        (STRETCH | {"price": 1, "end": "teatime"}, "end: 'teatime' is not a time"),
        (STRETCH | {"price": 1, "end": STRETCH["start"]}, "must be after start"),
        (STRETCH | {"price": 1, "end": "2029-01-01T00:00:00Z"}, "more than 366 days"),
        (STRETCH | {"price": "NaN"}, "price must be a number"),
        (STRETCH | {"price": 1.005}, "more than 2 decimals"),
        (STRETCH | {"price": -1000.01}, "price_floor (-1000)"),
        (STRETCH | {"imbalance_mwh": 1e300}, "imbalance_mwh must be a number"),
        (STRETCH | {"unit": "GU_0", "mw": 1}, "no unit 'GU_0'"),
        (STRETCH | {"unit": "GU_900001"}, "both unit and mw"),
        (STRETCH | {"unit": "GU_900001", "mw": 4000}, "capacity of 400 MW"),
        (STRETCH | {"unit": "GU_900001", "mw": 1, "price": 1}, "in another"),
        ("StartTime,NetImbalanceVolume,ImbalanceSettlementPrice\n", "no column ImbalancePrice"),
        (PRICES_HEADER, "no rows"),
        (PRICES_HEADER + ROW + "2027-01-16T17:35:00,1,1e9,N,1", "line 3: ImbalancePrice is '1e9'"),
        (PRICES_HEADER + ROW + "2027-01-16T17:35:00,1", "line 3: it has 2 cells"),
        (PRICES_HEADER + ROW + '"2027-01-16T17:35:00,1', "line 3: unexpected end"),
        (PRICES_HEADER + ROW + ROW.replace("99", "98"), "line 3: an earlier row"),
        ("Prices\n\n" + PRICES_HEADER + "2027-01-16T17:35:00,1", "line 4: it has 2 cells"),
        (PRICES_HEADER + "2027-01-16T17:35:00,,,Y,", "a failed period needs"),
        (
            timed("02/02/2027 17:30,", "03/02/2027 17:30,"),
            "line 3: StartTime '03/02/2027 17:30' may be on 3 February or 2 March;"
            " in Excel, give the times the format yyyy-mm-dd hh:mm",
        ),
        (
            timed("15/01/2027 17:30,", "01/16/2027 17:30,"),
            "line 3: StartTime '01/16/2027 17:30' is not a time with the day first",
        ),
        (timed("15/01/27 17:30,"), "line 2: StartTime: '15/01/27 17:30' is not a time like 2027"),
        (timed("1/15/2027 17:32,"), "5-minute grid"),
        (timed("1/15/2027 17:30,1/15/2027 18:00"), "EndTime is not 5 minutes after"),
        ("<OutboundData><PUB_5MinImbalPrc", "the price report: "),
        ("<OutboundData><PUB_30MinImbalCost/></OutboundData>", "holds PUB_30MinImbalCost"),
        (bytes(range(256)), "neither JSON nor"),
    ],
)
def test_bad_input_names_its_cause_and_stores_nothing(market, body, problem):
    status, value, _ = post(market, body)
    assert (status, market.stored(), call(market, "transactions")["transactions"]) == (400, [], [])
    assert problem in value["error"]


def test_an_instruction_that_outlasts_its_participant_is_not_half_stored():
    registry = {
        "participants": [{"name": "PT_1", "valid_to": "2027-01-15"}],
        "units": [{"name": "GU_1", "participant": "PT_1", "kind": "dispatchable"}],
    }
    market = Market(registry=registry)
    outcome = post(market, STRETCH | {"end": LATER, "unit": "GU_1", "mw": 5})
    assert "on 2027-01-16" in outcome.value["error"]
    assert market.stored() == []


def test_the_emulators_input_is_journalled_and_exported(tmp_path):
    (tmp_path / "prices.csv").write_text(PRICES_HEADER + ROW.replace("17:30", "18:00"))
    with Emulator(now=NOW) as emulator:
        emulator.set_system("2027-01-15T12:00", "2027-01-15T13:00", price=1)
        emulator.clear_system()
        emulator.set_system(
            utc("15T17:30"), "2027-01-15T19:00+01:00", imbalance_mwh=Decimal("22.5")
        )
        emulator.set_system(**STRETCH, unit="GU_900001", mw=150.5)
        emulator.load_system(tmp_path / "prices.csv", use="imbalance")
        with pytest.raises(OperatorError, match="price must be a number"):
            emulator.set_system(**STRETCH, imbalance_mwh=1, price=float("nan"))
        emulator.set_clock(LATER)
        client = emulator.client()
        listed = client.list_reports(PRICE, DAY)
        assert len(listed) == 7
        for name in (listed[0].file_name, f"{RANKED_SET}_202701151730.xml"):
            client.download_report(file_name=name)
        text = export_scenario(emulator.journal())
        (tmp_path / "recorded.toml").write_text(text, "utf-8")
        assert text.count("\nsystem = ") == 5
        assert run_replay(tmp_path / "recorded.toml", url=emulator.url).success
    assert run_replay(tmp_path / "recorded.toml").success
    assert not run_replay(
        tmp_path / "recorded.toml", config={"backup_price": 3, "price_floor": -9}
    ).success


def test_a_scenarios_system_steps_move_with_its_dates(tmp_path):
    (tmp_path / "prices.csv").write_text(PRICES_HEADER + ROW)
    (tmp_path / "scenario.toml").write_text("""
        now = 2027-01-13T10:00:00Z
        [[steps]]
        document = '''<bids_offers><market_query application_type="BM" trading_date="2027-01-15"
            participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
            <sem_pn_query resource_name="GU_900001" version_no="1.0"/>
            </market_query></bids_offers>'''
        [[steps]]
        system = { report = "prices.csv" }
        [[steps]]
        system = { start = 2027-01-15T18:00:00, end = 2027-01-15T18:30:00, price = 9.5 }
        [[steps]]
        get = "system"
        has.system = [{ start = 2027-07-15T16:30:00Z }, { end = 2027-07-15T17:30:00Z, price = 9.5 }]
    """)
    assert run_replay(tmp_path, shift_to=date(2027, 7, 15)).failures == ()
    # Neither may stay in January, or at a winter's hour.
    for time in ("15/01/2027 17:30", "2027-01-15 17:30"):
        (tmp_path / "prices.csv").write_text(f"{PRICES_HEADER}{time},1,50,N,60")
        with pytest.raises(SetupError, match="only if its times are written like"):
            run_replay(tmp_path, shift_to=date(2027, 7, 15))


@pytest.mark.parametrize(("time", "mw"), [("12:00", 40), ("20:00", 0)])
def test_the_demo_markets_solar_unit_is_available_only_by_day(time, mw):
    with Emulator(now=NOW) as emulator:
        (offer,) = emulator.held(GenOffer, "GU_900009", DAY)
    at = utc(f"15T{time}")
    assert [e.maximum_mw for e in offer.forecast if e.start_time <= at < e.end_time] == [mw]


@pytest.mark.parametrize(
    ("step", "problem"),
    [
        ("{ price = 1 }", "needs `start` and `end`"),
        ('{ report = "absent.csv" }', "cannot be read"),
        ('{ report = "a.csv", price = 1 }', "nothing else"),
        ("{ start = 2027-01-15, end = 2027-01-16, price = 1 }", "is not a time"),
    ],
)
def test_a_bad_system_step_stops_a_replay_before_it_starts(tmp_path, step, problem):
    (tmp_path / "bad.toml").write_text(f"[[steps]]\nsystem = {step}")
    with pytest.raises(SetupError, match=f"step 1: .*{problem}"):
        run_replay(tmp_path / "bad.toml")


def test_trading_loads_nothing_of_balancing():
    program = f"""
import pathlib, sys
from isem_emulator import Emulator
with Emulator(now={NOW!r}, config={{"price_cap": 999}}) as emulator:
    assert emulator.client().send(pathlib.Path(sys.argv[1]).read_bytes()).success
print([name for name in sys.modules if "balancing" in name or "report_api." in name])
"""
    command = [sys.executable, "-c", program, SAMPLES / "pn_submit.xml"]
    assert subprocess.check_output(command, text=True, timeout=60).strip() == "[]"
