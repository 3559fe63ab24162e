"""A company's own tables: what is read from them, and what the market says of the result."""

import tomllib
from datetime import date, timedelta
from pathlib import Path

import pytest
from support import DAY, SAMPLES, Market, segment, transactions, utc
from tool_support import isem, write

from isem_emulator import SetupError, draft_registry, import_table
from isem_emulator.assembly.registry_file import load_registry

DATA = Path(__file__).with_name("data")
FLEET = DATA / "fleet.toml"
SUMMER, LONG, SHORT = date(2027, 6, 15), date(2026, 10, 25), date(2027, 3, 28)
HOUR = timedelta(hours=1)


@pytest.fixture
def imported(tmp_path):
    """Each argument is a file, whose lines are separated by spaces."""

    def run(*tables, **options):
        texts = (each.replace(" ", "\n") for each in tables)
        paths = [write(tmp_path / f"{n}.csv", text) for n, text in enumerate(texts)]
        return import_table(*paths, **{"trading_date": DAY, "resource_name": "GU_900005"} | options)

    return run


def curve(result):
    return [each for pn in transactions(*result.documents.values()) for each in pn.intervals]


def verdicts(documents):
    market = Market("2027-06-13T10:00:00Z", registry=FLEET)
    return [market.send(each).validation for each in documents]


def test_half_hourly_levels_need_the_option_that_their_message_names(tmp_path):
    arguments = "import", DATA / "fleet-half-hours.csv", "--registry", FLEET, "--out", tmp_path
    refused = isem(*arguments)
    first, second = (line for line in refused.stderr.splitlines() if "--ramp MINUTES" in line)
    assert refused.exit_code == 1
    assert "half-hours.csv:15, column C: The PN of GU_910101 steps from 200 MW to 380" in first
    assert "half-hours.csv:31, column D: The PN of GU_910102" in second
    ramped = isem(*arguments, "--ramp", 10, "--force")
    assert ramped.exit_code == 0
    # A triangle of 5 minutes and 90 MW.
    assert "from 2027-06-15T04:25:00Z. Ramping moves 3.75 MWh" in ramped.stderr
    assert verdicts(path.read_bytes() for path in tmp_path.iterdir()) == ["PASSED"] * 6


def test_the_offer_that_is_refused_names_the_cell_to_change(tmp_path):
    result = import_table(DATA / "fleet-offers.csv", registry=FLEET)
    (finding,) = result.findings
    assert (finding.code, finding.line, finding.column, result.success) == ("FOR001", 9, 12, False)
    assert "belongs under Minimum output MW" in finding.message
    text = (DATA / "fleet-offers.csv").read_text().replace("Min MW", "Min MW,Minimum output MW")
    result = import_table(write(tmp_path / "t.csv", text.replace(",-50", ",0,-50")), registry=FLEET)
    assert (result.findings, verdicts(result.documents.values())) == ((), ["PASSED"] * 6)


@pytest.mark.parametrize(
    ("table", "code", "line", "column"),
    [
        ("Curve,Price,Qty inc,80,100 inc,70,200 dec,5,200", "COD005", 3, 2),
        ("Curve,P1,Q1,P2,Q2 dec,5,200,, inc,80,100,90,50", "COD004", 3, 5),
        ("Curve,Price,Qty,Hot inc,80,9, dec,5,9,100", "CST003", 3, 4),
        ("Curve,Price,Qty,NoLoad inc,80,9, dec,5,9,100", "CST003", 3, 4),
        ("Period,MaxMW,MinMW 1,5,0 2,5,9", "FOR002", 3, 2),
        ("Start,End,StartMW,EndMW 23:00,01:00,5,5 01:00,23:00,5,9", "PN006", 3, 3),
        (
            "Parameter,Value min_off_time,4 ramp_rate.up.1.rate,2 ramp_rate.up.2.rate,3",
            "TOD003",
            4,
            2,
        ),
    ],
)
def test_a_finding_has_the_row_and_column_of_its_cause(imported, table, code, line, column):
    found = [each for each in imported(table).findings if each.code == code]
    assert [(each.line, each.column) for each in found] == [(line, column)]


def test_the_config_sets_the_rules_that_check_it(imported):
    table = "Curve,Price,Qty inc,800,9 dec,5,9"
    assert imported(table).success
    assert [each.code for each in imported(table, config={"price_cap": 500}).findings] == ["COD002"]


def test_an_offers_parts_may_come_from_several_files(imported):
    curves, costs = "Curve,Price,Qty inc,80,400 dec,70,400", "Hot,NoLoad,MaxMW,MinMW 9,-3,400,120"
    result = imported(curves, costs, resource_name="GU_900001")
    (offer,) = transactions(*result.documents.values())
    (cod,) = offer.cod_detail
    assert (cod.inc_curve[0].price, cod.startup_cost.hot, offer.forecast[0].minimum_mw) == (
        80,
        9,
        120,
    )
    assert [each.code for each in result.findings] == ["CST005"]
    assert "1.csv:2, column B" in result.findings[0].message
    with pytest.raises(SetupError, match=r"1\.csv:2: this table and .*0\.csv both give the inc"):
        imported(curves, curves.replace("80", "81"))
    with pytest.raises(SetupError, match=r"this row and .*\.csv:2 both give the MW"):
        imported("Period,MW 1,5", "Period,MW 1,6")


@pytest.mark.parametrize(
    ("table", "unit", "problem"),
    [
        (
            (DATA / "sterling-for-euro-unit.csv").read_text().replace(" ", ""),
            "GU_900001",
            "sterling, but GU_900001 trades in euro",
        ),
        ("Curve,Price(GBP),Qty inc,8,1", "GU_900001", "is in sterling"),
        (
            "Curve,Price,Qty,Hot inc,8,1,€5",
            "GU_900011",
            "is in euro, but GU_900011 trades in sterling",
        ),
        ("Curve,Price,Qty,Currency inc,8,1,EUR", "GU_900011", "is in euro"),
        ("Curve,Price,Qty inc,$8,1", "GU_900001", "is in dollars"),
        (
            "Participant,Curve,Price,Qty A,inc,€8,1 A,dec,£7,1",
            "GU_1",
            "an amount in euro on line 2",
        ),
    ],
)
def test_another_currency_is_an_error(imported, table, unit, problem):
    with pytest.raises(SetupError, match=problem):
        imported(table, resource_name=unit)


def test_a_units_own_currency_is_taken(imported):
    assert imported("Curve,Price(€/£),Qty inc,£8,1", resource_name="GU_900011").documents


@pytest.mark.parametrize(
    ("name", "minutes", "levels"),
    [
        ("merged-cells.csv", 30, [20] * 48),
        ("hourly.csv", 60, range(10, 34)),
        ("time-fractions.csv", 30, range(10, 58)),
    ],
)
def test_tables_as_spreadsheets_save_them(name, minutes, levels):
    start, length = utc("14T23:00"), timedelta(minutes=minutes)
    assert [(s.start_time, s.end_time, s.end_mw) for s in curve(import_table(DATA / name))] == [
        (start + n * length, start + (n + 1) * length, mw) for n, mw in enumerate(levels)
    ]


def test_24_columns_may_be_hours_or_half_hours():
    path = DATA / "columns-1-to-24.csv"
    with pytest.raises(SetupError, match="--period-minutes 60 or --period-minutes 30"):
        import_table(path)
    assert curve(import_table(path, period_minutes=60))[-1] == segment("15T22:00", 5, "15T23:00", 5)
    assert curve(import_table(path, period_minutes=30))[-1] == segment("15T10:30", 5, "15T11:00", 5)


@pytest.mark.parametrize(
    ("day", "start", "hours"),
    [
        (SUMMER, "2027-06-14T22:00", 24),
        (LONG, "2026-10-24T22:00", 25),
        (SHORT, "2027-03-27T23:00", 23),
    ],
)
def test_hours_and_quarters_fill_days_of_each_length(imported, day, start, hours):
    clock = [23, 0, *[1] * (hours - 23), *range(2, 23)]
    for heading, labels in (
        ("Hour", range(1, hours + 1)),
        ("Hour", clock),
        ("Start", [f"{hour}:00" for hour in clock]),
        ("Period,Start", [f"{number},{hour}:00" for number, hour in enumerate(clock, 1)]),
        ("Period", range(1, 4 * hours + 1)),
        ("Start", [f"{hour}:{minute:02}" for hour in clock for minute in (0, 15, 30, 45)]),
    ):
        rows = " ".join(f"{label},{number}" for number, label in enumerate(labels))
        found = curve(imported(f"{heading},MW {rows}", trading_date=day, times="local"))
        length = hours * HOUR / len(labels)
        assert [(each.start_time, each.end_time, each.end_mw) for each in found] == [
            (utc(start) + n * length, utc(start) + (n + 1) * length, n) for n in range(len(labels))
        ]


def test_lone_offers_an_hour_apart_stay_half_hours(imported):
    result = imported("Start,Curve,Price,Qty 17:00,inc,8,1 18:00,inc,9,1")
    (offer,) = transactions(*result.documents.values())
    assert [cod.end_time for cod in offer.cod_detail] == [utc("15T17:30"), utc("15T18:30")]


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ("Hour,MW 17,5 18,5", "may be a clock hour or the number of an hour"),
        ("Start,MW 0.96,5", "nor a whole minute of a day"),
        ("Time,MW " + " ".join(f"{h % 24}:00,5" for h in range(23, 47)), "may name periods"),
        ("Parameter,Value ramp_speed,4", "'ramp_speed' .* is not a parameter of a generator"),
        ("Parameter,Value dwell_time.up.1.time,4", "needs a row for the quantity"),
        ("Parameter,Value min_off_time,4 min_off_time,5", "differs from '4' on line 2"),
        ("Set,Parameter,Value 7,min_off_time,4", "is not one of the sets 1 to 6"),
    ],
)
def test_doubtful_rows_are_refused(imported, table, problem):
    with pytest.raises(SetupError, match=problem):
        imported(table)


def test_the_draft_of_the_sample_workbook_is_its_registry():
    draft = tomllib.loads(draft_registry(SAMPLES / "fleet/fleet.xlsx"))
    assert load_registry(draft).units == load_registry(SAMPLES / "fleet/registry.toml").units


def test_offers_and_levels_suggest_a_battery_wind_and_sun(tmp_path):
    def kinds(levels):
        paths = DATA / "fleet-offers.csv", write(tmp_path / "pn.csv", levels)
        draft = tomllib.loads(draft_registry(*paths, participant_name="PT_910123"))
        return [unit["kind"] for unit in draft["units"]]

    levels = (DATA / "fleet-half-hours.csv").read_text()
    assert kinds(levels) == ["demand_side", *["dispatchable"] * 3, "battery", "wind"]
    sunny = "".join(f"{SUMMER},{n},{max(0, 15 - abs(n - 28))}\n" for n in range(1, 49))
    assert kinds(f"Date,Period,GU_910301\n{sunny}")[-1] == "solar"


def test_an_unreadable_cell_leaves_the_names_in_the_draft(tmp_path):
    text = (DATA / "fleet-half-hours.csv").read_text().replace(",33.9,", ",#REF!,")
    draft = draft_registry(write(tmp_path / "t.csv", text), participant_name="PT_1")
    assert len(load_registry(tomllib.loads(draft)).units) == 6
    assert "t.csv:3: '#REF!' under 'GU_910301' is not a number" in draft


def test_long_work_tells_of_its_progress(tmp_path, monkeypatch):
    arguments = "import", SAMPLES / "tables/pn_report.csv", "--out", tmp_path, "--force"
    monkeypatch.setattr("isem_emulator.cli.tables._SECONDS_BETWEEN_LINES", 0)
    assert "Checking documents: 2 of 3" in isem(*arguments).stderr
