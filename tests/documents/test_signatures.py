"""Signatures and certificates, over TLS."""

import base64

import pytest
from click.testing import CliRunner
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import load_pem_private_key
from support import DAY, NOW, SAMPLES, codes
from wire import PN, VENDOR, att_info, b64, envelope, post

from isem_emulator import Client, Emulator, PnQuery, SoapFaultError, TransportError
from isem_emulator.cli import main
from isem_emulator.tools.certificates import write_certificates

USER, STRANGER = "TRADER1@PT_900001", "TRADER2@PT_900002"
SENT = (
    b"<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- \xc9ire -->\r\n"
    b"<market_info xmlns:unused='urn:a'>\r\n"
    b"<market_status_query user_name='TRADER1' mode='NORMAL' participant_name='PT_900001'/>"
    b"</market_info>\r\n"
)
# By the rules of Canonical XML 1.0. The exclusive form would drop the namespace.
CANONICAL = (
    '<!-- Éire -->\n<market_info xmlns:unused="urn:a">\n'
    '<market_status_query mode="NORMAL" participant_name="PT_900001" user_name="TRADER1">'
    "</market_status_query></market_info>"
).encode()


@pytest.fixture(scope="module")
def certs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certs")
    write_certificates(folder, [USER, STRANGER])
    return folder


@pytest.fixture(scope="module")
def signature(certs):
    keys = {
        n: load_pem_private_key((certs / f"{n}.pem").read_bytes(), None) for n in (USER, STRANGER)
    }
    return lambda content, by=USER: base64.encodebytes(
        keys[by].sign(content, PKCS1v15(), SHA256())
    ).decode()


@pytest.fixture
def isem_options(certs):
    return {"now": NOW, "tls": certs}


@pytest.fixture
def send(isem, certs):
    files = {"cert": str(certs / f"{USER}.pem"), "verify": str(certs / "ca.pem")}
    return lambda **fields: post(isem.url + VENDOR, envelope(att_info(**fields)), **files)


@pytest.mark.parametrize("form", [SENT, CANONICAL], ids=["as sent", "canonical"])
def test_either_form_may_be_signed(send, signature, form):
    reply = send(requestType="mp.info", requestData=b64(SENT), requestSignature=signature(form))
    assert reply.child.findtext("success") == "true"


def test_a_bad_signature_stores_nothing(isem, send, signature):
    tampered = PN.replace(b'"390"', b'"399"')
    for fields in (
        {"requestSignature": signature(PN), "requestData": b64(tampered)},
        {"requestSignature": signature(PN), "requestData": b64(PN.replace(b"gas", b"oil"))},
        {"requestSignature": signature(PN), "requestData": b64(PN[:-9])},
        {"requestSignature": signature(PN, by=STRANGER)},
        {"requestSignature": "AA=="},
    ):
        code, message = send(**fields).fault
        assert (code, message[:26]) == ("Client", "Bad signature: requestData")
    assert isem.client().market_query(DAY, PnQuery()).data == ()


def test_an_attachments_signature(send, signature):
    def attachment(content):
        fields = f"<binaryData>{b64(content)}</binaryData><signature>{signature(b'1')}</signature>"
        return f"<attachmentData>{fields}<name>a.pdf</name></attachmentData>"

    assert send(after=attachment(b"1")).validation == "PASSED"
    assert "the attachment 'a.pdf' was changed" in send(after=attachment(b"2")).fault[1]


def test_a_signed_document_that_is_malformed_is_refused_as_such(isem):
    client = isem.client(transport="vendor", sign=True, validate=False)
    assert codes(client.send(PN[:-9])) == ["DOC001"]


def test_without_tls_there_is_no_key_to_verify_with():
    with Emulator(now=NOW) as plain:
        reply = post(plain.url + VENDOR, envelope(att_info(requestSignature="AA==")))
    assert reply.validation == "PASSED"


def test_a_market_that_requires_signatures(certs):
    with Emulator(now=NOW, tls=certs, config={"require_signature": True}) as market:
        for transport in ("market", "vendor"):
            with pytest.raises(SoapFaultError, match="Client: Missing signature"):
                market.client(transport=transport, sign=False).send(PN)
        assert market.client(transport="vendor", sign=True).send(SENT).success

        files = ["--cert", str(certs / f"{USER}.pem"), "--ca", str(certs / "ca.pem")]
        arguments = ["submit", str(SAMPLES / "pn_submit.xml"), "--url", market.url, *files]
        assert "pn_submit.xml: PASSED" in CliRunner().invoke(main, arguments).output


@pytest.mark.parametrize("transport", ["market", "vendor"])
@pytest.mark.parametrize("holder", [STRANGER, "operator"])
def test_anothers_certificate_gets_nothing_from_any_service(isem, certs, transport, holder):
    client = isem.client(
        transport=transport, cert=certs / f"{holder}.pem", sign=transport == "vendor"
    )
    for name in ("pn_query", "reports/list", "registration/user_query", "registration/market_info"):
        assert codes(client.send((SAMPLES / f"{name}.xml").read_bytes())) == ["HDR002"]


def test_the_client_names_what_tls_lacks(isem, certs):
    for options, cause in (
        ({"cert": certs / f"{USER}.pem"}, r"give the ca\.pem"),
        ({"ca": certs / "ca.pem"}, "client certificate"),
    ):
        with Client(isem.url, **options) as client, pytest.raises(TransportError, match=cause):
            client.send(PN)
    with Emulator() as plain, pytest.raises(TransportError, match="use http://"):
        Client(plain.url.replace("http", "https"), timeout=5).send(PN)
