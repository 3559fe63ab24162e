"""Re-dates a document by local clock time. Its layout stays, so that line numbers still hold."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import TYPE_CHECKING

from isem_emulator.core.files import marked_encoding
from isem_emulator.documents.parsing import Element, parse
from isem_emulator.documents.values import read_date, read_decimal, read_instant, written
from isem_emulator.market.calendar import LOCAL

if TYPE_CHECKING:
    from isem_emulator.documents.dialects.dialect import Dialect
    from isem_emulator.documents.dialects.reading import Reading

_ANCHORS = ("trading_date", "date", "trade_date")
_DATES = (*_ANCHORS, "expiry_date")
_TIMES = ("start_time", "end_time")
_MARKUP = re.compile(
    r"""<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|(<(?:[^>"']+|"[^"]*"|'[^']*')*+>)|[^<]+""", re.DOTALL
)
_ATTRIBUTE = re.compile(r"""([^\s=]+)(\s*=\s*)(["'])(.*?)\3""", re.DOTALL)
_DATE_OR_TIME = re.compile(r"\b\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d)?(?!\d)")

# The new values of each element's attributes, and of its text under the name "".
# An element that is left out has None.
_Changes = dict[Element, dict[str, str] | None]


def shifted(document: bytes, to: date, dialect: "Dialect | None" = None) -> bytes:
    """The document for another trading date. Values that cannot be read are left to the schema."""
    root = parse(document)
    written_for = trading_date_in(dialect.ours(root) if dialect else root)
    return document if written_for is None else shifted_by(document, to - written_for, dialect)


def trading_date_in(root: Element) -> date | None:
    for element in root.iter():
        for name in _ANCHORS:
            with suppress(KeyError, ValueError):
                return read_date(element.attrib[name])
    return None


def shifted_by(document: bytes, by: timedelta, dialect: "Dialect | None" = None) -> bytes:
    root = parse(document)
    if not by:
        return document
    reading = dialect.traced(root) if dialect else None
    changes: _Changes = {}
    for element in (reading.root if reading else root).iter():
        changes[element] = new = dict(_new_values(element, by))
        if _vanishes(element, new):
            changes[element] = None
    _rejoin_curves(changes)
    changes = _in_their_words(changes, reading) if reading else changes
    # Latin-1 passes the bytes of any encoding that includes ASCII through unchanged.
    encoding = (marked_encoding(document) or "latin-1").replace("utf-8-sig", "latin-1")
    return "".join(_rewritten(document.decode(encoding), changes)).encode(encoding)


def shifted_instant(instant: datetime, by: timedelta) -> datetime:
    """An hour that only one of the two days has shrinks to nothing, so times keep their order."""
    if not by:
        return instant
    local = instant.astimezone(LOCAL)
    moved = local + by
    skipped = moved.astimezone(UTC).astimezone(LOCAL).hour != moved.hour
    if local.fold or skipped:
        moved = moved.replace(hour=moved.hour + 1, minute=0, second=0, microsecond=0)
    return moved.astimezone(UTC)


def shifted_text(text: str, by: timedelta) -> str:
    """With every date and time moved, such as those in a message."""

    def move(match: re.Match[str]) -> str:
        try:
            return _moved(match[0], by, is_time=bool(match[1]))
        except (ValueError, OverflowError):
            return match[0]

    return _DATE_OR_TIME.sub(move, text) if by else text


def _moved(text: str, by: timedelta, *, is_time: bool) -> str:
    return written(shifted_instant(read_instant(text), by) if is_time else read_date(text) + by)


def _new_values(element: Element, by: timedelta) -> Iterator[tuple[str, str]]:
    for name, text in element.items():
        if name in _DATES or name in _TIMES:
            with suppress(ValueError, OverflowError):
                yield name, _moved(text, by, is_time=name in _TIMES)


def _vanishes(element: Element, new: dict[str, str]) -> bool:
    """It lay wholly in an hour that the new day does not have."""
    if "start_time" not in new or new["start_time"] != new.get("end_time"):
        return False
    return read_instant(element.attrib["start_time"]) < read_instant(element.attrib["end_time"])


def _rejoin_curves(changes: _Changes) -> None:
    """Where a ramp vanished, the next segment starts from the MW at which the ramp did."""
    start_mw = None
    for element, new in changes.items():
        if element.tag != "pn_interval":
            start_mw = None
        elif new is None:
            start_mw = start_mw or _ramp_start(element)
        elif start_mw:
            new["start_mw"], start_mw = start_mw, None


def _ramp_start(segment: Element) -> str | None:
    with suppress(KeyError, ValueError):
        start, end = (read_decimal(segment.attrib[name]) for name in ("start_mw", "end_mw"))
        return written(start) if start != end else None
    return None


def _in_their_words(changes: _Changes, reading: "Reading") -> _Changes:
    theirs: _Changes = {element: {} for element in reading.theirs.iter()}
    for element, new in changes.items():
        origin, link = reading.origins[element]
        if new is None:
            theirs[origin] = None
            continue
        chain = tuple(
            reading.origins[e][0] for e in (*reversed([*element.iterancestors()]), element)
        )
        parent = element.getparent()
        for value in link.values:
            text = (changes[parent] or {} if value.lifted and parent is not None else new).get(
                value.ours.tag
            )
            for holder in value.place.elements(chain[-1 - value.place.up]) if text else ():
                name = value.place.nodes[-1].tag.rpartition("}")[2]
                theirs[holder] = {**(theirs[holder] or {}), name: f"{text}{value.suffix}"}
    return theirs


def _rewritten(text: str, changes: _Changes) -> Iterator[str]:
    # With no DTD, start tags and elements come in the same order.
    upcoming = iter(changes.values())
    left_out_depth, new_text = 0, None
    for match in _MARKUP.finditer(text):
        piece, tag = match[0], match[1]
        opens = bool(tag) and not tag.startswith("</")
        new = next(upcoming) if opens else {}
        if left_out_depth or new is None:
            if tag and not tag.endswith("/>"):
                left_out_depth += 1 if opens else -1
            yield "\n" * piece.count("\n")
        elif new_text and piece.strip() and not piece.startswith("<"):
            yield piece.replace(piece.strip(), new_text)
        else:
            yield _with_values(piece, new) if new else piece
        if tag:
            new_text = (new or {}).get("")


def _with_values(tag: str, new: dict[str, str]) -> str:
    return _ATTRIBUTE.sub(
        lambda m: f"{m[1]}{m[2]}{m[3]}{new.get(m[1].rpartition(':')[2], m[4])}{m[3]}", tag
    )
