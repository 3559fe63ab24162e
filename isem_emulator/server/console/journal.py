"""The list of transactions, and each one's request, findings and response."""

import os
import shlex
import shutil
import subprocess
import sys
from bisect import bisect_left

import msgspec
from flask import Blueprint, Response, render_template, request
from werkzeug.exceptions import BadRequest, NotFound

from isem_emulator.core.errors import SetupError
from isem_emulator.core.resources import SAMPLES
from isem_emulator.documents.envelopes import VENDOR_PATH
from isem_emulator.documents.responses import ACCEPTED
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.journal import Journal, JournalEntry, JournalFilter
from isem_emulator.market.calendar import DAY
from isem_emulator.server.console import exchanges
from isem_emulator.server.console.asking import day_ahead
from isem_emulator.server.console.headlines import needs_body
from isem_emulator.server.console.listing import listing, text_of
from isem_emulator.server.console.unit_day import registered_units
from isem_emulator.server.console.words import VERDICTS
from isem_emulator.server.web_support import download, engine
from isem_emulator.tools.replay.export import changed_the_market, export_scenario

pages = Blueprint("journal", __name__)
_PAGE = 50
_SAMPLES_UNIT = "GU_900001"
_ENTRY = "/console/transactions/<int:number>"
_MOST = 10_000


@pages.get("/")
def index() -> str:
    wanted = _filter()
    everywhere = msgspec.structs.replace(wanted, before=None, after=None)
    with engine().journal() as journal:
        entries = journal.entries(wanted, limit=_PAGE, bodies=False)
        newer, newer_page = _newer(journal, wanted)
        # A search reads the whole journal, so the last page counts for itself.
        total = newer + (len(entries) if len(entries) < _PAGE else journal.count(wanted))
        # Only its body says what a decision about the system was.
        entries = [
            (journal.get(int(each.transaction_id)) or each) if needs_body(each) else each
            for each in entries
        ]
        counts = _counts(journal, everywhere, None if wanted.validation else total)
        empty = not journal.entries(limit=1, bodies=False)
    filters = {name: value for name, value in msgspec.structs.asdict(everywhere).items() if value}
    return render_template(
        "journal.html",
        entries=entries,
        total=total,
        newer=newer,
        newer_page=newer_page,
        filters=filters,
        verdicts=VERDICTS,
        counts=counts,
        welcome=_welcome() if empty else None,
        demo=(registry := engine().setup.registry) is None or _SAMPLES_UNIT in registry.units,
    )


@pages.get(_ENTRY)
def entry(number: int) -> str:
    found, view = _entry(number), request.args.get("view", "request")
    shown = exchanges.shown_request(found, engine().setup, as_sent=view == "sent")
    source = (
        listing(exchanges.shown_response(found))
        if view == "response"
        else listing(shown.text, shown.findings)
    )
    with engine().journal() as journal:
        beside = journal.entries(JournalFilter(after=number - 2, before=number + 2), bodies=False)
    with engine().view() as state:
        units = {unit.name for unit in registered_units(state)}
    return render_template(
        "entry.html",
        entry=found,
        number=number,
        view=view,
        shown=shown,
        source=source,
        parts=exchanges.parts(found, engine().setup),
        units=units if found.kind in ("market_submit", "market_query") else (),
        beside={int(each.transaction_id) for each in beside},
    )


@pages.get(_ENTRY + "/<any(request, response):side>")
def body(number: int, side: str) -> Response:
    found = _entry(number)
    content = found.request if side == "request" else found.response
    if side == "response" and found.kind == "market_report" and found.validation in ACCEPTED:
        action, _, file_name = found.summary.partition(" ")
        if action == "DOWNLOAD":
            return download(content, file_name)
    first = text_of(content[:200]).lstrip()[:1]
    suffix = {"<": "xml", "{": "json"}.get(first, "txt")
    return download(content, f"{found.transaction_id}-{side}.{suffix}")


@pages.get("/console/transactions/scenario")
def scenario() -> Response:
    wanted = _filter()
    try:
        text = scenario_of(engine(), wanted)
    except SetupError as error:
        raise BadRequest(f"Nothing was exported: {error}.") from None
    return download(text.encode(), "scenario.toml", "application/toml")


def _filter() -> JournalFilter:
    given = {n: value for n in JournalFilter.__struct_fields__ if (value := request.args.get(n))}
    try:
        return msgspec.convert(given, JournalFilter, strict=False)
    except msgspec.ValidationError as error:
        raise BadRequest(f"The address's query is wrong: {error}") from None


def _counts(journal: Journal, wanted: JournalFilter, total: int | None) -> dict[str, int]:
    """Each count reads the whole journal, so counting stops once it has reached the total."""
    counts = dict.fromkeys(VERDICTS, 0)
    for name in sorted(VERDICTS, key=lambda name: name not in ("PASSED", "FAILED")):
        if sum(counts.values()) != total:
            counts[name] = journal.count(msgspec.structs.replace(wanted, validation=name))
    return counts


def _newer(journal: Journal, wanted: JournalFilter) -> tuple[int, int | None]:
    """How many entries lie above this page, and the `before` of the page just above."""
    if wanted.before is None:
        return 0, None
    first = max(wanted.before, 1)

    def count(before: int | None) -> int:
        return journal.count(msgspec.structs.replace(wanted, after=first - 1, before=before))

    if (newer := count(None)) <= _PAGE:
        return newer, None
    return newer, first + bisect_left(range(first, int(journal.next_id())), _PAGE, key=count)


def _entry(number: int) -> JournalEntry:
    with engine().journal() as journal:
        found = journal.get(number)
    if found is None:
        raise NotFound(f"The journal has no transaction {number}. It may have been evicted.")
    return found


def _welcome() -> dict[str, str]:
    base, on = request.url_root.rstrip("/"), day_ahead(engine().clock.now()) + DAY
    words = ["isem"] if shutil.which("isem") else [sys.executable, "-m", "isem_emulator"]
    words += ["submit", str(SAMPLES / "pn_submit.xml"), "--shift-to", str(on), "--url", base]
    if request.is_secure:
        words += ["--cert", "TRADER1@PT_900001.pem", "--ca", "ca.pem"]
    return {
        "Typed service": f"{base}/market?wsdl",
        "Vendor transport": f"{base}{VENDOR_PATH}?wsdl",
        "A first submission": subprocess.list2cmdline(words)
        if os.name == "nt"
        else shlex.join(words),
    }


def scenario_of(market: Engine, wanted: JournalFilter) -> str:
    """The entries wanted, and all before or between them that changed the market."""
    with market.journal() as journal:
        ids = [
            int(e.transaction_id) for e in journal.entries(wanted, limit=_MOST + 1, bodies=False)
        ]
        if not ids:
            raise SetupError("the journal has no such entries")
        others = journal.entries(JournalFilter(before=ids[0]), bodies=False)
        needed = {*ids, *(int(each.transaction_id) for each in others if changed_the_market(each))}
        if len(needed) > _MOST:
            raise SetupError(
                f"with what sets it up that is more than {_MOST:,} entries; `isem export` takes any"
            )
        entries = [entry for number in sorted(needed) if (entry := journal.get(number))]
    start = sum(number < ids[-1] for number in needed)
    dialect = market.setup.dialect
    return export_scenario(
        entries[start:], earlier=entries[:start], dialect=dialect and dialect.path.absolute()
    )
