"""Registration through a real socket."""

import pytest
import requests
from registration_support import FOLDER
from support import NOW

from isem_emulator import Emulator


@pytest.fixture(scope="module")
def server():
    with Emulator(now=NOW) as emulator:
        yield emulator


@pytest.fixture
def emulator(server):
    server.reset()
    return server


def call(emulator, method, path, data=None):
    return requests.request(method, f"{emulator.url}/_isem/{path}", data=data, timeout=30)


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
