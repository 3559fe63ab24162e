"""Reads a request whole and within the limits, or not at all."""

import re
import zlib
from urllib.parse import SplitResult, unquote, urlsplit
from wsgiref.types import WSGIEnvironment

import h11

from isem_emulator.server.connections import Connection
from isem_emulator.server.inflating import ENCODINGS, inflate

MAX_REQUEST_BYTES = 32 * 1024**2
_MAX_HEAD_BYTES = 64 * 1024
_CONTENT_LENGTH = re.compile(rb"\ncontent-length:[ \t]*0*(\d{1,20})", re.IGNORECASE)
_SLASHES = re.compile("//+")
_CHUNK_SIZE = re.compile(rb"\r?\n?([0-9A-Fa-f]{1,20}).*\n")


class HttpError(Exception):
    """Ends a connection with a refusal. Its arguments are the status and the problem."""


def read_request(connection: Connection, data: bytes) -> tuple[WSGIEnvironment, bytes, bytes]:
    """Given a request's first bytes, returns its variables, its body and the bytes after it."""
    parser = h11.Connection(h11.SERVER, _MAX_HEAD_BYTES)
    try:
        while not (head := _whole_head(data)):
            data += _more(connection)
        target = urlsplit(head.partition(b" ")[2].partition(b" ")[0].decode("ascii"))
        # h11 would call a length of over 20 digits malformed, where it is just too large.
        if length := _CONTENT_LENGTH.search(head):
            _check_size(int(length[1]))
        parser.receive_data(data)
        request = parser.next_event()
        assert isinstance(request, h11.Request)
        environ = _variables(request, target)
        body, following = _read_body(connection, parser, environ)
    except h11.RemoteProtocolError as error:
        raise HttpError(error.error_status_hint, f"Bad HTTP: {error!s:.200}") from None
    except TimeoutError:
        raise HttpError(408, "The rest of the request did not arrive in time") from None
    except ValueError:
        raise HttpError(400, "The request's URI is malformed") from None
    return environ, body, following


def _more(connection: Connection) -> bytes:
    if data := connection.receive():
        return data
    raise HttpError(400, "The request was cut short")


def _whole_head(data: bytes) -> bytes | None:
    head, end, _ = data.partition(b"\r\n\r\n")
    if len(head) > _MAX_HEAD_BYTES:
        raise HttpError(413, f"The request's headers are over {_MAX_HEAD_BYTES >> 10} KiB")
    if head.count(b"\n") != head.count(b"\r\n"):
        raise HttpError(400, "The request line and each header must end in CRLF")
    return head if end else None


def _variables(request: h11.Request, target: SplitResult) -> WSGIEnvironment:
    # A base address that ends in a slash gives //market, where urlsplit sees a host.
    path = _SLASHES.sub("/", f"/{'' if target.scheme else target.netloc}{target.path}")
    environ = {
        "REQUEST_METHOD": request.method.decode(),
        # An escaped slash stays escaped, or it would split a name in two.
        "PATH_INFO": unquote(path.replace("%2f", "%2F").replace("%2F", "%252F"), "latin-1"),
        "SCRIPT_NAME": "",
        "QUERY_STRING": target.query,
        "SERVER_PROTOCOL": f"HTTP/{request.http_version.decode()}",
    }
    for name, value in request.headers.raw_items():
        key, text = "HTTP_" + name.decode().upper().replace("-", "_"), value.decode("latin-1")
        if key == "HTTP_CONTENT_TYPE":
            environ["CONTENT_TYPE"] = text
        # Content_Length must not pass for Content-Length.
        elif b"_" not in name:
            environ[key] = f"{environ[key]}, {text}" if key in environ else text
    if target.scheme:
        if target.scheme not in ("http", "https") or not target.hostname or "@" in target.netloc:
            raise HttpError(400, "The request's URI must be a path, or http(s)://host/path")
        # The target's host overrules the Host header (RFC 9112, 3.2.2).
        environ["HTTP_HOST"] = target.netloc
    return environ


def _read_body(
    connection: Connection, parser: h11.Connection, environ: WSGIEnvironment
) -> tuple[bytes, bytes]:
    """Also takes from `environ` the headers that say how the body travelled."""
    size = int(environ.pop("HTTP_CONTENT_LENGTH", "0").partition(",")[0])
    _check_size(size)
    encoding = environ.pop("HTTP_CONTENT_ENCODING", "").lower() or "identity"
    if encoding not in ("identity", *ENCODINGS):
        raise HttpError(415, f"The Content-Encoding {encoding!r:.80} is not gzip or deflate")
    if parser.they_are_waiting_for_100_continue:
        connection.send(b"HTTP/1.1 100 Continue\r\n\r\n")
    if environ.pop("HTTP_TRANSFER_ENCODING", None):
        body, following = _read_chunks(connection, parser), parser.trailing_data[0]
    else:
        # Counting the bytes here is quicker than taking them from h11 as events.
        rest = bytearray(parser.trailing_data[0])
        while len(rest) < size:
            rest += _more(connection)
        body, following = bytes(rest[:size]), bytes(rest[size:])
    if body and encoding != "identity":
        try:
            body = inflate(body, encoding, MAX_REQUEST_BYTES)
        except zlib.error as error:
            raise HttpError(400, f"The body is not valid {encoding}: {error}") from None
        _check_size(len(body))
    return body, following


def _read_chunks(connection: Connection, parser: h11.Connection) -> bytes:
    body, between_chunks = bytearray(), True
    while True:
        # h11 does not tell a chunk's size, and one that is too large is refused before it comes.
        if between_chunks and (size := _CHUNK_SIZE.match(parser.trailing_data[0])):
            _check_size(len(body) + int(size[1], 16))
            between_chunks = False
        if isinstance(event := parser.next_event(), h11.EndOfMessage):
            return bytes(body)
        if isinstance(event, h11.Data):
            body += event.data
            between_chunks = event.chunk_end
        else:
            parser.receive_data(_more(connection))


def _check_size(size: int) -> None:
    if size > MAX_REQUEST_BYTES:
        raise HttpError(413, f"The request's body is over {MAX_REQUEST_BYTES >> 20} MiB")
