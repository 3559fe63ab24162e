"""Prices and layouts against what SEMO published."""

import csv
import re
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from balancing_support import PRICES_HEADER, give, post, two_units
from lxml import etree
from report_support import csv_rows, download
from support import DAY, Market, shared

from isem_emulator.market.reports import ReportRequest
from isem_emulator.services.reports import library
from isem_emulator.services.reports.catalogue import CATALOGUE


def published(name):
    with shared(f"data/semo/{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def by_value(row):
    return {k: Decimal(v) if re.fullmatch(r"-?[\d.]+", v) else v for k, v in row.items() if v}


def without_publish_time(content):
    return re.sub(rb'PublishTime="[^"]*"', b"", content)


@pytest.fixture(scope="module")
def november():
    market = Market("2023-12-02T00:00:00Z")
    assert post(market, shared("data/semo/imbalance-price-5min.csv").read_bytes()).status == 200
    return market


@pytest.mark.parametrize(
    ("name", "file"),
    [("PUB_30MinAvgImbalPrc", "imbalance-price-30min"), ("PUB_30MinImbalCost", "imbalance-cost")],
)
def test_every_complete_half_hour_of_november_equals_semos(november, name, file):
    starts = (row["StartTime"] for row in published("imbalance-price-5min"))
    counts = Counter(f"{at[:14]}{int(at[14:16]) // 30 * 30:02}:00" for at in starts)
    ours = {}
    with november.engine.view() as state:
        for day in range(19, 31):
            request = ReportRequest(report_name=name, trade_date=date(2023, 11, day))
            for each in library.listed(state, None, request):
                (row,) = etree.fromstring(each.file("XML").content)
                ours[row.get("StartTime")] = by_value(dict(row.items()[1:]))
    assert ours.keys() == {start for start, count in counts.items() if count == 6}
    semos = [by_value(row) for row in published(file) if row["StartTime"] in ours]
    assert [ours[row["StartTime"]] for row in semos] == semos
    assert len(semos) > 560
    assert any(len(row) < len(semos[0]) for row in semos), "a half hour in which all six failed"


def test_a_half_hours_file_equals_semos_to_the_byte():
    """Its six 5-minute rows are not at hand, so these are made up to have its means."""
    real = shared("data/semo-layouts/PUB_30MinAvgImbalPrc_202609240030.xml")
    market = Market("2026-09-24T01:30:00Z")
    lines = (
        f"2026-09-24T00:{30 + 5 * n}:00,{-40.005 + n:.3f},{100.91 + 2 * n:.2f},N,90"
        for n in range(6)
    )
    assert post(market, PRICES_HEADER + "\n".join(lines)).status == 200
    ours = download(market, file_name=real.name).content
    assert ours == real.read_bytes().replace(b"T01:30:05", b"T01:30:00")


def test_semos_5_minute_file_is_published_again_as_it_was():
    real = shared("data/semo/PUB_5MinImbalPrc.xml").read_bytes()
    market = Market("2026-04-23T11:38:00Z")
    assert post(market, real).status == 200
    ours = download(market, file_name="PUB_5MinImbalPrc_202604231115.xml").content
    # The copy at hand has lost its carriage returns.
    assert without_publish_time(ours).split(b"\r\n")[:4] == without_publish_time(real).splitlines()


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("PUB_5MinImbalPrcSuppInfo", "semo-layouts/PUB_5MinImbalPrcSuppInfo_202604270720.xml"),
        ("PUB_DailyDispatchInstrD1", "semo-layouts/PUB_DailyDispatchInstrD1_excerpt.xml"),
        ("PUB_DailyMeterDataD1", "semo/PUB_DailyMeterDataD1.xml"),
        ("PUB_DailyDispatchQuantity", "semo/dispatch-quantity.csv"),
        ("PUB_DailyAvgOutturnAvail", "semo/outturn-availability.csv"),
    ],
)
def test_the_columns_are_semos(name, file):
    real, market = shared(f"data/{file}").read_bytes(), two_units()
    give(market, "15T17:30", "15T18:00", imbalance_mwh=12)
    market.set_clock("2027-01-16T14:00:00Z")
    ours = etree.fromstring(download(market, report_name=name, trade_date=DAY).content)
    if file.endswith(".csv"):
        assert ours[0].keys()[1:] == csv_rows(real)[0]
    else:
        semos = etree.fromstring(real)
        assert (ours[0].tag, ours[0].keys()) == (semos[0].tag, semos[0].keys())
        assert ours.get("DatasetType") == semos.get("DatasetType")


def test_ids_titles_and_groups_are_those_of_semos_catalogue():
    semos = {row["ResourceName"].rpartition("_")[0]: row for row in published("report-catalogue")}
    known = CATALOGUE.keys() & semos.keys()
    assert len(known) == 19
    for name in known:
        columns = "DPuG_ID", "ReportName", "Group", "Dynamic"
        assert list(map(str, CATALOGUE[name])) == [semos[name][each] for each in columns]
