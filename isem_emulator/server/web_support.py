"""What the Flask views share."""

import re
from io import BytesIO

import msgspec
from flask import Response, request, send_file

from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.documents.results import Download
from isem_emulator.engine.engine import Engine, Reply

_MEDIA_TYPES = {"XML": "text/xml", "HTML": "text/html", "CSV": "text/csv", "TXT": "text/plain"}


def engine() -> Engine:
    """The market that the request's path names."""
    found: Engine = request.environ["isem.engine"]
    return found


def markets() -> Markets:
    found: Markets = request.environ["isem.markets"]
    return found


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
