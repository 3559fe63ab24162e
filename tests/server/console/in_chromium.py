"""The console in a real browser. `make browser-test` runs this file by name."""

import base64
import statistics
import time

import pytest
from chromium import chromium
from console_support import SCRIPT, Console, falling_curve, sample
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select
from support import NOW, SAMPLES, Market, utc

from isem_emulator import Emulator
from isem_emulator.engine.context import Request

PAGES = (
    "/",
    "/console/transactions/1",
    "/console/transactions/3",
    "/console/transactions/3?view=response",
    "/console/units",
    "/console/units/GU_900001",
    "/console/market",
    "/console/market/reset",
    "/console/reports",
    "/console/reports/PUB_DailyTechnicalOfferData_202701110915.xml",
    "/console/balancing",
    "/console/send?sample=pn_submit.xml",
    "/console/rules",
    "/console/rules/COD004",
)


@pytest.fixture(scope="module")
def running():
    with chromium() as browser:
        yield browser


@pytest.fixture
def browser(running, isem):
    running.screen()
    running.open(isem.url)
    yield running
    running.open("about:blank")
    # A script's error or a breach of the content security policy fails any test.
    log = running.driver.get_log("browser")
    assert [each for each in log if each["source"] != "network"] == []


def test_submitting_a_sample_draws_its_curve(browser, isem):
    browser.press("Send")
    Select(browser.one("[name=sample]")).select_by_visible_text("pn_submit.xml")
    browser.press("Load")
    browser.press("Check")
    assert browser.texts("#checked .verdict") == ["Passed"]
    assert isem.journal() == []
    browser.press("Submit")
    assert browser.texts("h1") == ["Transaction 1 Passed"]
    browser.press("GU_900001")
    plot, curve = browser.one("svg.day").rect, browser.one("path.pn").rect
    assert curve["width"] == pytest.approx(plot["width"], abs=3)
    assert curve["height"] == pytest.approx(plot["height"] * 390 / 400, abs=3)


def test_uploading_a_file(browser):
    browser.press("Send")
    browser.one("[type=file]").send_keys(str(SAMPLES / "demand_offer_submit.xml"))
    browser.press("Submit")
    assert browser.texts(".parts td")[:3] == ["Passed", "sem_demand_offer", "DSU_900006"]


def test_a_refusal_arrives_live_and_leads_to_its_rule(browser, isem):
    assert browser.texts("h2") == ["Nothing has been sent yet"]
    isem.client(transport="vendor", mtom=True).send(falling_curve())
    browser.press("sem_gen_offer GU_900001")
    assert browser.texts(".line:has(+ .finding)") == ['<point price="88.15" quantity="100"/>']
    assert browser.texts(".external-id") == [SCRIPT]
    assert len(browser.texts("script")) == 1
    browser.press("COD004")
    assert browser.texts("h2")[0].startswith("A quantity falls")


def test_approving_a_set_lets_it_be_chosen(browser, isem):
    client = isem.client()
    choice = sample("technical_offer_choice_submit.xml").replace('number="1"', 'number="2"')
    browser.press("Market")
    client.send(sample("gen_technical_offer_submit.xml"))
    assert not client.send(choice).success
    browser.press("Approve")
    assert browser.texts(".notice") == ["Approved: GU_900001 set 2."]
    assert client.send(choice).success


def test_moving_the_clock(browser, isem):
    browser.press("Market")
    browser.press("To the next gate")
    assert isem.now == utc("13T10:30")
    browser.fill("#amount", "90")
    browser.press("Advance")
    assert browser.texts("#clock b") == ["12:00:00"]
    browser.fill("#now", "2027-10-31T01:30")
    browser.press("Set")
    assert "comes twice" in browser.one("[role=alert]").text
    Select(browser.one("[name=zone]")).select_by_visible_text("UTC+1")
    browser.press("Set")
    assert isem.now == utc("2027-10-31T00:30")
    isem.advance_clock(3600)
    browser.until(lambda: browser.texts("#clock > *")[1:3] == ["01:30:00", "UTC+0"])


def test_planning_a_fault_and_resetting(browser, isem):
    browser.press("Market")
    browser.one("#faults + details summary").click()
    Select(browser.one("[name=kind]")).select_by_value("delay")
    assert not browser.one("[name=status]").is_displayed()
    browser.press("Plan")
    assert browser.texts("#faults td")[0] == "Delay: 5 s"
    browser.press("Reset…")
    browser.press("Keep everything")
    assert browser.texts("#faults td")
    browser.press("Reset…")
    browser.press("Delete and reset")
    assert browser.texts("#faults td") == []


def test_a_short_system_leads_to_the_unit_that_was_dispatched(browser, isem):
    for name in ("pn_submit.xml", "gen_offer_submit.xml"):
        isem.client().send(sample(name))
    browser.press("Balancing")
    browser.fill("[name=imbalance_mwh]", "22")
    browser.press("Set")
    assert browser.texts(".notice")[0].startswith("System short by 22 MWh")
    with browser.leaving():
        browser.one(".prices a:last-of-type rect").click()
    assert browser.texts("#period h2")[0].startswith("17:55")
    isem.set_system("2027-01-15T17:55Z", "2027-01-15T18:00Z", imbalance_mwh=22, price=950)
    browser.until(lambda: "€950.00" in browser.texts("#period h2")[0])
    browser.press(browser.texts(".ranked a")[0])
    assert browser.one("path.moved").rect["height"] > 5


def test_a_report_is_filtered_as_you_type_and_a_phone_shows_its_figures(browser, isem):
    isem.client().send(sample("pn_submit.xml"))
    isem.set_clock("2027-01-16T10:00Z")
    browser.screen(390)
    browser.press("Reports")
    browser.press("Final Physical Notifications Report")
    figure = browser.one("tbody tr td:nth-last-child(2)").rect
    assert 0 < figure["x"] < figure["x"] + figure["width"] < 390
    browser.keys("/", "GU_900002")
    browser.until(lambda: browser.texts("#results .card") == ["No row matches."])


def test_the_keyboard_alone_finds_and_opens_a_transaction(browser, isem):
    client = isem.client()
    for document in (falling_curve(), sample("pn_submit.xml"), falling_curve()):
        client.send(document)
    browser.keys("/", "cod004")
    browser.until(lambda: browser.texts("td.id") == ["3", "1"])
    browser.keys(Keys.TAB, Keys.TAB, "j", "j")
    # The focus stays on its row while another arrives above it.
    client.send(falling_curve())
    browser.until(lambda: browser.texts("td.id") == ["4", "3", "1"])
    with browser.leaving():
        browser.keys(Keys.ENTER)
    assert browser.texts("h1") == ["Transaction 1 Failed"]
    with browser.leaving():
        browser.keys("k")
    assert browser.texts("h1") == ["Transaction 2 Passed"]


@pytest.mark.parametrize(("width", "scheme"), [(360, "dark"), (800, "light"), (1280, "dark")])
def test_every_page_fits_its_screen_and_loads_only_its_own_files(browser, isem, width, scheme):
    for document in (sample("pn_submit.xml"), sample("gen_technical_offer_submit.xml")):
        isem.client().send(document)
    isem.client().send(falling_curve())
    isem.set_system("2027-01-15T17:00Z", "2027-01-15T18:00Z", imbalance_mwh=22)
    browser.screen(width, 700, scheme)
    run = browser.driver.execute_script
    for path in PAGES:
        browser.open(isem.url + path)
        run("document.querySelectorAll('details').forEach(e => e.open = true)")
        assert run("return performance.getEntriesByType('navigation')[0].responseStatus") == 200
        assert run("return document.documentElement.scrollWidth") <= width, path
        loaded = run("return performance.getEntriesByType('resource').map(e => e.name)")
        assert {each.partition("/console/")[0] for each in loaded} == {isem.url}
        red = run("return getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]")
        assert (int(red) < 128) == (scheme == "dark")


def test_a_wide_report_prints_within_a_landscape_page(browser, isem):
    browser.open(isem.url + PAGES[9])
    command = browser.driver.execute_cdp_cmd
    pdf = base64.b64decode(command("Page.printToPDF", {"preferCSSPageSize": True})["data"])
    assert b"/MediaBox [0 0 792 612]" in pdf
    # The width of that page within its margins.
    browser.screen(965)
    command("Emulation.setEmulatedMedia", {"media": "print"})
    assert not browser.one("header").is_displayed()
    assert browser.driver.execute_script("return document.documentElement.scrollWidth") <= 965


def test_a_sandbox_behind_the_operator_s_token_is_live_too(browser):
    with Emulator(now=NOW, config={"operator_token": "secret"}) as emulator:
        with Console(emulator.url) as operator:
            operator.auth = "operator", "secret"
            operator.post(f"{emulator.url}/_isem/sandboxes", json={"name": "ci"})
            browser.open(emulator.url.replace("//", "//operator:secret@") + "/s/ci/")
            operator.post(f"{emulator.url}/s/ci/_isem/transactions", falling_curve())
        browser.until(lambda: browser.texts("td.id") == ["1"])
        browser.keys("/", "nothing")
        browser.until(lambda: browser.texts("td.none"))
        browser.press("Market")
        browser.press("To the next gate")
        assert (browser.texts("#clock b"), emulator.now) == (["10:30:00"], utc(NOW))


def test_the_list_is_quick_with_10_000_entries(browser, tmp_path):
    market, pn = Market(db=tmp_path / "m.db"), sample("pn_submit.xml").encode()
    for number in range(10_000):
        market.engine.process(Request(pn if number % 100 else falling_curve().encode()))
    market.engine.close()
    with Emulator(db=tmp_path / "m.db", now=NOW) as emulator:
        for query, position in (
            ("", "1\u201350 of 10,000"),
            ("?search=cod004", "1\u201350 of 100"),
            ("?search=pn_submit&before=100", "9,803\u20139,852 of 9,900"),
        ):
            seconds = []
            for _ in range(5):
                start = time.perf_counter()
                browser.open(f"{emulator.url}/{query}")
                seconds.append(time.perf_counter() - start)
            assert browser.texts("#position") == [position]
            print(f"/{query} loads in {statistics.median(seconds) * 1000:.0f} ms")
            assert min(seconds) < 2
