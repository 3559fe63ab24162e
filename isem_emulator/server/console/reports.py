"""Reports as the Type 2 channel gives them: HTML, CSV and print, in local time (Table 2)."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple, TypeVar

from flask import Blueprint, Response, render_template, request
from werkzeug.exceptions import NotFound

from isem_emulator.core.spreadsheets import cell_text, csv_text
from isem_emulator.engine.context import State
from isem_emulator.market.calendar import DAY, LOCAL
from isem_emulator.market.reports import ReportRequest
from isem_emulator.server.console.asking import asked_date
from isem_emulator.server.console.times import local_text
from isem_emulator.server.web_support import download, engine
from isem_emulator.services.reports import library
from isem_emulator.services.reports.computed import REPORTS
from isem_emulator.services.reports.formats import Table
from isem_emulator.services.reports.schedules import last_complete_date

T = TypeVar("T")
pages = Blueprint("reports", __name__, url_prefix="/console/reports")
_FIRST_ROWS = 5000
# The characters that fit across a landscape page.
_ACROSS = 165
_NUMBER = re.compile(r"-?[\d.]+")
_TIME = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")
# A phone leaves out each of these columns where the other says as much, to make room for figures.
_IMPLIED_BY = {
    "TradeDate": "StartTime",
    "DeliveryDate": "StartTime",
    "ParticipantName": "ResourceName",
}
_KEY_COLUMNS = ("ResourceName", "StartTime", "OfferType")


class Band(NamedTuple):
    """A band holds as many of a report's columns as fit side by side."""

    columns: list[str]
    # Each column's CSS class.
    classes: list[str]
    rows: list[list[str]]


@pages.get("")
def index() -> str:
    on, name = asked_date(), request.args.get("report") or None
    with engine().view() as state:
        wanted = ReportRequest(report_name=name, trade_date=on)
        listed = library.listed(state, _participant(state), wanted)
        supplied = library.listed(state, _participant(state), ReportRequest())
        participants = list(state.registry.participants) if state.registry else []
    return render_template(
        "reports.html",
        on=on,
        previous=on - DAY,
        next=on + DAY,
        publications=listed,
        name=name,
        by_period=[key for key, each in REPORTS.items() if each.schedule.by_period],
        complete=last_complete_date(state.now),
        other_dates=sorted({each.item.trade_date for each in supplied if each.supplied} - {on}),
        participants=participants,
    )


@pages.get("/<file_name>")
def report(file_name: str) -> str:
    publication, table = _read(file_name, lambda found: found.table())
    words = request.args.get("search", "").lower().split()
    matching = [row for row in table.rows if _has_all(row, words)] if words else table.rows
    rows = matching if request.args.get("rows") == "all" else matching[:_FIRST_ROWS]
    return render_template(
        "report.html",
        publication=publication,
        bands=_bands(table.columns, rows),
        total=len(table.rows),
        matching=len(matching),
        shown=len(rows),
    )


@pages.get("/<file_name>/<any(csv, xml):form>")
def file(file_name: str, form: str) -> Response:
    if form == "xml":
        publication, original = _read(file_name, lambda found: found.file("XML"))
        return download(original.content, publication.item.file_name)
    publication, table = _read(file_name, lambda found: found.table())
    content = _local_csv(table).encode(errors="replace")
    return download(content, f"{publication.stem}_local.csv", "text/csv; charset=utf-8")


def _read(
    file_name: str, read: Callable[[library.Publication], T]
) -> tuple[library.Publication, T]:
    """A supplied file can be long, so it is read without the market's lock."""
    with engine().view() as state:
        publication = _find(state, file_name)
        if not publication.supplied:
            return publication, read(publication)
    return publication, read(publication)


def _has_all(row: Sequence[object], words: Sequence[str]) -> bool:
    text = " ".join(map(_text, row)).lower()
    return all(word in text for word in words)


def _participant(state: State) -> str | None:
    name = request.args.get("participant") or None
    if name and not (state.registry and name in state.registry.participants):
        raise NotFound(f"The registry has no participant {name}.")
    return name


def _find(state: State, file_name: str) -> library.Publication:
    # Supplied files in different folders can share a name.
    on = asked_date() if request.args.get("date") else None
    wanted = ReportRequest(file_name=file_name, trade_date=on)
    return library.find(state, _participant(state), wanted)


def _local_csv(table: Table) -> str:
    """Each time has its offset, so that no program takes it for UTC."""
    rows = (
        [each.astimezone(LOCAL).isoformat() if isinstance(each, datetime) else each for each in row]
        for row in table.rows
    )
    return csv_text([table.columns, *rows])


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return local_text(value, "%Y-%m-%d %H:%M:%S" if value.second else "%Y-%m-%d %H:%M")
    return value if isinstance(value, str) else cell_text(value)


def _class(name: str, texts: Sequence[str], beside: Sequence[str]) -> str:
    if _IMPLIED_BY.get(name) in beside:
        return "wide"
    if all(_NUMBER.fullmatch(text) for text in texts if text):
        return "n"
    return "t" if all(_TIME.match(text) for text in texts if text) else ""


def _bands(names: Sequence[str], rows: Sequence[Sequence[object]]) -> list[Band]:
    """Splits a report into bands, without empty columns. Each repeats those that identify a row."""
    cells = {name: [_text(row[n]) for row in rows] for n, name in enumerate(names)}
    cells = {name: texts for name, texts in cells.items() if any(texts)}
    widths = {name: max(len(name) // 2, *map(len, texts)) + 3 for name, texts in cells.items()}
    groups: list[list[str]] = [[]]
    for name in cells:
        if sum(widths[each] for each in groups[-1]) + widths[name] > _ACROSS and groups[-1]:
            groups.append([key for key in _KEY_COLUMNS if key in groups[0]])
        groups[-1].append(name)
    return [
        Band(
            group,
            [_class(name, cells[name], group) for name in group],
            [list(row) for row in zip(*(cells[name] for name in group), strict=True)],
        )
        for group in groups
        if group
    ]
