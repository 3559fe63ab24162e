"""Hands a connection's requests to a WSGI application, and sends back its replies."""

import logging
import sys
import time
from collections.abc import Callable
from email.utils import formatdate
from functools import lru_cache
from http import HTTPStatus
from io import BytesIO
from wsgiref.types import WSGIApplication, WSGIEnvironment

from isem_emulator.server.connections import Connection
from isem_emulator.server.parsing import HttpError, read_request

_WSGI = {"wsgi.version": (1, 0), "wsgi.multithread": True, "wsgi.multiprocess": False}
_date = lru_cache(1)(lambda second: f"Date: {formatdate(second, usegmt=True)}")


def serve(connection: Connection, application: WSGIApplication) -> None:
    data, keep_alive = b"", True
    while keep_alive and (data := data or connection.receive()):
        # Some clients send an empty line after a body.
        if data := data.lstrip(b"\r\n"):
            environ, body, data = read_request(connection, data)
            environ |= _WSGI | {"wsgi.run_once": False, "wsgi.errors": sys.stderr}
            environ["wsgi.input"], environ["CONTENT_LENGTH"] = BytesIO(body), str(len(body))
            environ["wsgi.url_scheme"] = "https" if connection.certificate else "http"
            environ["SERVER_NAME"], environ["SERVER_PORT"] = connection.local_address
            environ["isem.certificate"] = connection.certificate
            environ["isem.drop_connection"] = connection.hang_up
            default = "close" if environ["SERVER_PROTOCOL"] == "HTTP/1.0" else ""
            keep_alive = "close" not in environ.get("HTTP_CONNECTION", default).lower()
            try:
                reply = _reply(application, environ, keep_alive)
            except Exception:
                logging.getLogger(__name__).exception("A request could not be answered")
                raise HttpError(500, "The emulator failed; its log has the cause") from None
            connection.send(reply)


def refuse(connection: Connection, status: int, problem: str) -> None:
    body = f"{problem}\n".encode()
    headers = ["Content-Type: text/plain; charset=utf-8", f"Content-Length: {len(body)}"]
    connection.send(_head([f"{status} {HTTPStatus(status).phrase}", *headers], False) + body)


def _reply(application: WSGIApplication, environ: WSGIEnvironment, keep_alive: bool) -> bytes:
    """The reply in one piece, so that a short one leaves in one packet."""
    lines: list[str] = []
    body = BytesIO()

    def start(status: str, headers: list[tuple[str, str]], _: object = None) -> Callable[..., int]:
        lines[:] = status, *map(": ".join, headers)
        return body.write

    result = application(environ, start)
    try:
        body.writelines(result)
    finally:
        if hasattr(result, "close"):
            result.close()
    if environ["REQUEST_METHOD"] == "HEAD" or lines[0].startswith(("204", "304")):
        return _head(lines, keep_alive)
    if "\ncontent-length:" not in "\n".join(lines).lower():
        lines.append(f"Content-Length: {body.tell()}")
    return _head(lines, keep_alive) + body.getvalue()


def _head(lines: list[str], keep_alive: bool) -> bytes:
    ours = _date(int(time.time())), "Connection: keep-alive" if keep_alive else "Connection: close"
    return b"HTTP/1.1 %b\r\n\r\n" % "\r\n".join([*lines, *ours]).encode("latin-1")
