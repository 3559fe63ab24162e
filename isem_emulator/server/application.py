"""The WSGI application: finds a request's market, and routes it."""

from collections.abc import Iterable
from functools import cached_property
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import msgspec

from isem_emulator import server
from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.documents.envelopes import MARKET_PATH, VENDOR_PATH
from isem_emulator.engine.engine import Engine
from isem_emulator.market.registry import Caller
from isem_emulator.server import console, market, report_api
from isem_emulator.server.exchange import (
    HttpReply,
    HttpRequest,
    PlannedDropError,
    PlannedStatusError,
    text_reply,
)
from isem_emulator.server.guards import Guard, Refusal

_STATUS_LINES = {status.value: f"{status.value} {status.phrase}" for status in HTTPStatus}


class Application:
    def __init__(self, markets: Markets, guard: Guard) -> None:
        self._markets, self._guard = markets, guard
        self._endpoints: tuple[str, ...] = (MARKET_PATH, VENDOR_PATH)
        if dialect := markets.main.setup.dialect:
            self._endpoints = server.descriptions.endpoints(dialect)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        reply = self._route(environ)
        if reply is None:
            is_page = environ["PATH_INFO"].lstrip("/").partition("/")[0] in ("", "console")
            return (self._console if is_page else self._web)(environ, start_response)
        headers = [("Content-Type", reply.content_type), ("Content-Length", str(len(reply.body)))]
        status = _STATUS_LINES.get(reply.status, f"{reply.status} Error")
        start_response(status, [*headers, *reply.headers])
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [reply.body]

    def _route(self, environ: WSGIEnvironment) -> HttpReply | None:
        """The reply to a request, or None if Flask is to answer it."""
        engine = self._engine(environ)
        path: str = environ["PATH_INFO"]
        for_participants = path.rstrip("/") in self._endpoints or path.startswith("/schemas/")
        health = path == "/_isem/health" and environ["REQUEST_METHOD"] in ("GET", "HEAD")
        public = path.startswith(report_api.PATHS)
        if for_participants or public:
            refusal = self._guard.participant_side(environ)
        else:
            refusal = self._guard.operator_side(environ, probe=health)
        if refusal or engine is None:
            return _refused(refusal or Refusal(404, "there is no such sandbox"), path)
        if for_participants:
            return _participant_side(engine, environ, path.rstrip("/"))
        if public:
            return report_api.routes.answer(engine, environ)
        if health:
            return HttpReply(200, "application/json", b'{"status": "ok"}\n')
        environ["isem.engine"], environ["isem.markets"] = engine, self._markets
        return None

    def _engine(self, environ: WSGIEnvironment) -> Engine | None:
        path: str = environ["PATH_INFO"]
        if not path.startswith("/s/"):
            return self._markets.main
        name, _, rest = path.removeprefix("/s/").partition("/")
        environ["SCRIPT_NAME"], environ["PATH_INFO"] = f"/s/{name}", f"/{rest}"
        return self._markets.sandbox(name)

    # Flask takes longer to import than a whole market day takes to submit, so these two wait.
    @cached_property
    def _web(self) -> WSGIApplication:
        return server.web.create_web()

    @cached_property
    def _console(self) -> WSGIApplication:
        return console.app.create_console()


def _refused(refusal: Refusal, path: str) -> HttpReply:
    status, problem = refusal
    if path.startswith("/_isem/"):
        reply = HttpReply(status, "application/json", msgspec.json.encode({"error": problem}))
    else:
        reply = text_reply(status, problem[0].upper() + problem[1:])
    # It makes a browser ask for the token.
    challenge = [("WWW-Authenticate", 'Basic realm="isem-emulator", charset="UTF-8"')]
    return reply._replace(headers=challenge if status == 401 else ())


def _participant_side(engine: Engine, environ: WSGIEnvironment, path: str) -> HttpReply:
    method = environ["REQUEST_METHOD"]
    is_endpoint = not path.startswith("/schemas")
    if method == "POST" and is_endpoint:
        return _soap(engine, environ, path)
    if method not in ("GET", "HEAD"):
        allowed = "GET, HEAD, POST" if is_endpoint else "GET, HEAD"
        return text_reply(405, f"Use one of {allowed}")._replace(headers=[("Allow", allowed)])
    if not is_endpoint:
        return server.descriptions.schema(path.removeprefix("/schemas/"))
    return server.descriptions.wsdl(environ, path, engine.setup.dialect)


def _soap(engine: Engine, environ: WSGIEnvironment, path: str) -> HttpReply:
    request = HttpRequest(environ["wsgi.input"].read(), environ.get("CONTENT_TYPE", ""))
    if certificate := environ["isem.certificate"]:
        name, der = certificate
        # A name with no @, the operator's too, is no participant's, so it matches no document.
        user_name, _, participant_name = name.partition("@")
        request = request._replace(caller=Caller(participant_name, user_name), certificate=der)
    try:
        post = market.post if path == MARKET_PATH else server.vendor.post
        return post(engine, request)
    except PlannedStatusError as error:
        return text_reply(error.status, str(error))
    except PlannedDropError:
        environ["isem.drop_connection"]()
        return text_reply(500, "")
