"""The WSGI application: finds a request's market, and routes it."""

from collections.abc import Iterable
from functools import cached_property
from http.client import responses
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment
from wsgiref.util import application_uri

from isem_emulator.engine import Engine
from isem_emulator.server import descriptions, market
from isem_emulator.server.exchange import (
    HttpReply,
    HttpRequest,
    PlannedDropError,
    PlannedStatusError,
    text_reply,
)
from isem_emulator.server.sandboxes import Markets


class Application:
    def __init__(self, markets: Markets) -> None:
        self._markets = markets

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        engine = self._engine(environ)
        reply = _route(engine, environ) if engine else text_reply(404, "There is no such sandbox")
        if reply is None:
            environ["isem.engine"], environ["isem.markets"] = engine, self._markets
            return self._web(environ, start_response)
        headers = [("Content-Type", reply.content_type), ("Content-Length", str(len(reply.body)))]
        status = f"{reply.status} {responses.get(reply.status, 'Error')}"
        start_response(status, [*headers, *reply.headers])
        return [reply.body]

    def _engine(self, environ: WSGIEnvironment) -> Engine | None:
        path: str = environ["PATH_INFO"]
        if not path.startswith("/s/"):
            return self._markets.main
        name, _, rest = path.removeprefix("/s/").partition("/")
        environ["SCRIPT_NAME"], environ["PATH_INFO"] = f"/s/{name}", f"/{rest}"
        return self._markets.sandbox(name)

    @cached_property
    def _web(self) -> WSGIApplication:
        # Flask takes longer to import than a whole market day takes to submit.
        from isem_emulator.server.web import create_web

        return create_web()


def _route(engine: Engine, environ: WSGIEnvironment) -> HttpReply | None:
    path, method = environ["PATH_INFO"], environ["REQUEST_METHOD"]
    if path == "/_isem/health" and method == "GET":
        return HttpReply(200, "application/json", b'{"status": "ok"}\n')
    if path.startswith("/schemas/") and method == "GET":
        return descriptions.schema(path.removeprefix("/schemas/"))
    if path != "/market":
        return None
    if method == "GET":
        return descriptions.wsdl("market.wsdl", application_uri(environ).rstrip("/"), path)
    if method != "POST":
        return text_reply(405, "Use POST, or GET ?wsdl")._replace(headers=[("Allow", "GET, POST")])
    try:
        return market.post(engine, HttpRequest(environ["wsgi.input"].read()))
    except PlannedStatusError as error:
        return text_reply(error.status, str(error))
    except PlannedDropError:
        environ["isem.drop_connection"]()
        return text_reply(500, "")
