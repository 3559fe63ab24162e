"""What the Flask views share."""

import re
from io import BytesIO
from typing import TypeVar

import msgspec
from flask import Response, request, send_file
from werkzeug.exceptions import BadRequest

from isem_emulator.engine import Engine, Reply
from isem_emulator.errors import SetupError
from isem_emulator.files import convert, decode
from isem_emulator.handlers.context import Download
from isem_emulator.server.sandboxes import Markets

T = TypeVar("T")

_MEDIA_TYPES = {"XML": "text/xml", "HTML": "text/html", "CSV": "text/csv", "TXT": "text/plain"}


def engine() -> Engine:
    """The market that the request's path names."""
    found: Engine = request.environ["isem.engine"]
    return found


def markets() -> Markets:
    found: Markets = request.environ["isem.markets"]
    return found


def json_body(shape: type[T]) -> T:
    """Whatever its Content-Type, since `curl -d` sends a form's."""
    try:
        return convert(msgspec.json.decode(decode(request.get_data())), shape, "the request")
    except (msgspec.DecodeError, RecursionError) as error:
        raise BadRequest(f"the request is not valid JSON: {error}") from None
    except SetupError as error:
        raise BadRequest(str(error)) from None


def json_reply(value: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(value) + b"\n", status, mimetype="application/json")


def document_reply(reply: Reply) -> Response:
    content = reply.content
    if isinstance(content, Download):
        response = download(content.content, content.name, _MEDIA_TYPES[content.data_type])
    else:
        response = Response(reply.entry.response, content_type="text/xml")
    response.headers["X-Isem-Transaction-Id"] = reply.entry.transaction_id
    response.headers["X-Isem-Validation"] = reply.entry.validation
    return response


def download(content: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    """A file to save. Whatever it holds, no browser runs it as a page of ours."""
    name = re.sub("[\x00-\x1f\ud800-\udfff]", "_", name)
    response = send_file(BytesIO(content), media_type, as_attachment=True, download_name=name)
    response.content_type = media_type
    response.headers["Content-Security-Policy"] = "default-src 'none'; sandbox"
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response
