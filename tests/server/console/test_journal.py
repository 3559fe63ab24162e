import re
import tomllib

import pytest
from console_support import SCRIPT, Console, falling_curve, one_line, sample
from support import NOW, SAMPLES, run_isem

from isem_emulator import Emulator, UserDetails
from isem_emulator.core.errors import IsemError
from isem_emulator.documents.parsing import parse
from isem_emulator.server.console.sending import sample_names

POINT = '<point price="88.15" quantity="100"/>'
ROWS = "//table[contains(@class, 'journal')]"


def ids(page):
    return [int(row[0]) for row in page.rows(ROWS)]


def test_the_empty_page_has_addresses_and_a_command_that_work(console):
    typed, vendor, command = console.page("/").texts("//dd/code")
    for address in (typed, vendor):
        assert parse(console.get(address).content).tag.endswith("}definitions")
    result = run_isem("submit", *command.partition(" submit ")[2].split())
    assert result.returncode == 0, result.stdout
    assert console.page("/").rows(ROWS)[0][1:3] == ["Passed", "sem_pn_submit GU_900001"]


@pytest.mark.parametrize("layout", [str, one_line])
@pytest.mark.parametrize(
    "options", [{}, {"transport": "vendor"}, {"transport": "vendor", "mtom": True}]
)
def test_a_finding_stands_beside_its_element(isem, console, options, layout):
    isem.client(**options).send(layout(falling_curve()))
    page = console.page("/console/transactions/1")
    assert page.marked() == [("COD004", POINT)]
    assert "A quantity falls" in console.page(page.link("COD004")).text()


def test_a_schema_error_on_one_line_finds_its_element(console):
    document = sample("gen_offer_submit.xml").replace('price="64"', 'price="cheap"')
    page = console.submit(one_line(document))
    assert page.marked() == [("DOC002", '<point price="cheap" quantity="400"/>')]
    as_sent = console.page(page.link("As sent"))
    assert as_sent.texts("//div[@data-line]/@data-line") == ["1"]


def test_a_finding_that_needs_stored_data_goes_beside_its_transaction(console):
    pn = sample("pn_submit.xml")
    console.submit(pn)
    jump = '<pn_interval start_time="2027-01-15T12:00:00" start_mw="5"'
    jump += ' end_time="2027-01-15T23:00:00" end_mw="0"/>'
    page = console.submit(one_line(re.sub(r"<pn_interval.*/>", jump, pn, flags=re.S)))
    ((code, line),) = page.marked()
    assert (code, line.split()[0]) == ("PN010", "<sem_pn_submit")


@pytest.mark.parametrize("layout", [str, one_line])
def test_a_hint_stands_under_its_finding(isem, console, layout):
    document = layout(sample("pn_submit.xml").replace("GU_900001", "GU_90001"))
    checked = console.form("/console/send", document=document, action="check")
    submitted = console.submit(document)
    (finding,) = isem.journal()[0].findings
    assert "GU_900001" in finding.hint
    for page in (checked, submitted):
        assert page.texts("//*[@class='hint']") == [f"Hint {finding.hint}"] * 2


def test_a_planned_fault_that_struck_is_not_a_plain_pass(isem, console):
    isem.plan_fault("drop_after_commit")
    with pytest.raises(IsemError):
        isem.client().send(sample("pn_submit.xml"))
    isem.client().send(sample("pn_submit.xml"))
    plain, struck = (row[2] for row in console.page("/").rows(ROWS))
    assert struck == f"{plain} Planned: Dropped after the commit"
    assert "never got the response" in console.page("/console/transactions/1").text()
    assert console.page("/console/transactions/2").texts("//*[@id='struck']") == []


def test_the_list_counts_each_verdict_among_the_entries_found(console):
    for document in (falling_curve(), sample("pn_submit.xml"), falling_curve()):
        console.submit(document)
    counts = "//nav[contains(@class, 'counts')]/a"
    failed = console.page(console.page("/").link("Failed: 2"))
    assert (ids(failed), failed.texts(counts)) == ([3, 1], ["3 entries", "Passed: 1", "Failed: 2"])
    assert console.page("/", search="sem_pn").texts(counts) == ["1 entry", "Passed: 1"]


def test_rules_say_whose_words_their_messages_are(console):
    rows = console.page("/console/rules").rows("//table")
    marked = {row[0] for row in rows if row[1].endswith("official wording")}
    assert ("RES001" in marked, "DOC003" in marked) == (True, False)
    assert "specification's own" in console.page("/console/rules/RES001").text("//*[@id='wording']")
    assert "our words" in console.page("/console/rules/DOC003").text("//*[@id='wording']")
    assert {row[0][:3] for row in console.page("/console/rules", search="gat").rows("//table")} == {
        "GAT"
    }


def test_a_fault_is_listed_and_shown_at_its_line(console):
    envelope = '<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/">\n<e:Body>\n'
    console.post(f"{console.url}/market", f"{envelope}<wrong/>\n</e:Body></e:Envelope>")
    assert console.page("/", validation="FAULT").rows(ROWS)[0][1] == "Fault"
    assert console.page("/console/transactions/1").marked() == [("", "<wrong/>")]
    assert "faultstring" in console.page("/console/transactions/1", view="response").text()


def test_what_participants_send_stays_text(console):
    console.submit(falling_curve())
    hostile = SCRIPT.replace("<", "&lt;")
    console.submit(sample("pn_submit.xml").replace("TRADER1", hostile))
    console.post(f"{console.url}/market", f"</textarea>{SCRIPT}\0\xff".encode("latin-1"))
    assert console.page("/console/transactions/1").text("//td[@class='external-id']") == SCRIPT
    assert 1 in ids(console.page("/", search=SCRIPT))
    paths = ["/", f"/?search=%22>{SCRIPT}", f"/console/units?search=%22>{SCRIPT}"]
    for number in (1, 2, 3):
        entry = f"/console/transactions/{number}"
        paths += [entry, f"{entry}?view=response", f"/console/send?again={number}"]
    for path in paths:
        page = console.page(path)
        assert page.texts("//script/@src | //script/text()") == ["/console/static/console.js"]
        assert "default-src 'none'" in page.response.headers["Content-Security-Policy"]


def test_a_download_is_the_bytes_as_sent_and_never_a_page(console):
    body = f"<html>{SCRIPT}</html>".encode("utf-16")
    console.form("/console/send", files={"file": ("a.xml", body)}, action="submit")
    response = console.get(f"{console.url}/console/transactions/1/request")
    assert response.content == body
    assert response.headers["Content-Type"] == "application/octet-stream"
    assert response.headers["Content-Disposition"] == "attachment; filename=0000000001-request.xml"
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert "sandbox" in response.headers["Content-Security-Policy"]


def test_a_long_document_is_cut_but_keeps_its_findings(console):
    document = falling_curve().replace("<bids_offers>", "<bids_offers>" + "\n" * 20_000)
    page = console.submit(document)
    assert page.marked() == [("COD004", POINT)]
    assert len(page.root.xpath("//div[@data-line]")) < 2000


def test_pages_follow_a_search_in_both_directions(console):
    for number in range(1, 241):
        console.post(f"{console.url}/_isem/transactions", "<" if number % 2 else "<a/>")
    pages = [console.page("/", search="doc001")]
    while older := pages[-1].link("Older"):
        pages.append(console.page(older))
    assert [number for page in pages for number in ids(page)] == list(range(239, 0, -2))
    assert pages[2].text("//*[@id='position']") == "101\u2013120 of 120"
    assert ids(console.page(pages[2].link("Newer"))) == ids(pages[1])
    assert ids(console.page(pages[1].link("Newer"))) == ids(pages[0])


def test_an_export_replays_with_what_set_it_up(isem, console, tmp_path):
    choice = sample("technical_offer_choice_submit.xml").replace('number="1"', 'number="2"')
    console.submit(sample("gen_technical_offer_submit.xml"))
    console.submit(choice)
    isem.approve_technical_offer("GU_900001", 2)
    console.submit(falling_curve())
    links = {
        "one": console.submit(choice).link("Export as a scenario"),
        "found": console.page("/", search="choice").link("Export these as a scenario"),
    }
    for name, entries in (("one", "135"), ("found", "1235")):
        text = console.get(console.url + links[name]).text
        steps = tomllib.loads(text)["steps"]
        assert "".join(re.search(r"\d", step["name"])[0] for step in steps) == entries
        (tmp_path / f"{name}.toml").write_text(text)
    result = run_isem("replay", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr


def test_a_check_sees_what_is_held_and_stores_nothing(isem, console):
    choice = sample("technical_offer_choice_submit.xml").replace('number="1"', 'number="2"')

    def verdict():
        page = console.form("/console/send", document=choice, action="check")
        return page.text("//*[@id='checked']/span")

    assert verdict() == "Failed"
    console.submit(sample("gen_technical_offer_submit.xml"))
    isem.approve_technical_offer("GU_900001", 2)
    assert verdict() == "Passed"
    assert len(isem.journal()) == 2
    assert "set 2" not in console.page("/console/units/GU_900001").text()


@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1", "windows-1252", "UTF-8"])
def test_text_survives_upload_check_and_resubmission(console, encoding):
    document = sample("pn_submit.xml").replace("UTF-8", encoding).replace("pn-1", "Éire")
    file = {"file": ("pn.xml", document.encode(encoding))}
    checked = console.form("/console/send", files=file, action="check")
    page = console.submit(checked.root.xpath("string(//textarea)").replace("\n", "\r\n"))
    assert page.rows("//table") == [["Passed", "sem_pn_submit", "GU_900001", "Éire"]]


def test_a_journalled_envelope_can_be_sent_again(isem, console):
    isem.client().send(falling_curve())
    text = console.page("/console/send", again=1).root.xpath("string(//textarea)")
    assert "Envelope" in text
    page = console.submit(text.replace('quantity="100"', 'quantity="300"'))
    assert page.text("//h1") == "Transaction 2 Passed"


@pytest.mark.parametrize("now", [NOW, "2027-10-30T09:00:00Z", "2027-03-26T23:30:00Z"])
def test_the_samples_are_dated_for_the_clock(now):
    groups = sample_names()
    names = [name for title in groups if title != "Registration" for name in groups[title]]
    assert len(names) > len(list(SAMPLES.glob("*.xml")))
    with Emulator(now=now) as emulator, Console(emulator.url) as console:
        for name in names:
            text = console.page("/console/send", sample=name).root.xpath("string(//textarea)")
            page = console.submit(text.removeprefix("\n"))
            assert page.text("//h1/span") in ("Passed", "Warning"), (name, page.marked())


def test_an_upload_of_another_market_has_its_findings_at_their_lines(console):
    bid = "1-24,,{(30,0),(30,100),(45)},{(300,5,5)},N,N,N,500,12000;"
    head = "PM,RTEM,20270114,DEMO_ON,TRADER1,1.0,NORMAL;\n*\n"
    file = f"{head}GENERATOR,DEMO-GAS.G1,,2400,10,SUBMIT,NORMAL;\n{bid}\n*"
    checked = console.form("/console/send", document=file, action="check")
    assert ("IES003", bid) in checked.marked()
    assert console.submit(file).marked() == checked.marked()
    assert '"market": "ieso"' in console.page("/console/transactions/1", view="response").text()


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/?before=soon", 400, "before"),
        ("/console/transactions/7", 404, "no transaction 7"),
        (f"/console/transactions/{10**30}", 404, "no transaction"),
        ("/console/transactions/scenario", 400, "no such entries"),
        ("/console/send?sample=../setup.cfg", 404, "no such sample"),
        ("/console/rules/XYZ", 404, "no rule XYZ"),
        ("/console/units/GU_1", 404, "no unit GU_1"),
        ("/console/units?date=0001-01-01", 400, "not a date"),
        ("/console/reports/nothing.xml", 404, "nothing.xml"),
        ("/console/reports?participant=PT_1", 404, "no participant PT_1"),
        ("/console/nowhere", 404, "no such page"),
    ],
)
def test_a_bad_address_gets_a_page_that_names_the_cause(console, path, status, cause):
    assert cause in console.page(path, status).text()


def test_a_registration_is_found_by_its_external_id_and_names_its_user(isem, console):
    isem.client().registration_submit(UserDetails(user_name="TRADER3", external_id="hr-17"))
    assert ids(console.page("/", search="hr-17")) == [1]
    parts = console.page("/console/transactions/1").rows("//table")
    assert parts == [["Passed", "user", "TRADER3", "hr-17"]]


def test_a_report_is_downloaded_from_the_journal_under_its_own_name(console):
    console.submit(sample("reports/own_pn_download.xml"))
    response = console.get(f"{console.url}/console/transactions/1/response")
    name = response.headers["Content-Disposition"].partition("=")[2]
    assert name == "MP_PhysicalNotifications_202701150000.csv"


def test_the_empty_page_says_when_the_samples_do_not_fit_the_registry(console):
    assert "refuses a sample" not in console.page("/").text()
    registry = {"participants": [{"name": "PT_1"}]}
    with Emulator(registry=registry) as emulator, Console(emulator.url) as other:
        assert "refuses a sample" in other.page("/").text()
