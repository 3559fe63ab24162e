"""The HTTP server: listens, and gives each connection a thread, so that none delays another."""

import logging
import os
import selectors
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from wsgiref.types import WSGIApplication

from isem_emulator.core.errors import SetupError
from isem_emulator.server import gateway
from isem_emulator.server.connections import Connection, Selector
from isem_emulator.server.parsing import HttpError

MAX_CONNECTIONS = 500
MAX_REFUSALS = 100
_REFUSAL_SECONDS = 2
_RETRY_SECONDS = 0.05
_STOP_SECONDS = 3
_LAST_REPLY_SECONDS = 0.5
_USE_HTTPS = "This port speaks HTTPS, with a client certificate"


class HttpServer:
    """Listens from the moment it is made; answers once started."""

    def __init__(
        self, host: str, port: int, idle_timeout: float, tls: ssl.SSLContext | None
    ) -> None:
        self._listener = _listen(host, port)
        self._listener.setblocking(False)
        self._idle_timeout, self._tls = idle_timeout, tls
        # Closing one end of the pair wakes every thread that waits on the other.
        self._stopper, self._stopped = socket.socketpair()
        self._acceptor = threading.Thread(target=self._accept, name="isem-http", daemon=True)
        self._served: dict[Connection, threading.Thread] = {}
        self._refused: dict[Connection, threading.Thread] = {}
        # The rest of the descriptors are for the database, templates and late imports.
        self._max_served = _within_descriptors(MAX_CONNECTIONS, share=1 / 2)
        self._max_refused = _within_descriptors(MAX_REFUSALS, share=1 / 8)
        host, port = self._listener.getsockname()[:2]
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self.url = f"{'https' if tls else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"

    def start(self, application: WSGIApplication) -> None:
        self._application = application
        self._acceptor.start()

    def stop(self, give_up: Callable[[], None] = lambda: None) -> None:
        """Idle connections end at once; a request in hand is answered first.

        At the deadline `give_up` must keep requests from taking effect, as their clients are
        about to be cut off."""
        self._stopper.close()
        if self._acceptor.is_alive():
            self._acceptor.join()
        self._listener.close()
        running = self._served | self._refused
        _join(running.values(), _STOP_SECONDS)
        give_up()
        # What was committed just in time is still acknowledged, and the rest are told.
        _join(running.values(), _LAST_REPLY_SECONDS)
        for connection in running:
            connection.hang_up()
        self._stopped.close()

    def _accept(self) -> None:
        warned = False
        with Selector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            selector.register(self._stopped, selectors.EVENT_READ)
            while all(key.fileobj is self._listener for key, _ in selector.select()):
                try:
                    self._admit(self._listener.accept()[0])
                except (BlockingIOError, ConnectionError):
                    # The client has left already.
                    continue
                except (OSError, RuntimeError) as error:
                    # Descriptors or threads have run out. Clients queue until some are free.
                    if not warned:
                        logging.getLogger(__name__).warning("Connections must wait: %s", error)
                    warned = True
                    time.sleep(_RETRY_SECONDS)

    def _admit(self, accepted: socket.socket) -> None:
        # A refusal needs a thread too: it may take a handshake, and must wait to be read.
        surplus = len(self._served) >= self._max_served
        if surplus and len(self._refused) >= self._max_refused:
            accepted.close()
            return
        timeout = min(self._idle_timeout, _REFUSAL_SECONDS) if surplus else self._idle_timeout
        connection = Connection(accepted, timeout, self._stopped)
        group = self._refused if surplus else self._served
        thread = threading.Thread(target=self._serve, args=[connection, surplus], daemon=True)
        group[connection] = thread
        try:
            thread.start()
        except RuntimeError:
            del group[connection]
            accepted.close()
            raise

    def _serve(self, connection: Connection, surplus: bool) -> None:
        try:
            # An OSError means that the client is gone, or was idle for too long.
            with closing(connection), suppress(OSError):
                if self._tls and not connection.start_tls(self._tls):
                    gateway.refuse(connection, 400, _USE_HTTPS)
                elif surplus:
                    gateway.refuse(connection, 503, "There are too many connections; try again")
                else:
                    try:
                        gateway.serve(connection, self._application)
                    except HttpError as error:
                        gateway.refuse(connection, *error.args)
        finally:
            del (self._refused if surplus else self._served)[connection]


def _join(threads: Iterable[threading.Thread], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))


def _within_descriptors(wanted: int, share: float) -> int:
    # Windows has no such limit on sockets.
    limit = os.sysconf("SC_OPEN_MAX") if hasattr(os, "sysconf") else -1
    return min(wanted, int(limit * share)) if limit > 0 else wanted


def _listen(host: str, port: int) -> socket.socket:
    try:
        # IPv4 comes first, as localhost may also name an IPv6 address that is switched off.
        family = min(found[0] for found in socket.getaddrinfo(host, None))
        both = host == "::" and socket.has_dualstack_ipv6()
        # This sets SO_REUSEADDR except on Windows, where two servers would then share a port.
        return socket.create_server((host, port), family=family, backlog=512, dualstack_ipv6=both)
    except (OSError, OverflowError, ValueError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise SetupError(f"cannot listen on {host} port {port}: {cause}") from None
