"""Seeded damage to bytes, to XML and to requests made of them."""

import base64
import copy
import quopri

from lxml import etree
from wire import MULTIPART, XML, att_info, b64, envelope, include, multipart, part, typed

TOKENS = (
    *(b"<", b">", b"&", b'"', b"'", b"=", b";", b":", b"%", b"*", b"\\", b"{", b"}", b" ", b"--"),
    *(b"\0", b"\r", b"\n", b"\r\n\r\n", b"\xff\xfe", b"\xef\xbb\xbf", b"\xed\xa0\x80", b"\xc3\xa9"),
    *(b"<!--", b"<![CDATA[x]]>", b"<?a b?>", b"<!DOCTYPE a>", b"&a;", b"&#0;", b"&#x10FFFF;"),
    *(b' xmlns="urn:a"', b' xmlns:t="a b}"', b' xmlns=""', b' xml:lang="ga"', b"<a/>", b"</a>"),
    *(b"\r\n--B\r\n", b"\n--B--", b"%00", b"%ff", b"=?utf-8?b?YQ==?=", b"; a*=b; a*0=c"),
    *(
        b"; charset=utf-16",
        b"; charset=cp1251",
        b"; charset*=utf-8''%ff",
        b"; start=",
        b"; boundary=",
    ),
    *(b"Content-Transfer-Encoding: base64\r\n", b"Content-Type: multipart/mixed; boundary=B\r\n"),
)
VALUES = (
    *("", " ", "0", "-0", "+1", "-1", " 2 ", "007", ".5", "5.", "1e9", "NaN", "INF", "0.0001", "٣"),
    *("9" * 18, "9" * 40, "-" + "9" * 18, "0" * 5000 + "1", "1." + "0" * 5000, "true", "TRUE"),
    *("1970-01-01", "2999-12-31", "0001-01-01", "9999-12-31", "10000-01-01", "2027-02-30"),
    *("2027-03-28", "2027-10-31", "2027-01-15+14:00", "2027-01-15Z", "-2027-01-15", "2027-01-13"),
    *("1970-01-01T00:00:00", "2999-12-31T00:00:00", "2027-01-15T24:00:00", "2027-01-15T23:59:60"),
    *("2027-01-15T10:00:00.123456789", "2027-01-15T10:00:00-14:00", "2027-01-15T10:00:00Z"),
    *("{a}", "%s", "../a", "'", "a\nb", "é€\U0001f600", "x" * 300, "cid:", "cid:root"),
)
ENCODERS = {"binary": bytes, "base64": base64.encodebytes, "quoted-printable": quopri.encodestring}
RESPELLINGS = (
    (b"version_no=", b"version_number="),
    (b" trading_date=", b" date="),
    (b" mode=", b' version_no="1.0" standing_flag="false" mode='),
    (b'"false"', b'"FALSE"'),
    (b" hot=", b" startup_cost_hot="),
    (b"sem_demand_technical", b"sem_dem_technical"),
    (b"sem_technical_offer_choice", b"sem_gen_technical_offer_choice"),
    (b"</sem_demand_offer>", b'<demand_detail a="1"/></sem_demand_offer>'),
)
XSI = "{http://www.w3.org/2001/XMLSchema-instance}"


def damaged(random, data):
    for _ in range(random.choice((1, 1, 2, 5))):
        at = random.randint(0, len(data))
        end = at + random.choice((0, 1, 1, 4, 40))
        start = random.randint(0, len(data))
        piece = random.choice(
            (
                b"",
                random.randbytes(1),
                random.choice(TOKENS),
                random.choice(TOKENS),
                data[start : start + 60],
            )
        )
        data = data[:at] + piece + (b"" if random.random() < 0.03 else data[end:])
    return data


class Mutator:
    """Most byte damage ends at the parser, so it also rearranges trees, out of the seeds' parts."""

    def __init__(self, random, documents, root):
        """It damages the documents that have this root, with parts of all of them."""
        self.random = random
        self.documents = [each for each in documents if etree.fromstring(each).tag == root]
        self.elements = [each for d in documents for each in etree.fromstring(d).iter("*")]
        self.attributes = sorted({item for each in self.elements for item in each.items()})
        self.attributes += [(f"{XSI}nil", "true"), (f"{XSI}type", "Messages"), ("success", "1")]

    def request(self):
        """The endpoint, body and Content-Type of a request with damage in one layer."""
        random = self.random
        layer = random.choice(("document",) * 5 + ("envelope", "envelope", "body", "body", "type"))
        seed = random.choice(self.documents)
        if _request_type(seed) == "mp.market" and random.random() < 0.3:
            seed = seed.replace(*random.choice(RESPELLINGS))
        endpoint, as_mtom = random.choice(("market", "vendor")), random.random() < 0.5
        document = seed
        if endpoint == "market":
            child = typed(seed).encode()
            child = (self.xml(child) if layer == "document" else child).decode("latin-1")
        else:
            document = self.xml(seed) if layer == "document" else seed
            child = att_info(
                requestType=_request_type(seed),
                sendRequestDataOnSuccess=random.choice(("true", "false")),
                requestSignature=b64(random.randbytes(256)) if random.random() < 0.1 else None,
                requestData=include() if as_mtom else b64(document),
                after="<attachmentData><binaryData>AA==</binaryData><name>a</name></attachmentData>",
            )
        body, content_type = envelope(child, "<s:Header/>").encode("latin-1"), XML
        if layer == "envelope":
            body = self.xml(body)
        if as_mtom:
            root = part("<root>", body, "Content-Type: application/xop+xml; charset=UTF-8")
            name, encode = random.choice(list(ENCODERS.items()))
            attached = part("<doc>", encode(document), f"Content-Transfer-Encoding: {name}")
            body, content_type = multipart(root, attached), MULTIPART
        if layer == "body":
            body = self._framing(body)
        if layer == "type":
            content_type = damaged(random, content_type.encode()).decode("latin-1")
        return endpoint, body, content_type

    def xml(self, data):
        chance = self.random.random()
        if chance < 0.2:
            return damaged(self.random, data)
        root = etree.fromstring(data)
        for _ in range(self.random.choice((1, 1, 1, 2, 3))):
            self._change(self.random.choice(list(root.iter("*"))))
        return etree.tostring(root, encoding="utf-16" if chance > 0.98 else "utf-8")

    def _framing(self, body):
        """Short lines are boundaries and headers."""
        lines = body.split(b"\r\n")
        at = self.random.randrange(len(lines))
        lines[at] = damaged(self.random, lines[at])
        return b"\r\n".join(lines)

    def _change(self, element):
        random, parent = self.random, element.getparent()
        name = random.choice(element.keys() or ["version_no"])
        match random.randrange(14):
            case 0 | 1 | 2 | 3:
                element.set(name, random.choice(VALUES))
            case 4 | 5 | 6:
                kin = [value for key, value in self.attributes if key[-4:] == name[-4:]]
                element.set(name, random.choice(kin or VALUES))
            case 7:
                element.attrib.pop(name, None)
            case 8:
                element.set(*random.choice(self.attributes))
            case 9:
                element.text = random.choice(VALUES)
            case 10:
                element.tag = random.choice(self.elements).tag
            case 11:
                guest = copy.deepcopy(random.choice(self.elements))
                element.insert(random.randint(0, len(element)), guest)
            case 12 if parent is not None:
                element.addnext(copy.deepcopy(element))
            case 13 if parent is not None:
                parent.remove(element)


def _request_type(document):
    root = etree.fromstring(document).tag
    kinds = {"file_exchange": "report", "registration_data": "registration", "market_info": "info"}
    return f"mp.{kinds.get(root, 'market')}"
