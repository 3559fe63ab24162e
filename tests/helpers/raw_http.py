"""HTTP by hand, for what a well-behaved library will not send."""

import http.client
import re
import socket
from urllib.parse import urlsplit

from support import SAMPLES


def typed_envelope(document):
    """A bids_offers document as a request to /market."""
    inner = re.search(rb"<(market_\w+)(.*)</\1>", document, re.DOTALL)
    return (
        b'<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>'
        b'<m:%b xmlns:m="urn:isem-emulator:market"%b</m:%b></s:Body></s:Envelope>'
    ) % (inner[1], inner[2], inner[1])


PN = (SAMPLES / "pn_submit.xml").read_bytes()
PN_ENVELOPE = typed_envelope(PN)


def connect(url):
    parts = urlsplit(url)
    return socket.create_connection((parts.hostname, parts.port), timeout=10)


def head(path, *headers, method="POST"):
    lines = [f"{method} {path} HTTP/1.1", "Host: 127.0.0.1", *headers, "", ""]
    return "\r\n".join(lines).encode("latin-1")


def reply(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return response.status, response.read().decode()


def exchange(url, data):
    with connect(url) as connection:
        connection.sendall(data)
        return reply(connection)
