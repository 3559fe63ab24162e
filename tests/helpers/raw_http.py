"""HTTP by hand, for what a well-behaved library will not send."""

import http.client
import re
import socket
from contextlib import contextmanager
from urllib.parse import urlsplit

from support import SAMPLES

from isem_emulator.server.http import HttpServer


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


def echo(environ, start_response):
    start_response("200 OK", [])
    return [environ["PATH_INFO"].encode("latin-1"), b" ", environ["wsgi.input"].read()]


@contextmanager
def bare_server(application=echo, port=0):
    """The HTTP server with no market behind it."""
    server = HttpServer("127.0.0.1", port, 30, None)
    server.start(application)
    try:
        yield server
    finally:
        server.stop()


def imitate_windows_shutdown(monkeypatch):
    """On Windows, shutting a socket down wakes no thread that is reading it."""
    shutdown = socket.socket.shutdown

    def only_sending(self, how):
        if how != socket.SHUT_RD:
            shutdown(self, socket.SHUT_WR)

    monkeypatch.setattr(socket.socket, "shutdown", only_sending)


def until_closed(connection):
    return b"".join(iter(lambda: connection.recv(65536), b""))
