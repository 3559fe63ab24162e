"""What other SOAP stacks write by themselves, and what they expect back."""

import pytest
import zeep
from lxml import etree
from support import SAMPLES
from wire import PN, SOAP, TYPES, VENDOR, att_info, envelope, post, typed

XSI = "http://www.w3.org/2001/XMLSchema-instance"
MARKET = "urn:isem-emulator:market"
OFFER = (SAMPLES / "gen_offer_submit.xml").read_bytes()


def with_prefixes(wrapper):
    """They stand on the Envelope, which is left behind when the wrapper becomes a document."""
    prefixes = f'xmlns:xsi="{XSI}" xmlns:m="{MARKET}" xmlns:other="urn:other"'
    return envelope(wrapper).replace("<s:Envelope", f"<s:Envelope {prefixes}")


def named_types(element):
    found = element.xpath("//*[@xsi:type]", namespaces={"xsi": XSI})
    names = ((each, *each.get(f"{{{XSI}}}type").split(":")) for each in found)
    return [(each.nsmap[prefix], name) for each, prefix, name in names]


def derived_offer(name):
    start = f'<cod_complex_detail xsi:type="{name}" type="COMPLEX"'.encode()
    offer = OFFER.replace(b"<bids_offers", f'<bids_offers xmlns:xsi="{XSI}"'.encode())
    offer = offer.replace(b'<cod_detail type="COMPLEX"', start)
    return offer.replace(b"</cod_detail>", b"</cod_complex_detail>", 1)


@pytest.mark.parametrize(
    "sample",
    [
        "pn_submit.xml",
        "gen_offer_submit.xml",
        "pn_query.xml",
        "reports/list.xml",
        "registration/user_submit.xml",
        "registration/user_query.xml",
        "registration/market_info.xml",
    ],
)
def test_every_element_may_name_its_type(isem, sample):
    wrapper = etree.fromstring(typed((SAMPLES / sample).read_bytes()))

    def name(element, kind):
        element.set(f"{{{XSI}}}type", f"m:{kind.name}")
        for child in element:
            name(child, dict(kind.elements)[child.tag].type)

    name(wrapper, zeep.Client(isem.url + "/market?wsdl").get_element(wrapper.tag).type)
    reply = post(isem.url + "/market", with_prefixes(etree.tostring(wrapper, encoding="unicode")))
    assert reply.child.find(etree.QName(wrapper).localname).get("success") == "true"
    assert named_types(reply.child) == []


def test_a_prefix_may_be_declared_where_it_is_used_as_dotnet_does(isem):
    wrapper = typed(PN).replace(
        "<sem_pn_submit", f'<sem_pn_submit xmlns:other="{MARKET}" xsi:type="other:PnSubmit"'
    )
    assert post(isem.url + "/market", with_prefixes(wrapper)).validation == "PASSED"


def test_a_derived_type_is_taken_and_echoed(isem):
    reply = post(isem.url + "/market", with_prefixes(typed(derived_offer("m:GenCodDetail"))))
    assert (reply.validation, named_types(reply.child)) == ("PASSED", [(MARKET, "GenCodDetail")])


def test_our_client_carries_a_documents_own_types_there_and_back(isem):
    response = isem.client(transport="market").send(derived_offer("GenCodDetail"))
    echo = etree.fromstring(response.xml).find(".//cod_complex_detail")
    assert (response.validation, echo.get(f"{{{XSI}}}type")) == ("PASSED", "GenCodDetail")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("m:GenOffer", "not validly derived"),
        ("m:Nothing", "does not resolve"),
        ("other:PnSubmit", "{urn:other}PnSubmit"),
        ("absent:PnSubmit", "no corresponding namespace"),
    ],
)
def test_a_wrong_type_is_refused(isem, name, cause):
    wrapper = typed(PN).replace("<sem_pn_submit", f'<sem_pn_submit xsi:type="{name}"')
    reply = post(isem.url + "/market", with_prefixes(wrapper))
    assert cause in reply.child.findtext("messages/error")


def test_a_type_in_unchecked_content_leaves_no_undeclared_prefix_in_the_echo(isem):
    wrapper = typed((SAMPLES / "demand_offer_submit.xml").read_bytes()).replace(
        "</sem_demand_offer>",
        '<demand_detail><a xsi:type="other:A"/></demand_detail></sem_demand_offer>',
    )
    reply = post(isem.url + "/market", with_prefixes(wrapper))
    assert (reply.validation, named_types(reply.child)) == ("WARNING", [])


@pytest.mark.parametrize(
    ("path", "request_", "about_body"),
    [
        ("/market", envelope("<unknown/>"), True),
        ("/market", envelope(""), True),
        (VENDOR, envelope(att_info(requestData="?")), True),
        (VENDOR, envelope(att_info(), '<s:Header><a s:mustUnderstand="1"/></s:Header>'), False),
        (VENDOR, envelope(att_info()).replace(SOAP, "urn:other"), False),
        (VENDOR, "<unclosed>", False),
    ],
    ids=["operation", "empty", "base64", "header", "version", "not XML"],
)
def test_only_a_fault_about_the_body_has_a_detail(isem, path, request_, about_body):
    reply = post(isem.url + path, request_)
    entries = [[(e.tag, e.text) for e in detail] for detail in reply.child.findall("detail")]
    assert entries == ([[(f"{{{MARKET}}}problem", reply.fault[1])]] if about_body else [])


@pytest.mark.parametrize(
    ("wrapper", "namespace"),
    [
        (att_info(), None),
        (att_info().replace("t:Req", "Req").replace("xmlns:t", "xmlns"), TYPES),
        (att_info().replace(" xmlns:t", ' xmlns="urn:fields" xmlns:t'), "urn:fields"),
    ],
    ids=["unqualified", "qualified", "in another namespace"],
)
def test_the_vendors_reply_is_qualified_as_the_request_is(isem, wrapper, namespace):
    reply = post(isem.url + VENDOR, envelope(wrapper))
    assert reply.validation == "PASSED"
    assert {etree.QName(each).namespace for each in reply.child} == {namespace}


def test_an_attachment_needs_no_content(isem):
    service = zeep.Client(isem.url + VENDOR + "?wsdl").service
    request = {"requestType": "mp.market", "requestData": PN, "attachmentData": [{"name": "a.pdf"}]}
    assert service.submitAttachment(**request).success
