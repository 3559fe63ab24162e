"""The layouts of traders' tables, and where their rows fall in time."""

import re
from datetime import date
from decimal import Decimal

import pytest
from support import DAY, TABLES, Market, codes, segment, transactions, utc

from isem_emulator import (
    DemandOffer,
    Forecast,
    GenOffer,
    PricePoint,
    SetupError,
    Standing,
    import_table,
)

SUMMER, LONG, SHORT = date(2027, 6, 15), date(2026, 10, 25), date(2027, 3, 28)
LONG_DAY_CLOCK = ["23:00", "23:30", "00:00", "00:30", "01:00", "01:30"] + [
    f"{hour:02}:{minute}" for hour in range(1, 23) for minute in ("00", "30")
]


@pytest.fixture
def imported(tmp_path):
    def run(*lines, **options):
        (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
        options = {"resource_name": "GU_900001"} | options
        submissions = import_table(tmp_path / "t.csv", **options)
        run.notes, run.names = "\n".join(submissions.notes), list(submissions.documents)
        return transactions(*submissions.documents.values())

    return run


def curve(found):
    return [each for pn in found for each in pn.intervals]


def points(*pairs):
    return tuple(PricePoint(Decimal(str(price)), Decimal(str(mw))) for price, mw in pairs)


@pytest.mark.parametrize("sample", sorted(TABLES.glob("*.csv")), ids=lambda path: path.name)
def test_the_demo_market_accepts_each_sample(sample, market):
    responses = [market.send(each) for each in import_table(sample).documents.values()]
    assert {(each.validation, *codes(each)) for each in responses} == {("PASSED",)}


@pytest.mark.parametrize(
    "lines",
    [
        ("Period,MW", "1,10", "2,20", "3,30"),
        ("ISP,PN (MW)", "P3,30", "P1,10", "P2,20"),
        ("Period,MW", "23:00-23:30,10", "23:30-24:00,20", "00:00 - 00:30,30"),
        ("Period,Start,MW", "1,23:00,10", "2,23:30,20", "3,00:00,30"),
        ("From,MW", "11:00 PM,10", "11:30 PM,20", "12:00 AM,30"),
        ("Period ending,MW", "23:30,10", "00:00,20", "0:30,30"),
        ("Time,To,MW", "23:00,23:30,10", "23:30,00:00,20", "00:00,00:30,30"),
        ("Unit,1,2,3,4", "GU_900001,10,20,30,"),
        ("Unit,P1,P2,P3,Total", "GU_900001,10,20,30,60"),
        ("Unit,23:00,23:30,00:00", "GU_900001,10,20,30"),
        ("Period,GU_900001,GU_900002", "1,10,7", "2,20,7", "3,30,7", "4,,"),
        ("Date,Start,MW", "2027-01-15,23:00,10", "2027-01-15,23:30,20", "2027-01-15,00:00,30"),
        ("Date,Start,MW", "2027-01-14,23:00,10", "2027-01-14,23:30,20", "2027-01-15,00:00,30"),
        (
            "Calendar date,Start,End,MW",
            *("2027-01-14,23:00,23:30,10", "2027-01-14,23:30,00:00,20"),
            "2027-01-15,00:00,00:30,30",
        ),
        (
            "Start,End,MW",
            "2027-01-15T00:00+01:00,2027-01-14T23:30:00Z,10",
            *("14 Jan 2027 23:30,14 Jan 2027 24:00,20", "15-Jan-27 00:00,15/01/2027 00:30,30"),
        ),
    ],
    ids=lambda lines: " ".join(lines[:2]),
)
def test_each_way_to_keep_periods_gives_the_same_pn(imported, lines):
    assert curve(imported(*lines, trading_date=DAY)) == [
        segment("14T23:00", 10, "14T23:30", 10),
        segment("14T23:30", 20, "15T00:00", 20),
        segment("15T00:00", 30, "15T00:30", 30),
    ]
    assert "GU_900001 has none from 2027-01-15T00:30:00Z to 2027-01-15T23:00:00Z" in imported.notes
    assert "refuse the steps of GU_900001, registered as A01" in imported.notes


@pytest.mark.parametrize(
    ("day", "count", "start", "end"),
    [
        (SUMMER, 48, "2027-06-14T22:00", "2027-06-15T22:00"),
        (LONG, 50, "2026-10-24T22:00", "2026-10-25T23:00"),
        (SHORT, 46, "2027-03-27T23:00", "2027-03-28T22:00"),
    ],
)
def test_period_numbers_fill_days_of_each_length(imported, day, count, start, end):
    rows = [f"{number},5" for number in range(1, count + 1)]
    found = curve(imported("Period,MW", *rows, trading_date=day))
    assert (len(found), found[0].start_time, found[-1].end_time) == (count, utc(start), utc(end))
    assert "has none" not in imported.notes
    with pytest.raises(SetupError, match=f"not one of the periods 1 to {count} of"):
        imported("Period,MW", *rows, f"{count + 1},5", trading_date=day)


def test_48_periods_on_the_long_day_draw_a_note(imported):
    imported("Period,MW", *(f"{number},5" for number in range(1, 49)), trading_date=LONG)
    assert "not all of the 50 periods of 2026-10-25" in imported.notes


@pytest.mark.parametrize("with_ends", [False, True])
def test_the_order_of_rows_tells_the_long_days_repeated_hours_apart(imported, with_ends):
    ends = [f",{end}" * with_ends for end in [*LONG_DAY_CLOCK[1:], "23:00"]]
    rows = [f"{n},{at}{end}" for n, (at, end) in enumerate(zip(LONG_DAY_CLOCK, ends, strict=True))]
    found = curve(
        imported("MW,Start" + ",End" * with_ends, *rows, trading_date=LONG, times="local")
    )
    assert [each.start_mw for each in found] == list(range(50))
    assert found[4] == segment("2026-10-25T00:00", 4, "2026-10-25T00:30", 4)
    assert found[6] == segment("2026-10-25T01:00", 6, "2026-10-25T01:30", 6)


@pytest.mark.parametrize(
    ("header", "row", "times", "start"),
    [
        ("Start,End,MW", "12:00,14:00,5", "utc", "12:00"),
        ("Start,End,MW", "12:00,14:00,5", "local", "11:00"),
        ("Start (local),End (local),MW", "12:00,14:00,5", "utc", "11:00"),
        ("start_utc,end_utc,MW", "12:00,14:00,5", None, "12:00"),
        ("Start,End,MW", "12:00 BST,14:00+01:00,5", None, "11:00"),
        ("Start local,Start UTC,End UTC,MW", "13:00,12:00,14:00,5", None, "12:00"),
    ],
)
def test_summer_times_are_in_the_zone_that_is_named(imported, header, row, times, start):
    (found,) = curve(imported(header, row, trading_date=SUMMER, times=times))
    assert found.start_time == utc(f"2027-06-15T{start}")


def test_winter_days_beside_a_change_of_the_clocks_need_no_zone(imported):
    for day in (date(2026, 10, 26), date(2027, 3, 27)):
        (found,) = curve(imported("Start,End,MW", "00:30,23:00,5", trading_date=day))
        assert found == segment(f"{day}T00:30", 5, f"{day}T23:00", 5)


def test_points_are_joined_and_cut_where_the_trading_day_ends(imported):
    found = imported("Time,MW", "2027-01-15 22:00,100", "2027-01-16 01:00,400")
    assert imported.names == ["2027-01-15_GU_900001_pn.xml", "2027-01-16_GU_900001_pn.xml"]
    assert curve(found) == [
        segment("15T22:00", 100, "15T23:00", 200),
        segment("15T23:00", 200, "16T01:00", 400),
    ]


def test_23_00_opens_and_closes_the_day_and_a_time_given_twice_is_a_step(imported):
    found = imported("Time,MW", "23:00,0", "06:00,0", "06:00,50", "23:00,50", trading_date=DAY)
    assert curve(found) == [
        segment("14T23:00", 0, "15T06:00", 0),
        segment("15T06:00", 50, "15T23:00", 50),
    ]


def test_separate_stretches_become_separate_pns_that_the_market_takes(imported, market):
    rows = ("06:00,07:00,5,yes", "09:00,10:00,5,", "06:00,07:00,5,Y")
    found = imported("Start,End,MW,Under test", *rows, trading_date=DAY)
    assert [[each.under_test_flag for each in pn.intervals] for pn in found] == [[True], [False]]
    assert "only repeat another" in imported.notes
    assert market.submit(*found).success


@pytest.mark.parametrize(
    "lines",
    [
        ("Curve,Price,Quantity", "inc,80.5,200", "dec,70,400", "INC,95,400"),
        ("Direction,Band,Price,MW", "inc,2,95,400", "inc,1,80.5,200", "dec,1,70,400"),
        ("IncPrice,IncQuantity,DecPrice,DecQuantity", "80.5,200,70,400", "95,400,,"),
        ("Curve,P1,Q1,P2,Q2", "inc,80.5,200,95,400", "dec,70,400,,"),
        ("Curve,MW 2,Price 2 (€/MWh),MW 1,Price 1", "inc,400,95,200,80.5", "dec,,,400,70"),
        (
            "Inc 1 price,Inc 1 qty,Inc price 2,Inc qty 2,Dec P1,Dec Q1",
            "€80.50,200 MW,95,400,70,400",
        ),
    ],
    ids=lambda lines: lines[0],
)
def test_each_way_to_keep_curves_gives_the_same_offer(imported, lines):
    ((cod,),) = (offer.cod_detail for offer in imported(*lines, trading_date=DAY))
    assert (cod.type, cod.inc_curve) == ("COMPLEX", points((80.5, 200), (95, 400)))
    assert cod.dec_curve == points((70, 400))


def test_simple_offers_follow_the_long_days_clock(imported):
    rows = [
        f"{side},{at},{price + number},400"
        for side, price in (("inc", 100), ("dec", 0))
        for number, at in enumerate(LONG_DAY_CLOCK)
    ]
    (offer,) = imported("Curve,Start (local),Price,Quantity", *rows, trading_date=LONG)
    cod = offer.cod_detail[6]
    assert (cod.type, cod.start_time) == ("SIMPLE", utc("2026-10-25T01:00"))
    assert (cod.inc_curve, cod.dec_curve) == (points((106, 400)), points((6, 400)))
    assert Market("2026-10-23T10:00:00Z").submit(offer, on=LONG).validation == "PASSED"


def test_forecasts_costs_and_standing_data_on_the_rows_of_a_curve(imported):
    demand, generator = imported(
        "Unit,Day type,Curve,Price,Quantity,Max MW,Min MW,Shutdown cost",
        *("Kiln,mon,inc,300,12,12,0,850", "Kiln,mon,dec,290,12,12,0,850", "Hill,,inc,5,60,,,"),
        trading_date=DAY,
        participant_name="PT_1",
        resource_name=None,
    )[::-1]
    assert (type(demand), type(generator)) == (DemandOffer, GenOffer)
    assert (demand.standing_flag, demand.standing) == (True, Standing("MON"))
    assert demand.forecast == (Forecast(utc("14T23:00"), utc("15T23:00"), 12, 0, 0),)
    assert demand.cod_detail[0].shutdown_cost == 850
    assert "taken as a generator" in imported.notes


@pytest.mark.parametrize(
    ("cell", "expiry"),
    [("2027-06-30", date(2027, 6, 30)), ("9999-12-31", date.max), ("31/12/9999", date.max)],
)
def test_standing_data_has_its_expiry_date(imported, cell, expiry):
    (offer,) = imported(
        "Unit,Day type,Expiry date,Curve,Price,Quantity",
        f"Hill,mon,{cell},inc,5,60",
        trading_date=DAY,
        participant_name="PT_1",
        resource_name=None,
    )
    assert offer.standing == Standing("MON", expiry)


def test_band_sizes_are_not_sorted_into_a_curve_that_passes(imported, market):
    found = imported("Curve,P1,Q1,P2,Q2", "inc,80,300,95,100", "dec,70,400,,", trading_date=DAY)
    assert "not the band's size" in imported.notes
    assert "COD004" in codes(market.submit(*found))


HALF_HOURS = [f"{at},5" for at in LONG_DAY_CLOCK[:4] + LONG_DAY_CLOCK[6:]]


@pytest.mark.parametrize(
    ("day", "lines", "problem"),
    [
        (SUMMER, ("Start,End,MW", "12:00,14:00,5"), ":2: '12:00' .* --times utc or --times local"),
        (SHORT, ("Start local,MW", "01:30,5"), "does not exist: the clocks go from 01:00 to 02:00"),
        (
            LONG,
            ("Start local,End local,MW", "23:00,01:30,5", "01:30,23:00,5"),
            "may be 2026-10-25T00:30:00Z or 2026-10-25T01:30:00Z",
        ),
        (
            None,
            ("Date,Start,MW", "2027-01-15,22:30,5", "2027-01-15,23:00,5"),
            ":3: .* head the column Trading date or Calendar date",
        ),
        (None, ("Period,MW", "1,5"), "add a Trading date column or --date"),
        (DAY, ("Trading date,Period,MW", "2027-01-16,1,5"), "no rows for 2027-01-15, only for"),
        (DAY, ("Trading date,Period,MW", ",1,5", "2027-01-15,2,5"), ":2: this row has no date"),
        (DAY, ("Period,Start,MW", "1,00:00,5"), "period 1 is from 23:00 local time"),
        (DAY, ("Time,MW", *HALF_HOURS), "may name periods and not points"),
        (DAY, ("Time,MW", "12:00,5"), "needs points at two times"),
        (DAY, ("Start,MW", "12:00,5", "14:00,5"), ":3: .* give both a Start and an End"),
        (DAY, ("Start,End,MW", "12:00,,5"), "needs a period, or a start and an end"),
        (DAY, ("Start,End,MW", "22:00,24:00,5"), "not after its start"),
        (DAY, ("Start,End,MW", "12:00,12:29:59,5"), "not a whole minute"),
        (DAY, ("Period,MW", "1,5", "1,6"), ":3: this row and line 2 both give the MW"),
        (DAY, ("Period,MW", "1,"), ":2: this row has nothing under 'MW'"),
        (DAY, ("Period,Output (MWh)", "1,5"), "is in MWh, but the market takes MW"),
        (DAY, ("Period,MW", "h,kW", "1,5"), "is in kW, but the market takes MW"),
        (DAY, ("Period,MW,PN", "1,5,5"), "'MW' and 'PN' both give mw"),
        (DAY, ("Period,MW", "1,50000"), r"maxInclusive specifies 9999\.999"),
        (DAY, ("Unit,MW", "GU_900001,5"), "no column says when"),
        (DAY, ("Period,Price,MW", "1,80,5"), "has both a price and a MW"),
        (DAY, ("Price,Quantity", "80,5"), "does not say inc or dec"),
        (DAY, ("Curve,Price,Quantity", "offer,80,5"), "is not one of inc, incremental, dec"),
        (DAY, ("Curve,Price,Quantity", *["inc,80,5"] * 11), 'at most 10 "point"'),
        (DAY, ("Curve,Band,Price,MW", "inc,1,8,5", "inc,1,9,6"), "both give point 1"),
        (DAY, ("Curve,P1,Q1,Hot", "inc,8,5,100", "dec,7,5,200"), "differs from '100' on line 2"),
        (DAY, ("Period,Curve,P1,Q1,Hot", "1,inc,8,5,100"), "add a Type column"),
        (DAY, ("Curve,P1,Q1,Shutdown", "inc,8,5,100"), "no place in the offer of GU_900001"),
        (
            None,
            ("Trading date,Start,End,MW", "2027-01-15,2027-01-15 22:00,2027-01-16 00:00,5"),
            "outside trading date 2027-01-15",
        ),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused_with_its_cause(imported, day, lines, problem):
    with pytest.raises(SetupError, match=problem):
        imported(*lines, trading_date=day)


@pytest.mark.parametrize("zone", ["GMT/BST", "BST", "GMT/IST", "Irish time", "UK time"])
def test_other_names_for_local_time(imported, zone):
    lines = f"Start ({zone}),End ({zone}),MW", "12:00,14:00,5"
    assert curve(imported(*lines, trading_date=SUMMER))[0].start_time == utc("2027-06-15T11:00")
    assert curve(imported(*lines, trading_date=DAY))[0].start_time == utc("2027-01-15T12:00")


@pytest.mark.parametrize("zone", ["CET", "CEST", "UTC+1", "GMT+01"])
def test_times_of_another_zone_need_their_offsets(imported, zone):
    header = f"Start ({zone}),End ({zone}),MW"
    with pytest.raises(SetupError, match=f":2: '12:00' .* is in {re.escape(zone)}; give UTC"):
        imported(header, "12:00,14:00,5", trading_date=DAY, times="utc")
    found = imported(header, "12:00+01:00,14:00+01:00,5", trading_date=DAY)
    assert curve(found)[0].start_time == utc("2027-01-15T11:00")


@pytest.mark.parametrize(
    ("header", "problem"),
    [
        ("Curve,Price (c/kWh),Quantity,No load", "is in c/kWh, but the market takes euros"),
        ("Curve,Price,Quantity (%),No load", "is in %, but the market takes MW"),
        ("Curve,Price,Quantity,No load (€000)", "is in €000, but"),
        ("Curve,Price,Quantity,No load (k€)", "is in k€, but"),
        ("Curve,Price,Quantity,Energy limit (GWh)", "is in GWh, but the market takes MWh"),
    ],
)
def test_a_unit_of_another_scale_is_an_error(imported, header, problem):
    with pytest.raises(SetupError, match=problem):
        imported(header, "inc,8.24,100,3", trading_date=DAY)


@pytest.mark.parametrize(
    ("lines", "unknown"),
    [
        (("Date,Slot,MW", "2027-01-15,1,5"), "Slot"),
        (("Tag,Period,MW", "2027-01-15,1,5"), "Tag"),
        (("Date,Period,Volume", "2027-01-15,1,5"), "Volume"),
        (("Date,Period,Start MW,Final MW", "2027-01-15,1,5,6"), "Final MW"),
    ],
)
def test_a_missing_column_points_to_the_unknown_headings(imported, lines, unknown):
    with pytest.raises(SetupError, match=f"headings that are not known: '{unknown}'"):
        imported(*lines)
