"""The database format, and the migrations that lead to it.

A released migration is never edited. To change the format, including a field of a value that a
`data` column holds as JSON, append a migration and bring `snapshot.sql` up to date.
"""

import sqlite3
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from isem_emulator.errors import SetupError

if TYPE_CHECKING:
    from sqlite_utils import Database

# "ISEM": marks the file as ours.
APPLICATION_ID = 0x4953454D

Migration = Callable[["Database"], None]


def _format_1(db: "Database") -> None:
    for name, key in {
        "offers": ("resource_name", "trading_date"),
        "standing_data": ("resource_name",),
        "technical_offers": ("resource_name", "set_number"),
        "technical_offer_choices": ("resource_name", "trading_date"),
        "physical_notifications": ("resource_name", "trading_date"),
        "registrations": ("participant_name", "dataset", "subject"),
        "aeso_submissions": ("asset", "kind", "trading_date"),
        "ieso_submissions": ("resource_id", "kind", "delivery_date"),
    }.items():
        columns = dict.fromkeys((*key, "data"), str)
        db.table(name).create(columns, pk=key if len(key) > 1 else key[0], not_null=columns)
    texts = ("received_at", "channel", "kind", "participant_name", "user_name", "trading_date")
    journal: dict[str, type] = {
        "id": int,
        **dict.fromkeys((*texts, "summary", "validation", "keywords"), str),
        "bytes_so_far": int,
        # The long columns come last, so that a listing need not read past them.
        "findings": str,
        "request": bytes,
        "response": bytes,
    }
    db.table("journal").create(journal, pk="id", not_null=journal)


MIGRATIONS: tuple[Migration, ...] = (_format_1,)


def version(connection: sqlite3.Connection, newest: int) -> int:
    """The file's format, 0 if it is new. Only reads, so a file that is refused stays untouched."""
    application, found, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if application != APPLICATION_ID and (application or found or tables):
        raise SetupError("it belongs to another program")
    if found > newest:
        raise SetupError(f"its format {found} is newer than this isem-emulator's {newest}")
    return int(found)


def migrate(connection: sqlite3.Connection, migrations: Sequence[Migration]) -> None:
    """Runs inside the caller's transaction, so a file is upgraded whole or not at all."""
    pending = migrations[version(connection, len(migrations)) :]
    if pending:
        from sqlite_utils import Database

        db = Database(connection, execute_plugins=False)
        for migration in pending:
            migration(db)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(migrations)}")
