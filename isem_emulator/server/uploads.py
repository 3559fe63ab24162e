"""Alberta's and Ontario's upload routes, and their part of the control API."""

import io
from datetime import date

from flask import Blueprint, Response, request
from werkzeug.exceptions import BadRequest, NotFound
from werkzeug.formparser import FormDataParser

from isem_emulator import uploads as markets
from isem_emulator.errors import OperatorError
from isem_emulator.server.web_support import engine, json_reply

uploads = Blueprint("uploads", __name__)


@uploads.post("/<any(aeso, ieso):market>/upload")
def upload(market: markets.Market) -> Response:
    try:
        data = _file()
    except ValueError as error:
        return json_reply({"error": str(error)}, 400)
    result = markets.upload(engine(), data, market, "upload")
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


@uploads.get("/_isem/aeso/assets/<path:name>/<day>", defaults={"market": "aeso"})
@uploads.get("/_isem/ieso/resources/<path:name>/<day>", defaults={"market": "ieso"})
def in_force(market: markets.Market, name: str, day: str) -> Response:
    try:
        return json_reply(markets.in_force(engine(), market, name, _date(day)))
    except OperatorError as error:
        raise NotFound(str(error)) from None


@uploads.get("/_isem/ieso/pending")
def list_pending() -> Response:
    return json_reply({"pending": markets.pending(engine())})


@uploads.post(
    "/_isem/ieso/resources/<path:name>/<day>/<any(bid, daily_generator_data):kind>"
    "/<any(approve, reject):verb>"
)
def decide(name: str, day: str, kind: str, verb: str) -> Response:
    on, approve = _date(day), verb == "approve"
    markets.decide(engine(), name, on, kind, approve=approve, channel="control")
    status = "ACCEPTED" if approve else "REJECTED"
    return json_reply(
        {"resource_id": name.upper(), "delivery_date": on, "kind": kind, "status": status}
    )


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise BadRequest(f"{text!r} is not a date like 2027-01-15") from None
