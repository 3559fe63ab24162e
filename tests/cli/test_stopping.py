"""Stopping a server, and reading or copying its database."""

import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from support import NOW, ROOT, Market, serving
from tool_support import PN
from tool_support import isem as run

from isem_emulator import Emulator, SoapFaultError
from isem_emulator.server import http
from isem_emulator.services.trading import answering

START, END = PN.index("    <sem_pn_submit"), PN.index("  </market_submit")
# Its close never ends, as if a request had hung.
STUCK = """
import time
from isem_emulator.cli import main
from isem_emulator.emulator import Emulator
Emulator.close = lambda self: (print("closing", flush=True), time.sleep(60))
main()
"""


@pytest.fixture
def live(tmp_path):
    market = Market(db=tmp_path / "isem-emulator.db")
    market.send(PN)
    yield tmp_path / "isem-emulator.db"
    market.engine.close()


@pytest.mark.parametrize("count", [1, 100])
def test_a_request_past_the_deadline_is_rolled_back(tmp_path, monkeypatch, count):
    begun, handled, submit = threading.Event(), [], answering._Transaction._submit

    def slow(*arguments):
        handled.append(submit(*arguments))
        begun.set()
        time.sleep(0.2)
        return handled[-1]

    monkeypatch.setattr(answering._Transaction, "_submit", slow)
    monkeypatch.setattr(http, "_STOP_SECONDS", 0.01)
    document = PN[:START] + PN[START:END] * count + PN[END:]
    with ThreadPoolExecutor() as pool, Emulator(now=NOW, db=tmp_path / "a.db") as emulator:
        sending = pool.submit(emulator.client().send, document.encode())
        assert begun.wait(20)
    with pytest.raises(SoapFaultError, match="stopping, and nothing was stored"):
        sending.result()
    assert len(handled) < 10
    market = Market(db=tmp_path / "a.db")
    with closing(market.engine), market.engine.journal() as journal:
        assert journal.entries() == []
    with closing((market := Market(db=tmp_path / "a.db")).engine):
        assert market.stored() == []


def test_a_second_signal_ends_the_process():
    with serving("--db", ":memory:", program=[sys.executable, "-c", STUCK]) as server:
        server.send_signal(signal.SIGINT)
        assert "closing\n" in server.stdout
        server.send_signal(signal.SIGINT)
        assert server.wait(5) == -signal.SIGINT


@pytest.mark.parametrize(("now", "ahead"), [("2027-01-13T09:59:00Z", True), (NOW, False)])
def test_the_banner_says_when_the_journal_is_ahead(live, now, ahead):
    with serving("--db", live, "--now", now) as server:
        server.terminate()
        banner = server.stdout.read()
    assert (f"ahead of the clock: its last entry is from {NOW}" in banner) == ahead


def test_export_reads_beside_a_writer(live):
    with closing(sqlite3.connect(live, isolation_level=None)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        writer.execute("DELETE FROM journal")
        result = run("export", "--db", live)
    assert (result.exit_code, "sem_pn_submit" in result.stdout) == (0, True)


def test_export_does_not_fold_in_the_log_of_a_killed_server(live, tmp_path):
    for suffix in ("", "-wal"):
        shutil.copy(f"{live}{suffix}", tmp_path / f"killed.db{suffix}")
    before = (tmp_path / "killed.db").read_bytes()
    assert "sem_pn_submit" in run("export", "--db", tmp_path / "killed.db").stdout
    assert (tmp_path / "killed.db").read_bytes() == before


@pytest.mark.parametrize("writable", [True, False])
def test_export_leaves_a_format_1_file_as_it_was(tmp_path, monkeypatch, writable):
    monkeypatch.setattr("isem_emulator.engine.store.access", lambda *_: writable)
    with closing(sqlite3.connect(db := tmp_path / "old #1 100%.db")) as connection:
        connection.executescript((ROOT / "tests/data/format_1.sql").read_text("utf-8"))
        connection.execute("PRAGMA journal_mode = WAL")
    before = db.read_bytes()
    result = run("export", "--db", db)
    assert (result.exit_code, "<not_a_document/>" in result.stdout) == (0, True), result.output
    assert (db.read_bytes(), list(tmp_path.iterdir())) == (before, [db])


def test_the_documented_copy_holds_the_latest_commit(live, tmp_path):
    (code,) = re.findall(r'python -c "(.*)"', (ROOT / "docs/limits.md").read_text("utf-8"))
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert "sem_pn_submit" in run("export", "--db", tmp_path / "copy.db").stdout
