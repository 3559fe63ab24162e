"""The Flask application of the control API and the uploads."""

import io

from flask import Blueprint, Flask, Response, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed
from werkzeug.formparser import FormDataParser
from werkzeug.routing import Rule

from isem_emulator.assembly.control import Control
from isem_emulator.assembly.uploading import upload as upload_file
from isem_emulator.core.errors import StorageError
from isem_emulator.documents.uploads import Market
from isem_emulator.engine.engine import Reply
from isem_emulator.server.guards import ENDPOINTS
from isem_emulator.server.web_support import document_reply, engine, json_reply, markets

uploads = Blueprint("uploads", __name__)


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
    control = Control(markets(), request.host_url.rstrip("/"), request.script_root)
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


@uploads.post("/<any(aeso, ieso):market>/upload")
def upload(market: Market) -> Response:
    try:
        data = _file()
    except ValueError as error:
        return json_reply({"error": str(error)}, 400)
    result = upload_file(engine(), data, market, "upload")
    response = Response(result.to_json(), mimetype="application/json")
    response.headers["X-Isem-Transaction-Id"] = result.transaction_id
    response.headers["X-Isem-Validation"] = result.validation
    return response


def _file() -> bytes:
    """The body, whatever its Content-Type, unless that is a browser's form."""
    body = request.get_data()
    if request.mimetype != "multipart/form-data":
        return body
    try:
        _, _, files = FormDataParser(silent=False).parse(
            io.BytesIO(body), request.mimetype, len(body), request.mimetype_params
        )
    except ValueError as error:
        raise ValueError(f"the form cannot be read: {error}") from None
    contents: list[bytes] = []
    for _, file in files.items(multi=True):
        # A browser sends a file input that was left empty, with no name.
        contents += [data] if (data := file.read()) or file.filename else []
        file.close()
    if len(contents) != 1:
        raise ValueError(f"the form must hold one file, not {len(contents)}")
    return contents[0]
