"""Databases of each released format open whole.

A dump in `data/` stands for users' files, so it is never made anew. Run this file, with
`tests/helpers` on PYTHONPATH, to write the one for a new format.
"""

import re
import sqlite3
import tomllib
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from support import DAY, SAMPLES, TRADING_SAMPLES, Market, call, in_force

from isem_emulator.assembly import uploading
from isem_emulator.assembly.services import SERVICES
from isem_emulator.engine.context import Request
from isem_emulator.engine.journal import JournalFilter
from isem_emulator.engine.store import APPLICATION_ID, Store
from isem_emulator.services.balancing import operator
from isem_emulator.services.balancing.results import day_prices
from isem_emulator.services.registration import datasets

STANDING = tomllib.loads((SAMPLES / "scenarios/standing_data.toml").read_text("utf-8"))["steps"]
UPLOADS = (
    *(f"aeso/{name}.csv" for name in ("energy", "energy_standing", "dac")),
    "ieso/standing_bids.txt",
    "ieso/edac_day/bids.txt",
    "ieso/edac_day/daily_generator_data.toml",
)
PRICE_REPORT = b"""StartTime,NetImbalanceVolume,ImbalancePrice,PMEA
2027-01-15T18:00:00,-9.073,6.24,-317.87"""


def dump_path(version):
    return Path(__file__).parents[1] / f"data/format_{version}.sql"


def samples(kind):
    registration = SAMPLES / f"registration/participant_{kind}.xml"
    return [*(each for each in TRADING_SAMPLES if each.stem.endswith(kind)), registration]


def answer(market, document):
    reply = market.engine.process(Request(document))
    assert reply.success, reply.entry.findings
    # What follows the statistics, which hold the transaction id.
    return reply.entry.response.partition(b"/>")[2]


def filled(version=SERVICES.format.number):
    market = Market()
    if version >= 2:
        for given in ('"imbalance_mwh": 15', '"price": 950.5', '"unit": "GU_900001", "mw": 0'):
            start = "2027-01-15T17:55" if "price" in given else "2027-01-15T17:50"
            body = f'{{"start": "{start}", "end": "2027-01-15T18:00", {given}}}'
            operator.decide(market.engine, body.encode())
        operator.decide(market.engine, PRICE_REPORT)
    answer(market, STANDING[0]["document"].encode())
    for path in samples("submit"):
        answer(market, path.read_bytes())
    answer(market, (SAMPLES / "registration/user_submit.xml").read_bytes())
    datasets.decide(market.engine, "PT_900001", "user", "TRADER3", approve=True)
    for name in ("system_access", "user_data"):
        answer(market, (SAMPLES / f"registration/{name}_submit.xml").read_bytes())
    for name in UPLOADS:
        if "edac_day" in name:
            market.set_clock("2027-01-14T07:00:00-05:00")
        assert uploading.upload(market.engine, (SAMPLES / name).read_bytes()).success, name
    assert not market.send("<not_a_document/>").success
    market.engine.clock.reset()
    return market


def held(market):
    with market.engine.journal() as journal:
        (entry,) = journal.entries(JournalFilter(kind="unreadable", search="DOC002"))
    queries = [*samples("query"), SAMPLES / "registration/user_query.xml"]
    found = [answer(market, path.read_bytes()) for path in queries]
    found.append(answer(market, STANDING[1]["document"].encode()))
    found.append(call(market, "system"))
    with market.engine.view() as state:
        found.append(day_prices(state, DAY))
    market.set_clock("2027-01-15T07:00:00-05:00")
    for day in (DAY, DAY + timedelta(days=1)):
        for place, name in (("aeso", "DEMO1"), ("aeso", "DEMO3"), ("ieso", "DEMO-GAS.G1")):
            found.append(in_force(market, place, name, day))
    return [*found, entry.transaction_id, entry.request, [each.code for each in entry.findings]]


def restored(version, path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(dump_path(version).read_text("utf-8"))
    return path


@pytest.mark.parametrize("version", range(1, SERVICES.format.number + 1))
def test_a_file_of_each_format_opens_whole(tmp_path, version):
    expected = repr(held(filled(version)))
    if version == 1:
        # It did not keep the user of an Ontario upload, so the templates' header has none.
        expected = re.sub(r"(PM,\w+,\d{8},DEMO_ON,)TRADER1,", r"\1,", expected)
    assert repr(held(Market(db=restored(version, tmp_path / "old.db")))) == expected


@pytest.mark.parametrize("version", range(1, SERVICES.format.number + 1))
def test_a_file_of_each_format_ends_up_laid_out_as_a_new_one(tmp_path, version):
    def layout(path):
        with closing(Store(SERVICES.format, path)) as store:
            rows = store.connection.execute("SELECT name, sql FROM sqlite_master ORDER BY name")
            return [(name, (sql or "").split()) for name, sql in rows]

    assert layout(restored(version, tmp_path / "old.db")) == layout(tmp_path / "new.db")


def test_a_format_1_file_keeps_every_row_and_takes_the_systems_state(tmp_path):
    def rows(path):
        with closing(sqlite3.connect(path)) as connection:
            return {line for line in connection.iterdump() if line.startswith("INSERT")}

    path = restored(1, tmp_path / "old.db")
    before = rows(path)
    with closing(Market(db=path).engine) as engine:
        assert rows(path) == before
        operator.decide(engine, PRICE_REPORT)
    assert len(call(Market(db=path), "system")["system"]) == 1


def test_the_newest_dump_has_rows_in_every_table():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(dump_path(SERVICES.format.number).read_text("utf-8"))
        tables = [name for (name,) in connection.execute("SELECT tbl_name FROM sqlite_master")]
        empty = [name for name in tables if not list(connection.execute(f"SELECT 1 FROM {name}"))]
    assert tables
    assert empty == []


if __name__ == "__main__":
    with filled().engine.view() as state, dump_path(SERVICES.format.number).open("x") as file:
        state.store.connection.execute(
            "DELETE FROM journal WHERE id < (SELECT max(id) FROM journal)"
        )
        print(f"PRAGMA application_id = {APPLICATION_ID};", file=file)
        print(f"PRAGMA user_version = {SERVICES.format.number};", file=file)
        print(*state.store.connection.iterdump(), sep="\n", file=file)
