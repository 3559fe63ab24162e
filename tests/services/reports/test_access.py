"""Who may have which report, and when."""

import re
from datetime import date, timedelta

import pytest
import xmlschema
from balancing_support import give
from lxml import etree
from report_support import (
    DAY_AFTER,
    FINAL_PN,
    ONE,
    TWO,
    ask,
    download,
    items,
    refusal,
    rows,
)
from support import DAY, ROOT, SAMPLES, Market, codes, segment, shared, utc

from isem_emulator import PhysicalNotification
from isem_emulator.engine.context import Request
from isem_emulator.market.registry import Caller
from isem_emulator.services.reports.computed import REPORTS

AGGREGATED = "PUB_HlfHrlyAggregatedPN"
DUE = {
    "MP_PhysicalNotifications": "2026-12-27T12:00:00",
    "MP_CommercialOfferData": "2026-12-27T12:00:00",
    "PUB_MnlyRegisteredCapacity": "2027-01-01T10:00:00",
    AGGREGATED: "2027-01-14T22:00:00",
    "PUB_DailyRegisteredUnits": "2027-01-15T07:34:00",
    "PUB_DailyRegisteredParties": "2027-01-15T07:34:00",
    "PUB_DailyUnitUnderTest": "2027-01-14T09:15:00",
    "PUB_DailyForecastAvailability": "2027-01-14T20:30:00",
    "PUB_5MinImbalPrc": "2027-01-15T17:53:00",
    "PUB_5MinImbalPrcSuppInfo": "2027-01-15T17:53:00",
    "PUB_30MinAvgImbalPrc": "2027-01-15T18:30:00",
    "PUB_30MinImbalCost": "2027-01-15T18:30:00",
    "PUB_DailyMeterDataD1": "2027-01-16T12:30:00",
    "PUB_DailyDispatchInstrD1": "2027-01-16T14:00:00",
    "PUB_DailyDispatchQuantity": "2027-01-16T14:00:00",
    "PUB_DailyAvgOutturnAvail": "2027-01-16T14:00:00",
}


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_appears_on_the_second_and_goes_when_the_clock_is_set_back(market, name):
    due = DUE.get(name, "2027-01-16T09:15:00")
    give(market, "15T17:30", "15T18:00", imbalance_mwh=15)
    market.set_clock(due)
    (item,) = items(market, report_name=name, trade_date=DAY)
    assert item.publish_time == utc(due)
    assert re.fullmatch(rf"{name}_\d{{12}}\.xml", item.file_name)
    file = download(market, file_name=item.file_name)
    assert file == download(market, report_name=name, trade_date=DAY)
    assert etree.fromstring(file.content).get("PublishTime") == due

    market.set_clock(utc(due) - timedelta(seconds=1))
    assert items(market, report_name=name, trade_date=DAY) == ()
    for request in ({"report_name": name, "trade_date": DAY}, {"file_name": item.file_name}):
        code, message = refusal(market, **request)
        assert code == "RPT004"
        assert f"due at {due}" in message


def test_registered_capacity_appears_at_ten_local_time_as_in_april_2018():
    (item,) = items(
        Market("2018-04-01T09:00:00Z"), file_name="PUB_MnlyRegisteredCapacity_201804010900.xml"
    )
    assert item.trade_date == date(2018, 4, 1)


def test_listed_names_are_unique_and_still_hold_when_the_clock_has_run_on():
    market = Market("2026-10-25T22:10:00Z")
    listed = items(market)
    assert {item.report_name for item in listed} == {n for n, r in REPORTS.items() if not r.gap}
    assert len({item.file_name for item in listed}) == len(listed)
    assert (listed[0].trade_date, listed[-2].trade_date) == (date(2026, 11, 13), date(2026, 10, 18))
    market.engine.clock.advance(86400)
    for item in listed:
        assert items(market, file_name=item.file_name)[0].trade_date == item.trade_date


def test_an_earlier_edition_of_the_aggregate_stays_as_it_was(market):
    market.set_clock("2027-01-15T12:10:00Z")
    first = download(market, report_name=AGGREGATED, trade_date=DAY)
    assert first.name == f"{AGGREGATED}_202701151200.xml"
    later = (segment("15T13:30", 50, "15T23:00", 50),)
    assert market.submit(PhysicalNotification(resource_name="GU_900001", intervals=later)).success
    market.set_clock(DAY_AFTER)
    assert download(market, file_name=first.name) == first
    assert rows(market, AGGREGATED)[29]["StartMWAggregatedPN"] == "50"


def test_a_list_is_narrowed_and_named_for_a_format(market):
    private = items(market, trade_date=DAY, access_class="MP", file_type="CSV")
    assert [item.file_name for item in private] == [
        "MP_CommercialOfferData_202701150000.csv",
        "MP_PhysicalNotifications_202701150000.csv",
    ]
    assert download(market, file_name=private[0].file_name).data_type == "CSV"
    assert download(market, file_name=private[0].file_name, file_type="HTML").data_type == "HTML"
    assert [item.trade_date for item in items(market, periodicity="MONTHLY")] == [date(2027, 1, 1)]
    assert codes(ask(market, periodicity="ANNUAL").entry) == ["QRY002"]


@pytest.mark.parametrize("name", ["MP_PhysicalNotifications", "MP_CommercialOfferData"])
def test_a_private_report_holds_only_the_senders_units(market, name):
    curve = (segment("14T23:00", 5, "15T23:00", 5),)
    for sender, unit in ((ONE, "GU_900001"), (TWO, "GU_900011")):
        pn = PhysicalNotification(resource_name=unit, intervals=curve)
        assert market.submit(pn, sender=sender).success
    for sender in (ONE, TWO):
        assert {row["ParticipantName"] for row in rows(market, name, sender=sender)} == {sender[0]}


def test_senders_are_checked_as_for_trading():
    users = [{"name": "TRADER1", "access": ["trading"]}, {"name": "VIEWER1", "access": ["reports"]}]
    participant = {"name": "PT_900001", "users": users, "valid_to": "2027-01-15"}
    market = Market(registry={"participants": [participant]})
    viewer = ("PT_900001", "VIEWER1")
    assert items(market, sender=viewer)
    assert refusal(market, "LIST")[0] == "RPT001"
    assert refusal(market, "LIST", sender=("PT_900001", "NOBODY")) == (
        "HDR001",
        "Invalid combination of participant_name PT_900001 and user_name NOBODY"
        " for trading_date 2027-01-13.",
    )
    reply = ask(market, viewer, Caller(*TWO))
    assert codes(reply.entry) == ["HDR002"]
    assert b"report_item" not in reply.entry.response

    market.set_clock("2027-02-01T00:00:00Z")
    assert items(market, sender=viewer, trade_date=DAY)
    assert refusal(market, "LIST", sender=viewer)[0] == "HDR001"
    # A date of its own does not open a file of another date to a participant that has left.
    later = f"{FINAL_PN}_202701210915.xml"
    assert refusal(market, sender=viewer, trade_date=DAY, file_name=later)[0] == "RPT006"


@pytest.mark.parametrize(
    ("request_", "code", "says"),
    [
        ({}, "RPT002", "report_name is missing"),
        ({"report_name": FINAL_PN}, "RPT002", "trade_date is missing"),
        ({"report_name": FINAL_PN.lower()[:-1], "trade_date": DAY}, "RPT003", f"mean {FINAL_PN}?"),
        ({"report_name": "PUB_5MinImbalPrc", "trade_date": DAY}, "RPT003", "--reports"),
        ({"report_name": "{x}", "action": "LIST"}, "RPT003", "{x} is unknown"),
        ({"report_name": FINAL_PN, "trade_date": date(2999, 12, 31)}, "RPT004", "3000-01-01"),
        ({"file_name": f"{FINAL_PN}_202713400915.xml"}, "RPT005", "No published"),
        ({"file_name": f"{FINAL_PN}_190001010915.xml"}, "RPT005", "No published"),
        ({"file_name": f"{FINAL_PN}_202701120915.pdf"}, "RPT005", "No published"),
        ({"file_name": f"{FINAL_PN}_202701120915.xml", "report_name": "X"}, "RPT006", "not X"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(market, request_, code, says):
    found, message = refusal(market, **request_)
    assert (found, says in message) == (code, True), message


def test_the_journal_says_who_asked_for_what(market):
    market.set_clock(DAY_AFTER)
    entries = [
        ask(market, trade_date=DAY, access_class="MP").entry,
        ask(market, action="DOWNLOAD", file_name=f"{FINAL_PN}_202701160915.csv").entry,
        ask(market, action="DOWNLOAD", report_name="PUB_X", trade_date=DAY).entry,
    ]
    assert {(e.kind, e.participant_name, e.user_name, e.trading_date) for e in entries} == {
        ("market_report", *ONE, "2027-01-15")
    }
    assert [(entry.summary, entry.validation) for entry in entries] == [
        ("LIST reports (2 found)", "PASSED"),
        (f"DOWNLOAD {FINAL_PN}_202701160915.csv", "PASSED"),
        ("DOWNLOAD PUB_X", "FAILED"),
    ]
    assert market.stored() == []


def test_a_list_reads_no_trading_data(market):
    """Which is why it takes no longer with a year of it."""
    statements = []
    with market.engine.view() as state:
        state.store.connection.set_trace_callback(statements.append)
    assert len(items(market)) > 100
    tables = set(re.findall(r"FROM (\w+)", " ".join(statements)))
    assert "journal" in tables
    assert tables <= {"journal", "registrations", "system_days"}


def test_requests_as_other_clients_write_them(market):
    text = (SAMPLES / "reports/list.xml").read_text()
    vendors = 'report_type="MARKET" report_sub_type="X" multiple_messages="false" action'
    sent = text.replace(" action", f" {vendors}").replace("2027-01-15", "2027-01-15Z")
    reply = market.engine.process(Request(sent.encode()))
    assert len(reply.content.findall(".//report_item")) == 3
    xmlschema.XMLSchema(ROOT / "schemas/file_exchange.xsd").validate(reply.entry.response.decode())

    assert "this is a response" in market.send(reply.entry.response).findings[0].message
    del reply.content[0]
    again = market.engine.process(Request(etree.tostring(reply.content)))
    assert len(again.content.findall(".//report_item")) == 3

    (finding,) = market.send(text.replace("version_no", 'file_type="PDF" version_no')).findings
    assert (finding.code, finding.line) == ("DOC002", 6)
    assert '"PDF" is not one of' in finding.message


def test_the_docs_place_every_title_of_the_specification():
    source = shared("sources/isem-technical-specification-volume-c.txt").read_text("utf-8")
    contents = " ".join(source.splitlines()[17:20]).replace(" EirGrid and SONI, 2016 Page 5 ", "")
    titles = dict(re.findall(r"Table (\d+): (.+?)(?= ?6? Table ?\d)", contents))
    page = (ROOT / "docs/report-list.md").read_text("utf-8")
    numbers = set(re.findall(r"\((\d\d)\)", page))
    assert numbers >= {str(number) for number in range(34, 89)}
    ours = {report.title for report in REPORTS.values()} - {
        title.removesuffix(" Field Description") for title in titles.values()
    }
    assert ours == {"Dispatch Quantity Report"}


def test_the_docs_name_every_report():
    page = (ROOT / "docs/report-list.md").read_text("utf-8")
    assert [name for name in REPORTS if f"`{name}`" not in page] == []


@pytest.mark.parametrize("severity", ["warning", "off"])
@pytest.mark.parametrize("user_name", ["NOBODY", "TRADER1"])
def test_relaxing_the_sender_rule_gives_nobody_access(severity, user_name):
    users = [{"name": "TRADER1", "access": ["trading"]}]
    participant = {"name": "PT_900001", "users": users, "valid_to": "2026-12-31"}
    market = Market(
        registry={"participants": [participant]}, config={"rules": {"HDR001": severity}}
    )
    reply = ask(market, ("PT_900001", user_name), action="LIST")
    assert (reply.success, codes(reply.entry)[-1]) == (False, "RPT001")
