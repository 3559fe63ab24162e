"""The three-part offer template, to bids."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import get_args

from isem_emulator.market.calendar import WEEKDAYS
from isem_emulator.uploads.ieso import fields
from isem_emulator.uploads.ieso.file_rules import (
    LAYOUT,
    MAX_BID_RECORDS,
    NO_SEPARATOR,
    VALUE,
    check_size,
)
from isem_emulator.uploads.ieso.model import Bid, Body, File, Header, Pair, Part, Ramp, Reason
from isem_emulator.uploads.ieso.registry import BidType
from isem_emulator.uploads.ieso.scanning import Record, records
from isem_emulator.uploads.values import (
    START,
    At,
    Cell,
    Reader,
    flag,
    number,
    one_of,
    quoted,
    value_of,
)

BID_TYPES = get_args(BidType)
_RESERVES = ("10MIN_SPIN_OPRES", "10MIN_NON_SPIN_OPRES", "30MIN_OPRES")
_OTHER_SEPARATOR = re.compile(r'^[ "]*pm[ "]*([;\t])[ "]*rtem\b', re.I | re.M)


def read_bids(text: str, reader: Reader) -> File:
    if other := _OTHER_SEPARATOR.search(text):
        separators = "tabs" if other[1] == "\t" else "semicolons"
        problem = f"The fields are separated by {separators}; save the file with commas"
        reader.fault(LAYOUT, At("", text.count("\n", 0, other.start()) + 1, 1), problem=problem)
        return File("unreadable", None)
    rest = records(text)
    first = next(rest, Record(False, [START]))
    if _first_word(first) != "PM" and first.cell(2).value.upper() != "RTEM":
        found = f"begins with {quoted(first.cell(1).value)}" if first.cell(1).value else "is empty"
        problem = (
            "The file must begin with its header, PM,RTEM and so on, or hold a"
            f" [[daily_generator_data]] table, but {found}"
        )
        reader.fault(LAYOUT, first.cell(1), problem=problem)
        return File("unreadable", None)
    bids: Iterable[list[Record]] = _bids(rest)
    if (opening := next(iter(bids), None)) is None:
        reader.fault(LAYOUT, first.fields[-1], problem="The file ends before its first bid")
    bids = chain([opening], bids) if opening else ()
    dated = True
    if Reader().required(first.cell(3), "", VALUE, fields.calendar_date) is None:
        # A standing bid ignores the date, so only a file with another kind of bid needs one.
        bids = list(bids)
        dated = not bids or any(each[0].cell(7).value.upper() != "STANDING" for each in bids)
    return File("bids", _header(first, reader, dated=dated), map(_part, bids))


def _bids(found: Iterable[Record]) -> Iterator[list[Record]]:
    bid: list[Record] = []
    for record in found:
        if bid and (record.after_separator or _first_word(record) in (*BID_TYPES, "PM")):
            yield bid
            bid = []
        bid.append(record)
        check_size(len(bid), MAX_BID_RECORDS, "records", bid[0].cell(1).line, "bid")
        if _first_word(record) == "PM":
            # What follows a second file header is not for the first one's date or sender.
            break
    if bid:
        yield bid


def _first_word(record: Record) -> str:
    return record.cell(1).value.upper()


def _sound(record: Record, width: int, reader: Reader) -> bool:
    if record.problem:
        reader.fault(LAYOUT, record.problem, problem=record.problem.value)
        return False
    if extra := next((each for each in record.fields[width:] if each.value), None):
        problem = (
            f"The record has {width} fields, so {quoted(extra.value)} is one too many;"
            " a semicolon, braces or quotes may be missing"
        )
        reader.fault(LAYOUT, extra, problem=problem)
    return extra is None


def _keyword(cell: Cell, field: str, words: Sequence[str], reader: Reader) -> str | None:
    return value_of(reader.required(cell, field, VALUE, one_of(*words)))


def _header(record: Record, reader: Reader, *, dated: bool) -> Header | None:
    if not _sound(record, 7, reader):
        return None
    cell = record.cell
    _keyword(cell(1), "APPLICATION_TYPE", ["PM"], reader)
    _keyword(cell(2), "MARKET_TYPE", ["RTEM"], reader)
    return Header(
        reader.required(cell(3), "DELIVERY_DATE", VALUE, fields.calendar_date) if dated else None,
        fields.name(cell(4), "PARTICIPANT_ID", reader),
        fields.name(cell(5), "USER_ID", reader),
        version_no=cell(6),
        test=_keyword(cell(7), "MODE", ["NORMAL", "TEST"], reader) == "TEST",
    )


def _part(bid: Sequence[Record]) -> Part:
    head, *rest = bid
    reader, start, data = Reader(), head.cell(1), None
    if _first_word(head) == "PM":
        problem = "A file has one file header, and this is a second; nothing after it was read"
        reader.fault(LAYOUT, start, problem=problem)
    elif start.value.startswith("*"):
        reader.fault(LAYOUT, start, problem=r"A * has a line to itself; a comment begins with \\")
    elif start.value[:1].isdigit():
        reader.fault(LAYOUT, start, problem="These hours have no bid header since the last *")
    else:
        if not head.after_separator:
            reader.fault(NO_SEPARATOR, start)
        if not rest and not head.problem:
            reader.fault(LAYOUT, start, problem="The bid has no record of hours")
        bodies = [_body(each, reader) for each in rest if _sound(each, 11, reader)]
        data = _bid(head, bodies, reader) if _sound(head, 9, reader) else None
    return Part(start.line, data, reader.violations)


def _bid(record: Record, bodies: Sequence[Body], reader: Reader) -> Bid:
    cell = record.cell
    cancel = _keyword(cell(6), "CANCEL_FLAG", ["SUBMIT", "CANCEL"], reader)
    standing = _keyword(cell(7), "STANDING_BID_FLAG", ["NORMAL", "STANDING"], reader)
    day_type = reader.optional(cell(8), "STANDING_DAY_TYPE", VALUE, one_of(*WEEKDAYS, "ALL"))
    return Bid(
        bid_type=cell(1).holding(_keyword(cell(1), "BID_TYPE", BID_TYPES, reader) or ""),
        resource_id=fields.name(cell(2), "RESOURCE_ID", reader),
        tiepoint_id=cell(3).holding(cell(3).value.upper()),
        daily_energy_limit=reader.optional(cell(4), "DAILY_ENERGY_LIMIT", VALUE, number),
        opres_ramp_rate=reader.optional(cell(5), "OPRES_RAMP_RATE", VALUE, number),
        cancel=None if cancel is None else cancel == "CANCEL",
        standing=None if standing is None else standing == "STANDING",
        day_type=day_type or cell(8).holding(None if cell(8).value else ""),
        expiry_date=reader.optional(cell(9), "EXPIRY_DATE", VALUE, fields.calendar_date),
        bodies=bodies,
    )


def _body(record: Record, reader: Reader) -> Body:
    cell = record.cell
    hours = reader.required(cell(1), "HOUR_RANGE", VALUE, fields.hour_range)
    pairs = fields.groups(cell(3), ("PRICE", "QUANTITY"), reader)
    ramps = fields.groups(cell(4), ("RR_QUANTITY", "RR_UP", "RR_DOWN"), reader)
    for position, field in enumerate(_RESERVES, 5):
        reader.optional(cell(position), field, VALUE, flag)
    return Body(
        hours=hours or cell(1).holding(range(0)),
        nerc_tag_id=reader.optional(cell(2), "NERCTAG_ID", VALUE, _tag) or cell(2).holding(""),
        pairs=cell(3).holding(None if pairs is None else [Pair(*each) for each in pairs]),
        ramps=cell(4).holding(None if ramps is None else [Ramp(*each) for each in ramps]),
        speed_no_load_cost=reader.optional(cell(8), "SPEED_NO_LOAD_COST", VALUE, number),
        startup_cost=reader.optional(cell(9), "STARTUP_COST", VALUE, number),
        reason=Reason(cell(10).holding(cell(10).value.upper()), cell(11)),
    )


def _tag(text: str) -> str:
    if text.startswith("{"):
        raise ValueError("is a set; with no tag, two commas follow the hours")
    return text
