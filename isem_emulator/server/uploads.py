"""Alberta's and Ontario's upload routes."""

import io

from flask import Blueprint, Response, request
from werkzeug.formparser import FormDataParser

from isem_emulator.assembly.uploading import upload as upload_file
from isem_emulator.documents.uploads import Market
from isem_emulator.server.web_support import engine, json_reply

uploads = Blueprint("uploads", __name__)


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
