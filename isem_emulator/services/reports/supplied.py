"""The report files in the folder given with `--reports`."""

import logging
import os
import re
import stat
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import OperatorError
from isem_emulator.core.spreadsheets import cell_text
from isem_emulator.documents.values import read_date
from isem_emulator.market.reports import ReportItem
from isem_emulator.services.reports.computed import REPORTS
from isem_emulator.services.reports.formats import Publication, Table
from isem_emulator.services.reports.rules import NOT_SERVED, ReportError
from isem_emulator.services.reports.scope import Value

MAX_BYTES = 64 * 1024**2
MAX_COLUMNS = 1000
# Rows with few columns in common would make a table far larger than their file.
_MOST_CELLS_A_BYTE = 4
_CHUNK = 1024
_LABEL = re.compile(r"[\w.+ -]{1,200}")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_DATE = re.compile(r"2[0-9]{3}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2})?")
_log = logging.getLogger(__name__)


class _Supplied(NamedTuple):
    publication: Publication
    # A public file has no owner.
    owner: str | None
    path: Path
    # The one just below the folder, if the file is in one.
    subfolder: str | None


def publications(
    folder: Path | None, reader: str | None, participants: Container[str] = ()
) -> list[Publication]:
    """Those that the reader may see. The folder is walked afresh, so files can be added."""
    if folder is None:
        return []
    top = os.fspath(folder)
    found = (_examined(top, *each) for each in _files(top))
    served = (each for each in found if each and not _disputed(each, participants))
    return [each.publication for each in served if each.owner in (None, reader)]


def _disputed(file: _Supplied, participants: Container[str]) -> bool:
    """One participant's file may name another, as a counterparty, so neither gets it."""
    if file.owner in (None, file.subfolder) or (file.subfolder or "") not in participants:
        return False
    _warn_once(file.path, f"it is private, and names {file.owner} in {file.subfolder}'s subfolder")
    return True


def _warn(path: Path, problem: str) -> None:
    _log.warning("%s is not served as a report: %s", path, problem)


_warn_once = lru_cache(maxsize=500_000)(_warn)


def _files(folder: str) -> Iterator[tuple[str, int, int]]:
    for parent, _, names in os.walk(folder):
        for name in sorted(names):
            if name.lower().endswith(".xml") and not name.startswith("."):
                path = os.path.join(parent, name)
                with suppress(OSError):
                    status = os.stat(path)
                    if stat.S_ISREG(status.st_mode):
                        yield path, status.st_size, max(status.st_mtime_ns, status.st_ctime_ns)


# The size and the time are in the key, so that a file is read, or warned of, once for each change.
@lru_cache(maxsize=500_000)
def _examined(folder: str, name: str, size: int, changed: int) -> _Supplied | None:
    path = Path(name)
    subfolder = next(iter(path.relative_to(folder).parent.parts), None)
    try:
        item = _item(path)
        owner = _owner(path, subfolder) if item.access_class == "MP" else None
    except (OSError, ValueError, OperatorError, etree.LxmlError) as error:
        _warn(path, _problem(error))
        return None
    known = REPORTS.get(item.report_name)
    title = known.title if known else item.report_name
    publication = Publication(
        item, title, partial(_table, path), partial(_bytes, path), partial(_texts, path)
    )
    return _Supplied(publication, owner, path, subfolder)


def _item(path: Path) -> ReportItem:
    if not path.name.isprintable():
        raise ValueError("its name has a character that XML cannot carry")
    root = next(_elements(path))
    for name in ("DatasetName", "DatasetType", "Date", "PublishTime"):
        if not root.get(name):
            raise ValueError(f"its root has no {name}")
    for name in ("DatasetName", "DatasetType"):
        if not _LABEL.fullmatch(root[name]):
            raise ValueError(f"its {name} is not a plain name")
    try:
        trade_date = read_date(root["Date"].partition("T")[0])
    except ValueError:
        raise ValueError(f"its Date {root['Date']!r} is not a date like 2027-01-15") from None
    return ReportItem(
        report_name=root["DatasetName"],
        trade_date=trade_date,
        file_name=path.name,
        file_type="XML",
        periodicity=root["DatasetType"],
        access_class="PUB" if root["DatasetName"].startswith("PUB_") else "MP",
        publish_time=as_instant(root["PublishTime"].strip()),
    )


def _owner(path: Path, subfolder: str | None) -> str:
    """The one participant that a private file names, or else the subfolder that it is in."""
    names = {name for each in _elements(path) if (name := each.get("ParticipantName"))}
    if len(names) > 1:
        raise ValueError("it is private, but names more than one participant")
    if names:
        return names.pop()
    if subfolder is None:
        raise ValueError("it is private, so put it in a subfolder named after its participant")
    return subfolder


def _elements(path: Path, *, flat: bool = False) -> Iterator[dict[str, str]]:
    """The attributes of the root and then of each element, read only as far as they are taken.

    With `flat`, a file is refused if those attributes are not all that it holds.
    """
    for event, element in _events(path):
        parent = element.getparent()
        if event == "start":
            if parent is None and element.getroottree().docinfo.doctype:
                raise ValueError("it has a DTD")
            if len(element.attrib) > MAX_COLUMNS:
                raise ValueError(f"it has more than {MAX_COLUMNS} columns")
            yield dict(element.items())
        elif parent is not None:
            if flat and (parent.getparent() is not None or (element.text or "").strip()):
                raise ValueError("its rows hold elements or text, so it is served only as XML")
            parent.remove(element)


def _events(path: Path) -> Iterator[tuple[str, Any]]:
    parser = etree.XMLPullParser(("start", "end"), resolve_entities=False, no_network=True)
    with path.open("rb") as file:
        try:
            while chunk := file.read(_CHUNK):
                parser.feed(chunk)
                yield from parser.read_events()
            parser.close()
        except etree.XMLSyntaxError:
            # What came before the damage counts, wherever in a chunk that lies.
            yield from parser.read_events()
            raise
    yield from parser.read_events()


def _bytes(path: Path) -> bytes:
    try:
        _check_size(path)
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise ReportError(NOT_SERVED, file_name=path.name, problem=_problem(error)) from None


def _table(path: Path) -> Table:
    columns, rows = _texts(path)
    return Table(columns, [tuple(map(_typed, row)) for row in rows])


def _texts(path: Path) -> Table:
    try:
        _check_size(path)
        return _flattened(path)
    except (OSError, ValueError, etree.LxmlError) as error:
        raise ReportError(NOT_SERVED, file_name=path.name, problem=_problem(error)) from None


def _flattened(path: Path) -> Table:
    # Rows share one copy of their column names, and of each text that recurs.
    shapes: dict[tuple[str, ...], tuple[str, ...]] = {}
    shared = lru_cache(maxsize=65536)(str)
    names, rows = [], list[tuple[Value, ...]]()
    for row in islice(_elements(path, flat=True), 1, None):
        row.pop("ROW", None)
        shape = tuple(row)
        names.append(shapes.setdefault(shape, shape))
        rows.append(tuple(map(shared, row.values())))
    columns = _columns(shapes)
    if len(columns) * len(rows) > max(_MOST_CELLS_A_BYTE * path.stat().st_size, 1_000_000):
        raise ValueError("its rows share too few columns to make a table")
    for index, shape in enumerate(names):
        if shape != columns:
            rows[index] = tuple(map(dict(zip(shape, rows[index], strict=True)).get, columns))
    return Table(columns, rows)


def _columns(shapes: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    """Rows leave their nulls out, so a column seen late goes in after its neighbour."""
    columns: list[str] = []
    known: set[str] = set()
    for names in shapes:
        for index, name in enumerate(names):
            if name not in known:
                known.add(name)
                columns.insert(columns.index(names[index - 1]) + 1 if index else 0, name)
        if len(columns) > MAX_COLUMNS:
            raise ValueError(f"it has more than {MAX_COLUMNS} columns")
    return tuple(columns)


@lru_cache(maxsize=4096)
def _typed(text: Value) -> Value:
    """A number, date or time only if it would be written back as the same text."""
    if not isinstance(text, str):
        return text
    value: Value = text
    with suppress(ValueError):
        if _NUMBER.fullmatch(text):
            value = Decimal(text)
        elif match := _DATE.fullmatch(text):
            instant = datetime.fromisoformat(text).replace(tzinfo=UTC)
            value = instant if match[1] else instant.date()
    return value if cell_text(value) == text else text


def _check_size(path: Path) -> None:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES // 1024**2} MiB")


def _problem(error: Exception) -> str:
    """Describes the error without the file's path, which a participant should not see."""
    if isinstance(error, etree.XMLSyntaxError):
        return f"the XML is not well-formed: {error.msg}"
    return (error.strerror or "it cannot be read") if isinstance(error, OSError) else str(error)
