"""Upgrades a database, and describes the newest format.

A format adds the tables that name it as their `since`. Any other change, even to a field of the
JSON in a `data` column, needs a step of its own here. A released step is never edited.
"""

import sqlite3
from collections.abc import Iterable

from sqlite_utils import Database

from isem_emulator.engine import journal
from isem_emulator.engine.service import Service


def migrate(services: Iterable[Service], connection: sqlite3.Connection, found: int) -> None:
    """It runs inside the caller's transaction, so a file is upgraded whole or not at all."""
    db = Database(connection, execute_plugins=False)
    for table in (each for service in services for each in service.tables if each.since > found):
        columns = dict.fromkeys((*table.key, "data"), str)
        key = table.key if len(table.key) > 1 else table.key[0]
        db.table(table.name).create(columns, pk=key, not_null=columns)
    if not found:
        db.table("journal").create(journal.COLUMNS, pk="id", not_null=journal.COLUMNS)


def snapshot(services: Iterable[Service]) -> str:
    db = Database(memory=True, execute_plugins=False)
    migrate(services, db.conn, 0)
    number = max(table.since for service in services for table in service.tables)
    return f"-- Format {number}. Generated from the services' tables by `make docs`.\n{db.schema}\n"
