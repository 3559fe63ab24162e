"""Answers the four routes of the public report API."""

import re
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from typing import TypeVar
from wsgiref.types import WSGIEnvironment
from wsgiref.util import application_uri

import msgspec

from isem_emulator.core.errors import StorageError
from isem_emulator.core.spreadsheets import cell_text
from isem_emulator.engine.context import State
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.service import CallError
from isem_emulator.market.reports import ReportItem, ReportRequest
from isem_emulator.server.exchange import HttpReply
from isem_emulator.server.report_api.queries import Item, Query, bounds, dates_within
from isem_emulator.services.reports import library
from isem_emulator.services.reports.catalogue import CATALOGUE, entry_for
from isem_emulator.services.reports.computed import REPORTS
from isem_emulator.services.reports.formats import Publication
from isem_emulator.services.reports.rules import NOT_SERVED, ReportError

T = TypeVar("T")

MOST_ROWS = 250_000
_DATES_AT_A_TIME = 10
_JSON = msgspec.json.Encoder(decimal_format="number")
_TIMES = ("TradeDate", "DeliveryDate", "StartTime", "EndTime", "EffTime", "InstrIssueTime")
_NAMES = ("ParticipantName", "ResourceName", "ResourceType", "Jurisdiction")
# An id starts with its trade date as a day number, so that it can be found with no index.
_ID = re.compile(r"(000[a-f][0-9a-f]{4})[0-9a-f]{16}")
_ROUTES = (
    "/api/v1/documents/static-reports, /api/v1/documents/{id}, /api/v1/dynamic/{DPuG_ID} and"
    " /documents/{ResourceName}"
)
# A supplied file may hold anything, and no browser may run it as a page of ours.
_INERT = (
    ("Content-Security-Policy", "default-src 'none'; sandbox"),
    ("X-Content-Type-Options", "nosniff"),
)


def answer(engine: Engine, environ: WSGIEnvironment) -> HttpReply:
    if environ["REQUEST_METHOD"] not in ("GET", "HEAD"):
        return _json({"error": "use GET or HEAD"}, 405)._replace(headers=[("Allow", "GET, HEAD")])
    try:
        return _route(engine, environ)
    except CallError as error:
        return _json({"error": str(error)}, error.status)
    except ReportError as error:
        return _json({"error": str(error)}, 422 if error.violation[0] is NOT_SERVED else 404)
    except StorageError as error:
        return _json({"error": str(error)}, 503)


def _route(engine: Engine, environ: WSGIEnvironment) -> HttpReply:
    path = environ["PATH_INFO"].encode("latin-1").decode(errors="replace")
    match path.strip("/").split("/"):
        case ["api", "v1", "documents", "static-reports"]:
            pagination, items = _list(engine, Query(environ["QUERY_STRING"]))
            base = application_uri(environ).rstrip("/") + "/documents"
            return _json({"pagination": pagination, "resourceBaseUri": base, "items": items})
        case ["api", "v1", "dynamic", dpug_id]:
            pagination, items = _dynamic(engine, dpug_id, Query(environ["QUERY_STRING"]))
            return _json({"pagination": pagination, "items": items})
        case ["api", "v1", "documents", name]:
            (document,) = _read(engine, lambda state: [_named(state, name)], _document)
            return _json(document)
        case ["documents", name]:
            (content,) = _read(engine, lambda state: [_named(state, name)], _xml)
            return HttpReply(200, "application/xml", content, _INERT)
    raise CallError(f"there is no {path}; the report API has {_ROUTES}", 404)


def _json(value: object, status: int = 200) -> HttpReply:
    return HttpReply(status, "application/json", _JSON.encode(value) + b"\n")


def _read(
    engine: Engine, find: Callable[[State], list[Publication]], read: Callable[[Publication], T]
) -> list[T]:
    """Supplied files may be large, so they are read outside the market's lock."""
    with engine.view() as state:
        found = find(state)
        computed = {place: read(each) for place, each in enumerate(found) if not each.supplied}
    return [read(each) if each.supplied else computed[place] for place, each in enumerate(found)]


def _named(state: State, name: str) -> Publication:
    """The public report that has this `_id` or file name, if it is due."""
    if match := _ID.fullmatch(name):
        dates = [date.fromordinal(int(match[1], 16))]
        found = (each for each in library.every_public(state, dates, bool) if _id(each) == name)
    else:
        publication = library.find(state, None, ReportRequest(file_name=name))
        found = (each for each in [publication] if each.item.file_name.lower() == name.lower())
    with suppress(StopIteration):
        return next(each for each in found if each.item.publish_time <= state.now)
    raise CallError(f"No published report has the name or _id {name}", 404)


def _id(publication: Publication) -> str:
    item = publication.item
    names = (zlib.crc32(name.encode()) for name in (item.report_name, item.file_name))
    return "".join(f"{number:08x}" for number in (item.trade_date.toordinal(), *names))


def _described(publication: Publication) -> dict[str, object]:
    item = publication.item
    entry = entry_for(item.report_name)
    return {
        "Date": cell_text(item.trade_date),
        "PublishTime": cell_text(item.publish_time),
        "DPuG_ID": entry.dpug_id,
        "ReportName": entry.title,
        "Group": [entry.group],
        "Dynamic": entry.dynamic,
        "ResourceName": item.file_name,
    }


def _xml(publication: Publication) -> bytes:
    return publication.file("XML").content


def _document(publication: Publication) -> Item:
    item = publication.item
    return {
        "DatasetType": item.periodicity,
        "DatasetName": item.report_name,
        "DateType": "TRADE",
        **_described(publication),
        "rows": _rows(publication),
    }


def _rows(publication: Publication) -> list[Item]:
    """Nulls are left out, as they are in the XML."""
    columns, rows = publication.table()
    return [
        {
            column: cell_text(value) if isinstance(value, date) else value
            for column, value in zip(columns, row, strict=True)
            if value is not None
        }
        for row in rows
    ]


def _list(engine: Engine, query: Query) -> tuple[dict[str, int], list[Item]]:
    asked = query.values
    wanted = query.bounds(("Date", "PublishTime"))
    for name, sign in (("date_from", ">="), ("date_to", "<=")):
        ends = bounds(name, asked.get(name, ""))
        wanted += [each._replace(field="Date", sign=sign, text=each.text[:10]) for each in ends]
    parts = [asked[name].lower() for name in ("name", "ResourceName") if name in asked]

    def may_match(report_name: str) -> bool:
        entry = entry_for(report_name)
        starts = (re.sub(r"[0-9]*(\.x?m?l?)?$", "", part[:200]) for part in parts)
        return (
            asked.get("DPuG_ID", entry.dpug_id).upper() == entry.dpug_id.upper()
            and asked.get("ReportName", "").lower() in entry.title.lower()
            and (report_name not in REPORTS or all(s in f"{report_name.lower()}_" for s in starts))
        )

    dates = dates_within(wanted, engine.clock.now())
    found: dict[ReportItem, Publication] = {}
    # The lock is taken for a few dates at a time, so that a long range does not hold up trading.
    for first in range(0, len(dates) or 1, _DATES_AT_A_TIME):
        with engine.view() as state:
            some = library.every_public(state, dates[first : first + _DATES_AT_A_TIME], may_match)
        found.update((each.item, each) for each in some)
    items: Iterable[Item] = (
        {"_id": _id(each), **_described(each), "DateRetention": cell_text(each.item.trade_date)}
        for each in sorted(found.values(), key=_age)
        if (not each.supplied or may_match(each.item.report_name))
        and all(part in each.item.file_name.lower() for part in parts)
    )
    return query.page([item for item in items if all(each.holds(item) for each in wanted)])


def _age(publication: Publication) -> tuple[object, ...]:
    return publication.item.publish_time, publication.item.file_name


def _dynamic(engine: Engine, dpug_id: str, query: Query) -> tuple[dict[str, int], list[Item]]:
    names = {each.dpug_id: name for name, each in CATALOGUE.items() if each.dynamic}
    if not (name := names.get(dpug_id.upper())):
        raise CallError(f"there is no dynamic report {dpug_id}; there are {', '.join(names)}", 404)
    wanted = query.bounds(_TIMES)
    equal = [(column, query.values[column]) for column in _NAMES if column in query.values]

    def matching(publication: Publication) -> list[Item]:
        return [
            row
            for row in _rows(publication)
            if all(each.holds(row) for each in wanted)
            and all(row.get(column) == value for column, value in equal)
        ]

    def of_date(day: date) -> list[list[Item]]:
        def find(state: State) -> list[Publication]:
            found = library.every_public(state, [day], name.__eq__)
            own = (e for e in found if (e.item.report_name, e.item.trade_date) == (name, day))
            return sorted(own, key=_age)

        return _read(engine, find, matching)

    items: list[Item] = []
    # Rows take longer than names, so here the lock is taken for one date at a time.
    for day in dates_within(wanted, engine.clock.now()):
        items += (row for rows in of_date(day) for row in rows)
        if len(items) > MOST_ROWS:
            raise CallError(f"more than {MOST_ROWS} rows match: ask for a shorter range")
    return query.page(items)
