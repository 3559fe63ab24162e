"""The HTTP server, on cheroot."""

import logging
import ssl
import threading
from io import BytesIO
from typing import Any, BinaryIO
from wsgiref.types import WSGIApplication

from cheroot import wsgi
from cheroot.server import HeaderReader, HTTPRequest

from isem_emulator.core.errors import SetupError
from isem_emulator.server import bodies
from isem_emulator.server.connections import Connection, Threads

_MAX_HEADER_BYTES = 64 * 1024


class _Headers(HeaderReader):
    def __call__(self, rfile: Any, hdict: Any = None) -> Any:
        try:
            headers = super().__call__(_unfolded(rfile), hdict)
        except UnboundLocalError:
            # Cheroot's way of meeting a folded line before any header.
            raise ValueError("Illegal header line.") from None
        # Before cheroot answers `Expect` with "100 Continue".
        length = bodies.declared_length(headers.get(b"Content-Length", b"0"))
        headers[b"Content-Length"] = b"%d" % length
        # Cheroot knows these two only alone and in lower case.
        if b"Expect" in headers:
            headers[b"Expect"] = headers[b"Expect"].lower()
        if b"close" in headers.get(b"Connection", b"").lower():
            headers[b"Connection"] = b"close"
        return headers


def _unfolded(rfile: BinaryIO) -> BytesIO:
    """The headers, one to a line. Of a folded header, cheroot keeps only the last line."""
    lines = [rfile.readline()]
    while lines[-1] != b"\r\n" and lines[-1].endswith(b"\r\n"):
        line = rfile.readline()
        lines.append(lines.pop()[:-2] + line if line.startswith((b" ", b"\t")) else line)
    return BytesIO(b"".join(lines))


class _Request(HTTPRequest):
    header_reader = _Headers()
    body = b""

    def parse_request(self) -> None:
        try:
            super().parse_request()
            if self.ready:
                self.body = self._read_body()
        except bodies.BadBodyError as error:
            self.ready = False
            self.simple_response(error.status, f"{error}\n")
        except ValueError:
            # A target that urlsplit cannot take.
            self.simple_response("400 Bad Request", "Malformed Request-URI\n")

    def respond(self) -> None:
        self.rfile = BytesIO(self.body)
        self.server.gateway(self).respond()
        if self.chunked_write:
            self.conn.wfile.write(b"0\r\n\r\n")

    def _read_body(self) -> bytes:
        if self.chunked_read:
            return bodies.read_chunked(self.conn.rfile)
        return bodies.read_exactly(self.conn.rfile, int(self.inheaders[b"Content-Length"]))


class _Connection(Connection):
    RequestHandlerClass = _Request


class _Gateway(wsgi.Gateway_10):
    def get_environ(self) -> Any:
        environ: dict[str, Any] = super().get_environ()  # type: ignore[no-untyped-call]
        connection = self.req.conn
        if not environ.get("HTTP_HOST"):
            # Cheroot's SERVER_NAME is its own name and version.
            address = connection.socket.getsockname()[0]
            environ["SERVER_NAME"] = f"[{address}]" if ":" in address else address
        environ["CONTENT_LENGTH"] = str(len(self.req.body))
        environ["wsgi.url_scheme"] = "https" if connection.certificate else "http"
        environ["isem.certificate"] = connection.certificate
        environ["isem.drop_connection"] = connection.hang_up
        return environ


class _Server(wsgi.Server):
    ConnectionClass = _Connection
    max_request_header_size = _MAX_HEADER_BYTES
    keep_alive_conn_limit = None  # type: ignore[assignment]
    # How long stopping takes.
    expiration_interval = 0.05

    def error_log(self, msg: str = "", level: int = logging.INFO, traceback: bool = False) -> None:
        # Cheroot's warnings are all about clients that went away.
        if level >= logging.ERROR:
            logging.getLogger(__name__).error(msg, exc_info=traceback)


class HttpServer:
    """Listens from the moment it is made; answers once started."""

    def __init__(
        self, host: str, port: int, idle_timeout: float, tls: ssl.SSLContext | None
    ) -> None:
        self._scheme = "https" if tls else "http"
        try:
            self._server: Any = _Server((host, port), None, request_queue_size=512)
            self._server.gateway, self._server.timeout = _Gateway, idle_timeout
            self._server.requests = Threads(tls)
            self._server.prepare()
        except (OSError, OverflowError, ValueError) as error:
            raise SetupError(f"cannot listen on {host} port {port}: {_cause(error)}") from None
        # Cheroot keeps every server that was ever made alive there.
        vars(logging)["statistics"].pop(f"Cheroot HTTPServer {id(self._server)}", None)
        self._thread = threading.Thread(target=self._server.serve, name="isem-http", daemon=True)

    @property
    def url(self) -> str:
        host, port = self._server.bind_addr[:2]
        host = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(
            host, f"[{host}]" if ":" in host else host
        )
        return f"{self._scheme}://{host}:{port}"

    def start(self, application: WSGIApplication) -> None:
        self._server.wsgi_app = application
        self._thread.start()

    def stop(self) -> None:
        self._server.stop()
        if self._thread.is_alive():
            self._thread.join()


def _cause(error: Exception) -> str:
    # Cheroot wraps the operating system's error in prose of its own.
    text = str(error)
    return text.rpartition("] ")[2].rstrip(")")
