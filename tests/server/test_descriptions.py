"""The served WSDLs: their form, which toolkits are fussy about, and their address."""

import pytest
import requests
import xmlschema
from lxml import etree
from support import ROOT
from wire import VENDOR

from isem_emulator.documents.envelopes import OPERATIONS
from isem_emulator.tools.market_wsdl import market_wsdl

WSDL = ROOT / "wsdl/market.wsdl"


def get(url, headers=None):
    with requests.Session() as session:
        session.trust_env = False
        return session.get(url, headers=headers, timeout=30)


def address(reply):
    return etree.fromstring(reply.content).find(".//{*}address").get("location")


def test_the_typed_wsdl_is_current():
    assert WSDL.read_text("utf-8") == market_wsdl().decode(), "run `make docs`"


def test_it_has_nothing_that_a_toolkit_is_known_to_fail_on(isem):
    wsdl = etree.fromstring(get(isem.url + "/market?wsdl").content)
    assert not list(wsdl.iter("{*}include", "{*}import", "{*}attributeGroup", "{*}complexContent"))
    assert not {"xs:date", "xs:dateTime"} & set(wsdl.xpath("//@base"))


def test_every_element_has_the_attributes_and_children_that_its_schema_gives_it():
    typed = xmlschema.XMLSchema(etree.tostring(etree.parse(WSDL).find(".//{*}schema")).decode())
    compared = set()

    def value(kind):
        if kind.primitive_type.local_name in ("date", "dateTime"):
            return kind.primitive_type.name
        facets = {name: getattr(facet, "value", None) for name, facet in kind.facets.items()}
        return kind.local_name, kind.enumeration, facets

    def attributes(kind):
        return {
            name: (each.use, value(each.type)) for name, each in kind.attributes.items() if name
        }

    def children(kind):
        elements = () if kind.has_simple_content() else kind.content.iter_elements()
        return {each.name: each for each in elements if each.name}

    def compare(ours, theirs):
        compared.add(theirs.name)
        assert attributes(ours) == attributes(theirs), theirs.name
        assert children(ours).keys() == children(theirs).keys(), theirs.name
        for name, child in children(theirs).items():
            if child.parent.model == "sequence":
                assert children(ours)[name].occurs == child.occurs, name
            compare(children(ours)[name].type, child.type)

    schemas = {
        root: xmlschema.XMLSchema(ROOT / f"schemas/{root}.xsd") for root in {*OPERATIONS.values()}
    }
    for operation, root in OPERATIONS.items():
        document = schemas[root].elements[root].type
        compare(typed.elements[f"{operation}_response"].type, document)
        compare(typed.elements[operation].type, children(document)[operation].type)
    assert {"GenCodDetail", "ReportFile", "BankData", "OpenDate"} <= compared


def test_the_schemas_are_served(isem):
    for path in (ROOT / "schemas").glob("*.xsd"):
        assert get(f"{isem.url}/schemas/{path.name}").content == path.read_bytes()


@pytest.mark.parametrize(
    ("headers", "base"),
    [
        ({"Forwarded": "for=127.0.0.2;host=bm.test;proto=https"}, "https://bm.test"),
        ({"Forwarded": 'For="_a,b"; Host="[::1]:81", host=inner.test'}, "http://[::1]:81"),
        ({"Forwarded": "for=127.0.0.2"}, "http://localhost:81"),
        ({"Forwarded": "host=bm.test", "X-Forwarded-Host": "other.test"}, "http://bm.test"),
        ({"X-Forwarded-Proto": "HTTPS, http"}, "https://localhost:81"),
        ({"X-Forwarded-Host": "bm.test:8443, inner.test"}, "http://bm.test:8443"),
        ({"X-Forwarded-Host": "bm.test:1", "X-Forwarded-Port": "8443"}, "http://bm.test:8443"),
        ({"X-Forwarded-Proto": "https", "X-Forwarded-Port": "443"}, "https://localhost"),
        ({"X-Forwarded-Prefix": "/isem/"}, "http://localhost:81/isem"),
    ],
)
def test_the_address_is_the_one_that_a_proxy_was_called_at(isem, headers, base):
    for path in ("/market", VENDOR):
        reply = get(f"{isem.url}{path}?wsdl", headers | {"Host": "localhost:81"})
        assert address(reply) == base + path


@pytest.mark.parametrize(
    "headers",
    [
        {"Forwarded": "proto=ftp"},
        {"X-Forwarded-Host": "a b"},
        {"X-Forwarded-Port": "http"},
        {"X-Forwarded-Prefix": "isem?"},
    ],
)
def test_what_cannot_be_an_address_is_refused(isem, headers):
    reply = get(isem.url + "/market?wsdl", headers)
    assert (reply.status_code, "cannot be part of an address" in reply.text) == (400, True)


def test_the_guards_ignore_a_proxys_headers(isem):
    def status(host, forwarded):
        headers = {"Host": host, "Forwarded": f"host={forwarded}", "X-Forwarded-Host": forwarded}
        return get(isem.url + "/_isem/health", headers).status_code

    assert (status("bm.test", "localhost"), status("localhost", "bm.test")) == (403, 200)
