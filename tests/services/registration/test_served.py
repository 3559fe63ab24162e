"""Registration through a real socket."""

from datetime import date

import pytest
import requests
from registration_support import FOLDER, access
from support import NOW, codes, run_isem

from isem_emulator import Emulator, RefusedError
from isem_emulator.market.registration import RegistrationQuery, UserDetails
from isem_emulator.tools.certificates import write_certificates


@pytest.fixture(scope="module")
def server():
    with Emulator(now=NOW) as emulator:
        yield emulator


@pytest.fixture
def emulator(server):
    server.reset()
    return server


def call(emulator, method, path, data=None, **tls):
    return requests.request(method, f"{emulator.url}/_isem/{path}", data=data, timeout=30, **tls)


def send(emulator, name):
    reply = call(emulator, "POST", "transactions", (FOLDER / f"{name}.xml").read_bytes())
    return reply.headers["X-Isem-Validation"]


def test_the_operator_lists_and_decides(emulator):
    assert {send(emulator, name) for name in ("user_submit", "participant_submit")} == {"PASSED"}
    listed = call(emulator, "GET", "registrations")
    user, *others = listed.json()["pending"]
    assert user == {
        "participant_name": "PT_900001",
        "dataset": "user",
        "user_name": "TRADER3",
        "received_at": NOW,
        "transaction_id": "0000000001",
        "fields": {"full_name": "Night trading desk", "email": "night-desk@example.com"},
    }
    assert others[0]["fields"] == {"valid_from": "2018-10-01", "valid_to": "2099-12-31"}
    assert others[3]["fields"]["iban"] == "****5678"

    decisions = {"user/TRADER3/approve": "APPROVED", "bank_data/reject": "NON_APPROVED"}
    for path, status in decisions.items():
        assert call(emulator, "POST", f"registrations/PT_900001/{path}").json()["status"] == status
        entry = emulator.journal()[0]
        assert (entry.kind, entry.summary) == ("decision", f"registrations/PT_900001/{path}")
    assert len(call(emulator, "GET", "registrations").json()["pending"]) == 3
    assert send(emulator, "system_access_submit") == send(emulator, "new_user_offer") == "PASSED"


@pytest.mark.parametrize(
    ("path", "problem"),
    [
        ("PT_900002/user/TRADER3", "no user dataset of TRADER3 of PT_900002 is waiting"),
        ("PT_900001/user", "the user dataset needs a user name"),
        ("PT_900001/bank_data/TRADER3", "the bank_data dataset has no user name"),
        ("PT_900001/system_access/TRADER3", "not one of the datasets to decide: participant_val"),
    ],
)
def test_an_impossible_decision_says_why(emulator, path, problem):
    send(emulator, "user_submit")
    reply = call(emulator, "POST", f"registrations/{path}/approve")
    assert reply.status_code == 409
    assert problem in reply.json()["error"]
    assert len(emulator.journal()) == 1


@pytest.mark.parametrize("name", ["Oíche 2.b", "approve"])
def test_any_name_that_is_taken_can_be_decided(emulator, name):
    document = (FOLDER / "user_submit.xml").read_bytes().replace(b"TRADER3", name.encode())
    call(emulator, "POST", "transactions", document)
    reply = call(emulator, "POST", f"registrations/PT_900001/user/{name}/reject").json()
    assert (reply["user_name"], reply["status"]) == (name, "NON_APPROVED")


@pytest.mark.parametrize("transport", ["market", "vendor"])
def test_a_new_user_on_each_soap_endpoint(emulator, transport):
    admin = emulator.client(transport=transport)
    offer = (FOLDER / "new_user_offer.xml").read_bytes()
    user = UserDetails(user_name="TRADER3", email="desk@example.com")
    assert admin.registration_submit(user, access("TRADER3", "trading")).success
    assert codes(admin.send(offer)) == ["HDR001"]
    call(emulator, "POST", "registrations/PT_900001/user/TRADER3/approve")

    newcomer = emulator.client("PT_900001", "TRADER3", transport=transport)
    assert newcomer.send(offer).success
    assert newcomer.market_info().status.open_date[-1].trading_date == date(2027, 1, 31)
    assert codes(newcomer.registration_query(RegistrationQuery("user"))) == ["REG001"]
    with pytest.raises(RefusedError, match="privileges"):
        newcomer.list_reports()
    [found] = admin.registration_query(RegistrationQuery("user", "TRADER3")).registrations
    assert (found.email, found.status) == ("desk@example.com", "APPROVED")


def test_a_new_user_gets_a_certificate_while_the_server_runs(tmp_path):
    write_certificates(tmp_path, ["TRADER1@PT_900001"])
    with Emulator(now=NOW, tls=tmp_path) as emulator:
        user = UserDetails(user_name="TRADER3")
        admin = emulator.client()
        assert admin.registration_submit(user, access("TRADER3", "trading")).success
        path = "registrations/PT_900001/user/TRADER3/approve"
        for name, status in (("TRADER1@PT_900001", 403), ("operator", 200)):
            tls = {"cert": str(tmp_path / f"{name}.pem"), "verify": str(tmp_path / "ca.pem")}
            assert call(emulator, "POST", path, **tls).status_code == status
        offer = (FOLDER / "new_user_offer.xml").read_bytes()
        assert codes(admin.send(offer)) == ["HDR002"]
        write_certificates(tmp_path, ["TRADER3@PT_900001"])
        assert emulator.client("PT_900001", "TRADER3").send(offer).success


def test_reports_show_the_approved_name_and_no_bank_data(emulator):
    send(emulator, "participant_submit")
    for dataset in ("balancing_market_data", "bank_data"):
        call(emulator, "POST", f"registrations/PT_900001/{dataset}/approve")
    emulator.set_clock("2027-01-16T10:00:00Z")
    rival = emulator.client("PT_900002")
    newest = {item.report_name: item.file_name for item in reversed(rival.list_reports())}
    files = b"".join(rival.download_report(file_name=name).content for name in newest.values())
    assert b'"Demo Energy ROI Limited"' in files
    assert b"IE23" not in files


def test_isem_submit_says_what_waits_and_what_is_open(emulator):
    files = (FOLDER / f"{name}.xml" for name in ("user_submit", "user_query", "market_info"))
    run = run_isem("submit", "--url", emulator.url, *files)
    assert run.returncode == 0
    for text in ("operator approves it", "TRADER3 RECEIVED_OR_PENDING", "2027-01-13 to 2027-01-31"):
        assert text in run.stdout


def test_the_scenario_takes_a_new_user_to_an_accepted_offer():
    run = run_isem("replay", FOLDER / "new_user.toml")
    assert run.returncode == 0, run.stdout + run.stderr
    assert "10 passed" in run.stdout
