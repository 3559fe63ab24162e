"""Damaged requests get a response or a Fault that blames the client, and nothing else.

For a long run: ISEM_FUZZ_SEEDS=100 pytest -n 2 tests/test_fuzz.py
"""

import os
import ssl
from contextlib import closing
from itertools import product
from random import Random

import pytest
from lxml import etree
from mutations import Mutator
from support import SAMPLES, Market
from wire import read_reply

from isem_emulator.documents.envelopes import REQUEST_TYPES
from isem_emulator.documents.schema import our_schema
from isem_emulator.server import market as typed_service
from isem_emulator.server import vendor
from isem_emulator.server.exchange import HttpRequest
from isem_emulator.tools.certificates import write_certificates

SEEDS = int(os.environ.get("ISEM_FUZZ_SEEDS", "1"))
CASES = 400
POST = {"market": typed_service.post, "vendor": vendor.post}
# Before the samples' day, and after its reports are out.
CLOCKS = ("2027-01-13T10:00:00Z",) * 3 + ("2027-01-16T10:00:00Z",)


@pytest.fixture(scope="module")
def documents():
    folders = (SAMPLES, SAMPLES / "reports", SAMPLES / "registration")
    found = [path.read_bytes() for folder in folders for path in sorted(folder.glob("*.xml"))]
    return [each for each in found if etree.fromstring(each).tag in REQUEST_TYPES]


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certs")
    write_certificates(folder, [])
    return ssl.PEM_cert_to_DER_cert((folder / "ca.pem").read_text())


def outcome(market, endpoint, reply):
    if reply.status != 200:
        code, message = reply.fault
        assert code in ("Client", "VersionMismatch", "MustUnderstand"), message
        return "fault"
    if endpoint == "vendor" and reply.child.findtext("responseFilename"):
        return "accepted"
    root = reply.document
    if endpoint == "vendor" and not market.engine.setup.official_schema:
        assert our_schema(root.tag).violations(root) == []
    assert root[0].tag == "processing_statistics"
    header = root.find("*[@success]")
    if header is None:
        return "unreadable"
    return "accepted" if header.get("success") == "true" else "refused"


def fuzz(market, mutator, certificate, cases):
    """Each request's endpoint and outcome."""
    for case in range(cases):
        market.set_clock(mutator.random.choice(CLOCKS))
        endpoint, body, content_type = mutator.request()
        reply = POST[endpoint](market.engine, HttpRequest(body, content_type, None, certificate))
        try:
            yield endpoint, outcome(market, endpoint, read_reply(*reply[:3]))
        except Exception as error:
            error.add_note(f"case {case}: {endpoint}, {content_type!r}, {body!r}")
            raise
    with market.engine.journal() as journal:
        assert int(journal.next_id()) == cases + 1


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("root", REQUEST_TYPES)
def test_only_responses_and_client_faults(market, documents, certificate, root, seed):
    seen = set(fuzz(market, Mutator(Random(seed), documents, root), certificate, CASES))
    # By either endpoint, the damage reaches every layer of this service.
    assert seen >= set(product(POST, ("fault", "unreadable", "accepted")))
    assert seen & set(product(POST, ["refused"])) or root == "market_info"


@pytest.mark.parametrize("seed", range(SEEDS))
def test_under_a_schema_that_lets_anything_reach_the_readers(
    documents, certificate, tmp_path, seed
):
    (tmp_path / "any.xsd").write_text(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="bids_offers"/></schema>'
    )
    market = Market(schema=tmp_path / "any.xsd")
    with closing(market.engine):
        mutator = Mutator(Random(seed), documents, "bids_offers")
        assert ("vendor", "refused") in set(fuzz(market, mutator, certificate, CASES))
