"""Nothing acknowledged is lost, and nothing unacknowledged is half stored."""

import http.client
import random
import signal
import sqlite3
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import timedelta
from itertools import count

import pytest
import requests
from raw_http import PN_ENVELOPE, typed_envelope
from support import DAY, NOW, Market, serving, utc

from isem_emulator import Emulator, PhysicalNotification, PnInterval, PnQuery
from isem_emulator.documents import writing
from isem_emulator.documents.parsing import serialise

START = utc("14T23:00")
HALF_HOUR = timedelta(minutes=30)
UNITS = [f"GU_{number}" for number in range(8)]
REGISTRY = '[[participants]]\nname = "PT_900001"\nusers = [{ name = "TRADER1" }]\n' + "".join(
    f'[[units]]\nname = "{unit}"\nparticipant = "PT_900001"\n'
    'kind = "dispatchable"\npn_curve = "A04"\n'
    for unit in UNITS
)
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture
def files(tmp_path):
    (tmp_path / "registry.toml").write_text(REGISTRY)
    return {"db": tmp_path / "m.db", "registry": tmp_path / "registry.toml"}


def serving_files(files):
    return serving("--db", files["db"], "--registry", files["registry"], "--now", NOW)


def flat(unit, mw, start=START, end=START + 48 * HALF_HOUR):
    intervals = (PnInterval(start, mw, end, mw),)
    return PhysicalNotification(resource_name=unit, curve_type="A04", intervals=intervals)


def envelope(*transactions):
    root = writing.request("market_submit", DAY, "PT_900001", "TRADER1", transactions)
    return typed_envelope(serialise(root))


def stored_levels(files):
    market = Market(**files)
    with closing(market.engine):
        return {pn.resource_name: pn.intervals[0].start_mw for pn in market.query(PnQuery()).data}


def keep_sending(url, units, levels, acknowledged, busy):
    """Each document raises both of its units to the next level."""
    connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=10)
    with closing(connection), suppress(OSError, http.client.HTTPException):
        for _ in range(5000):
            level = next(levels)
            connection.request("POST", "/market", envelope(*(flat(u, level) for u in units)))
            assert b'validation="PASSED"' in connection.getresponse().read()
            acknowledged[units].append(level)
            busy.set()


def stop_under_load(files, how, pause, levels, acknowledged):
    busy = threading.Event()
    with serving_files(files) as server, ThreadPoolExecutor() as pool:
        senders = [
            pool.submit(keep_sending, server.url, units, levels[units], acknowledged, busy)
            for units in levels
        ]
        busy.wait(10)
        time.sleep(pause)
        server.send_signal(how)
        for sender in senders:
            sender.result()
        return server.wait(), server.stderr.read()


@on_posix
def test_twenty_kills_under_load_lose_nothing_acknowledged(files):
    pairs = list(zip(UNITS[::2], UNITS[1::2], strict=True))
    levels, acknowledged = {pair: count(1) for pair in pairs}, {pair: [] for pair in pairs}
    seeded = random.Random(4)
    for _ in range(20):
        stop_under_load(files, signal.SIGKILL, seeded.uniform(0, 0.04), levels, acknowledged)
        stored = stored_levels(files)
        for (first, second), taken in acknowledged.items():
            assert stored.get(first, 0) == stored.get(second, 0) >= max(taken, default=0)
    with closing(sqlite3.connect(files["db"])) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        journalled = {row[0] for row in db.execute("SELECT request FROM journal")}
    sent = {envelope(*(flat(u, n) for u in pair)) for pair in pairs for n in acknowledged[pair]}
    assert len(sent) >= 20
    assert sent <= journalled


@on_posix
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_polite_signal_ends_it_cleanly_under_load(files, how):
    pair = tuple(UNITS[:2])
    acknowledged = {pair: []}
    assert stop_under_load(files, how, 0.05, {pair: count(1)}, acknowledged) == (0, "")
    assert not files["db"].with_name("m.db-wal").exists()
    # The request in hand was answered, so nothing is stored that the client does not know of.
    assert stored_levels(files) == dict.fromkeys(pair, acknowledged[pair][-1])


def test_sixteen_clients_of_two_servers_on_one_file_lose_no_update(files):
    def send(client_number):
        url = servers[client_number % 2].url
        with requests.Session() as session:
            for period in range(client_number, 48, 16):
                start = START + period * HALF_HOUR
                body = envelope(flat("GU_0", period + 1, start, start + HALF_HOUR))
                assert 'validation="PASSED"' in session.post(f"{url}/market", body).text

    with Emulator(now=NOW, **files) as first, Emulator(now=NOW, **files) as second:
        servers = first, second
        assert first.client().market_submit(DAY, flat("GU_0", 0)).success
        with ThreadPoolExecutor(16) as pool:
            list(pool.map(send, range(16)))
        (pn,) = second.client().market_query(DAY, PnQuery()).data
        assert [interval.start_mw for interval in pn.intervals] == list(range(1, 49))
        assert len({entry.transaction_id for entry in first.journal()}) == 50


def test_a_locked_database_gives_a_fault_and_stores_nothing(tmp_path):
    with Emulator(now=NOW, db=tmp_path / "m.db") as emulator:
        with closing(sqlite3.connect(tmp_path / "m.db", isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            refused = requests.post(f"{emulator.url}/market", PN_ENVELOPE)
        assert refused.status_code == 500
        assert "nothing was stored: database is locked</faultstring>" in refused.text
        assert emulator.journal() == []
        assert emulator.client().market_query(DAY, PnQuery()).data == ()


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_full_disk_gives_a_fault_and_stores_nothing(files):
    from resource import RLIM_INFINITY, RLIMIT_FSIZE, prlimit

    def post(unit):
        return requests.post(f"{server.url}/market", envelope(flat(unit, 5)))

    with serving_files(files) as server:
        assert post("GU_0").ok
        room = files["db"].with_name("m.db-wal").stat().st_size + 5000
        prlimit(server.pid, RLIMIT_FSIZE, (room, RLIM_INFINITY))
        refused = post("GU_1")
        assert (refused.status_code, "nothing was stored" in refused.text) == (500, True)
        prlimit(server.pid, RLIMIT_FSIZE, (RLIM_INFINITY, RLIM_INFINITY))
        assert post("GU_2").ok
    assert stored_levels(files) == {"GU_0": 5, "GU_2": 5}
