"""A thread for each connection, in place of cheroot's fixed pool.

There, a few slow clients hold every worker, and one TLS handshake holds the accept loop.
"""

import logging
import socket
import ssl
import threading
import time
from contextlib import suppress
from queue import Full
from typing import Any

from cheroot.server import HTTPConnection

MAX_CONNECTIONS = 500
_TLS_HANDSHAKE = b"\x16"
_USE_HTTPS = b"This port speaks HTTPS, with a client certificate\n"
_LINGER_SECONDS = 2
_STOP_SECONDS = 3


class _Writer:
    """Holds a reply until it is whole, so that it leaves in one packet."""

    def __init__(self, connection: "Connection") -> None:
        self._connection = connection
        self._held: list[bytes] = []

    def write(self, data: bytes) -> None:
        self._held.append(data)
        if data.startswith(b"HTTP/1.1 100 "):
            self.flush()

    def flush(self) -> None:
        data, self._held = memoryview(b"".join(self._held)), []
        # Unlike `sendall`, each `send` has the whole idle timeout to itself.
        while data:
            data = data[self._connection.socket.send(data) :]


class Connection(HTTPConnection):
    # The subject's common name and the DER of the client's certificate.
    certificate: tuple[str, bytes] | None = None

    def __init__(self, server: Any, sock: socket.socket, makefile: object = None) -> None:
        self.server, self.socket = server, sock
        # Cheroot's own buffered files are pure Python, and several times slower.
        self.rfile = sock.makefile("rb")
        self.wfile = _Writer(self)

    def serve(self, tls: ssl.SSLContext | None) -> None:
        try:
            if tls is None or self._shake_hands(tls):
                while self.rfile.peek(1) and self.communicate() and self.server.ready:  # type: ignore[no-untyped-call]
                    self.wfile.flush()
        except OSError:
            # Idle for too long, or gone.
            pass
        finally:
            self.close()

    def close(self) -> None:
        with suppress(OSError):
            self.wfile.flush()
            self._linger()
        self.rfile.close()
        self.socket.close()

    def hang_up(self, how: int = socket.SHUT_RDWR) -> None:
        # The plain socket's method: an SSLSocket's would pull its state from under a reader.
        with suppress(OSError):
            socket.socket.shutdown(self.socket, how)

    def _linger(self) -> None:
        """Closing over unread bytes resets the connection, and the client loses our refusal."""
        self.socket.shutdown(socket.SHUT_WR)
        self.socket.settimeout(_LINGER_SECONDS)
        deadline = time.monotonic() + _LINGER_SECONDS
        while self.socket.recv(1 << 16) and time.monotonic() < deadline:
            pass

    def _shake_hands(self, tls: ssl.SSLContext) -> bool:
        if (first := self.socket.recv(1, socket.MSG_PEEK)) != _TLS_HANDSHAKE:
            if first:
                head = (
                    b"HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: %d\r\n\r\n"
                )
                self.wfile.write(head % len(_USE_HTTPS) + _USE_HTTPS)
            return False
        self.rfile.close()
        secured = tls.wrap_socket(self.socket, server_side=True, do_handshake_on_connect=False)
        self.socket, self.rfile = secured, secured.makefile("rb")
        try:
            secured.do_handshake()
        except ssl.SSLError as error:
            # The client is told little more than "handshake failure".
            cause = getattr(error, "verify_message", None) or error.reason or error
            logging.getLogger(__name__).warning("A TLS handshake failed: %s", cause)
            return False
        described: Any = secured.getpeercert()
        subject = dict(pair for names in described["subject"] for pair in names)
        self.certificate = subject.get("commonName", ""), secured.getpeercert(True) or b""
        return True


class Threads:
    """Has the methods that cheroot calls on its pool."""

    def __init__(self, tls: ssl.SSLContext | None) -> None:
        self._tls = tls
        self._open: dict[Connection, threading.Thread] = {}

    def start(self) -> None:
        """Threads come with their connections."""

    def put(self, connection: Connection) -> None:
        if len(self._open) >= MAX_CONNECTIONS:
            raise Full
        thread = threading.Thread(target=self._serve, args=[connection], daemon=True)
        self._open[connection] = thread
        thread.start()

    def stop(self, timeout: object = None) -> None:
        """Idle connections end at once; a request in hand is answered first."""
        running = self._open.copy()
        for connection in running:
            connection.hang_up(socket.SHUT_RD)
        deadline = time.monotonic() + _STOP_SECONDS
        for connection, thread in running.items():
            thread.join(max(0, deadline - time.monotonic()))
            connection.hang_up()

    def _serve(self, connection: Connection) -> None:
        try:
            connection.serve(self._tls)
        finally:
            del self._open[connection]
