"""SEMO's public report API, over a real socket."""

import json

import pytest
import requests
from support import DAY, NOW, SAMPLES, run_isem, shared

from isem_emulator import Emulator

LIST = "/api/v1/documents/static-reports"
PRICE = "PUB_5MinImbalPrc_202701151730.xml"


def supply(folder, file_name, name, at):
    root = f'DatasetName="{name}" DatasetType="DAILY" Date="{DAY}" PublishTime="{at}"'
    row = f'<{name} ROW="1" ParticipantName="PT_900001" StartTime="{DAY}T12:00:00" MW="1.50"/>'
    (folder / file_name).write_text(f"<OutboundData {root}>{row}</OutboundData>")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    supply(folder, "wind.xml", "PUB_15MinAggWindFcst", "2027-01-15T06:00:00")
    supply(folder, "late.xml", "PUB_15MinAggWindFcst", "2027-01-20T06:00:00")
    supply(folder, "mine.xml", "MP_Statement", "2027-01-15T06:00:00")
    with Emulator(now=NOW, reports=folder, config={"operator_token": "secret"}) as emulator:
        emulator.client().send((SAMPLES / "pn_submit.xml").read_bytes())
        emulator.set_system("2027-01-15T17:30", "2027-01-15T18:00", imbalance_mwh=5, price=950.5)
        emulator.set_system("2027-01-15T18:00", "2027-01-15T19:00", price=-20)
        yield emulator


@pytest.fixture
def get(server):
    def get(path, status=200, **query):
        reply = requests.get(server.url + path, query, timeout=10)
        assert reply.status_code == status, reply.text
        return reply.json() if "json" in reply.headers["Content-Type"] else reply.content

    server.set_clock("2027-01-16T14:00:00Z")
    return get


def names(page):
    return [item["ResourceName"] for item in page["items"]]


def test_a_listed_file_is_the_one_that_soap_gives_and_has_a_json_form(server, get):
    page = get(LIST, name="PUB_5MinImbalPrc_", date_from=DAY, date_to=DAY, page_size=5)
    assert page["pagination"] == {
        "pageSize": 5,
        "currentPage": 1,
        "totalItems": 18,
        "totalPages": 4,
    }
    item = page["items"][0]
    assert (item["ResourceName"], item["PublishTime"]) == (PRICE, "2027-01-15T17:53:00")
    assert page["resourceBaseUri"] == f"{server.url}/documents"
    assert get(f"/documents/{PRICE}") == server.client().download_report(file_name=PRICE).content
    document = get(f"/api/v1/documents/{item['_id']}")
    assert document == get(f"/api/v1/documents/{PRICE}")
    assert document["rows"][0]["ImbalancePrice"] == 950.5


def test_answers_have_the_fields_of_semos(get):
    def real(name):
        return json.loads(shared(f"data/semo-layouts/api-{name}.json").read_bytes())

    ours, semos = get(LIST), real("static-reports-page-2019")
    assert (ours.keys(), ours["pagination"].keys()) == (semos.keys(), semos["pagination"].keys())
    assert list(ours["items"][0]) == [*semos["items"][0], "DateRetention"]
    ours = get("/api/v1/documents/PUB_30MinImbalCost_202701151730.xml")
    semos = real("document-PUB_30MinImbalCost_201910312230")
    assert (ours.keys(), list(ours["rows"][0])) == (semos.keys(), list(semos["rows"][0]))


@pytest.mark.parametrize(
    ("query", "stamps"),
    [
        ({"DPuG_ID": "BM-026"}, "1730 1800 1830"),
        ({"ReportName": "Balancing and Imbalance Market Cost View", "Date": ">2027-01-15"}, ""),
        ({"DPuG_ID": "BM-095", "sort_by": "PublishTime", "order_by": "DESC"}, "1830 1800 1730"),
        ({"DPuG_ID": "BM-025", "PublishTime": ">=2027-01-15T17:58<2027-01-15T18:08"}, "1735 1740"),
        ({"ResourceName": "5minimbalprc_20270115175", "Date": DAY}, "1750 1755"),
        ({"DPuG_ID": "BM-026", "page": 2, "page_size": 2, "name": ""}, "1830"),
    ],
)
def test_a_list_is_narrowed_sorted_and_paged(get, query, stamps):
    assert [name[-8:-4] for name in names(get(LIST, **query))] == stamps.split()


def test_a_long_range_lists_each_file_once(get):
    found = names(get(LIST, DPuG_ID="BM-003", date_from="2026-11-02"))
    assert [name[-16:-8] for name in found] == ["20261201", "20270101"]


def test_rows_are_queried_across_files(get):
    times = ">=2027-01-15T17:30:00<=2027-01-15T18:00:00"
    page = get("/api/v1/dynamic/BM-026", StartTime=times, sort_by="ImbalanceSettlementPrice")
    assert [row["ImbalanceSettlementPrice"] for row in page["items"]] == [-20, 950.5]
    meter = get("/api/v1/dynamic/BM-086", ResourceName="GU_900001", ParticipantName="")["items"]
    assert (len(meter), meter[24]["MeteredMW"]) == (48, 140)
    assert [row["MW"] for row in get("/api/v1/dynamic/BM-016")["items"]] == [1.5]


def test_nothing_private_or_not_yet_due_is_shown(server, get):
    everything = get(LIST, page_size=5000)
    assert [name for name in names(everything) if not name.startswith("PUB_")] == ["wind.xml"]
    (item,) = (each for each in everything["items"] if each["ResourceName"] == PRICE)
    server.set_clock("2027-01-15T17:52:59Z")
    for name in (
        PRICE,
        item["_id"],
        "late.xml",
        "mine.xml",
        "MP_CommercialOfferData_202701150000.xml",
    ):
        get(f"/documents/{name}", 404)
        get(f"/api/v1/documents/{name}", 404)
    assert get(LIST, name="PUB_5Min")["items"] == get("/api/v1/dynamic/BM-025")["items"] == []
    assert get("/api/v1/dynamic/BM-023", TradeDate=DAY)["items"] == []


@pytest.mark.parametrize(
    ("path", "status", "problem"),
    [
        (f"{LIST}?page=0", 400, "page must be"),
        (f"{LIST}?Date=yesterday", 400, "Date must be a date"),
        (f"{LIST}?date_to=2027-02-30", 400, "date_to: "),
        (f"{LIST}?date_from=2019-01-01", 400, "more than 400 days"),
        (f"{LIST}?sort_by=Colour", 400, "sort_by must be one of"),
        (f"{LIST}?order_by=up", 400, "ASC or DESC"),
        ("/api/v1/dynamic/BM-999", 404, "BM-026"),
        ("/api/v1/nothing", 404, "static-reports"),
        ("/documents/%FF%00", 404, "No published report"),
    ],
)
def test_a_bad_request_names_its_cause(get, path, status, problem):
    assert problem in get(path, status)["error"]


def test_it_needs_no_token_but_takes_only_reads_and_no_foreign_page(server, get):
    get("/_isem/system", 401)
    assert requests.post(server.url + LIST, timeout=10).status_code == 405
    foreign = {"Origin": "http://elsewhere.example"}
    assert requests.get(server.url + LIST, headers=foreign, timeout=10).status_code == 403


def test_under_tls_any_of_the_markets_certificates_will_do(tmp_path):
    assert run_isem("certs", tmp_path / "certs").returncode == 0
    options = {"verify": str(tmp_path / "certs/ca.pem"), "timeout": 10}
    with Emulator(now=NOW, tls=tmp_path / "certs") as emulator:
        cert = str(tmp_path / "certs/VIEWER1@PT_900001.pem")
        assert requests.get(emulator.url + LIST, cert=cert, **options).json()["items"]
        with pytest.raises(requests.ConnectionError):
            requests.get(emulator.url + LIST, **options)
