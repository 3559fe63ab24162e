import time

import pytest
from support import DAY, SAMPLES, messages

from isem_emulator import PnQuery, SoapFaultError, TransportError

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
