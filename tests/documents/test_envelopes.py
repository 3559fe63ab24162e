"""The forms of an envelope that both endpoints take, and those that both refuse."""

import codecs
import gzip

import pytest
from wire import MULTIPART, PN, SOAP, VENDOR, att_info, b64, envelope, multipart, part, post, typed

IRISH = PN.replace(b"pn-1", "Éire".encode())
CHILDREN = {"/market": typed(IRISH), VENDOR: att_info(requestData=b64(IRISH))}
LATIN = "text/xml; charset=ISO-8859-1"


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n'


@pytest.fixture(params=CHILDREN, ids=["market", "vendor"])
def path(request):
    return request.param


@pytest.fixture
def send(isem, path):
    return lambda *arguments, **options: post(isem.url + path, *arguments, **options)


@pytest.fixture
def text(path):
    return envelope(CHILDREN[path], "<!-- Baile Átha Cliath -->")


def external_id(reply):
    return reply.document.find(".//identifier").get("external_id")


@pytest.mark.parametrize(
    ("prolog", "encoding", "content_type"),
    [
        ("", "utf-8-sig", "text/xml"),
        (declared("UTF-8"), "utf-8-sig", LATIN),
        (declared("UTF-16"), "utf-16", "text/xml; charset=utf-16"),
        (declared("UTF-8"), "utf-16", "text/xml; charset=utf-8"),
        ("", "utf-16-be", 'text/xml; charset="UTF-16BE"'),
        ("", "utf-16-le", "text/xml"),
        (declared("utf-16"), "utf-8", "text/xml; charset=utf-8"),
        (declared("ISO-8859-1"), "latin-1", "text/xml"),
        (declared("ISO-8859-1"), "latin-1", "text/xml; charset=utf-8"),
        ("", "latin-1", LATIN),
        (declared("UTF-8"), "latin-1", LATIN),
        ("", "cp1252", "text/xml;charset=windows-1252"),
        ("", "utf-8", None),
        ("", "utf-8", "application/x-www-form-urlencoded"),
    ],
)
def test_encodings(send, text, prolog, encoding, content_type):
    assert external_id(send((prolog + text).encode(encoding), content_type)) == "Éire"


def test_the_charset_of_an_mtom_root_part(send, text):
    root = part(
        "<root>", text.encode("latin-1"), "Content-Type: application/xop+xml; charset=latin1"
    )
    assert external_id(send(multipart(root), MULTIPART)) == "Éire"


@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1", "UTF-8-SIG"])
def test_an_attached_document_has_its_own_encoding(isem, encoding):
    document = IRISH.decode().replace("UTF-8", encoding.removesuffix("-SIG")).encode(encoding)
    reply = post(isem.url + VENDOR, envelope(att_info(requestData=b64(document))))
    assert external_id(reply) == "Éire"


@pytest.mark.parametrize(
    "action", ['"urn:abb.com:project/mms/submitAttachment"', "urn:other", '""', "", None]
)
def test_the_body_alone_names_the_operation(send, text, action):
    assert send(text, action=action).validation == "PASSED"


@pytest.mark.parametrize(
    "attributes", ["", 's:mustUnderstand="0"', 's:mustUnderstand="1" s:actor="urn:a-gateway"']
)
def test_comments_and_headers_that_are_not_for_us(send, path, attributes):
    header = f'<s:Header><!-- a --><x:Trace xmlns:x="urn:x" {attributes}>1</x:Trace></s:Header>'
    child = CHILDREN[path].replace("><", "><!-- b --><?c?><").replace("mp.", "mp<!-- d -->.")
    assert send(envelope(f"<!-- e -->{child}\n", header)).validation == "PASSED"


def nested(depth):
    return "<a>" * depth + "</a>" * depth


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
WIDE = " ".join(f'a{n}=""' for n in range(257))
MUST = '<s:Header><x:Security xmlns:x="urn:x" s:mustUnderstand="1"/></s:Header><s:Body>'
REFUSALS = {
    "only SOAP 1.1": (
        "VersionMismatch",
        lambda t: t.replace(SOAP, "http://www.w3.org/2003/05/soap-envelope"),
    ),
    "the header {urn:x}Security": ("MustUnderstand", lambda t: t.replace("<s:Body>", MUST)),
    "the document is empty": ("Client", lambda t: ""),
    "not well-formed": ("Client", lambda t: t[:-5]),
    "the body is compressed": ("Client", lambda t: gzip.compress(t.encode())),
    "not a SOAP Envelope": ("Client", lambda t: PN),
    "0 Body elements": ("Client", lambda t: t.replace("s:Body", "Body")),
    "the Body has 0 elements": ("Client", lambda t: envelope("")),
    "Unknown operation: the Body holds other": ("Client", lambda t: envelope("<other/>")),
    "a DTD": ("Client", lambda t: "<!DOCTYPE s:Envelope>" + t),
    "is not allowed": (
        "Client",
        lambda t: f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a b="&e12;"/>',
    ),
    "Entity 'nbsp' not defined": ("Client", lambda t: envelope("&nbsp;")),
    "nested more than 64": ("Client", lambda t: envelope(nested(63))),
    "more than 256 attributes": ("Client", lambda t: t.replace("<s:Body", f"<s:Body {WIDE}")),
    "more than 64 deep": ("Client", lambda t: envelope(nested(100_000))),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_broken_envelope_is_a_journalled_fault(isem, send, text, cause):
    expected, broken = REFUSALS[cause]
    code, message = send(broken(text)).fault
    assert code == expected
    assert cause in message
    assert [(entry.validation, entry.summary) for entry in isem.journal()] == [("FAULT", message)]


@pytest.mark.parametrize("charset", ["klingon", "rot13", "punycode"])
def test_an_unknown_charset(send, text, charset):
    assert f"the charset '{charset}' is not" in send(text, f"text/xml; charset={charset}").fault[1]


def test_a_fault_does_not_quote_a_huge_request_whole(send):
    message = send(envelope(f'<a xmlns="urn:{"x" * 40_000}"/>')).fault[1]
    assert len(message) <= 1000
    assert message.endswith("(line 1)")


@pytest.mark.parametrize("mark", ["utf-8", "utf-16"])
def test_an_attached_document_cannot_read_a_file(isem, tmp_path, mark):
    (tmp_path / "note").write_text("private words")
    document = f'\n\n<!DOCTYPE a [<!ENTITY e SYSTEM "{(tmp_path / "note").as_uri()}">]><a>&e;</a>'
    reply = post(
        isem.url + VENDOR, envelope(att_info(requestData=b64(codecs.encode(document, mark))))
    )
    assert reply.document.findtext("messages/error").endswith("is not allowed (line 3)")
    assert b"private" not in reply.data
