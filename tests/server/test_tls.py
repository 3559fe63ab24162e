"""`isem certs`, and a server that demands its certificates."""

import shlex
import shutil
import ssl
import stat
import subprocess
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest
import requests
from cryptography import x509
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, pkcs12
from raw_http import PN, PN_ENVELOPE, connect, head, imitate_windows_shutdown, reply
from support import DAY, NOW, codes, run_isem, serving

from isem_emulator import Emulator, PnQuery, SetupError
from isem_emulator.core.clock import Clock
from isem_emulator.server import http
from isem_emulator.tools import certificates

USER = "TRADER1@PT_900001"


@pytest.fixture(scope="module")
def certs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certs") / "new"
    assert run_isem("certs", folder, "--user", "OTHER@PT_900002").returncode == 0
    return folder


@pytest.fixture
def isem_options(certs):
    return {"now": NOW, "tls": certs}


@pytest.fixture
def call(isem, certs):
    def call(name, method, path, data=None, **options):
        cert = name and str(certs / f"{name}.pem")
        options |= {"data": data, "cert": cert, "verify": str(certs / "ca.pem"), "timeout": 10}
        return requests.request(method, isem.url + path, **options)

    return call


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_files(certs):
    files = contents(certs)
    assert [name for name in files if name.endswith(".pem") and b"KEY" not in files[name]] == [
        "ca.pem"
    ]
    authority = x509.load_pem_x509_certificate(files["ca.pem"])
    for name in (USER, "operator"):
        certificate = x509.load_pem_x509_certificate(files[f"{name}.pem"])
        certificate.verify_directly_issued_by(authority)
        assert certificate.subject.rfc4514_string() == f"CN={name}"
        key, same, chain = pkcs12.load_key_and_certificates(files[f"{name}.p12"], b"changeit")
        assert (key.public_key(), same, chain) == (same.public_key(), certificate, [authority])
    assert stat.S_IMODE((certs / "ca.key").stat().st_mode) == 0o600


@pytest.mark.parametrize("name", ["localhost", "127.0.0.1", "::1"])
def test_the_strictest_client_accepts_the_server(isem, certs, name):
    context = ssl.create_default_context(cafile=certs / "ca.pem")
    context.verify_flags |= ssl.VERIFY_X509_STRICT
    context.load_cert_chain(certs / f"{USER}.pem")
    with context.wrap_socket(connect(isem.url), server_hostname=name) as connection:
        connection.sendall(b"GET /market?wsdl HTTP/1.0\r\n\r\n")
        assert connection.recv(12) == b"HTTP/1.1 200"


def test_a_second_run_adds_and_keeps(certs, tmp_path):
    folder = shutil.copytree(certs, tmp_path / "certs")
    before = contents(folder)
    run_isem("certs", folder, "--user", "NEW@PT_900001", "--host", "emulator.test")
    changed = {name for name, content in contents(folder).items() if before.get(name) != content}
    assert changed == {"NEW@PT_900001.pem", "NEW@PT_900001.p12", "server.pem"}
    assert "every certificate already" in run_isem("certs", folder).stdout


def test_a_p12_has_the_encryption_that_mono_reads_and_an_older_one_is_rewritten(certs, tmp_path):
    folder = shutil.copytree(certs, tmp_path / "certs")
    path = folder / "operator.p12"
    held = pkcs12.load_key_and_certificates(path.read_bytes(), b"changeit")
    aes = BestAvailableEncryption(b"changeit")
    path.write_bytes(pkcs12.serialize_key_and_certificates(b"operator", *held, aes))
    assert certificates.write_certificates(folder, []) == [path]
    assert pkcs12.load_key_and_certificates(path.read_bytes(), b"changeit")[1] == held[1]
    # The identifiers of pbeWithSHAAnd3-KeyTripleDES-CBC (RFC 7292) and of SHA-1, for the MAC.
    assert path.read_bytes().count(bytes.fromhex("060a2a864886f70d010c0103")) == 2
    assert bytes.fromhex("06052b0e03021a") in path.read_bytes()[-60:]


def test_what_is_about_to_expire_is_renewed(certs, tmp_path, monkeypatch):
    folder = shutil.copytree(certs, tmp_path / "certs")
    later = Clock(datetime.now(UTC) + timedelta(days=800))
    monkeypatch.setattr(certificates, "Clock", lambda: later)
    written = certificates.write_certificates(folder, [])
    assert [path.name for path in written] == ["server.pem", "operator.pem", "operator.p12"]


def test_a_file_that_is_not_ours_is_never_overwritten(certs, tmp_path):
    for content, cause in ((b"mine", "not as"), (contents(certs)["server.pem"], "another auth")):
        (tmp_path / "server.pem").write_bytes(content)
        result = run_isem("certs", tmp_path)
        assert (result.returncode, cause in result.stderr) == (2, True)
        assert contents(tmp_path) == {"server.pem": content}
    assert "not a name" in run_isem("certs", tmp_path, "--user", "../a@b").stderr


def test_a_folder_without_the_files_is_named(tmp_path):
    with pytest.raises(SetupError, match=r"ca\.pem: No such file.*isem certs"):
        Emulator(tls=tmp_path)


def test_a_document_must_be_the_certificates_own(isem, call):
    assert 'validation="PASSED"' in call(USER, "POST", "/market", PN_ENVELOPE).text
    for name in ("OTHER@PT_900002", "operator"):
        refusal = call(name, "POST", "/market", PN_ENVELOPE).text
        assert 'validation="FAILED"' in refusal
        assert name in isem.journal()[0].findings[0].message


@pytest.mark.parametrize("transport", ["market", "vendor"])
def test_no_participant_reads_anothers_data(isem, certs, transport):
    assert isem.client(transport=transport).send(PN).success
    other = {"cert": certs / "OTHER@PT_900002.pem", "transport": transport}
    posing = isem.client(**other).market_query(DAY, PnQuery())
    assert (posing.success, posing.data, len(codes(posing))) == (False, (), 1)
    asking = isem.client("PT_900002", transport=transport).market_query(
        DAY, PnQuery(resource_name="GU_900001")
    )
    assert (asking.success, asking.data) == (False, ())


@pytest.mark.parametrize("path", ["/_isem/health", "/_isem/transactions", "/"])
def test_the_operators_side_needs_the_operators_certificate(call, path):
    assert call("operator", "GET", path).status_code == 200
    assert call(USER, "GET", path).status_code == 403
    assert call("operator", "GET", path, headers={"Origin": "https://a.example"}).status_code == 403


def test_no_certificate_or_a_strangers_gets_no_reply(isem, call, tmp_path, caplog):
    certificates.write_certificates(tmp_path, [USER])
    for name in (None, tmp_path / USER):
        with pytest.raises(requests.ConnectionError, match="ALERT"):
            call(name, "POST", "/market", PN_ENVELOPE)
    assert isem.journal() == []
    assert "PEER_DID_NOT_RETURN_A_CERTIFICATE" in caplog.text


def test_plain_http_is_told_to_use_https(isem):
    refused = requests.get(isem.url.replace("https", "http"))
    assert (refused.status_code, "speaks HTTPS" in refused.text) == (400, True)


def test_the_wsdl_gives_the_https_address(isem, call):
    assert f'location="{isem.url}/market"' in call(USER, "GET", "/market?wsdl").text
    assert isem.url.startswith("https://127.0.0.1:")


def test_unfinished_handshakes_delay_nobody(isem, call):
    with ExitStack() as stack:
        for start in (b"", b"\x16\x03") * 15:
            stack.enter_context(connect(isem.url)).sendall(start)
        began = time.monotonic()
        assert call(USER, "POST", "/market", PN_ENVELOPE).ok
        assert time.monotonic() - began < 5


def test_the_printed_command_works_under_tls(certs):
    with serving("--tls", certs, "--db", ":memory:") as server:
        command = next(line for line in server.stdout if " submit " in line)
        assert subprocess.run(shlex.split(command), capture_output=True).returncode == 0


def secured(url, certs, version=ssl.TLSVersion.TLSv1_3):
    """A connection on which an end without close_notify is an error."""
    context = ssl.create_default_context(cafile=certs / "ca.pem")
    context.load_cert_chain(certs / "operator.pem")
    context.maximum_version = version
    context.options &= ~ssl.OP_IGNORE_UNEXPECTED_EOF
    return context.wrap_socket(
        connect(url), server_hostname="localhost", suppress_ragged_eofs=False
    )


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
@pytest.mark.parametrize(
    ("header", "status"), [("Connection: close", 200), ("Content-Length: x", 400), ("Idle: 1", 200)]
)
def test_tls_ends_with_close_notify(certs, version, header, status):
    with (
        Emulator(tls=certs, config={"idle_timeout": 0.4}) as emulator,
        secured(emulator.url, certs, version) as connection,
    ):
        connection.sendall(head("/_isem/health", header, method="GET"))
        assert reply(connection)[0] == status
        assert connection.recv(1) == b""


def test_a_surplus_connection_gets_its_refusal_under_tls(certs, monkeypatch):
    monkeypatch.setattr(http, "MAX_CONNECTIONS", 1)
    with (
        Emulator(tls=certs) as emulator,
        connect(emulator.url),
        secured(emulator.url, certs) as surplus,
    ):
        surplus.sendall(head("/market"))
        assert reply(surplus)[0] == 503


def test_stopping_ends_handshakes_and_idle_tls_connections(isem, certs, monkeypatch):
    imitate_windows_shutdown(monkeypatch)
    with connect(isem.url) as unfinished, secured(isem.url, certs) as idle:
        unfinished.sendall(b"\x16\x03")
        idle.sendall(head("/_isem/health", method="GET"))
        assert reply(idle)[0] == 200
        began = time.monotonic()
        isem.close()
        assert time.monotonic() - began < 2
        assert (unfinished.recv(1), idle.recv(1)) == (b"", b"")
