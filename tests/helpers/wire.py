"""SOAP requests written out by hand, and replies read without our own readers."""

import base64
import email
from typing import NamedTuple

import requests
from lxml import etree
from support import SAMPLES

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
TYPES = "urn:abb.com:project/mms/types"
VENDOR = "/axis2/services/MiWebService"
XML = "text/xml; charset=utf-8"
MULTIPART = 'multipart/related; type="application/xop+xml"; boundary=B; start="<root>"'
PN = (SAMPLES / "pn_submit.xml").read_bytes()


def envelope(child, header=""):
    return f'<s:Envelope xmlns:s="{SOAP}">{header}<s:Body>{child}</s:Body></s:Envelope>'


def b64(data):
    return base64.b64encode(data).decode()


def include(href="cid:doc"):
    return f'<xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="{href}"/>'


def att_info(namespace=TYPES, after="", **changes):
    """A field that is None is left out."""
    fields = {
        "requestType": "mp.market",
        "adminRole": "false",
        "requestDataCompressed": "false",
        "requestDataType": "XML",
        "sendRequestDataOnSuccess": "true",
        "sendResponseDataCompressed": "false",
        "requestSignature": None,
        "requestData": b64(PN),
    } | changes
    content = "".join(f"<{k}>{v}</{k}>" for k, v in fields.items() if v is not None)
    return f'<t:RequestAttInfo xmlns:t="{namespace}">{content}{after}</t:RequestAttInfo>'


def typed(document=PN):
    """The document's header as the typed service's wrapper."""
    root = etree.fromstring(document, etree.XMLParser(remove_comments=True))
    root[0].tag = f"{{urn:isem-emulator:market}}{root[0].tag}"
    return etree.tostring(root[0], encoding="unicode", with_tail=False)


def part(content_id, content, *headers, eol="\r\n"):
    content = content.encode() if isinstance(content, str) else content
    return eol.join([f"Content-ID: {content_id}", *headers, "", ""]).encode() + content


def multipart(*parts, boundary="B", eol="\r\n"):
    chunks = [f"--{boundary}{eol}".encode() + each + eol.encode() for each in parts]
    return b"".join(chunks) + f"--{boundary}--{eol}".encode()


class Reply(NamedTuple):
    status: int
    is_mtom: bool
    child: etree._Element
    parts: dict

    @property
    def fault(self):
        assert (self.status, self.child.tag) == (500, f"{{{SOAP}}}Fault")
        prefix, _, code = self.child.findtext("faultcode").partition(":")
        assert self.child.nsmap[prefix] == SOAP
        return code, self.child.findtext("faultstring")

    @property
    def data(self):
        assert self.status == 200, self.child.findtext("faultstring")
        element = self.child.find("{*}responseData")
        if self.is_mtom:
            return self.parts[f"<{element[0].get('href').removeprefix('cid:')}>"]
        return base64.b64decode(element.text)

    @property
    def document(self):
        """The response's content, from either endpoint."""
        if self.child.tag.endswith("_response"):
            return self.child
        return etree.fromstring(self.data, etree.XMLParser(huge_tree=True))

    @property
    def validation(self):
        return self.document.find("market_submit").get("validation")


def read_reply(status, content_type, body):
    parts = {}
    if content_type.startswith("multipart/related"):
        message = email.message_from_bytes(f"Content-Type: {content_type}\r\n\r\n".encode() + body)
        parts = {
            each["Content-ID"]: each.get_payload(decode=True) for each in message.get_payload()
        }
        body = parts[message.get_param("start")]
    root = etree.fromstring(body, etree.XMLParser(huge_tree=True))
    return Reply(status, bool(parts), root.find(f"{{{SOAP}}}Body")[0], parts)


def post(url, body, content_type=XML, action='""', **options):
    body = body.encode() if isinstance(body, str) else body
    headers = {"Content-Type": content_type, "SOAPAction": action}
    with requests.Session() as session:
        session.trust_env = False
        reply = session.post(url, body, headers=headers, timeout=30, **options)
    return read_reply(reply.status_code, reply.headers["Content-Type"], reply.content)
