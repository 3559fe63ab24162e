"""The Flask application of the control API and the uploads."""

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed
from werkzeug.routing import Rule

from isem_emulator.assembly.control import Control
from isem_emulator.core.errors import StorageError
from isem_emulator.engine.engine import Reply
from isem_emulator.server.guards import ENDPOINTS
from isem_emulator.server.uploads import uploads
from isem_emulator.server.web_support import document_reply, engine, json_reply, markets


def create_web() -> Flask:
    app = Flask(__name__, static_folder=None)
    app.register_blueprint(uploads)
    # A rule that names no methods takes them all.
    app.url_map.add(Rule("/_isem/<path:path>", endpoint="control"))
    app.view_functions["control"] = _control
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(StorageError, lambda error: json_reply({"error": str(error)}, 503))
    return app


def _control(path: str) -> Response:
    method = "GET" if request.method == "HEAD" else request.method
    control = Control(markets(), request.host_url.rstrip("/"))
    status, value, allowed = control.answer(
        engine(), method, path, request.args.to_dict(), request.get_data()
    )
    reply = document_reply(value) if isinstance(value, Reply) else json_reply(value, status)
    if allowed:
        reply = Response() if method == "OPTIONS" else reply
        reply.allow.update(sorted({*allowed, "OPTIONS", *(["HEAD"] if "GET" in allowed else [])}))
    return reply


def _http_error(error: HTTPException) -> Response:
    problem, allowed = error.description, []
    if isinstance(error, MethodNotAllowed):
        allowed = sorted(error.valid_methods or ())
        useful = " or ".join(each for each in allowed if each not in ("HEAD", "OPTIONS"))
        problem = f"{request.path} takes {useful}, not {request.method}"
    elif error is request.routing_exception:
        problem = f"there is no {request.method} {request.path}; {ENDPOINTS}"
    reply = json_reply({"error": problem}, error.code or 500)
    reply.allow.update(allowed)
    return reply
