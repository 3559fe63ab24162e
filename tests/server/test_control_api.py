import time
from datetime import UTC, datetime

import pytest
import requests
from support import DAY, NOW, SAMPLES

from isem_emulator import Client, PnQuery

PN = (SAMPLES / "pn_submit.xml").read_bytes()


@pytest.fixture
def call(isem):
    def call(method, path, status=200, **options):
        reply = requests.request(method, f"{isem.url}/{path}", timeout=10, **options)
        assert reply.status_code == status, reply.text
        return reply.json() if "json" in reply.headers["Content-Type"] else reply.text

    return call


def test_health(call):
    assert call("GET", "_isem/health") == {"status": "ok"}


def test_the_clock_moves_gates_and_keeps_data(call, isem_client):
    assert call("GET", "_isem/clock") == {"now": NOW, "frozen": True}
    assert isem_client.send(PN).success
    moved = call("POST", "_isem/clock/advance", json={"seconds": 4 * 86400})
    assert moved["now"] == "2027-01-17T10:00:00Z"
    assert not isem_client.send(PN).success
    moved = call("PUT", "_isem/clock", json={"now": "2027-01-13T11:00:00+01:00", "frozen": True})
    assert moved["now"] == NOW
    assert isem_client.market_query(DAY, PnQuery()).data
    assert isem_client.send(PN).success


def test_a_clock_that_is_not_frozen_runs_on(call):
    start = "2030-06-01T00:00:00.900Z"
    assert not call("PUT", "_isem/clock", json={"now": start, "frozen": False})["frozen"]
    time.sleep(0.15)
    assert "2030-06-01T00:00:01Z" <= call("GET", "_isem/clock")["now"] < "2030-06-01T00:01"


@pytest.mark.isem(now=None)
def test_the_clock_is_real_by_default(isem):
    assert abs((isem.now - datetime.now(UTC)).total_seconds()) < 5


@pytest.mark.parametrize(
    ("method", "path", "body", "cause"),
    [
        ("PUT", "clock", "{", "not valid JSON"),
        ("PUT", "clock", '{"now": "soon"}', "'soon' is not a time"),
        ("PUT", "clock", '{"now": "9999-12-31T23:59:59-05:00"}', "outside the years"),
        ("PUT", "clock", '{"time": 1}', "field `time`"),
        ("POST", "clock/advance", '{"seconds": -1}', "only forwards"),
        ("POST", "clock/advance", '{"seconds": 1e300}', "cannot advance"),
        ("POST", "clock/advance", "[]", "Expected `object`"),
        ("GET", "transactions?limit=0", "", "limit"),
        ("GET", "transactions?colour=red", "", "colour"),
        ("POST", "faults", '{"kind": "http"}', "needs `status`"),
        ("POST", "faults", '{"kind": "drop", "status": 503}', "`status` is for"),
        ("POST", "faults", '{"kind": "rule", "code": "X"}', "no rule 'X'"),
        ("POST", "faults", '{"kind": "drop", "transaction": "pn"}', "sem_pn_submit"),
        ("POST", "sandboxes", '{"name": "../x"}', "a sandbox's name"),
    ],
)
def test_a_bad_call_names_its_cause(call, method, path, body, cause):
    assert cause in call(method, f"_isem/{path}", 400, data=body)["error"]
    assert call("GET", "_isem/clock")["now"] == NOW


def test_documents_and_the_journal(call):
    assert 'validation="PASSED"' in call("POST", "_isem/transactions", data=PN)
    assert 'code="DOC001"' in call("POST", "_isem/transactions", data=b"<\xff")
    call("POST", "_isem/transactions", data=PN.replace(b"TRADER1", b"X"))

    page = call("GET", "_isem/transactions?limit=2")
    assert [each["transaction_id"] for each in page["transactions"]] == ["0000000003", "0000000002"]
    rest = call("GET", f"_isem/transactions?limit=2&before={page['before']}")
    assert (rest["transactions"][0]["summary"], rest["before"]) == ("sem_pn_submit GU_900001", None)
    wanted = "participant_name=PT_900001&validation=FAILED"
    (failed,) = call("GET", f"_isem/transactions?{wanted}")["transactions"]
    assert failed["findings"][0]["code"] == "HDR001"
    assert call("GET", "_isem/transactions/0000000001")["request"] == PN.decode()
    assert "no transaction" in call("GET", f"_isem/transactions/{10**30}", 404)["error"]


def test_the_operators_decisions(call, isem_client):
    for verb, status in (("reject", "NON_APPROVED"), ("approve", "APPROVED")):
        isem_client.send((SAMPLES / "gen_technical_offer_submit.xml").read_bytes())
        (pending,) = call("GET", "_isem/technical-offers")["pending"]
        assert pending == {"resource_name": "GU_900001", "set_number": 2, "received_at": NOW}
        assert call("POST", f"_isem/technical-offers/GU_900001/2/{verb}")["status"] == status
    assert "not waiting" in call("POST", "_isem/technical-offers/GU_900001/2/approve", 409)["error"]


def test_reset(call, isem, isem_client):
    isem_client.send(PN)
    isem.advance_clock(60)
    isem.plan_fault("drop")
    assert call("POST", "_isem/reset") == {"now": NOW, "frozen": True}
    response = isem_client.market_query(DAY, PnQuery())
    assert (response.transaction_id, response.data) == ("0000000001", ())


def test_a_sandbox_is_a_market_of_its_own(call, isem, isem_client):
    url = call("POST", "_isem/sandboxes", 201, json={"name": "ci-17"})["url"]
    assert url == f"{isem.url}/s/ci-17"
    assert "exists" in call("POST", "_isem/sandboxes", 409, json={"name": "ci-17"})["error"]
    assert f'location="{url}/market"' in call("GET", "s/ci-17/market?wsdl")
    isem.plan_fault("http", status=503)
    with Client(url, "PT_900001", "TRADER1") as client:
        assert client.send(PN).success
        call("POST", "s/ci-17/_isem/clock/advance", json={"seconds": 60})
        assert call("DELETE", "_isem/faults") == {"faults": []}
        assert client.market_query(DAY, PnQuery()).data
    assert not isem_client.market_query(DAY, PnQuery()).data
    assert call("GET", "_isem/clock")["now"] == NOW
    assert call("DELETE", "_isem/sandboxes/ci-17") == {"sandboxes": []}
    assert "no such sandbox" in call("GET", "s/ci-17/_isem/health", 404)["error"]


def test_a_sandbox_may_have_its_own_registry_and_config(call, isem):
    def errors(name, **setup):
        url = call("POST", "_isem/sandboxes", 201, json={"name": name, **setup})["url"]
        with Client(url) as client:
            return [finding.code for finding in client.send(PN).findings]

    participants = [{"name": "PT_900001", "users": [{"name": "TRADER1"}]}]
    assert errors("a", registry={"participants": participants}) == ["RES001"]
    assert errors("b", config={"require_signature": False}) == []
    for name, value in (("require_signature", True), ("operator_token", "a"), ("idle_timeout", 1)):
        bad = {"name": "c", "config": {name: value}}
        assert f"{name} is the server's" in call("POST", "_isem/sandboxes", 400, json=bad)["error"]
    bad = {"name": "c", "config": {"rules": {"NO1": "off"}}}
    assert "no rule 'NO1'" in call("POST", "_isem/sandboxes", 400, json=bad)["error"]
    assert call("GET", "_isem/sandboxes") == {"sandboxes": ["a", "b"]}


def test_a_wrong_path_or_method_is_named(call, isem):
    assert "no GET /_isem/clocks" in call("GET", "_isem/clocks", 404)["error"]
    reply = requests.get(f"{isem.url}/_isem/reset", timeout=10)
    assert (reply.status_code, "POST" in reply.headers["Allow"]) == (405, True)
    assert reply.json() == {"error": "/_isem/reset takes POST, not GET"}
