"""Reads a journal from a database file or from a running emulator."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from isem_emulator.assembly.journal_json import entry_of
from isem_emulator.assembly.services import SERVICES
from isem_emulator.client.connection import Connection, unexpected
from isem_emulator.core.errors import SetupError
from isem_emulator.engine.journal import Journal, JournalEntry, JournalFilter
from isem_emulator.engine.store import Store

T = TypeVar("T")
# It is asked before an entry's request and response are fetched.
Wanted = Callable[[JournalEntry], bool]


class _Page(msgspec.Struct):
    transactions: list[dict[str, Any]]
    before: int | None


class _Bodies(msgspec.Struct):
    request_base64: bytes
    response: str


def entries_in_file(path: Path, wanted: Wanted) -> list[JournalEntry]:
    """A server may be using the file meanwhile. Every format has the same journal."""
    if not (path.is_file() and path.stat().st_size):
        raise SetupError(f"{path}: there is no such database")
    store = Store(SERVICES.format, path, read_only=True)
    with closing(store), store.transaction(write=False):
        journal = Journal(store, 0, 0)
        listed = journal.entries(JournalFilter(), bodies=False)
        found = (journal.get(int(each.transaction_id)) for each in listed if wanted(each))
        return [entry for entry in found if entry]


def entries_at(connection: Connection, wanted: Wanted) -> list[JournalEntry]:
    return [_with_bodies(connection, each) for each in list(_listed(connection)) if wanted(each)]


def _listed(connection: Connection) -> Iterator[JournalEntry]:
    before = ""
    while True:
        page = _get(connection, f"transactions?limit=1000{before}", _Page)
        yield from map(entry_of, page.transactions)
        if page.before is None:
            return
        before = f"&before={page.before}"


def _with_bodies(connection: Connection, entry: JournalEntry) -> JournalEntry:
    bodies = _get(connection, f"transactions/{int(entry.transaction_id)}", _Bodies)
    return replace(entry, request=bodies.request_base64, response=bodies.response.encode())


def _get(connection: Connection, path: str, shape: type[T]) -> T:
    reply = connection.request("GET", f"/_isem/{path}")
    try:
        return msgspec.json.decode(reply.content, type=shape)
    except msgspec.DecodeError:
        raise unexpected(reply, "the journal") from None
