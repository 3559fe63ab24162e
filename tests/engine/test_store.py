import re
import sqlite3
from contextlib import closing

import pytest
from sqlite_utils import Database
from support import SAMPLES, TRADING_SAMPLES, Market

from isem_emulator import Emulator, SetupError, StorageError
from isem_emulator.assembly import migrations
from isem_emulator.assembly.services import SERVICES
from isem_emulator.engine.context import Request
from isem_emulator.engine.journal import JournalFilter
from isem_emulator.engine.store import Format, Store

FORMAT = SERVICES.format
SUBMITS = [path for path in TRADING_SAMPLES if path.stem.endswith("submit")]
QUERIES = [path for path in TRADING_SAMPLES if path.stem.endswith("query")]
PN = (SAMPLES / "pn_submit.xml").read_bytes()


def answers(market):
    return [market.send(path.read_bytes()).data for path in QUERIES]


def filled(db=":memory:"):
    market = Market(db=db)
    for path in SUBMITS:
        assert market.send(path.read_bytes()).success
    return market


def ids(market, **wanted):
    with market.engine.journal() as journal:
        return [int(each.transaction_id) for each in journal.entries(JournalFilter(**wanted))]


def test_all_six_transactions_outlive_a_restart(tmp_path):
    first = filled(tmp_path / "m.db")
    before = answers(first)
    first.engine.close()
    second = Market(db=tmp_path / "m.db")
    assert answers(second) == before != answers(Market())
    assert second.send(PN).transaction_id == f"{len(SUBMITS) + 2 * len(QUERIES) + 1:010}"


def next_format(step):
    def migrate(connection, found):
        assert found == FORMAT.number
        step(Database(connection))

    return Format(FORMAT.number + 1, "", migrate)


def test_the_snapshot_is_what_the_migrations_lead_to():
    assert FORMAT.snapshot == migrations.snapshot(SERVICES), "make docs"


def test_a_migration_runs_once_and_keeps_the_data(tmp_path):
    filled(tmp_path / "m.db").engine.close()
    later = next_format(lambda db: db.table("offers").add_column("note", str))
    for _ in range(2):
        with closing(Store(later, tmp_path / "m.db")) as store:
            rows = store.connection.execute("SELECT resource_name, note FROM offers ORDER BY 1")
            assert rows.fetchall() == [("DSU_900006", None), ("GU_900001", None)]


def test_a_failed_migration_leaves_the_old_format(tmp_path):
    filled(tmp_path / "m.db").engine.close()

    def half(db):
        db.table("offers").drop()
        db.execute("SELECT x FROM nowhere")

    with pytest.raises(SetupError, match="no such table"):
        Store(next_format(half), tmp_path / "m.db")
    assert answers(Market(db=tmp_path / "m.db")) == answers(filled())


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("CREATE TABLE theirs (x)", "another program"),
        (f"PRAGMA application_id = {0x4953454D}; PRAGMA user_version = 99", "format 99 is newer"),
    ],
)
def test_a_file_that_is_not_ours_to_change_stays_untouched(tmp_path, script, cause):
    with closing(sqlite3.connect(tmp_path / "m.db")) as connection:
        connection.executescript(script)
    before = (tmp_path / "m.db").read_bytes()
    with pytest.raises(SetupError, match=cause):
        Store(FORMAT, tmp_path / "m.db")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_data_and_journal_entry_are_committed_together(market):
    with market.engine.view() as state:
        state.store.connection.execute(
            "CREATE TRIGGER broken BEFORE INSERT ON journal BEGIN SELECT RAISE(FAIL, 'no'); END"
        )
    with pytest.raises(StorageError, match="nothing was stored"):
        market.engine.process(Request(PN))
    assert market.stored() == []


def test_the_journal_is_bounded_by_count_and_data_is_not():
    market = Market(config={"journal_max_entries": 3})
    for path in SUBMITS:
        market.send(path.read_bytes())
    assert ids(market) == [6, 5, 4]
    assert market.stored() == filled().stored()


def test_the_journal_is_bounded_by_bytes_but_keeps_the_newest_entry():
    size = len(PN) + len(Market().engine.process(Request(PN)).entry.response) + len("[]")
    for limit, kept in ((3 * size, [5, 4, 3]), (3 * size - 1, [5, 4]), (1, [5])):
        market = Market(config={"journal_max_bytes": limit})
        for _ in range(5):
            market.send(PN)
        assert ids(market) == kept


def test_findings_count_towards_the_journals_bytes():
    refused = PN.replace(b"GU_900001", b"GU_9")
    bodies = len(refused) + len(Market().engine.process(Request(refused)).entry.response)
    market = Market(config={"journal_max_bytes": 3 * bodies + 50})
    for _ in range(5):
        market.send(refused)
    assert ids(market) == [5, 4]


def test_searching_the_journal(market):
    market.send(PN)
    market.send(PN.replace(b"GU_900001", b"GU_%' OR 1"))
    assert ids(market, search="gu_900001 PASSED") == [1]
    assert ids(market, search="res001") == ids(market, search="%'") == [2]
    assert ids(market, before=2) == ids(market, validation="PASSED") == [1]


def test_an_entry_is_found_by_its_external_id(market):
    market.send(PN)
    market.send(re.sub(rb'external_id="[^"]*"', b'external_id="Order-77"', PN))
    assert ids(market, search="order-77") == [2]


@pytest.mark.parametrize(
    ("wanted", "count"),
    [
        ({}, 3),
        ({"after": 3}, 2),
        ({"before": 4}, 1),
        ({"after": 5}, 0),
        ({"search": "0000000004"}, 1),
    ],
)
def test_counting_the_journal_after_eviction(wanted, count):
    market = Market(config={"journal_max_entries": 3})
    for _ in range(5):
        market.send(PN)
    with market.engine.journal() as journal:
        assert journal.count(JournalFilter(**wanted)) == count


def test_an_sqlite_that_is_too_old_is_refused_before_a_file_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 22, 0))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.22.0")
    with pytest.raises(SetupError, match=r"has SQLite 3\.22\.0, .* needs 3\.26 or later"):
        Emulator(db=tmp_path / "market.db")
    assert not list(tmp_path.iterdir())
