"""One client's socket: bytes in and out, TLS, and closing without losing the reply."""

import logging
import selectors
import socket
import ssl
import time
from contextlib import suppress
from typing import Any

# Unlike epoll and kqueue, these two take no descriptor of their own.
Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)
_TLS_HANDSHAKE = b"\x16"
_LINGER_SECONDS = 2


class Connection:
    def __init__(self, accepted: socket.socket, timeout: float) -> None:
        self._socket = accepted
        # The subject's common name and the DER of the client's certificate.
        self.certificate: tuple[str, bytes] | None = None
        host, port = accepted.getsockname()[:2]
        self.local_address = f"[{host}]" if ":" in host else host, str(port)
        accepted.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        accepted.settimeout(timeout)

    def receive(self) -> bytes:
        """Empty once the client has finished sending, or the server is stopping."""
        return self._socket.recv(1 << 16)

    def send(self, data: bytes) -> None:
        # Unlike `sendall`, this gives a slow reader the whole timeout for each piece.
        rest = memoryview(data)
        while rest:
            rest = rest[self._socket.send(rest[: 1 << 18]) :]

    def start_tls(self, tls: ssl.SSLContext) -> bool:
        """False if the client speaks something else. A failed handshake raises an OSError."""
        if self._socket.recv(1, socket.MSG_PEEK) != _TLS_HANDSHAKE:
            return False
        secured = tls.wrap_socket(self._socket, server_side=True, do_handshake_on_connect=False)
        self._socket = secured
        try:
            secured.do_handshake()
        except ssl.SSLError as error:
            # The client is told little more than "handshake failure".
            cause = getattr(error, "verify_message", None) or error.reason or error
            logging.getLogger(__name__).warning("A TLS handshake failed: %s", cause)
            raise
        described: Any = secured.getpeercert()
        subject = dict(pair for names in described["subject"] for pair in names)
        self.certificate = subject.get("commonName", ""), secured.getpeercert(True) or b""
        return True

    def hang_up(self, how: int = socket.SHUT_RDWR) -> None:
        # The plain socket's method: an SSLSocket's would pull its state from under a reader.
        with suppress(OSError):
            socket.socket.shutdown(self._socket, how)

    def close(self) -> None:
        with self._socket, suppress(OSError):
            if isinstance(self._socket, ssl.SSLSocket) and self.certificate:
                # This sends close_notify. Not blocking spares us the wait for the client's own.
                self._socket.setblocking(False)
                with suppress(OSError):
                    self._socket.unwrap()
            self._socket.shutdown(socket.SHUT_WR)
            # Closing over unread bytes resets the connection, and the client loses our refusal.
            self._socket.settimeout(_LINGER_SECONDS)
            deadline = time.monotonic() + _LINGER_SECONDS
            while self.receive() and time.monotonic() < deadline:
                pass
