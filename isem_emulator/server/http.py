"""The HTTP server, on cheroot."""

import socket
import threading
from contextlib import suppress
from typing import Any
from wsgiref.types import WSGIApplication

from cheroot import wsgi

from isem_emulator.errors import SetupError


class _Gateway(wsgi.Gateway_10):
    def get_environ(self) -> Any:
        environ: dict[str, Any] = super().get_environ()  # type: ignore[no-untyped-call]
        environ["isem.drop_connection"] = self._drop
        return environ

    def _drop(self) -> None:
        self.req.close_connection = True
        with suppress(OSError):
            self.req.conn.socket.shutdown(socket.SHUT_RDWR)


class HttpServer:
    """Listens from the moment it is made; answers once started."""

    def __init__(self, application: WSGIApplication, host: str, port: int) -> None:
        self._server: Any = wsgi.Server((host, port), application, request_queue_size=128)
        self._server.gateway = _Gateway
        # How long stopping takes.
        self._server.expiration_interval = 0.05
        try:
            self._server.prepare()
        except (OSError, OverflowError, UnicodeError) as error:
            raise SetupError(f"cannot listen on {host} port {port}: {_cause(error)}") from None
        self._thread = threading.Thread(target=self._server.serve, name="isem-http", daemon=True)

    @property
    def url(self) -> str:
        host, port = self._server.bind_addr[:2]
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._server.stop()
        self._thread.join()


def _cause(error: Exception) -> str:
    # Cheroot wraps the operating system's error in prose of its own.
    text = str(error)
    return text.rpartition("] ")[2].rstrip(")")
