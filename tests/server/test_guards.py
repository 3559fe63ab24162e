"""Who may use the operator's side when there is no TLS."""

import pytest
import requests
from raw_http import PN_ENVELOPE
from support import NOW, run_isem

from isem_emulator import Emulator, SetupError

OPERATOR_CALLS = [
    ("POST", "/_isem/reset"),
    ("GET", "/_isem/transactions"),
    ("GET", "/"),
    ("POST", "/aeso/upload"),
    ("GET", "/s/none/_isem/clock"),
]


@pytest.mark.parametrize(("method", "path"), OPERATOR_CALLS)
@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://pages.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "pages.example"},
        {"Host": "127.0.0.1.pages.example", "Origin": "http://127.0.0.1.pages.example"},
        {"Host": "["},
    ],
)
def test_a_foreign_page_gets_nothing(isem, method, path, headers):
    requests.post(f"{isem.url}/market", PN_ENVELOPE)
    refused = requests.request(method, isem.url + path, headers=headers)
    assert (refused.status_code, "is foreign" in refused.text) == (403, True)
    assert len(isem.journal()) == 1


@pytest.mark.parametrize("host", ["localhost:1234", "127.0.0.1", "[::1]:80", "LOCALHOST"])
def test_our_own_pages_pass_under_any_name_of_loopback(isem, host):
    headers = {"Host": host, "Origin": f"http://{host}"}
    assert requests.post(f"{isem.url}/_isem/reset", headers=headers).ok


def test_soap_takes_any_host_but_no_foreign_page(isem):
    def status(**headers):
        return requests.post(f"{isem.url}/market", PN_ENVELOPE, headers=headers).status_code

    assert status(Host="market.example") == 200
    assert status(Origin="http://pages.example") == 403
    assert status(Host="pages.example", Origin="http://pages.example") == 403


@pytest.mark.isem(config={"operator_token": "sécret"})
def test_the_token_guards_the_operators_side_alone(isem):
    for method, path in OPERATOR_CALLS:
        refused = requests.request(method, isem.url + path)
        assert (refused.status_code, refused.headers["WWW-Authenticate"][:5]) == (401, "Basic")

    def status(**options):
        return requests.get(f"{isem.url}/_isem/clock", **options).status_code

    bearer = {"Authorization": "Bearer sécret".encode()}
    assert status(headers=bearer) == status(auth=("any", "sécret".encode())) == 200
    assert status(headers=bearer | {"Host": "build-server:8080"}) == 200
    assert status(headers=bearer | {"Origin": "http://pages.example"}) == 403
    for wrong in ("Bearer secret", "Bearer", "Basic !", "Digest sécret".encode()):
        assert status(headers={"Authorization": wrong}) == 401
    assert requests.get(f"{isem.url}/_isem/health").ok
    assert requests.post(f"{isem.url}/market", PN_ENVELOPE).ok


def test_listening_beyond_loopback_needs_a_token(tmp_path):
    result = run_isem("serve", "--host", "0.0.0.0", "--port", "0", cwd=tmp_path)
    assert (result.returncode, "operator_token" in result.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_signatures_cannot_be_required_without_certificates():
    with pytest.raises(SetupError, match="require_signature needs --tls"):
        Emulator(now=NOW, config={"require_signature": True})
