import time

import pytest
from support import DAY, NOW, SAMPLES, messages

from isem_emulator import Emulator, OperatorError, PnQuery, SoapFaultError, TransportError

PN = (SAMPLES / "pn_submit.xml").read_bytes()
OFFER = (SAMPLES / "gen_offer_submit.xml").read_bytes()


def stored(client):
    return bool(client.market_query(DAY, PnQuery()).data)


def test_an_http_status_so_many_times(isem, isem_client):
    isem.plan_fault("http", status=503, times=2)
    for _ in range(2):
        with pytest.raises(TransportError) as caught:
            isem_client.send(PN)
        assert caught.value.status == 503
    assert not stored(isem_client)


def test_a_soap_fault(isem, isem_client):
    isem.plan_fault("soap_fault", message="Down for <maintenance>")
    with pytest.raises(SoapFaultError) as caught:
        isem_client.send(PN)
    assert (caught.value.code, caught.value.message) == ("Server", "Down for <maintenance>")
    assert isem.journal()[0].validation == "FAULT"
    assert not stored(isem_client)


def test_a_delay(isem, isem_client):
    isem.plan_fault("delay", seconds=0.3, times=2)
    began = time.monotonic()
    assert isem_client.send(PN).success
    assert time.monotonic() - began >= 0.3
    with pytest.raises(TransportError, match="in time"):
        isem.client(timeout=0.05).send(PN)


@pytest.mark.parametrize(("kind", "kept"), [("drop", False), ("drop_after_commit", True)])
def test_a_dropped_connection_is_never_answered_by_resending(isem, isem_client, kind, kept):
    assert not stored(isem_client)
    isem.plan_fault(kind)
    with pytest.raises(TransportError, match="no reply"):
        isem_client.send(PN)
    assert len(isem.journal()) == 2
    assert stored(isem_client) == kept


def test_a_rules_error_strikes_only_the_named_transaction(isem, isem_client):
    isem.plan_fault("rule", code="GAT004", transaction="sem_pn_submit")
    assert isem_client.send(OFFER).success
    assert messages(isem_client.send(PN)) == [
        "An error occurred when fetching data from the cm_market table for trading_date 2027-01-15"
    ]
    assert not stored(isem_client)


def test_a_rules_error_takes_values(isem, isem_client):
    isem.plan_fault("rule", code="COD004", values={"first": "3"})
    assert messages(isem_client.send(OFFER))[0].endswith("between points 3 and {second}.")
    isem.plan_fault("rule", code="HDR003")
    assert isem_client.send(OFFER).results[0].validation == "NOT_DONE"


def test_a_fault_waits_for_its_participant(isem, isem_client):
    isem.plan_fault("http", status=500, participant="PT_900002")
    assert isem_client.send(PN).success
    with pytest.raises(TransportError):
        stored(isem.client("PT_900002"))


def test_a_delayed_request_does_not_land_in_a_market_that_was_reset(isem):
    isem.plan_fault("delay", seconds=0.3)
    with pytest.raises(TransportError, match="in time"):
        isem.client(timeout=0.15).send(PN)
    isem.reset()
    time.sleep(0.4)
    assert isem.journal() == []


def test_a_delayed_request_is_stored_though_its_client_gave_up(isem, isem_client):
    isem.plan_fault("delay", seconds=0.2)
    with pytest.raises(TransportError, match="in time"):
        isem.client(timeout=0.05).send(PN)
    deadline = time.monotonic() + 10
    while not isem.journal() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert stored(isem_client)


def test_a_delay_does_not_hold_up_closing():
    with Emulator(now=NOW) as emulator:
        emulator.plan_fault("delay", seconds=60)
        with pytest.raises(TransportError, match="in time"):
            emulator.client(timeout=0.15).send(PN)
        began = time.monotonic()
    assert time.monotonic() - began < 2


def test_a_transaction_is_struck_in_its_other_spelling(isem):
    document = (SAMPLES / "demand_technical_offer_submit.xml").read_bytes()
    isem.plan_fault("soap_fault", transaction="sem_demand_technical_offer")
    with pytest.raises(SoapFaultError):
        isem.client().send(document.replace(b"sem_demand_", b"sem_dem_"))


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("rule", {"code": "RPT004"}, "not a rule of trading"),
        ("rule", {"code": "REG003"}, "not a rule of trading"),
        ("rule", {"code": "AES001"}, "not a rule of trading"),
        ("rule", {"code": "IES401"}, "not a rule of trading"),
        ("rule", {"code": "COD004", "values": {"frist": "2"}}, "it has first, second"),
        ("drop", {"values": {"first": "2"}}, "`values` is for a fault of kind rule"),
    ],
)
def test_a_fault_that_could_not_do_what_it_says_is_refused(isem, kind, options, cause):
    with pytest.raises(OperatorError, match=cause):
        isem.plan_fault(kind, **options)
