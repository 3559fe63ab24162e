"""The control API's description, against a standard validator and the running server."""

import re

import jsonschema
import openapi_spec_validator
import pytest
import requests
from support import NOW, ROOT, SAMPLES

from isem_emulator import Emulator

METHODS = ("get", "put", "post", "delete")
SPAN = {"start": "2027-01-15T17:30:00Z", "end": "2027-01-15T18:00:00Z"}
VALUES = {
    "id": 1,
    "name": "b",
    "unit": "GU_900001",
    "set": 2,
    "verb": "approve",
    "participant": "PT_900001",
    "dataset": "bank_data",
    "user": "TRADER3",
    "asset": "DEMO1",
    "resource": "DEMO-GAS.G1",
    "date": "2027-01-15",
    "kind": "bid",
}
BODIES = {
    "put_clock": {"now": NOW},
    "post_clock_advance": {"seconds": 60},
    "post_faults": {"kind": "http", "status": 503},
    "post_sandboxes": {"name": "b"},
    "post_system": SPAN | {"imbalance_mwh": 1.5},
}


@pytest.fixture
def described(isem):
    return requests.get(f"{isem.url}/_isem/openapi.json").json()


def test_a_standard_validator_accepts_it(described):
    openapi_spec_validator.validate(described)
    assert all(each["summary"] for path in described["paths"].values() for each in path.values())


def test_it_has_every_call_that_the_manual_lists(described):
    page = (ROOT / "docs/control-api.md").read_text("utf-8")
    listed = re.findall(r"`(GET|PUT|POST|DELETE) ([^`]+)`", page)
    assert len(listed) > 20
    for method, path in listed:
        assert method.lower() in described["paths"]["/" + path.replace("approve", "{verb}")]


def test_the_server_takes_and_gives_what_it_says(isem, described):
    client = isem.client()
    client.send((SAMPLES / "pn_submit.xml").read_bytes().replace(b"GU_900001", b"GU_1"))
    for name in ("gen_technical_offer_submit.xml", "registration/participant_submit.xml"):
        client.send((SAMPLES / name).read_bytes()).raise_if_refused()

    def check(value, part):
        schema = part["content"]["application/json"]["schema"]
        jsonschema.Draft202012Validator(described | schema).validate(value)

    refused, session = [], requests.Session()
    for template in sorted(described["paths"], key=lambda each: each == "/reset"):
        url, operations = template.format(**VALUES), described["paths"][template]
        url = described["servers"][0]["url"] + url
        allowed = {m for m in METHODS if m.upper() in session.options(url).headers["Allow"]}
        # An Ontario resource's name may hold slashes, so its GET matches longer paths too.
        assert allowed == {*operations, *(["get"] if "{resource}" in template else [])}
        for method, operation in operations.items():
            if body := BODIES.get(operation["operationId"]):
                check(body, operation["requestBody"])
            reply = session.request(method, url, json=body)
            if template == "/transactions" and method == "post":
                assert reply.headers["Content-Type"] == "text/xml"
                continue
            check(
                reply.json(), operation["responses"][str(reply.status_code) if reply else "default"]
            )
            refused += [] if reply else [(reply.status_code, operation["operationId"])]
    session.close()
    # Nothing waits for these two decisions.
    assert refused == [
        (409, "post_registrations_participant_dataset_user_verb"),
        (409, "post_ieso_resources_resource_date_kind_verb"),
    ]


def test_a_sandbox_describes_itself_and_lists_its_own_registry():
    registry = {
        "participants": [{"name": "PT_1", "users": [{"name": "ANN", "access": ["reports"]}]}],
        "units": [{"name": "GU_1", "participant": "PT_1", "kind": "wind", "capacity_mw": 7}],
    }
    with Emulator() as emulator:
        sandboxes = f"{emulator.url}/_isem/sandboxes"
        url = requests.post(sandboxes, json={"name": "a", "registry": registry}).json()["url"]
        assert requests.get(f"{url}/_isem/openapi.json").json()["servers"] == [
            {"url": f"{url}/_isem"}
        ]
        listed = requests.get(f"{url}/_isem/registry").json()
        assert listed["participants"][0]["users"] == registry["participants"][0]["users"]
        assert [(each["name"], each["capacity_mw"]) for each in listed["units"]] == [("GU_1", "7")]
        assert requests.post(sandboxes, json={"name": "copy", "registry": listed}).ok
