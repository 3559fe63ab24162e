"""A client that knows only the served WSDL."""

from decimal import Decimal

import pytest
import xmlschema
import zeep
from lxml import etree
from zeep.plugins import HistoryPlugin

HEADER = {
    "application_type": "BM",
    "trading_date": "2027-01-15",
    "participant_name": "PT_900001",
    "user_name": "TRADER1",
    "mode": "NORMAL",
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


def test_replies_conform_to_the_wsdl(isem):
    """Zeep itself accepts wrongly qualified replies."""
    history = HistoryPlugin()
    client = zeep.Client(isem.url + "/market?wsdl", plugins=[history])
    wsdl = etree.fromstring(client.transport.load(isem.url + "/market?wsdl"))
    schema = xmlschema.XMLSchema(etree.tostring(wsdl.find(".//{*}schema")).decode())

    transactions = {name: [case[0]] for name, case in CASES.items()}
    transactions["sem_technical_offer_choice"] = [GEN | {"set_number": 5}]
    reply = client.service.market_submit(**HEADER, **transactions)
    assert reply.market_submit.validation == "PASSED_PARTIAL"
    assert reply.market_submit.sem_technical_offer_choice[0].messages.error[0].code == "TOD005"
    assert list(schema.iter_errors(history.last_received["envelope"][0][0])) == []

    everything = [{"version_no": "1.0"}]
    reply = client.service.market_query(**HEADER, sem_gen_offer=everything, sem_pn_query=everything)
    assert len(reply.market_submit.sem_gen_offer) == 5
    assert list(schema.iter_errors(history.last_received["envelope"][0][0])) == []
