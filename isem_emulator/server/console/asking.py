"""What the pages share in reading a request and answering it."""

import re
from datetime import date, datetime

from flask import flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import BadRequest

from isem_emulator.documents.values import read_date
from isem_emulator.engine.journal import JournalFilter
from isem_emulator.market.calendar import DAY, trading_date_of
from isem_emulator.server.web_support import engine

_LONGEST_NOTICE = 400
_RECENT = 200
# A technical offer set is for no date: its header has the day on which it was sent.
_FOR_A_DATE = re.compile(r"\bsem_(?!(gen|demand)_technical_offer\b)")


def asked_date() -> date:
    text = request.args.get("date", "")
    try:
        return read_date(text) if text else _usual_date()
    except ValueError:
        raise BadRequest(f"{text!r} is not a date like 2027-01-15, from 1970 to 2999.") from None


def _usual_date() -> date:
    """The date that last took data is most likely the one that the user came to see."""
    with engine().journal() as journal:
        recent = journal.entries(JournalFilter(kind="market_submit"), limit=_RECENT, bodies=False)
    for entry in recent:
        if entry.validation != "FAILED" and _FOR_A_DATE.search(entry.summary):
            return date.fromisoformat(entry.trading_date)
    return day_ahead(engine().clock.now())


def day_ahead(now: datetime) -> date:
    return trading_date_of(now) + DAY


def back_to_market(notice: str, *, failed: bool = False) -> ResponseReturnValue:
    flash(notice[:_LONGEST_NOTICE], "error" if failed else "done")
    return redirect(url_for("console.market.index"), 303)
