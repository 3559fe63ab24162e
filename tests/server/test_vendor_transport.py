"""The vendor's wrapper, and MTOM in the forms that real stacks write."""

import base64
import quopri

import pytest
import xmlschema
import zeep
from lxml import etree
from support import SAMPLES
from wire import (
    MULTIPART,
    PN,
    TYPES,
    VENDOR,
    att_info,
    b64,
    envelope,
    include,
    multipart,
    part,
    post,
    typed,
)

ROOT = envelope(att_info(requestData=include()))
XOP_XML = 'Content-Type: application/xop+xml; charset=UTF-8; type="text/xml"'
BINARY = "Content-Transfer-Encoding: binary"
ROOT_PART, DOCUMENT_PART = part("<root>", ROOT, XOP_XML), part("<doc>", PN, BINARY)
PLAIN = multipart(ROOT_PART, DOCUMENT_PART)


@pytest.fixture
def vendor(isem):
    return lambda *arguments, **options: post(isem.url + VENDOR, *arguments, **options)


def test_a_client_that_knows_only_the_wsdl(isem):
    service = zeep.Client(isem.url + VENDOR + "?wsdl").service
    reply = service.submitAttachment(requestType="mp.market", requestData=PN)
    assert (reply.success, reply.warnings, reply.responseDataType) == (True, False, "XML")
    query = (SAMPLES / "pn_query.xml").read_bytes()
    reply = service.submitAttachment(requestType="mp.market", requestData=query)
    sent, found = (
        etree.fromstring(each).findall(".//pn_interval") for each in (PN, reply.responseData)
    )
    assert [each.get("end_mw") for each in found] == [each.get("end_mw") for each in sent]
    assert [(entry.channel, entry.request) for entry in isem.journal()] == [
        ("vendor", query),
        ("vendor", PN),
    ]


def test_the_reply_conforms_to_the_wsdl(isem, vendor):
    wsdl = etree.fromstring(zeep.Transport().load(isem.url + VENDOR + "?wsdl"))
    schema = xmlschema.XMLSchema(etree.tostring(wsdl.find(".//{*}schema")).decode())
    schema.validate(etree.fromstring(att_info()))
    schema.validate(vendor(envelope(att_info())).child)


@pytest.mark.parametrize("namespace", [TYPES, "urn:sem-o.com:bm/types"])
def test_the_reply_is_in_the_callers_namespace(vendor, namespace):
    assert vendor(envelope(att_info(namespace))).child.tag == f"{{{namespace}}}ResponseAttInfo"


@pytest.mark.parametrize(
    "wrapper",
    [
        att_info().replace("t:Req", "Req"),
        att_info().replace("t:Req", "Req").replace("xmlns:t", "xmlns"),
        att_info(adminRole=None, requestDataType=None, sendRequestDataOnSuccess=None),
        att_info(adminRole="1", sendResponseDataCompressed=" true ", requestSignature=""),
        att_info(requestData=base64.encodebytes(PN).decode().replace("\n", "&#13;\n  ")),
        att_info(after="<attachmentData/>"),
        att_info(after="<attachmentData><binaryData>AA==</binaryData></attachmentData>" * 40),
    ],
    ids=["no namespace", "qualified", "bare", "flags", "line breaks", "empty list", "attachments"],
)
def test_other_forms_of_the_wrapper(vendor, wrapper):
    reply = vendor(envelope(wrapper))
    assert (reply.validation, reply.child.findtext("{*}responseCompressed")) == ("PASSED", "false")
    assert reply.document.find(".//pn_interval") is not None


def test_accepted_data_is_not_echoed_on_request(vendor):
    reply = vendor(envelope(att_info(sendRequestDataOnSuccess="false")))
    assert [each.tag for each in reply.document.find(".//sem_pn_submit")] == ["identifier"]


@pytest.mark.parametrize(
    ("document", "success", "warnings"),
    [
        (PN.replace(b"GU_900001", b"GU_1"), "false", "false"),
        (b"", "false", "false"),
        (
            (SAMPLES / "demand_offer_submit.xml")
            .read_bytes()
            .replace(b"<forecast", b"<demand_detail/><forecast", 1),
            "true",
            "true",
        ),
    ],
    ids=["refused", "empty", "warning"],
)
def test_the_verdict_is_an_ordinary_reply(vendor, document, success, warnings):
    reply = vendor(envelope(att_info(requestData=b64(document))))
    assert [reply.status, *(each.text for each in reply.child[:2])] == [200, success, warnings]


def test_a_document_under_another_services_type(vendor):
    reply = vendor(envelope(att_info(requestType="mp.report")))
    assert "a bids_offers needs requestType mp.market" in reply.document.findtext("messages/error")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"requestType": "mp.bids"}, "'mp.bids', not one of mp.market, mp.report, mp.registration"),
        ({"requestType": ""}, "requestType is empty"),
        ({"requestType": None}, "lacks requestType"),
        ({"requestData": None}, "lacks requestData"),
        ({"requestDataCompressed": "true"}, "compression is reserved"),
        ({"requestDataType": "JSON"}, "only XML"),
        ({"adminRole": "yes"}, "adminRole is 'yes', not true or false"),
        ({"requestData": "cid:123"}, "requestData (line 1) is not base64"),
        ({"requestData": b64(PN)[:-1]}, "is not base64"),
        ({"requestData": "<bids_offers/>"}, "must hold base64 or one xop:Include"),
        ({"requestData": include()}, "<doc> that requestData (line 1) refers to is missing"),
        ({"requestSignature": "é"}, "requestSignature (line 1) is not base64"),
        ({"signature": "AA=="}, "signature is unknown"),
        ({"after": "<requestData/>"}, "requestData is given twice"),
        ({"after": "<attachmentData><binaryData/></attachmentData>" * 41}, "more than 40"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_wrapper_is_a_journalled_fault(isem, vendor, changes, cause):
    code, message = vendor(envelope(att_info(**changes))).fault
    assert code == "Client"
    assert cause in message
    (entry,) = isem.journal()
    assert (entry.channel, entry.validation, entry.summary) == ("vendor", "FAULT", message)


def test_inline_base64_over_ten_megabytes(isem, vendor):
    document = PN + b"<!--" + b"x" * 8_000_000 + b"-->"
    assert vendor(envelope(att_info(requestData=b64(document)))).validation == "PASSED"
    assert isem.journal()[0].request == document


def with_href(href, content_id):
    return multipart(
        part("<root>", envelope(att_info(requestData=include(href)))), part(content_id, PN)
    )


FORMS = {
    "plain": (PLAIN, MULTIPART),
    "root part last": (multipart(DOCUMENT_PART, ROOT_PART), MULTIPART),
    "no start": (PLAIN, "multipart/related; boundary=B"),
    "start without brackets": (PLAIN, 'Multipart/Related;START=root;Boundary="B"'),
    "declaration": (
        PLAIN.replace(b"<s:Env", b"<?xml version='1.0' encoding='utf-8'?>\n<s:Env"),
        MULTIPART,
    ),
    "encoded cid": (with_href("cid:1%40a.example%2Fb", "<1@a.example/b>"), MULTIPART),
    "encoded Content-ID": (with_href("cid:1@a.example", "<1%40a.example>"), MULTIPART),
    "both encoded": (with_href("CID:1%40a.example", "1%40a.example"), MULTIPART),
    "LF": (
        multipart(part("<root>", ROOT, eol="\n"), part("<doc>", PN, eol="\n"), eol="\n"),
        MULTIPART,
    ),
    "mixed line ends": (PLAIN.replace(b"\r\n\r\n", b"\n\n").replace(b"\r\n--", b"\n--"), MULTIPART),
    "repeated headers": (
        multipart(
            part("<root>", ROOT, "Content-Transfer-Encoding: 7bit", XOP_XML, BINARY),
            part("<doc>", PN, "Content-ID: <doc>", BINARY, BINARY),
        ),
        MULTIPART,
    ),
    "folded header": (multipart(ROOT_PART, part("\r\n <doc>", PN)), MULTIPART),
    "boundary with =": (
        multipart(ROOT_PART, DOCUMENT_PART, boundary="----=_Part_0.1=="),
        MULTIPART.replace("=B", '="----=_Part_0.1=="'),
    ),
    "unquoted boundary with = and +": (
        multipart(ROOT_PART, DOCUMENT_PART, boundary="uuid:1+id=2"),
        MULTIPART.replace("=B", "=uuid:1+id=2"),
    ),
    "base64 parts": (
        multipart(
            part("<root>", b64(ROOT.encode()), "Content-Transfer-Encoding: BASE64"),
            part("<doc>", base64.encodebytes(PN), "Content-Transfer-Encoding: base64", BINARY),
        ),
        MULTIPART,
    ),
    "quoted-printable": (
        multipart(
            ROOT_PART,
            part("<doc>", quopri.encodestring(PN), "Content-Transfer-Encoding: quoted-printable"),
        ),
        MULTIPART,
    ),
    "preamble, padding, epilogue": (
        b"MIME\r\n" + PLAIN.replace(b"--B\r", b"--B \t\r") + b"end",
        MULTIPART,
    ),
    "no last line end": (PLAIN.rstrip(), MULTIPART),
    "an unused empty part": (
        multipart(ROOT_PART, b"Content-ID: <x>\r\n", DOCUMENT_PART),
        MULTIPART,
    ),
    "inline inside MTOM": (multipart(part("<root>", envelope(att_info()))), MULTIPART),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_mtom_request_arrives_whole_and_gets_an_mtom_reply(isem, vendor, form):
    reply = vendor(*FORMS[form])
    assert (reply.is_mtom, reply.validation) == (True, "PASSED")
    assert isem.journal()[0].request == PN


@pytest.mark.parametrize("eol", ["\r\n", "\n"])
@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n", b"\r\n\r\n", b"\n<!--\r\n--Bx\r\n-->"])
def test_a_parts_own_last_bytes_are_kept(isem, vendor, ending, eol):
    document = PN.rstrip() + ending
    vendor(multipart(ROOT_PART, part("<doc>", document, BINARY), eol=eol), MULTIPART)
    assert isem.journal()[0].request == document


def test_the_typed_service_takes_mtom_too(isem):
    reply = post(isem.url + "/market", multipart(part("<root>", envelope(typed()))), MULTIPART)
    assert (reply.is_mtom, reply.validation) == (True, "PASSED")


BROKEN = {
    "<doc> that requestData (line 1) refers to is missing": (multipart(ROOT_PART), MULTIPART),
    "the root part <root> is missing": (multipart(DOCUMENT_PART), MULTIPART),
    "it has no parts": (multipart(), "multipart/related; boundary=B"),
    "cut short": (PLAIN[:-200], MULTIPART),
    "names no usable boundary": (PLAIN, "multipart/related"),
    "the boundary 'C' is not in the body": (PLAIN, MULTIPART.replace("=B", "=C")),
    "two parts have the Content-ID <doc>": (
        multipart(ROOT_PART, DOCUMENT_PART, DOCUMENT_PART),
        MULTIPART,
    ),
    "more than 100 parts": (multipart(ROOT_PART, *[b"\r\n"] * 100), MULTIPART),
    "no empty line ends a part's headers": (multipart(b"A: b\r\n" * 2000), MULTIPART),
    "unknown transfer encoding 'gzip'": (PLAIN.replace(b": binary", b": gzip"), MULTIPART),
    "the part <doc> is not base64": (PLAIN.replace(b": binary", b": base64"), MULTIPART),
    "its Content-Type is not multipart": (PLAIN, "text/xml"),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_mtom_message_is_a_fault(isem, vendor, cause):
    code, message = vendor(*BROKEN[cause]).fault
    assert code == "Client"
    assert cause in message
    assert [entry.validation for entry in isem.journal()] == ["FAULT"]
