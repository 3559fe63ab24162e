"""The expected figures are worked out by hand from the two units' offers."""

import pytest
from balancing_support import PRICES_HEADER, flat, offer
from console_support import SCRIPT
from support import DAY, NOW, utc

from isem_emulator import run_replay
from isem_emulator.documents import parsing, writing

PAGE = "/console/balancing"
HALF_HOUR = {"start": "2027-01-15T17:30", "end": "2027-01-15T18:00"}
REGISTRY = """
[[participants]]
name = "PT_900001"
users = [{ name = "TRADER1" }]
""" + "".join(
    f'[[units]]\nname = "{name}"\nparticipant = "PT_900001"\nkind = "dispatchable"\n'
    for name in ("GU_1", "GU_2")
)


@pytest.fixture
def isem_options(tmp_path):
    (tmp_path / "registry.toml").write_text(REGISTRY)
    return {"now": NOW, "registry": tmp_path / "registry.toml"}


@pytest.fixture(autouse=True)
def offers(console):
    """GU_1 can add 5 MWh a period at 100 and more at 150, and GU_2 can add 5 MWh at 120."""
    transactions = [
        offer("GU_1", [(100, 260), (150, 400)], [(40, 170), (80, 400)], minimum=140),
        offer("GU_2", [(120, 400)], [(60, 400)], maximum=160, minimum=76),
        flat("GU_1", 200),
        flat("GU_2", 100),
    ]
    document = writing.request("market_submit", DAY, "PT_900001", "TRADER1", transactions)
    reply = console.post(f"{console.url}/_isem/transactions", parsing.serialise(document))
    assert reply.headers["X-Isem-Validation"] != "FAILED"


def give(console, form="state", **fields):
    return console.form(f"{PAGE}/{form}?date={DAY}", **(HALF_HOUR | fields))


def load(console, text, **fields):
    return console.form(f"{PAGE}/report?date={DAY}", files={"file": ("a.csv", text)}, **fields)


def in_force(console):
    return console.get(f"{console.url}/_isem/system").json()["system"]


def blocks(page):
    """Each block of the picture: its role, and where it starts and ends along the MWh axis."""
    ticks = [float(each) for each in page.texts("//svg[@class='plot stack']/text[@dy='16']")]
    found = []
    for rect in page.root.xpath("//svg[@class='plot stack']//rect"):
        x, width = (float(rect.get(name)[:-1]) / 100 for name in ("x", "width"))
        ends = (round(ticks[0] + at * (ticks[-1] - ticks[0]), 1) for at in (x, x + width))
        found.append((rect.get("class"), *ends))
    return found


def test_a_short_system_shows_the_offers_that_set_its_price(console):
    page = give(console, imbalance_mwh="14")
    # The dearest 10 MWh are 4 at 150, 5 at 120 and 1 at 100.
    assert page.text("//*[@id='period']//h2") == "17:30\u201317:35: €130.00/MWh"
    assert page.text("//*[@id='cause']").startswith("The price was set by GU_1 and GU_2.")
    assert page.rows("//*[@id='ranked']") == [
        ["GU_1", "5", "100.00", "0.2", "1", "Not marginal"],
        ["GU_2", "5", "120.00", "1", "1", "Not marginal"],
        ["GU_1", "4", "150.00", "1", "1", ""],
    ]
    assert blocks(page) == [
        ("counted", 0, 4),
        ("setting", 4, 5),
        ("setting", 5, 10),
        ("setting", 10, 14),
    ]
    assert page.rows("//*[@id='half-hours']") == [["17:30", "130.00", "14", *["130.00"] * 6]]
    # 18.5 and 19 hours into the day, on a scale that ends at 150.
    assert page.texts("//path[@class='half-hours']/@d") == ["M77.083 13.333L79.167 13.333"]


def test_a_long_system_is_drawn_to_the_left_of_zero(console):
    give(console, "instruction", unit="GU_2", mw="112")
    page = give(console, imbalance_mwh="-1")
    # GU_1 goes down by 2 MWh, of which one makes up for GU_2.
    assert blocks(page) == [("left-out", -2, -1), ("setting", -1, 0), ("left-out", 0, 1)]
    assert page.text("//*[@id='period']//h2").endswith("€80.00/MWh")
    assert page.rows("//*[@id='ranked']")[1][-1] == "Instructed"


@pytest.mark.parametrize(
    ("fields", "price", "cause"),
    [
        ({"imbalance_mwh": "14", "price": "-950"}, "-€950.00", "was pinned"),
        ({"imbalance_mwh": "0", "backup_price": "77"}, "€77.00", "no net imbalance"),
        ({"imbalance_mwh": "90", "backup_price": "600"}, "€600.00", "could not meet it all"),
    ],
)
def test_a_price_that_no_offer_set_says_so(console, fields, price, cause):
    page = give(console, **fields)
    assert page.text("//*[@id='period']//h2").endswith(f" {price}/MWh")
    assert cause in page.text("//*[@id='cause']")
    assert "GU_" not in page.text("//*[@id='cause']")


def test_dispatch_is_drawn_over_the_pn(console):
    give(console, "instruction", unit="GU_1", mw="100")
    page = console.page("/console/units/GU_1")
    assert page.texts("//path[@class='dispatch']/@d") == ["M77.083 75L79.167 75"]
    assert "0 MWh above its PN and 50 MWh below" in page.text()
    assert page.rows("//*[@id='moves']")[0] == ["17:30", "200", "100", "Instructed"]
    listed = console.page(console.page(PAGE).link("See each unit's dispatch"))
    assert [(row[0], row[6]) for row in listed.rows("//tbody")] == [("GU_1", "-50")]


def test_forms_take_local_time_and_offer_utc_in_the_repeated_hour(console):
    give(console, start="2027-07-15T17:30", end="2027-07-15T18:00", price="5")
    assert utc(in_force(console)[0]["start"][:16]) == utc("2027-07-15T16:30")
    form = console.page(PAGE, period="2027-10-31T00:30:00Z").root.get_element_by_id("state")
    page = console.form(form.action, **dict(form.form_values()) | {"price": "9"})
    assert page.text("//*[@id='period']//h2").startswith("01:30 UTC+1\u201301:35 UTC+1: €9.00")


def test_semo_s_prices_are_loaded_and_lead_to_their_own_date(console):
    rows = "2023-11-19T17:30:00,19.378,145.84,N,27.86\n2023-11-19T17:35:00,,,Y,30\n"
    page = load(console, PRICES_HEADER + rows)
    assert "Loaded 2 periods" in page.text()
    assert page.text("//*[@id='period']//h2") == "17:30\u201317:35: €145.84/MWh"
    assert "pricing failed" in console.page(page.link("Later")).text("//*[@id='cause']")
    assert page.rows("//*[@id='half-hours']")[0][1] == "Not published without all six"
    assert console.page(PAGE, date=DAY).link("Sun 19 Nov 2023")


def test_loaded_imbalances_are_priced_by_the_held_offers(console):
    page = load(console, PRICES_HEADER + "2027-01-15T17:30:00,14,999,N,30\n", use="imbalance")
    assert page.text("//*[@id='period']//h2").endswith("€130.00/MWh")


@pytest.mark.parametrize(
    ("form", "fields", "cause"),
    [
        ("state", {}, "Give an imbalance"),
        ("state", {"price": SCRIPT}, "price"),
        ("state", {"price": "nan"}, "must be a number"),
        ("state", {"price": "99999"}, "price_cap"),
        ("state", {"price": "1", "start": "2027-01-15T17:31"}, "5-minute grid"),
        ("state", {"price": "1", "end": "2027-01-15T17:00"}, "must be after"),
        ("state", {"price": "1", "start": "2027-10-31T01:30"}, "comes twice"),
        ("instruction", {"unit": SCRIPT, "mw": "1"}, SCRIPT),
        ("instruction", {"unit": "GU_1"}, "both unit and mw"),
        ("report", {}, "Choose a file"),
    ],
)
def test_a_bad_form_names_the_cause_and_stores_nothing(console, form, fields, cause):
    page = give(console, form, **fields)
    assert (page.status, in_force(console)) == (400, [])
    assert cause in page.text("//*[@role='alert']")
    assert page.texts("//script/text()") == []
    if "price" in fields:
        assert page.texts("//input[@name='price']/@value") == [fields["price"]]


def test_a_broken_report_stores_none_of_its_rows(console):
    page = load(console, PRICES_HEADER + "2027-01-15T17:30:00,1,2,N,3\n2027-01-15T17:35:00,x,2,N,3")
    assert (page.status, in_force(console)) == (400, [])
    assert "line 3" in page.text("//*[@role='alert']")
    console.page(PAGE, 400, period="soon")


def test_the_journal_says_what_was_given_and_replays_it(console, tmp_path):
    give(console, imbalance_mwh="-3.5", price="950")
    give(console, "instruction", unit="GU_1", mw="0")
    load(console, row := PRICES_HEADER + "2027-01-15T12:00:00,1,2,N,3\n")
    load(console, row, use="imbalance")
    assert console.page(PAGE).rows("//*[@id='in-force']") == [
        ["12:00\u201312:05", "System short by 1 MWh, back-up price €3.00"],
        ["17:30\u201318:00", "System long by 3.5 MWh, price pinned at €950.00"],
        ["17:30\u201318:00", "GU_1 instructed to 0 MW"],
    ]
    console.form(f"{PAGE}/clear")
    assert in_force(console) == []
    when = "from Fri 15 Jan 17:30 to 18:00"
    assert console.page("/").texts("//a[@class='row']")[:5] == [
        "Cleared every imbalance, price and instruction",
        "Loaded SEMO's imbalances, for held offers to price",
        "Loaded SEMO's prices",
        f"GU_1 instructed to 0 MW, {when}",
        f"System long by 3.5 MWh, price pinned at €950.00, {when}",
    ]
    entry = console.page("/console/transactions/2")
    assert (entry.link("Edit and send again"), "950" in entry.text("//code")) == (None, True)
    console.page("/console/send", 404, again=2)
    scenario = console.get(f"{console.url}/console/transactions/scenario").text
    (tmp_path / "scenario.toml").write_text(scenario)
    assert run_replay(tmp_path / "scenario.toml", registry=tmp_path / "registry.toml").success


def test_input_from_a_windows_file_is_described_too(console):
    body = '{"start": "2027-01-15T23:30:00Z", "end": "2027-01-16T00:30:00Z", "price": 5}'
    console.post(f"{console.url}/_isem/system", body.encode("utf-16"))
    assert console.page("/").texts("//a[@class='row']")[0] == (
        "Price pinned at €5.00, from Fri 15 Jan 23:30 to Sat 16 Jan 00:30"
    )


def test_every_price_file_of_a_day_can_be_opened(isem, console):
    give(console, imbalance_mwh="14")
    isem.set_clock("2027-01-15T19:00:00Z")
    reports = console.page("/console/reports", date=DAY)
    (path,) = reports.texts("//a[contains(@href, 'report=PUB_5MinImbalPrcSuppInfo')]/@href")
    files = console.page(path).root.find_class("row")
    assert [each.text[-4:] for each in files] == ["1755", "1750", "1745", "1740", "1735", "1730"]
    assert len(console.page(files[-1].get("href")).rows("(//table)[1]")) == 3
