"""Puts the console's pages together, with what they all share."""

import secrets
from pathlib import PurePosixPath

from flask import Blueprint, Flask, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, NotFound

from isem_emulator.core.errors import StorageError
from isem_emulator.server.console import (
    approvals,
    balancing,
    headlines,
    journal,
    market,
    reports,
    rules,
    sending,
    units,
    words,
)
from isem_emulator.server.console.times import FILTERS, reading
from isem_emulator.server.web_support import engine, json_reply
from isem_emulator.services.reports.library import ReportError

# No inline script or style, and nothing from another address.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
    " form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# Python guesses these from the Windows registry, where a script is often text/plain.
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

console = Blueprint(
    "console",
    __name__,
    template_folder="templates",
    static_folder="static",
    static_url_path="/console/static",
)
for _module in (journal, units, market, approvals, balancing, reports, sending, rules):
    console.register_blueprint(_module.pages)


def create_console() -> Flask:
    app = Flask(__name__, static_folder=None)
    # The cookie only carries a notice across a redirect. Cookies ignore ports, hence its own name.
    app.secret_key = secrets.token_bytes()
    app.config.update(SESSION_COOKIE_NAME="isem_notice", SESSION_COOKIE_SAMESITE="Strict")
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(FILTERS | words.FILTERS | headlines.FILTERS)
    app.register_blueprint(console)
    return app


@console.after_request
def _guarded(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Cache-Control", "no-cache")
    if request.endpoint == "console.static" and response.status_code < 300:
        response.mimetype = _MEDIA_TYPES[PurePosixPath(request.path).suffix.lower()]
    return response


@console.context_processor
def _frame() -> dict[str, object]:
    clock = engine().clock
    return {
        "now": clock.now(),
        "frozen": clock.frozen,
        "sandbox": request.script_root.removeprefix("/s/"),
        "pulse": request.environ.get("isem.pulse", ""),
        "waiting_count": request.environ.get("isem.waiting", 0),
    }


@console.before_request
def _take_pulse() -> None:
    # Before the page's data is read, so that no change can fall between the two.
    if request.endpoint not in ("console.static", "console.pulse"):
        request.environ["isem.pulse"] = _state_token()
        request.environ["isem.waiting"] = len(approvals.waiting(engine()))


@console.get("/console/pulse")
def pulse() -> Response:
    """What an open page asks for each second."""
    clock = engine().clock
    return json_reply({"token": _state_token(), "clock": reading(clock.now(), clock.frozen)})


def _state_token() -> str:
    """Changes whenever a page's content may have."""
    clock = engine().clock
    with engine().journal() as entries:
        newest = entries.entries(limit=1, bodies=False)
    now = clock.now()
    time = now if clock.frozen else now.replace(second=0)
    return str(hash((*newest, time, repr(engine().faults.remaining()))))


@console.get("/console/", defaults={"path": ""})
@console.get("/console/<path:path>")
def elsewhere(path: str) -> ResponseReturnValue:
    if path:
        raise NotFound("The console has no such page.")
    return redirect(url_for("console.journal.index"))


@console.errorhandler(HTTPException)
def _http_error(error: HTTPException) -> ResponseReturnValue:
    page = render_template("error.html", title=error.name, problem=error.description)
    return page, error.code or 500


@console.errorhandler(ReportError)
def _report_error(error: ReportError) -> ResponseReturnValue:
    return _http_error(NotFound(str(error)))


@console.errorhandler(StorageError)
def _storage_error(error: StorageError) -> ResponseReturnValue:
    return render_template("error.html", title="The database failed", problem=str(error)), 503
