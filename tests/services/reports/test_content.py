"""What the computed reports hold."""

import decimal
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from balancing_support import give
from lxml import etree, html
from report_support import DAY_AFTER, FINAL_PN, TWO, cells, csv_rows, download, rows
from support import DAY, SAMPLES, Market, segment, utc

from isem_emulator import (
    CodDetail,
    Forecast,
    FuelUse,
    GenOffer,
    GenTechnicalOffer,
    PhysicalNotification,
    PricePoint,
    TechnicalOfferChoice,
)
from isem_emulator.services.reports.computed import REPORTS
from isem_emulator.services.trading.handlers.technical_offers import decide

START, END = "2027-01-14T23:00:00", "2027-01-15T23:00:00"
TOD, PRIVATE_COD = "PUB_DailyTechnicalOfferData", "MP_CommercialOfferData"


def pn(unit, *segments):
    return PhysicalNotification(resource_name=unit, intervals=segments)


def simple(start, end, price):
    inc, dec = PricePoint(Decimal(price), Decimal(400)), PricePoint(Decimal(60), Decimal(400))
    cod = CodDetail("SIMPLE", (inc,), (dec,), start_time=utc(start), end_time=utc(end))
    return GenOffer(resource_name="GU_900001", cod_detail=(cod,))


def test_a_summer_day_is_written_as_semo_wrote_2026_04_27():
    market = Market("2026-04-25T10:00:00Z")
    times = ["2026-04-26T22:00", "2026-04-26T23:30", "2026-04-27T00:00", "2026-04-27T22:00"]
    curve = pn(
        "GU_900001",
        segment(times[0], "-0.000", times[1], "100.000"),
        segment(times[1], "100.000", times[2], "-12.50"),
        replace(segment(times[2], "-12.50", times[3], "0.001"), under_test_flag=True),
    )
    assert market.submit(curve, on=date(2026, 4, 27)).success
    market.set_clock("2026-04-28T09:15:00Z")
    found = rows(market, FINAL_PN, date(2026, 4, 27))
    assert cells(found, "DeliveryDate", "StartTime", "StartMW", "EndMW", "UnderTestFlag") == [
        ("2026-04-26", "2026-04-26T22:00:00", "0", "100", "N"),
        ("2026-04-26", "2026-04-26T23:30:00", "100", "-12.5", "N"),
        ("2026-04-27", "2026-04-27T00:00:00", "-12.5", "0.001", "Y"),
    ]


def test_aggregated_pns_add_ramps_and_steps_of_closed_periods_only(market):
    ramp = pn("GU_900001", segment(START, 0, "15T00:30", 100), segment("15T00:30", 100, END, 100))
    step = pn("GU_900005", segment(START, 10, "14T23:30", 10), segment("14T23:30", 20, END, 20))
    assert market.submit(ramp, step).success
    assert market.submit(pn("GU_900011", segment(START, -5, END, -5)), sender=TWO).success
    market.set_clock("2027-01-14T22:59:59Z")
    with decimal.localcontext(prec=2):
        found = rows(market, "PUB_HlfHrlyAggregatedPN")
    assert cells(found, "StartTime", "StartMWAggregatedPN", "EndMWAggregatedPN") == [
        (START, "5", "38.333"),
        ("2027-01-14T23:30:00", "48.333", "81.667"),
    ]


@pytest.mark.parametrize(("day", "periods"), [(date(2026, 3, 29), 46), (date(2026, 10, 25), 50)])
def test_a_day_on_which_the_clocks_change(market, day, periods):
    assert len(rows(market, "PUB_HlfHrlyAggregatedPN", day)) == periods
    assert len(rows(market, "PUB_DailyForecastAvailability", day, "GU_900001")) == periods


def test_offers_in_force_are_shown_with_their_origin(market):
    assert market.submit(simple("15T17:00", "15T19:00", "140.50")).success
    found = rows(market, PRIVATE_COD, unit="GU_900001")
    shown = "OfferType", "StartTime", "EndTime", "Origin", "IncPrice1", "IncPrice2", "NoLoadCost"
    assert cells(found, *shown) == [
        ("COMPLEX", START, END, "STANDING", "90", "108", "3600"),
        ("SIMPLE", START, "2027-01-15T17:00:00", "COMPLEX", "90", "108", None),
        ("SIMPLE", "2027-01-15T17:00:00", "2027-01-15T19:00:00", "SUBMITTED", "140.5", None, None),
        ("SIMPLE", "2027-01-15T19:00:00", END, "COMPLEX", "90", "108", None),
    ]
    market.set_clock(DAY_AFTER)
    public = rows(market, "PUB_DailyCommercialOfferData", unit="GU_900001", sender=TWO)
    assert public == [{k: v for k, v in row.items() if k != "Origin"} for row in found]


def test_unit_parameters_are_in_the_private_report_only(market):
    fuel = FuelUse("SECONDARY", utc("15T12:00"), utc(END))
    assert market.submit(GenOffer(resource_name="GU_900001", fuel_use=(fuel,))).success
    market.set_clock(DAY_AFTER)
    extra = "FuelUse", "SpinGenerationCost", "SpinPumpCost", "EnergyLimitMWh", "EnergyLimitFactor"
    found = [row for row in rows(market, PRIVATE_COD) if row.keys() & set(extra)]
    assert cells(found, "ResourceName", "StartTime", *extra) == [
        ("GU_900001", "2027-01-15T12:00:00", "SECONDARY", None, None, None, None),
        ("GU_900002", START, None, "150", "200", None, None),
        ("GU_900003", START, None, None, None, "240", "1"),
    ]
    public = rows(market, "PUB_DailyCommercialOfferData")
    assert set(cells(public, *extra)) == {(None,) * 5}
    demand = next(row for row in public if row["ResourceName"] == "DSU_900012")
    assert (demand["Currency"], demand["ShutdownCost"]) == ("GBP", "500")


def test_a_forecast_changed_during_the_day_keeps_its_closed_periods(market):
    market.set_clock("2027-01-15T17:00:00Z")
    update = Forecast(utc("15T18:30"), utc(END), Decimal(250), Decimal(100), Decimal(0))
    assert market.submit(GenOffer(resource_name="GU_900001", forecast=(update,))).success
    market.set_clock(DAY_AFTER)
    found = rows(market, "PUB_DailyForecastAvailability", unit="GU_900001")
    assert cells(found, "MaximumMW", "MinimumMW") == [("400", "120")] * 39 + [("250", "100")] * 9


def test_inc_dec_curves_follow_the_simple_offer_and_name_nobody(market):
    assert market.submit(simple("15T17:00", "15T17:30", 9000)).success
    market.set_clock(DAY_AFTER)
    found = rows(market, "PUB_DailyAnonymisedIncDecCurves")
    # The demo's 1070 MW are each offered as a half and a whole, but for the 400 MW of this offer.
    dearest = [row for row in found if row.get("IncPrice") == "9000"]
    assert cells(dearest, "StartTime", "IncQuantity", "DecPrice") == [
        ("2027-01-15T17:00:00", "1405", None)
    ]
    assert "_9000" not in str(found)


def test_technical_offer_data_follows_choices_and_approvals(market):
    def approve(set_number, minimum):
        offer = GenTechnicalOffer(
            resource_name="GU_900001",
            set_number=set_number,
            minimum_stable_generation=Decimal(minimum),
        )
        assert market.submit(offer).success
        if minimum != 999:
            decide(market.engine, "GU_900001", set_number, approve=True)

    approve(2, 150)
    market.set_clock("2027-01-15T10:00:00Z")
    assert market.submit(TechnicalOfferChoice(resource_name="GU_900001", set_number=2)).success
    market.set_clock("2027-01-15T19:10:00Z")
    approve(2, 160)
    market.set_clock(DAY_AFTER)
    approve(1, 170)
    approve(2, 999)
    found = rows(market, TOD, unit="GU_900001")
    assert cells(found, "StartTime", "SetNumber", "MinimumStableGeneration") == [
        (START, "1", "120"),
        ("2027-01-15T11:30:00", "2", "150"),
        ("2027-01-15T19:30:00", "2", "160"),
    ]
    assert cells(found[:1], "RampUpRate2", "RampUpQuantity2", "SoakColdTime1") == [
        ("16", "200", "60")
    ]


@pytest.mark.parametrize("sample", ["gen_technical_offer", "demand_technical_offer"])
def test_no_number_of_a_technical_offer_is_lost(sample):
    market = Market(config={"vtod_approval": "immediate"})
    root = etree.parse(SAMPLES / f"{sample}_submit.xml").getroot()
    offer = root.find(f"*/sem_{sample}")
    offer.set("set_number", "1")
    assert market.send(etree.tostring(root)).success
    market.set_clock(DAY_AFTER)
    (row,) = rows(market, TOD, unit=offer.get("resource_name"))
    sent = offer.xpath("descendant::*/@*[number(.) = number(.)]")
    own = [v for k, v in row.items() if k not in ("SetNumber", "MaximumGeneration")]
    reported = [value for value in own if value.replace(".", "").isdigit()]
    assert len(sent) >= 4
    assert sorted(map(Decimal, reported)) == sorted(map(Decimal, sent))


NAME = '=1+1 <b>"Éire" & Co</b>\x07'
REGISTRY = {
    "participants": [
        {"name": "PT_900001", "users": [{"name": "TRADER1"}], "full_name": NAME},
        {"name": "PT_LEFT", "valid_from": "2020-01-01", "valid_to": "2027-01-14"},
    ],
    "units": [
        {"name": "GU_2", "participant": "PT_LEFT", "kind": "demand_side", "jurisdiction": "NI"},
        {"name": "GU_1", "participant": "PT_900001", "kind": "pumped_storage", "capacity_mw": 73.0},
    ],
}


def test_the_registers_hold_those_registered_on_the_date():
    market = Market(DAY_AFTER, registry=REGISTRY)
    before = date(2027, 1, 14)
    parties = rows(market, "PUB_DailyRegisteredParties", before)
    assert cells(parties, "ParticipantName", "EffectiveFrom", "EffectiveTo") == [
        ("PT_900001", None, None),
        ("PT_LEFT", "2020-01-01", "2027-01-14"),
    ]
    units = rows(market, "PUB_DailyUnitData", before)
    assert cells(units, "ResourceName", "ResourceType", "Jurisdiction", "FuelType") == [
        ("GU_1", "GEN", "ROI", "PUMP_STORAGE"),
        ("GU_2", "DSU", "NI", None),
    ]
    assert cells(rows(market, "PUB_DailyRegisteredUnits"), "UnitID") == [("GU_1",)]
    capacity = rows(market, "PUB_MnlyRegisteredCapacity")
    assert cells(capacity, "ResourceName", "RegisteredCapacity") == [("GU_1", "73"), ("GU_2", None)]


def test_text_stays_text_in_every_format():
    market = Market(DAY_AFTER, registry=REGISTRY)
    request = {"report_name": "PUB_DailyRegisteredParties", "trade_date": DAY}
    safe = NAME.replace("\x07", "\ufffd")
    assert rows(market, "PUB_DailyRegisteredParties")[0]["ParticipantFullName"] == safe
    assert csv_rows(download(market, **request, file_type="CSV").content)[1][1] == f"'{NAME}"
    page = html.fromstring(download(market, **request, file_type="HTML").content)
    assert page.xpath("//td")[1].text == safe
    assert page.xpath("//b") == []


@pytest.mark.parametrize("name", REPORTS)
def test_the_three_formats_hold_the_same_rows(market, name):
    tested = replace(segment(START, "-1.50", END, 7), under_test_flag=True)
    assert market.submit(pn("GU_900001", tested)).success
    give(market, "15T17:30", "15T18:00", imbalance_mwh=15)
    market.set_clock("2027-01-16T14:00:00Z")
    files = [
        download(market, report_name=name, trade_date=DAY, file_type=each)
        for each in ("CSV", "HTML")
    ]
    assert [(file.name.rpartition(".")[2], file.data_type) for file in files] == [
        ("csv", "CSV"),
        ("html", "HTML"),
    ]
    header, *lines = csv_rows(files[0].content)
    assert lines
    assert len(set(header)) == len(header)
    table = [
        [cell.text or "" for cell in tr] for tr in html.fromstring(files[1].content).iter("tr")
    ]
    assert table == [header, *lines]
    filled = [{k: v for k, v in zip(header, line, strict=True) if v} for line in lines]
    assert filled == rows(market, name)


def test_fuel_types_follow_from_kinds_and_a_forecast_has_semos_column(market):
    market.set_clock(DAY_AFTER)
    fuels = dict(cells(rows(market, "PUB_DailyUnitData"), "ResourceName", "FuelType"))
    found = [fuels[f"GU_90000{n}"] for n in (1, 2, 7, 8, 9)]
    assert found == [None, "PUMP_STORAGE", "BATTERY_STORAGE", "WIND", "SOLAR"]
    forecast = rows(market, "PUB_DailyForecastAvailability", unit="GU_900001")
    assert forecast[0]["ForecastAvailability"] == "400"


def test_a_simple_row_has_the_complex_curve_that_its_offer_lacks(market):
    inc, dec, own = (PricePoint(Decimal(price), Decimal(50)) for price in (30, 20, 99))
    only_inc = CodDetail("SIMPLE", (own,), start_time=utc(START), end_time=utc(END))
    cods = (CodDetail("COMPLEX", (inc,), (dec,)), only_inc)
    assert market.submit(GenOffer(resource_name="GU_900005", cod_detail=cods)).success
    market.set_clock(DAY_AFTER)
    found = rows(market, PRIVATE_COD, DAY, "GU_900005")
    assert cells(found, "OfferType", "IncPrice1", "DecPrice1", "Origin") == [
        ("COMPLEX", "30", "20", "SUBMITTED"),
        ("SIMPLE", "99", "20", "SUBMITTED"),
    ]
