"""A folder of requests and replies, as a SOAP client's logging leaves them."""

import tomllib

import pytest
import requests
from support import NOW
from tool_support import PN, isem, write

from isem_emulator import Emulator, SoapFaultError, draft_registry, run_replay, validate


@pytest.fixture(scope="module")
def captured(tmp_path_factory):
    folder, replies, send = tmp_path_factory.mktemp("captured"), [], requests.Session.send

    def recording(*arguments, **options):
        replies.append(send(*arguments, **options))
        return replies[-1]

    with Emulator(now=NOW) as emulator, pytest.MonkeyPatch.context() as patch:
        patch.setattr(requests.Session, "send", recording)
        for options in ({}, {"transport": "vendor"}, {"transport": "vendor", "mtom": True}):
            emulator.client(**options).send(PN)
        emulator.plan_fault("soap_fault")
        with pytest.raises(SoapFaultError):
            emulator.client().send(PN)
    for number, reply in enumerate(replies):
        write(folder / f"{number}_request.xml", reply.request.body)
        write(folder / f"{number}_reply.xml", reply.content)
    return folder


def test_its_requests_are_validated_and_replayed(captured):
    assert "4 files: 4 accepted" in isem("validate", captured).stdout
    steps = run_replay(captured).steps
    assert [step.name for step in steps] == [str(captured / f"{n}_request.xml") for n in range(4)]
    assert {step.validation for step in steps} == {"PASSED"}


@pytest.mark.parametrize("number", range(4))
def test_a_reply_that_is_named_is_called_one(captured, number):
    (finding,) = validate(captured / f"{number}_reply.xml").findings
    assert finding.message.startswith("This is an endpoint's reply, not a request")


@pytest.mark.parametrize("name", ["", "2_request.xml", "2_reply.xml"])
def test_it_gives_a_registry(captured, name):
    (unit,) = tomllib.loads(draft_registry(captured / name))["units"]
    assert (unit["name"], unit["participant"]) == ("GU_900001", "PT_900001")
