"""What the pages share in reading a request and answering it."""

from datetime import date, datetime

from flask import Response, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import BadRequest

from isem_emulator.documents.values import read_date
from isem_emulator.market.calendar import DAY, trading_date_of

_LONGEST_NOTICE = 400


def asked_date(default: date) -> date:
    text = request.args.get("date", "")
    try:
        return read_date(text) if text else default
    except ValueError:
        raise BadRequest(f"{text!r} is not a date like 2027-01-15, from 1970 to 2999.") from None


def day_ahead(now: datetime) -> date:
    return trading_date_of(now) + DAY


def back_to_market(notice: str, *, failed: bool = False) -> ResponseReturnValue:
    flash(notice[:_LONGEST_NOTICE], "error" if failed else "done")
    return redirect(url_for("console.market.index"), 303)


def download(content: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    """A file to save. Whatever it holds, no browser runs it as a page of ours."""
    response = Response(content, content_type=media_type)
    response.headers.set("Content-Disposition", "attachment", filename=name)
    response.headers["Content-Security-Policy"] = "default-src 'none'; sandbox"
    return response
