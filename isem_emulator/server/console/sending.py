"""Checking or submitting a pasted or uploaded document, or a sample dated for the market's now."""

from datetime import date, datetime
from typing import NoReturn

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import NotFound

from isem_emulator.assembly import uploading
from isem_emulator.core.errors import InvalidDocumentError, SoapFaultError
from isem_emulator.core.resources import SAMPLES
from isem_emulator.documents import att_info, envelopes, uploads, wrappers
from isem_emulator.documents.parsing import local_name, parse, serialise
from isem_emulator.documents.shifting import shifted
from isem_emulator.documents.uploads import recognise
from isem_emulator.engine.context import Answer, Context, Request
from isem_emulator.engine.engine import answer_document
from isem_emulator.engine.journal import JournalEntry
from isem_emulator.market.calendar import DAY, trading_day
from isem_emulator.server.console import exchanges
from isem_emulator.server.console.asking import day_ahead
from isem_emulator.server.console.listing import DECLARED_ENCODING, listing, text_of
from isem_emulator.server.web_support import engine
from isem_emulator.services.reports.schedules import last_complete_date

pages = Blueprint("sending", __name__, url_prefix="/console/send")
_LARGEST_EDITED = 2 * 1024**2
_FOLDERS = {
    "Trading": ".",
    "Reports": "reports",
    "Registration": "registration",
    "Alberta": "aeso",
    "Ontario": "ieso",
}


class _RollBackError(Exception):
    def __init__(self, answer: Answer) -> None:
        self.answer = answer


@pages.get("")
def form() -> str:
    text: str | None = ""
    if name := request.args.get("sample"):
        text = dated_sample(name, engine().clock.now())
    elif number := request.args.get("again", type=int):
        with engine().journal() as journal:
            entry = journal.get(number)
        sent = entry if entry and entry.kind != "decision" else None
        text = exchanges.shown_request(sent, engine().setup).text if sent else None
    if text is None:
        raise NotFound("There is no such sample or transaction.")
    return _page(text)


@pages.post("")
def send() -> ResponseReturnValue:
    # The server's own limit on a request is the only one.
    request.max_form_memory_size = request.content_length
    document = _document()
    if not document.strip():
        return _page("", problem="Paste a document, choose a file, or pick a sample."), 400
    try:
        if request.form.get("action") == "submit":
            return redirect(url_for("console.journal.entry", number=_submit(document)), 303)
        entry = _check(document)
    except SoapFaultError as fault:
        return _page(text_of(document), problem=fault.message), 400
    shown = exchanges.shown_request(entry, engine().setup)
    source = listing(shown.text, shown.findings)
    return _page(shown.text, checked=entry, shown=shown, source=source)


def _document() -> bytes:
    if file := request.files.get("file"):
        return file.stream.read()
    # Pasted text has left its file's encoding behind, and a browser sends it with CRLF.
    text = request.form.get("document", "").replace("\r\n", "\n")
    text = text.lstrip() if text.lstrip().startswith("<?xml") else text
    return DECLARED_ENCODING.sub(r"\1UTF-8", text).encode()


def _request(document: bytes) -> Request:
    """A SOAP envelope stands for the document that it carries."""
    try:
        root = parse(document)
    except InvalidDocumentError:
        return Request(document, "console")
    if local_name(root) != "Envelope":
        return Request(document, "console", root)
    wrapper = envelopes.body_child(root)
    if local_name(wrapper) == "RequestAttInfo":
        return Request(att_info.read_request(wrapper, None).data, "console")
    # The typed service speaks our words, whatever the dialect.
    channel = "market" if engine().setup.dialect else "console"
    return Request(document, channel, wrappers.request_document(wrapper))


def _submit(document: bytes) -> int:
    if uploads.recognise(document):
        return int(uploading.upload(engine(), document, channel="console").transaction_id)
    return int(engine().process(_request(document)).entry.transaction_id)


def _check(document: bytes) -> JournalEntry:
    """What would be journalled. Nothing is stored."""
    now = engine().clock.now()
    result: uploads.UploadResult | Answer
    if market := uploads.recognise(document):
        result, kind = uploading.check(document, engine().setup, now), f"{market}_upload"
    else:
        sent = _request(document)
        result, document = _rehearsed(sent), sent.body
        kind = result.kind
    return JournalEntry(
        transaction_id="",
        received_at=now,
        channel="console",
        kind=kind,
        validation=result.validation,
        findings=tuple(result.findings),
        request=document,
    )


def _rehearsed(sent: Request) -> Answer:
    def answer(context: Context) -> NoReturn:
        raise _RollBackError(answer_document(context))

    try:
        engine().transact(sent, answer)
    except _RollBackError as rolled_back:
        return rolled_back.answer
    raise AssertionError("the transaction was not rolled back")


def _page(text: str, **more: object) -> str:
    too_large = len(text) > _LARGEST_EDITED
    return render_template(
        "send.html",
        text="" if too_large else text,
        too_large=too_large,
        samples=sample_names(),
        **more,
    )


def sample_names() -> dict[str, list[str]]:
    groups = {
        title: [
            path.relative_to(SAMPLES).as_posix()
            for path in sorted((SAMPLES / folder).glob("*.*"))
            if path.suffix == ".xml" or recognise(path.read_bytes())
        ]
        for title, folder in _FOLDERS.items()
    }
    return {title: names for title, names in groups.items() if names}


def dated_sample(name: str, now: datetime) -> str | None:
    if not any(name in names for names in sample_names().values()):
        return None
    document = (SAMPLES / name).read_bytes()
    if not name.endswith(".xml"):
        return text_of(document)
    document, dialect = shifted(document, _date_for(document, now)), engine().setup.dialect
    writing = dialect and dialect.written(parse(document))
    return text_of(serialise(writing.root) if writing else document)


def _date_for(document: bytes, now: datetime) -> date:
    if b'report_name="PUB_' in document:
        return last_complete_date(now)
    on = day_ahead(now)
    return on if now < trading_day(on).initial_deadline else on + DAY
