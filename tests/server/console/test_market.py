import csv
import io
import mimetypes
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from urllib.parse import quote

import pytest
import requests
from console_support import Console, sample
from support import NOW, REAL_DAY, ROOT, real_day, real_registry, utc

from isem_emulator import Emulator, ParticipantValidity, PhysicalNotification, SoapFaultError
from isem_emulator.documents import parsing, writing
from isem_emulator.documents.shifting import shifted
from isem_emulator.services.reports import library

LONG_DAY = date(2027, 10, 31)
MARKET = "/console/market"


def notice(page):
    return page.text("//p[contains(@class, 'notice')]")


def waiting(page):
    forms = page.root.xpath("//div[@class='waiting']/form")
    return {form.xpath("string(.//b)"): form.fields["key"] for form in forms}


@pytest.mark.parametrize(
    ("written", "zone", "instant"),
    [
        ("2027-01-15T17:00", "local", "2027-01-15T17:00"),
        ("2027-07-15T17:00:30", "local", "2027-07-15T16:00:30"),
        ("2027-07-15T17:00", "utc", "2027-07-15T17:00"),
        ("2027-10-31T01:30", "summer", "2027-10-31T00:30"),
        ("2027-10-31T01:30", "utc", "2027-10-31T01:30"),
    ],
)
def test_the_clock_is_set_and_its_form_gives_the_same_instant(
    isem, console, written, zone, instant
):
    page = console.form(f"{MARKET}/clock", now=written, zone=zone, frozen="on")
    assert isem.now == utc(instant)
    isem.set_clock(NOW)
    (form,) = page.root.xpath("//form[.//*[@name='zone']]")
    console.form(form.action, **dict(form.form_values()))
    assert isem.now == utc(instant)


@pytest.mark.parametrize(
    ("path", "fields", "cause"),
    [
        ("clock", {"now": "2027-10-31T01:30"}, "comes twice"),
        ("clock", {"now": "2027-03-28T01:30"}, "no 01:30 on Sun 28 Mar"),
        ("clock", {"now": "0001-01-01T00:00"}, "outside the years"),
        ("clock", {"now": "soon"}, "not a date"),
        ("clock/advance", {"amount": "-1"}, "only forwards"),
        ("clock/advance", {"amount": "nan"}, "cannot advance"),
        ("clock/advance", {"amount": "1", "unit": "ages"}, "cannot advance"),
        ("faults", {"kind": "http", "status": "200"}, ">= 400 for status"),
        ("faults", {"kind": "rule", "code": "no1"}, "no rule 'NO1'"),
    ],
)
def test_a_bad_form_names_the_cause_and_changes_nothing(isem, console, path, fields, cause):
    page = console.form(f"{MARKET}/{path}", **fields)
    assert (page.status, isem.now) == (400, utc(NOW))
    assert cause in notice(page)
    assert page.rows("//*[@id='faults']") == []


@pytest.mark.parametrize(
    ("now", "gate", "then"),
    [
        ("2027-01-13T10:00:00", "", "2027-01-13T10:30"),
        ("2027-01-13T10:29:59", "", "2027-01-13T10:30"),
        ("2027-10-31T00:30:00", "", "2027-10-31T01:00"),
        ("2027-07-13T11:00:00", "opening", "2027-07-14T11:00"),
        ("2027-07-13T12:29:59", "deadline", "2027-07-13T12:30"),
        ("2027-10-30T12:30:00", "deadline", "2027-10-31T13:30"),
    ],
)
def test_the_clock_goes_to_the_next_gate(isem, console, now, gate, then):
    isem.set_clock(now)
    console.form(f"{MARKET}/clock/gate", gate=gate)
    assert isem.now == utc(then)


def test_open_dates_count_the_units_that_lack_a_pn(isem, console):
    console.submit(sample("pn_submit.xml"))
    isem.set_clock("2027-01-14T17:00:00Z")
    rows = console.page(MARKET).rows("//*[@id='dates']")
    assert rows[:3] == [
        ["Thu 14 Jan", "9 of 48 (18:30 onwards)", "All 11 units Overdue"],
        ["Fri 15 Jan", "All 48", "10 of 11 units Overdue"],
        ["Sat 16 Jan", "All 48", "All 11 units"],
    ]
    assert rows[-1][0] == "Tue 2 Feb"
    lacking = console.page("/console/units", date="2027-01-15", lacking=1, search="dispatchable")
    assert [row[0] for row in lacking.rows("//table")] == ["GU_900005", "GU_900011"]


def test_everything_that_waits_can_be_decided(isem, console):
    isem.set_clock("2027-01-14T16:30:00Z")
    console.submit(sample("gen_technical_offer_submit.xml"))
    console.submit(sample("registration/user_submit.xml"))
    console.submit(
        'delivery_date = 2027-01-15\nparticipant_id = "DEMO_ON"\nuser_id = "TRADER1"\n'
        '[[daily_generator_data]]\nresource_id = "DEMO-GAS.G1"\nminimum_down_time = 6\n'
        'reason_for_change = "OUTAGE"\n'
    )
    keys = waiting(console.page(MARKET))
    for key, verb in zip(keys.values(), ("reject", "approve", "approve"), strict=True):
        page = console.form(f"/console/approvals/{verb}", key=key)
    assert waiting(page) == {}
    assert [(entry.channel, entry.summary) for entry in isem.journal()[2::-1]] == [
        ("console", "technical-offers/GU_900001/2/reject"),
        ("console", "registrations/PT_900001/user/TRADER3/approve"),
        ("console", "ieso/resources/DEMO-GAS.G1/2027-01-15/daily_generator_data/approve"),
    ]
    assert console.page("/").texts("//a[@class='row']")[2::-1] == [
        "Rejected technical offer GU_900001 set 2",
        "Approved registration PT_900001 user TRADER3",
        "Approved Ontario upload DEMO-GAS.G1 daily_generator_data for 2027-01-15",
    ]


def test_a_set_that_was_replaced_meanwhile_is_not_approved_unseen(console):
    offer = sample("gen_technical_offer_submit.xml")
    console.submit(offer)
    (key,) = waiting(console.page(MARKET)).values()
    console.submit(offer.replace('max="72"', 'max="73"'))
    page = console.form("/console/approvals/approve", key=key)
    assert "Nothing was decided" in notice(page)
    assert list(waiting(page)) == ["GU_900001 set 2"]


def test_a_planned_fault_strikes(isem, console):
    fields = {"kind": "soap_fault", "message": "<b>Down</b>", "status": "503", "times": "2"}
    console.form(f"{MARKET}/faults", participant="", **fields)
    with pytest.raises(SoapFaultError, match="<b>Down</b>"):
        isem.client().send(sample("pn_submit.xml"))
    faults = "//*[@id='faults']"
    assert console.page(MARKET).rows(faults) == [["SOAP Fault: <b>Down</b>", "any", "any", "1"]]
    assert console.form(f"{MARKET}/faults/clear").rows(faults) == []


def test_only_a_post_resets(isem, console):
    console.submit(sample("pn_submit.xml"))
    assert "the journal's 1 entry" in console.page(f"{MARKET}/reset").text()
    assert len(isem.journal()) == 1
    console.form(f"{MARKET}/reset")
    assert isem.journal() == []


def test_a_sandbox_has_its_own_console_and_no_link_leaves_it(isem, console):
    console.post(f"{console.url}/_isem/sandboxes", json={"name": "ci"})
    with Console(f"{console.url}/s/ci") as sandbox:
        assert f"{sandbox.url}/market?wsdl" in sandbox.page("/").text()
        sandbox.submit(offer := sample("gen_technical_offer_submit.xml"))
        sandbox.submit(offer.replace("GU_900001", "GU_1"))
        sandbox.form(f"{MARKET}/clock/advance", amount=1, unit="days")
    assert (isem.journal(), isem.now) == ([], utc(NOW))
    seen, todo = set(), [console.page(MARKET).link("ci")]
    while todo:
        path = todo.pop()
        assert path.startswith("/s/ci/")
        shape = re.sub(r"\?.*|[A-Z]\w+(\.xml)?", "", path)
        if shape not in seen and not re.search(r"scenario|static|/(csv|xml|request)$", shape):
            seen.add(shape)
            page = console.page(path)
            todo += page.texts("//@href[not(starts-with(., '#'))] | //@src")
            targets = page.texts("//@action | //@formaction | //@data-pulse")
            assert all(each.startswith("/s/ci/") for each in targets)
    assert len(seen) >= 12


def test_a_unit_s_day_shows_what_is_in_force_and_where_it_came_from(isem, console):
    simple = re.sub(
        r'<forecast.*?(?=<cod_detail type="SIMPLE")', "", sample("gen_offer_submit.xml"), flags=re.S
    )
    console.submit(simple)
    console.submit(sample("gen_technical_offer_submit.xml"))
    isem.approve_technical_offer("GU_900001", 2)
    isem.set_clock("2027-01-15T09:30:00Z")
    console.submit(sample("technical_offer_choice_submit.xml").replace('ber="1"', 'ber="2"'))
    page = console.page("/console/units/GU_900001")
    assert [text.replace("\u2013", "-") for text in page.texts("//*[@class='lane']//title")] == [
        "23:00-23:00: 400 MW, standing",
        "23:00-17:00: Complex, standing",
        "17:00-19:00: Simple, submitted",
        "19:00-23:00: Complex, standing",
        "23:00-11:00: Set 1, default",
        "11:00-23:00: Set 2, chosen",
    ]
    assert page.texts("//rect[@class='closed']/@width") == ["50.0%"]
    inc = page.rows("(//section[contains(@class, 'offer')])[2]//table[1]")
    assert inc == [["300", "135.00"], ["400", "168.00"]]
    assert "min 4 max 72" in page.text("(//section[contains(@class, 'set')])[2]")


def test_the_pn_is_drawn_to_scale(console):
    ramp = '<pn_interval start_time="2027-01-15T05:00:00" start_mw="100"'
    ramp += ' end_time="2027-01-15T17:00:00" end_mw="300"/>'
    console.submit(re.sub(r"<pn_interval.*/>", ramp, sample("pn_submit.xml"), flags=re.S))
    page = console.page("/console/units/GU_900001")
    # 6 and 18 hours into the day, under 400 MW of availability.
    assert page.texts("//path[@class='pn']/@d") == ["M25 75L75 25"]
    assert "2,400 MWh" in page.text("//*[@id='gate']")


def test_the_repeated_hour_is_unambiguous_on_the_long_day(isem, console):
    isem.set_clock("2027-10-29T10:00:00Z")
    console.submit(shifted(sample("pn_submit.xml").encode(), LONG_DAY))
    periods = console.page("/console/units/GU_900001").rows("//*[@id='periods']")
    starts = [row[1].partition("\u2013")[0] for row in periods]
    assert len(set(starts)) == 50
    assert starts[4:9] == ["01:00 UTC+1", "01:30 UTC+1", "01:00 UTC+0", "01:30 UTC+0", "02:00"]
    assert periods[0][2] == "2027-10-30 22:00:00 UTC"

    isem.set_clock("2027-11-02T10:00:00Z")
    path = console.page("/console/reports").link("Aggregated Physical Notifications Report")
    report = console.page(path)
    assert [row[1][11:] for row in report.rows("//table")] == starts
    rows = csv.DictReader(io.StringIO(console.get(console.url + report.link("CSV")).text))
    times = [row["StartTime"] for row in rows]
    assert times[4:7:2] == ["2027-10-31T01:00:00+01:00", "2027-10-31T01:00:00+00:00"]
    xml = console.get(console.url + report.link("XML, in UTC")).text
    assert 'StartTime="2027-10-30T22:00:00"' in xml


def test_a_wide_report_loses_no_value_to_its_bands(console):
    listed = console.page("/console/reports", date="2027-01-11")
    report = console.page(listed.link("Technical Offer Data Report - Standard Units"))
    assert len(report.root.xpath("//table")) > 1
    rows = list(csv.DictReader(io.StringIO(console.get(console.url + report.link("CSV")).text)))
    assert set(report.texts("//th")) == {name for row in rows for name in row if row[name]}


def test_the_real_day_is_complete(tmp_path):
    curves = real_day()
    (tmp_path / "registry.toml").write_text(real_registry(curves))
    options = {"registry": tmp_path / "registry.toml", "now": "2023-11-18T10:00:00Z"}
    with Emulator(**options) as emulator, Console(emulator.url) as console:
        for (participant, unit), curve in curves.items():
            pn = PhysicalNotification(resource_name=unit, intervals=curve)
            document = writing.request("market_submit", REAL_DAY, participant, "TRADER", [pn])
            console.post(f"{console.url}/_isem/transactions", parsing.serialise(document))
        assert console.page(MARKET).rows("//*[@id='dates']")[1] == ["Sun 19 Nov", "All 48", "None"]
        units = console.page("/console/units")
        assert len(units.root.xpath("//td//path[@class='pn']")) == 152
        segments = [each for curve in curves.values() for each in curve]
        mwh = sum(
            float(s.start_mw + s.end_mw) * (s.end_time - s.start_time).total_seconds() / 7200
            for s in segments
        )
        assert f"152 of 152 units with a PN · {mwh:,.0f} MWh" in units.text()
        emulator.set_clock("2023-11-20T10:00:00Z")
        path = console.page("/console/reports").link("Final Physical Notifications Report")
        assert len(console.page(path).root.xpath("//tr[td]")) == 4747
        (curve,) = (curve for (_, unit), curve in curves.items() if unit == "GU_400500")
        filtered = console.page(f"{path}&search=gu_400500")
        assert len(filtered.rows("//table")) == len(curve)
        assert f"{len(curve)} of 4,747 rows" in filtered.text("//*[@id='position']")


def test_a_supplied_report_keeps_its_name_and_its_text_stays_text(tmp_path):
    (tmp_path / "Łódź #1.xml").write_text(
        '<OutboundData DatasetName="PUB_Notes" DatasetType="DAILY" Date="2027-01-14"'
        ' DateType="TRADE" PublishTime="2027-01-01T00:00:00">'
        '<PUB_Notes ROW="1" Note="=1+1&lt;script>" StartTime="2027-07-01T12:00:00"/></OutboundData>'
    )
    with Emulator(now=NOW, reports=tmp_path) as emulator, Console(emulator.url) as console:
        (path,) = console.page("/console/reports").texts("//td[span='supplied']/a/@href")
        page = console.page(path)
        assert page.rows("//table") == [["=1+1<script>", "2027-07-01 13:00"]]
        response = console.get(console.url + page.link("CSV"))
    assert response.text.splitlines()[1] == "'=1+1<script>,2027-07-01T13:00:00+01:00"
    assert quote("Łódź ") in response.headers["Content-Disposition"]


@pytest.mark.parametrize("ending", ["", "/csv", "/xml"])
def test_the_market_works_on_while_a_supplied_file_is_read(tmp_path, monkeypatch, ending):
    (tmp_path / "notes.xml").write_text(
        '<OutboundData DatasetName="PUB_Notes" DatasetType="DAILY" Date="2027-01-10"'
        ' PublishTime="2027-01-10T12:00:00"><PUB_Notes Note="read"/></OutboundData>'
    )
    find, journals = library.find, []

    def meanwhile(read):
        journals.append(pool.submit(emulator.journal).result(timeout=5))
        return read()

    def slow(*arguments):
        found = find(*arguments)
        return found._replace(
            table=partial(meanwhile, found.table), original=partial(meanwhile, found.original)
        )

    monkeypatch.setattr(library, "find", slow)
    with ThreadPoolExecutor() as pool, Emulator(now=NOW, reports=tmp_path) as emulator:
        reply = requests.get(f"{emulator.url}/console/reports/notes.xml{ending}", timeout=30)
    assert (reply.status_code, "read" in reply.text, journals) == (200, True, [[]])


def test_supplied_reports_that_share_a_name_each_open_as_themselves(tmp_path):
    for day in ("2027-01-10", "2027-01-11"):
        (tmp_path / day).mkdir()
        (tmp_path / day / "notes.xml").write_text(
            f'<OutboundData DatasetName="PUB_Notes" DatasetType="DAILY" Date="{day}"'
            f' PublishTime="{day}T12:00:00"><PUB_Notes Note="of {day}"/></OutboundData>'
        )
    with Emulator(now=NOW, reports=tmp_path) as emulator, Console(emulator.url) as console:
        for day in ("2027-01-10", "2027-01-11"):
            page = console.page(console.page("/console/reports", date=day).link("PUB_Notes"))
            assert page.rows("//table") == [[f"of {day}"]]
            assert console.get(console.url + page.link("CSV")).text == f"Note\nof {day}\n"


def test_each_band_of_the_offer_report_tells_its_rows_apart(console):
    listed = console.page("/console/reports", participant="PT_900001")
    report = console.page(listed.link("Commercial Offer Data Report Member Private"))
    assert report.texts("(//table)[2]//th")[:3] == ["ResourceName", "StartTime", "OfferType"]


@pytest.mark.parametrize(("now", "day"), [("09:14:59", "Mon 11"), ("09:15:00", "Tue 12")])
def test_reports_lead_to_the_latest_date_that_has_them_all(isem, console, now, day):
    isem.set_clock(f"2027-01-13T{now}Z")
    latest = console.page(console.page("/console/reports").link(f"{day} Jan 2027"))
    assert len(latest.rows("//table")) == 11
    assert "The report is empty." in console.page(latest.link("Unit Under Test Report")).text()


def test_pages_open_on_the_date_that_last_took_data(console):
    def shown():
        return console.page("/console/units").text("//input[@name='date']/@value")

    assert shown() == "2027-01-14"
    console.submit(sample("pn_submit.xml"))
    console.submit(sample("pn_submit.xml").replace("2027-", "2031-"))
    console.submit(sample("gen_technical_offer_submit.xml"))
    assert shown() == "2027-01-15"


def test_a_participant_that_has_left_owes_no_pn(isem, console):
    isem.client().registration_submit(ParticipantValidity(valid_to=date(2027, 1, 14)))
    isem.approve_registration("PT_900001", "participant_validity")
    rows = console.page(MARKET).rows("//*[@id='dates']")
    assert [row[2] for row in rows[1:3]] == ["All 11 units", "DSU_900012, GU_900011"]


def test_static_files_have_their_media_types_whatever_the_machine_says(isem, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    expected = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
    for path in (ROOT / "isem_emulator/server/console/static").iterdir():
        reply = requests.get(f"{isem.url}/console/static/{path.name}", timeout=30)
        assert reply.headers["Content-Type"] == f"{expected[path.suffix]}; charset=utf-8"
