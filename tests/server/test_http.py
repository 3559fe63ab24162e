"""HTTP as clients speak it, and the limits."""

import base64
import gzip
import os
import re
import socket
import threading
import time
import tracemalloc
import zlib
from contextlib import ExitStack, suppress
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
import requests
from raw_http import (
    PN,
    PN_ENVELOPE,
    bare_server,
    connect,
    exchange,
    head,
    imitate_windows_shutdown,
    reply,
    until_closed,
)
from support import NOW, serving
from wire import multipart, part

from isem_emulator import Emulator, SetupError
from isem_emulator.server import http

MIB = 1024**2
VENDOR_ENVELOPE = (
    b'<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>'
    b'<t:RequestAttInfo xmlns:t="urn:abb.com:project/mms/types">'
    b"<requestType>mp.market</requestType><adminRole>false</adminRole>"
    b"<requestDataCompressed>false</requestDataCompressed><requestDataType>XML</requestDataType>"
    b"<sendRequestDataOnSuccess>true</sendRequestDataOnSuccess>"
    b"<sendResponseDataCompressed>false</sendResponseDataCompressed>"
    b"<requestData>%b</requestData></t:RequestAttInfo></s:Body></s:Envelope>"
) % base64.b64encode(PN)
CHUNKED = "Transfer-Encoding: chunked"

every_endpoint = pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/market", PN_ENVELOPE),
        ("/axis2/services/MiWebService", VENDOR_ENVELOPE),
        ("/_isem/transactions", PN),
    ],
    ids=["market", "vendor", "control"],
)


def chunks(body, size, extension=b""):
    pieces = (body[at : at + size] for at in range(0, len(body), size))
    return b"".join(b"%x%b\r\n%b\r\n" % (len(piece), extension, piece) for piece in pieces)


def verdicts(emulator):
    return [entry.validation for entry in emulator.journal()]


@every_endpoint
def test_plain_chunked_and_continued_requests_share_one_connection(isem, path, body):
    length = f"Content-Length: {len(body)}"
    with connect(isem.url) as connection:
        for request in (
            head(path, CHUNKED) + chunks(body, 7) + b"0\r\n\r\n",
            head(path, CHUNKED) + chunks(body, 999, b";x=y") + b"0\r\nChecksum: 1\r\n\r\n",
            head(path, length) + body,
        ):
            connection.sendall(request)
            assert reply(connection)[0] == 200
        for expect in ("100-continue", "100-Continue"):
            connection.sendall(head(path, length, f"Expect: {expect}"))
            assert connection.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
            connection.sendall(body)
            assert reply(connection)[0] == 200
    assert verdicts(isem) == ["PASSED"] * 5


@every_endpoint
def test_a_body_that_was_cut_short_is_not_processed(isem, path, body):
    for start in (
        head(path, f"Content-Length: {len(body) + 1}") + body,
        head(path, CHUNKED) + chunks(body, 500),
        head(path, CHUNKED) + chunks(body, 500) + b"0\r\n",
    ):
        with connect(isem.url) as connection:
            connection.sendall(start)
            connection.shutdown(socket.SHUT_WR)
            assert reply(connection)[0] == 400
    assert isem.journal() == []


@pytest.mark.parametrize(
    ("request_bytes", "status", "cause"),
    [
        (head("/market", f"Content-Length: {32 * MIB + 1}"), 413, "32 MiB"),
        (head("/market", f"Content-Length: {10**30}", "Expect: 100-continue"), 413, "32 MiB"),
        (head("/market", CHUNKED) + b"2000001\r\n", 413, "32 MiB"),
        (head("/market", "Content-Length: -1"), 400, "Content-Length"),
        (head("/market", CHUNKED) + b"-5\r\n", 400, "chunk"),
        (head("/market", CHUNKED) + b"1\r\nabc\r\n", 400, "chunk"),
        (head("/market", "X: " + "x" * 70_000), 413, "headers"),
        (b"GET /market HTTP/1.1\r\n folded\r\n\r\n", 400, "header"),
        (b"GET //[ HTTP/1.1\r\n\r\n", 400, "URI"),
        (b"GET /market?wsdl HTTP/1.1\r\nHost: a\x01b\r\n\r\n", 400, "Host"),
        (head("/market", method="PUT"), 405, "POST"),
        (head("/market", f"Content-Length: {32 * MIB + 1:040}"), 413, "32 MiB"),
        (b"GET /market HTTP/1.1\r\nHost: a\n", 400, "CRLF"),
        (head("/services/MiWebService"), 404, "/axis2/services/MiWebService"),
    ],
    ids=range(14),
)
def test_a_bad_request_is_refused_before_its_body_is_sent(isem, request_bytes, status, cause):
    found, text = exchange(isem.url, request_bytes)
    assert (found, cause in text) == (status, True), text


@pytest.mark.parametrize("chunked", [False, True])
def test_32_mib_pass_and_one_byte_more_is_told_so(isem, chunked):
    def post(size):
        # White space is legal after the root element.
        body = PN_ENVELOPE.ljust(size)
        data = (body[at : at + 65536] for at in range(0, size, 65536)) if chunked else body
        return requests.post(f"{isem.url}/market", data, timeout=30)

    assert 'validation="PASSED"' in post(32 * MIB).text
    refused = post(32 * MIB + 1)
    assert (refused.status_code, "32 MiB" in refused.text) == (413, True)
    assert len(isem.journal()) == 1


def test_slow_and_idle_connections_delay_neither_others_nor_stopping():
    with ExitStack() as stack, Emulator(now=NOW) as emulator:
        for start in (b"", b"POST /mar", head("/market", "Content-Length: 99") + b"<") * 40:
            stack.enter_context(connect(emulator.url)).sendall(start)
        began = time.monotonic()
        assert requests.post(f"{emulator.url}/market", PN_ENVELOPE, timeout=10).ok
    # Waiting for any of them would take the 30 s of the idle timeout.
    assert time.monotonic() - began < 10


def test_the_idle_timeout():
    with (
        Emulator(config={"idle_timeout": 0.2}) as emulator,
        connect(emulator.url) as idle,
        connect(emulator.url) as stalled,
    ):
        stalled.sendall(head("/market", "Content-Length: 99") + b"<")
        assert reply(stalled)[0] == 408
        assert idle.recv(1) == b""


def test_connections_over_the_limit_are_told_to_come_back(monkeypatch):
    monkeypatch.setattr(http, "MAX_CONNECTIONS", 2)
    with Emulator() as emulator, connect(emulator.url), connect(emulator.url):
        assert exchange(emulator.url, head("/_isem/health", method="GET"))[0] == 503


def test_a_content_type_folded_over_several_lines(isem):
    """As MIME libraries write a long header."""
    body = multipart(part("<root>", PN_ENVELOPE))
    folded = 'Content-Type: multipart/related; \r\n\tboundary="B";\r\n type="application/xop+xml"'
    request = head("/market", folded, f"Content-Length: {len(body)}") + body
    assert exchange(isem.url, request)[0] == 200
    assert verdicts(isem) == ["PASSED"]


@pytest.mark.parametrize("options", ["close", "Close", "TE, close"])
def test_the_connection_is_closed_on_request(isem, options):
    with connect(isem.url) as connection:
        connection.sendall(head("/_isem/health", f"Connection: {options}", method="GET"))
        assert reply(connection)[0] == 200
        connection.settimeout(2)
        assert connection.recv(1) == b""


def test_without_a_host_header_the_wsdl_has_the_address_that_was_called(isem):
    _, wsdl = exchange(isem.url, b"GET /market?wsdl HTTP/1.0\r\n\r\n")
    assert f'location="{isem.url}/market"' in wsdl


def test_requests_sent_together_are_answered_in_order():
    with bare_server() as server, connect(server.url) as connection:
        connection.sendall(
            head("/a%20b%2fc", "Content-Length: 3") + b"one\r\n"
            + head("/b", CHUNKED) + chunks(b"two", 2) + b"0\r\n\r\n"
            + head("/c", method="HEAD")
            + b"GET /d HTTP/1.0\r\nConnection: Keep-Alive\r\n\r\n"
            + b"GET /e HTTP/1.0\r\n\r\n"
        )  # fmt: skip
        bodies = re.split(rb"(?s)HTTP/1.1 200 OK.*?\r\n\r\n", until_closed(connection))
    assert bodies[1:] == [b"/a b%2Fc one", b"/b two", b"", b"/d ", b"/e "]


def test_a_failing_application_is_logged_and_answered(caplog):
    with bare_server(lambda *_: 1 / 0) as server:
        assert exchange(server.url, head("/"))[0] == 500
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize("target", ["{}/market", "//market", "{}//market", "///market/"])
def test_an_absolute_target_or_a_doubled_slash_finds_the_endpoint(isem, target):
    request = head(target.format(isem.url), f"Content-Length: {len(PN_ENVELOPE)}") + PN_ENVELOPE
    assert exchange(isem.url, request)[0] == 200
    assert verdicts(isem) == ["PASSED"]


def test_the_host_of_an_absolute_target_stands_for_the_host_header(isem):
    def get(target):
        return exchange(isem.url, head(target, method="GET"))

    assert 'location="http://market.test:81/market"' in get("http://market.test:81/market?wsdl")[1]
    assert get("http://market.test/_isem/transactions")[0] == 403
    for target in ("ftp://localhost/market", "http:///market", "http://me@localhost/market"):
        status, text = get(target)
        assert (status, "URI" in text) == (400, True)


def encoded(path, encoding, data):
    return head(path, f"Content-Encoding: {encoding}", f"Content-Length: {len(data)}") + data


@every_endpoint
def test_a_compressed_body_is_inflated(isem, path, body):
    zipped = gzip.compress(body)
    for request in (
        encoded(path, "gzip", zipped),
        encoded(path, "X-Gzip", gzip.compress(body[:99]) + gzip.compress(body[99:])),
        encoded(path, "deflate", zlib.compress(body)),
        encoded(path, "deflate", zlib.compress(body, wbits=-15)),
        encoded(path, "identity", body),
        head(path, CHUNKED, "Content-Encoding: gzip") + chunks(zipped, 50) + b"0\r\n\r\n",
    ):
        assert exchange(isem.url, request)[0] == 200
    assert verdicts(isem) == ["PASSED"] * 6


@pytest.mark.parametrize(
    ("encoding", "data", "status", "cause"),
    [
        ("br", PN, 415, "'br' is not gzip or deflate"),
        ("gzip, gzip", PN, 415, "'gzip, gzip'"),
        ("gzip", PN, 400, "not valid gzip"),
        ("gzip", gzip.compress(PN)[:-1], 400, "ends too soon"),
        ("gzip", gzip.compress(PN)[:-8] + bytes(8), 400, "data check"),
        ("gzip", gzip.compress(PN) + b"more", 400, "not valid gzip"),
        ("deflate", b"\xff", 400, "not valid deflate"),
        ("deflate", zlib.compress(PN, wbits=-15)[:-9], 400, "ends too soon"),
    ],
    ids=range(8),
)
def test_an_unknown_encoding_or_broken_data_is_refused(isem, encoding, data, status, cause):
    found, text = exchange(isem.url, encoded("/_isem/transactions", encoding, data))
    assert (found, cause in text) == (status, True), text
    assert isem.journal() == []


def test_the_size_limit_is_applied_while_inflating():
    member = gzip.compress(bytes(MIB))
    with bare_server() as server:
        status, text = exchange(server.url, encoded("/", "gzip", member * 32))
        assert (status, len(text)) == (200, len("/ ") + 32 * MIB)
        status, text = exchange(server.url, encoded("/", "gzip", member * 32 + gzip.compress(b"x")))
        assert (status, "32 MiB" in text) == (413, True)
        tracemalloc.start()
        try:
            assert exchange(server.url, encoded("/", "gzip", member * 512))[0] == 413
            assert tracemalloc.get_traced_memory()[1] < 100 * MIB
        finally:
            tracemalloc.stop()


def test_surplus_connections_are_refused_at_once(monkeypatch):
    monkeypatch.setattr(http, "MAX_CONNECTIONS", 1)
    monkeypatch.setattr(http, "MAX_REFUSALS", 10)
    with bare_server() as server, ExitStack() as stack:
        began = time.monotonic()
        served, *refused, last = (stack.enter_context(connect(server.url)) for _ in range(12))
        assert [reply(connection)[0] for connection in refused] == [503] * 10
        assert last.recv(1) == b""
        assert time.monotonic() - began < 2
        served.sendall(head("/"))
        assert reply(served)[0] == 200


@pytest.mark.parametrize("taken", [0, 200], ids=["free", "mostly taken"])
def test_a_limit_of_256_descriptors_is_survived_quietly(taken):
    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))

    with ExitStack() as files:
        inherited = [files.enter_context(open(os.devnull)).fileno() for _ in range(taken)]
        with serving("--db", ":memory:", preexec_fn=limit, pass_fds=inherited) as server:
            files.close()
            with ExitStack() as stack:
                first, *others = (stack.enter_context(connect(server.url)) for _ in range(260))
                if taken:
                    assert "Too many open files" in server.stderr.readline()
                else:
                    assert reply(others[127])[0] == 503
                    assert until_closed(others[-1])[:12] in (b"", b"HTTP/1.1 503")
                # The console's first page opens many files; the probe opens none.
                first.sendall(head("/_isem/health" if taken else "/", method="GET"))
                assert reply(first)[0] == 200
            assert recovers(server.url)
            server.terminate()
            assert (server.stderr.read(), server.wait()) == ("", 0)


def recovers(url):
    """The server takes a moment to notice that connections were closed."""
    for _ in range(100):
        with suppress(ConnectionError):
            if exchange(url, head("/_isem/health", method="GET"))[0] == 200:
                return True
        time.sleep(0.05)
    return False


def test_stopping_ends_waiting_connections_and_answers_the_request_in_hand(monkeypatch):
    imitate_windows_shutdown(monkeypatch)
    in_hand = threading.Event()

    def slow(environ, start_response):
        in_hand.set()
        time.sleep(0.2)
        start_response("200 OK", [])
        # More than the sockets' buffers hold.
        return [bytes(16 * MIB)]

    threads = set(threading.enumerate())
    with ExitStack() as stack, bare_server(slow) as server:
        for start in (b"", b"POST /mar", head("/", "Content-Length: 99") + b"<", head("/")):
            connection = stack.enter_context(connect(server.url))
            connection.sendall(start)
        assert in_hand.wait(5)
        stopping = threading.Thread(target=server.stop)
        stopping.start()
        status, text = reply(connection)
        stopping.join(2)
        assert (status, len(text)) == (200, 16 * MIB)
        assert set(threading.enumerate()) <= threads


def test_on_windows_a_port_is_not_shared(monkeypatch):
    """There, SO_REUSEADDR does what SO_REUSEPORT does here."""
    if os.name != "nt":
        monkeypatch.setattr(socket, "os", SimpleNamespace(name="nt"))
        monkeypatch.setattr(socket, "SO_REUSEADDR", socket.SO_REUSEPORT)
    with bare_server() as server:
        with pytest.raises(SetupError, match="cannot listen"):
            http.HttpServer("127.0.0.1", urlsplit(server.url).port, 30, None)
        assert exchange(server.url, head("/"))[0] == 200


def test_a_port_can_be_used_again_as_soon_as_its_server_stops():
    with bare_server() as first, connect(first.url) as connection:
        # The side that closes first keeps the port in TIME_WAIT.
        connection.sendall(head("/", "Connection: close"))
        until_closed(connection)
    with bare_server(port=urlsplit(first.url).port):
        assert exchange(first.url, head("/"))[0] == 200
