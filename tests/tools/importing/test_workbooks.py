"""Workbooks. LibreOffice 7.4 saved the sample, and from it data/fleet.xls and data/fleet.ods."""

import sys
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from subprocess import run

import openpyxl
import pytest
from support import DAY, SAMPLES, Market, segment, transactions
from tool_support import write

from isem_emulator import SetupError, import_table
from isem_emulator.assembly.registry_file import load_registry

DATA = Path(__file__).with_name("data")
WORKBOOK, REGISTRY = SAMPLES / "fleet/fleet.xlsx", SAMPLES / "fleet/registry.toml"


@pytest.fixture(scope="module")
def fleet():
    return import_table(WORKBOOK, registry=REGISTRY)


@pytest.fixture
def imported(tmp_path):
    def run(content, change=lambda book: None, **options):
        book = openpyxl.Workbook()
        for name, rows in content.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(tmp_path / "t.xlsx")
        options = {"trading_date": DAY, "resource_name": "GU_900005"} | options
        return import_table(tmp_path / "t.xlsx", **options)

    return run


def curve(result):
    return [each for pn in transactions(*result.documents.values()) for each in pn.intervals]


@pytest.mark.parametrize(
    ("day", "hours"), [(date(2027, 10, 28), 24), (date(2027, 10, 31), 25), (date(2028, 3, 26), 23)]
)
def test_the_market_accepts_the_sample_fleet_with_no_finding(fleet, day, hours):
    market = Market(f"{day - timedelta(2)}T10:00:00Z", registry=REGISTRY)
    for kind in ("offer", "pn"):
        sent = [
            fleet.documents[f"{day}_{unit}_{kind}.xml"] for unit in load_registry(REGISTRY).units
        ]
        assert [market.send(each).validation for each in sent] == ["PASSED"] * 6
    for pn in transactions(*sent):
        assert pn.intervals[-1].end_time - pn.intervals[0].start_time == timedelta(hours=hours)
    assert fleet.findings == ()


@pytest.mark.parametrize("name", ["fleet.xls", "fleet.ods"])
def test_each_format_gives_the_same_documents(fleet, name):
    assert import_table(DATA / name, registry=REGISTRY).documents == fleet.documents


@pytest.mark.parametrize(
    "starts",
    [
        (time(23), time(23, 29, 59, 999000), time(0)),
        tuple(timedelta(hours=each) for each in (23, 23.5, 24)),
        tuple(
            datetime.fromisoformat(f"2027-01-{at}") for at in ("14T23:00", "14T23:30", "15T00:00")
        ),
        (23 / 24, 47 / 48, 0),
        ("23:00", "23:30", "00:00"),
    ],
    ids=["times", "durations", "instants", "fractions", "text"],
)
def test_typed_times_and_numbers(imported, starts):
    rows = zip([DAY] * 3, starts, (0.1 + 0.2, 1.255, "12,5"), strict=True)
    result = imported({"Plan": [("Trading date", "Start", "MW"), *rows]})
    assert curve(result) == [
        segment("14T23:00", "0.3", "14T23:30", "0.3"),
        segment("14T23:30", "1.255", "15T00:00", "1.255"),
        segment("15T00:00", "12.5", "15T00:30", "12.5"),
    ]
    assert "rounded" not in "".join(result.notes)


def test_a_merged_number_fills_its_cells(imported):
    down = imported(
        {"A": [("Period", "MW"), (1, 7), (2, None)]}, lambda b: b["A"].merge_cells("B2:B3")
    )
    across = imported(
        {"A": [("Unit", 1, 2), ("GU_900005", 7)]}, lambda b: b["A"].merge_cells("B2:C2")
    )
    assert (
        [each.end_mw for each in curve(down)] == [each.end_mw for each in curve(across)] == [7, 7]
    )


def test_a_merged_date_may_cover_empty_rows_and_its_total(imported):
    rows = [("Date", "Period", "MW"), (DAY, 1, 7), (), (None, 2, 8), (None, "Total", 15)]
    result = imported({"A": rows}, lambda book: book["A"].merge_cells("A2:A5"))
    assert [each.end_mw for each in curve(result)] == [7, 8]


def test_sheets_are_chosen_by_name_or_by_what_they_hold(imported):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    sheets = {"Read me": [("Ask Pat",)], "Old": [("Period", "MW"), (1, 5)]}
    sheets["gu_900008"] = [("Period", "MW"), (1, 6)]
    result = imported(sheets, hide, resource_name=None)
    assert list(result.documents) == ["2027-01-15_GU_900008_pn.xml"]
    assert "sheet Read me: no header found" in "".join(result.notes)
    assert "sheet Old: it is hidden" in "".join(result.notes)
    assert curve(imported(sheets, hide, sheets=["old"]))[0].end_mw == 5
    with pytest.raises(
        SetupError, match="no sheet 'New': the sheets are 'Sheet', 'Read me', 'Old'"
    ):
        imported(sheets, sheets=["Old", "New"])
    with pytest.raises(SetupError, match="sheet Read me: no header found"):
        imported(sheets, sheets=["Read me"])


@pytest.mark.parametrize(
    ("value", "form", "problem"),
    [
        ("#N/A", "General", "'#N/A' under 'Hot' is not a number"),
        ("=1+2", "General", "is a formula with no saved value"),
        (80, "[$£-809]#,##0.00", "'£80' under 'Hot' is in sterling"),
    ],
)
def test_what_would_pass_as_blank_or_as_euro_is_refused(imported, value, form, problem):
    def change(book):
        book["Bids"].cell(3, 4, value).number_format = form

    with pytest.raises(SetupError, match=f"t.xlsx, sheet Bids, row 3, column D: .*{problem}"):
        imported({"Bids": [(), ("Curve", "Price", "Qty", "Hot"), ("inc", 8, 1)]}, change)


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ('currency="EUR"', 'currency="GBP"', "row 4, column D: '£82.4' .* is in sterling"),
        (
            'office:value="3650" calcext:value-type="currency"',
            'office:value="3650" calcext:value-type="error"',
            "row 4, column I: .* is not a number",
        ),
    ],
)
def test_the_same_is_seen_in_an_ods_file(tmp_path, old, new, problem):
    with zipfile.ZipFile(DATA / "fleet.ods") as ods, zipfile.ZipFile(tmp_path / "t", "w") as out:
        for name in ods.namelist():
            out.writestr(name, ods.read(name).replace(old.encode(), new.encode()))
    with pytest.raises(SetupError, match=problem):
        import_table(tmp_path / "t", registry=REGISTRY, sheets=["Offers"])


@pytest.mark.parametrize(
    "path", [WORKBOOK, DATA / "fleet.xls", DATA / "fleet.ods"], ids=lambda path: path.suffix
)
def test_a_damaged_workbook_is_named_as_such(tmp_path, path):
    whole = path.read_bytes()
    for data in (
        whole[:600],
        whole[: len(whole) // 2],
        whole[:600] + bytes(len(whole) - 1800) + whole[-1200:],
    ):
        with pytest.raises(SetupError, match="it is damaged"):
            import_table(write(tmp_path / "t", data), registry=REGISTRY)


def test_calamine_is_loaded_only_for_a_workbook():
    code = "import sys, isem_emulator as i; i.import_table(sys.argv[1]); print(*sys.modules)"
    done = run([sys.executable, "-c", code, DATA / "hourly.csv"], capture_output=True, check=True)
    assert b"lxml" in done.stdout
    assert b"calamine" not in done.stdout
