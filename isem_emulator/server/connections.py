"""One client's socket: bytes in and out, TLS, and closing without losing the reply."""

import logging
import selectors
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from selectors import EVENT_READ, EVENT_WRITE
from typing import Any, TypeVar

# Unlike epoll and kqueue, these two take no descriptor of their own.
Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)
_TLS_HANDSHAKE = b"\x16"
_LINGER_SECONDS = 2
_T = TypeVar("_T")


class Connection:
    def __init__(self, accepted: socket.socket, timeout: float, stopped: socket.socket) -> None:
        """`stopped` becomes readable when the server stops."""
        self._socket, self._timeout, self._stopped = accepted, timeout, stopped
        # The subject's common name and the DER of the client's certificate.
        self.certificate: tuple[str, bytes] | None = None
        host, port = accepted.getsockname()[:2]
        self.local_address = f"[{host}]" if ":" in host else host, str(port)
        accepted.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        accepted.setblocking(False)

    def receive(self) -> bytes:
        """Empty once the client has finished sending."""
        return self._when_ready(lambda: self._socket.recv(1 << 16), EVENT_READ)

    def send(self, data: bytes) -> None:
        # Unlike `sendall`, this gives a slow reader the whole timeout for each piece.
        rest = memoryview(data)
        while rest:
            sent = self._when_ready(partial(self._socket.send, rest[: 1 << 18]), EVENT_WRITE)
            rest = rest[sent:]

    def start_tls(self, tls: ssl.SSLContext) -> bool:
        """False if the client speaks something else. A failed handshake raises an OSError."""
        first = self._when_ready(lambda: self._socket.recv(1, socket.MSG_PEEK), EVENT_READ)
        if first != _TLS_HANDSHAKE:
            return False
        secured = tls.wrap_socket(self._socket, server_side=True, do_handshake_on_connect=False)
        self._socket = secured
        try:
            self._when_ready(secured.do_handshake, EVENT_READ)
        except ssl.SSLError as error:
            # The client is told little more than "handshake failure".
            cause = getattr(error, "verify_message", None) or error.reason or error
            logging.getLogger(__name__).warning("A TLS handshake failed: %s", cause)
            raise
        described: Any = secured.getpeercert()
        subject = dict(pair for names in described["subject"] for pair in names)
        self.certificate = subject.get("commonName", ""), secured.getpeercert(True) or b""
        return True

    def hang_up(self) -> None:
        # The plain socket's method: an SSLSocket's would pull its state from under a reader.
        with suppress(OSError):
            socket.socket.shutdown(self._socket, socket.SHUT_RDWR)

    def close(self) -> None:
        with self._socket, suppress(OSError):
            if isinstance(self._socket, ssl.SSLSocket) and self.certificate:
                # This sends close_notify. We do not wait for the client's own.
                with suppress(OSError):
                    self._socket.unwrap()
            self._socket.shutdown(socket.SHUT_WR)
            # Closing over unread bytes resets the connection, and the client loses our refusal.
            self._timeout = _LINGER_SECONDS
            deadline = time.monotonic() + _LINGER_SECONDS
            while self.receive() and time.monotonic() < deadline:
                pass

    def _when_ready(self, operation: Callable[[], _T], event: int) -> _T:
        while True:
            try:
                return operation()
            except BlockingIOError:
                self._wait(event)
            except ssl.SSLWantReadError:
                self._wait(EVENT_READ)
            except ssl.SSLWantWriteError:
                self._wait(EVENT_WRITE)

    def _wait(self, event: int) -> None:
        """Stopping ends a wait to read, which `shutdown` would not do on Windows."""
        with Selector() as selector:
            selector.register(self._socket, event)
            # A reply that is on its way may still leave.
            if event == EVENT_READ:
                try:
                    selector.register(self._stopped, EVENT_READ)
                except ValueError:
                    raise ConnectionAbortedError("the server has stopped") from None
            ready = [key.fileobj for key, _ in selector.select(self._timeout)]
        if not ready:
            raise TimeoutError
        if self._socket not in ready:
            raise ConnectionAbortedError("the server is stopping")
