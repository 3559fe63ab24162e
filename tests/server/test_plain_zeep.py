"""A client that knows only the served WSDL."""

from decimal import Decimal

import pytest
import xmlschema
import zeep
from lxml import etree
from zeep.plugins import HistoryPlugin

from isem_emulator.market.registration import DATASETS

SENDER = {"participant_name": "PT_900001", "user_name": "TRADER1", "mode": "NORMAL"}
HEADER = SENDER | {
    "application_type": "BM",
    "trading_date": "2027-01-15",
    "date_type": "SUBMISSION",
}
DAY = {"start_time": "2027-01-14T23:00:00", "end_time": "2027-01-15T23:00:00"}
GEN = {"resource_name": "GU_900001", "version_no": "1.0"}
DSU = {"resource_name": "DSU_900006", "version_no": "1.0"}
PENDING = {"status": "RECEIVED_OR_PENDING"}
COD = {
    "type": "SIMPLE",
    "inc_curve_detail": {"point": [{"price": Decimal("99.5"), "quantity": 20}]},
    "dec_curve_detail": {"point": [{"price": 60, "quantity": 20}]},
}
CASES = {
    "sem_gen_offer": (
        GEN | {"standing_flag": False, "cod_detail": [COD]},
        GEN,
        lambda found: found.cod_detail[-1].inc_curve_detail.point[0].price == Decimal("99.5"),
    ),
    "sem_demand_offer": (
        DSU
        | {"standing_flag": False}
        | {"forecast": [DAY | {"maximum_mw": 17, "minimum_mw": 0, "minimum_output_mw": 0}]},
        DSU,
        lambda found: found.forecast[0].maximum_mw == 17,
    ),
    "sem_gen_technical_offer": (
        GEN | {"set_number": 3, "ramp_rate": [{"type": "up", "point": [{"rate": 7}]}]},
        GEN | PENDING,
        lambda found: (found.set_number, found.ramp_rate[0].point[0].rate) == (3, 7),
    ),
    "sem_demand_technical_offer": (
        DSU | {"set_number": 4, "down_time": {"min": 1, "max": 3}},
        DSU | PENDING,
        lambda found: (found.set_number, found.down_time.max) == (4, 3),
    ),
    "sem_technical_offer_choice": (
        GEN | {"set_number": 1},
        GEN,
        lambda found: (found.set_number, found.start_time.hour) == (1, 23),
    ),
    "sem_pn_submit": (
        GEN | {"pn_interval": [DAY | {"start_mw": -5, "end_mw": Decimal("350.125")}]},
        GEN,
        lambda found: found.pn_interval[0].end_mw == Decimal("350.125"),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_submits_and_queries(isem, name):
    submission, query, holds = CASES[name]
    service = zeep.Client(isem.url + "/market?wsdl").service
    reply = service.market_submit(**HEADER, **{name: [submission]})
    assert (reply.processing_statistics.valid, reply.market_submit.validation) == (1, "PASSED")
    reply = service.market_query(**HEADER, **{name.replace("pn_submit", "pn_query"): [query]})
    (found,) = reply.market_submit[name]
    assert holds(found)


@pytest.fixture
def call(isem):
    """Holds each reply to the WSDL, since zeep itself accepts wrongly qualified ones."""
    history = HistoryPlugin()
    client = zeep.Client(isem.url + "/market?wsdl", plugins=[history])
    wsdl = etree.fromstring(client.transport.load(isem.url + "/market?wsdl"))
    schema = xmlschema.XMLSchema(etree.tostring(wsdl.find(".//{*}schema")).decode())

    def call(operation, **arguments):
        reply = client.service[operation](**arguments)
        assert list(schema.iter_errors(history.last_received["envelope"][0][0])) == []
        return reply

    return call


def test_replies_conform_to_the_wsdl(call):
    transactions = {name: [case[0]] for name, case in CASES.items()}
    transactions["sem_technical_offer_choice"] = [GEN | {"set_number": 5}]
    reply = call("market_submit", **HEADER, **transactions)
    assert reply.market_submit.validation == "PASSED_PARTIAL"
    assert reply.market_submit.sem_technical_offer_choice[0].messages.error[0].code == "TOD005"

    everything = [{"version_no": "1.0"}]
    reply = call("market_query", **HEADER, sem_gen_offer=everything, sem_pn_query=everything)
    assert len(reply.market_submit.sem_gen_offer) == 8


def test_reports(isem, call):
    def report(**request):
        request |= {"request_type": "REPORT", "version_no": "1.0"}
        reply = call(
            "market_report", **SENDER, application_type="MARKET_REPORT", report_request=request
        )
        return reply.market_report.report_request

    call("market_submit", **HEADER, sem_pn_submit=[CASES["sem_pn_submit"][0]])
    wanted = {"report_name": "PUB_DailyFinalPhysicalNotifications", "trade_date": "2027-01-15"}
    assert report(action="DOWNLOAD", **wanted).validation == "FAILED"
    isem.set_clock("2027-01-16T10:00:00Z")
    (item,) = report(action="LIST", **wanted).report_item
    file = report(action="DOWNLOAD", file_name=item.file_name).report_file
    assert (file.file_name, file._value_1) == (item.file_name, isem.journal()[0].response)
    assert b'EndMW="350.125"' in file._value_1


def test_registration_and_market_status(call):
    user = {"user_name": "TRADER3", "full_name": "Night desk", "version_no": "1.0"}
    assert call("registration_submit", **SENDER, user=[user]).registration_submit.success
    every = {name: [{"version_no": "1.0"}] for name in DATASETS}
    found = call("registration_query", **SENDER, **every).registration_submit
    assert {each.user_name for each in found.user} == {"TRADER1", "VIEWER1", "TRADER3"}
    assert call("market_status_query", **SENDER).market_status.market_time.hour == 10


def test_the_wsdl_has_the_datasets_in_the_order_of_the_replies(isem):
    client = zeep.Client(isem.url + "/market?wsdl")
    for name in ("DatasetSubmission", "DatasetQuery"):
        elements = client.get_type(f"{{urn:isem-emulator:market}}{name}").elements
        assert [each for each, _ in elements] == ["messages", *DATASETS]
