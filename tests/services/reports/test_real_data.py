"""Reports against what SEMO published."""

import csv
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

import pytest
from lxml import etree
from report_support import FINAL_PN, cells, csv_rows, download, rows
from support import REAL_DAY, Market, real_day, real_registry, shared, utc

from isem_emulator import (
    CodDetail,
    Emulator,
    GenOffer,
    PhysicalNotification,
    PnInterval,
    PricePoint,
)
from isem_emulator.market.calendar import trading_day
from isem_emulator.market.stretches import gaps


def published(name):
    with shared(f"data/semo/{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def by_value(found):
    numeric = ("MW", "Price", "Quantity")
    return sorted(
        [(k, Decimal(v) if k.endswith(numeric) else v) for k, v in row.items() if v]
        for row in found
    )


def registry_of(units):
    return {
        "participants": [{"name": name, "users": [{"name": "T"}]} for name in set(units.values())],
        "units": [{"name": u, "participant": p, "kind": "zero_cost"} for u, p in units.items()],
    }


def test_the_real_days_final_pns_are_those_that_semo_published(tmp_path):
    curves = real_day()
    (tmp_path / "registry.toml").write_text(real_registry(curves))
    by_participant = defaultdict(list)
    for (participant, unit), curve in curves.items():
        by_participant[participant].append(
            PhysicalNotification(resource_name=unit, intervals=curve)
        )
    with Emulator(registry=tmp_path / "registry.toml", now="2023-11-18T10:00:00Z") as emulator:
        for participant, pns in by_participant.items():
            assert emulator.client(participant).market_submit(REAL_DAY, *pns).success
        emulator.set_clock("2023-11-20T09:15:00Z")
        client = emulator.client()
        xml = client.download_report(FINAL_PN, REAL_DAY)
        header, *lines = csv_rows(
            client.download_report(FINAL_PN, REAL_DAY, file_type="CSV").content
        )

    real = [r for r in published("final-physical-notifications") if r["TradeDate"] == "2023-11-19"]
    assert len(real) == 4747
    found = [dict(row.attrib) for row in etree.fromstring(xml.content)]
    assert [row.pop("ROW") for row in found] == [str(number) for number in range(1, 4748)]
    assert by_value(found) == by_value(real)
    assert by_value(dict(zip(header, line, strict=True)) for line in lines) == by_value(real)


@pytest.mark.parametrize("transport", ["market", "vendor"])
def test_every_real_file_is_listed_and_served_byte_for_byte(transport):
    folder = shared("data/semo")
    paths = sorted(folder.glob("PUB_*.xml"))
    assert len(paths) >= 5
    with Emulator(reports=folder, now="2023-11-20T10:00:00Z") as emulator:
        client = emulator.client(transport=transport)
        listed = {item.file_name: item for item in client.list_reports()}
        for path in paths:
            root, item = etree.parse(path).getroot(), listed[path.name]
            assert (item.report_name, item.periodicity, item.trade_date, item.publish_time) == (
                root.get("DatasetName"),
                root.get("DatasetType"),
                date.fromisoformat(root.get("Date")),
                utc(root.get("PublishTime")),
            )
            by_name = client.download_report(item.report_name, item.trade_date)
            assert by_name == client.download_report(file_name=path.name)
            assert by_name.content == path.read_bytes()


def test_a_computed_file_has_the_root_of_a_real_one(market):
    real = shared("data/semo/PUB_DailyMeterDataD1.xml").read_bytes()
    ours = download(market, report_name=FINAL_PN, trade_date=date(2025, 5, 22)).content
    assert ours.splitlines()[0] == real.splitlines()[0]
    own = {"DatasetName": FINAL_PN, "PublishTime": "2025-05-23T09:15:00"}
    expected = dict(etree.fromstring(real).attrib) | own
    assert etree.fromstring(ours).items() == list(expected.items())


def test_units_under_test_are_those_that_semo_published():
    real = published("unit-under-test")
    days = defaultdict(list)
    for row in real:
        segment = PnInterval(
            utc(row["StartTime"]), Decimal(5), utc(row["EndTime"]), Decimal(5), True
        )
        days[row["ParticipantName"], row["ResourceName"], row["TradeDate"]].append(segment)
    market = Market(registry=registry_of({unit: owner for owner, unit, _ in days}))
    for (owner, unit, day), segments in days.items():
        on = date.fromisoformat(day)
        market.set_clock(f"{on - timedelta(2)}T10:00:00Z")
        untested = gaps(segments, trading_day(on).span)
        segments += [PnInterval(start, Decimal(5), end, Decimal(5)) for start, end in untested]
        segments.sort(key=lambda segment: segment.start_time)
        pn = PhysicalNotification(resource_name=unit, intervals=tuple(segments))
        assert market.submit(pn, on=on, sender=(owner, "T")).errors == ()
    market.set_clock("2024-01-01T00:00:00Z")
    found = [
        row
        for day in {day for _, _, day in days}
        for row in rows(market, "PUB_DailyUnitUnderTest", day, sender=(owner, "T"))
    ]
    assert by_value(found) == by_value(real)


def test_a_real_inc_dec_curve_is_rebuilt_from_its_steps():
    """Each step of the published curve is offered by a unit of its own."""
    first = "2023-11-18T23:00:00"
    real = [row for row in published("anonymised-inc-dec-curves") if row["StartTime"] == first]
    steps = {}
    for side in ("Inc", "Dec"):
        points = cells(real, f"{side}Price", f"{side}Quantity")
        totals = sorted((Decimal(price), Decimal(mw)) for price, mw in points if price)
        below = [0, *(mw for _, mw in totals)]
        steps[side] = [PricePoint(p, mw - b) for (p, mw), b in zip(totals, below, strict=False)]
    steps["Dec"] += [PricePoint(Decimal(-1000), Decimal(0))] * 23
    offers = [
        GenOffer(resource_name=f"GU_{index}", cod_detail=(CodDetail("SIMPLE", (inc,), (dec,)),))
        for index, (inc, dec) in enumerate(zip(steps["Inc"], steps["Dec"], strict=True))
    ]
    market = Market(
        "2023-11-18T10:00:00Z",
        registry=registry_of({offer.resource_name: "PT_1" for offer in offers}),
        config={"rules": {"COD006": "off", "COD007": "off"}},
    )
    assert market.submit(*offers, on=REAL_DAY, sender=("PT_1", "T")).success
    market.set_clock("2023-11-20T09:15:00Z")
    found = rows(market, "PUB_DailyAnonymisedIncDecCurves", REAL_DAY, sender=("PT_1", "T"))
    assert len(found) == 48 * len(real) == 48 * 323
    assert by_value(found[:323]) == by_value(real)
