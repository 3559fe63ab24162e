"""What the tests share."""

import csv
import re
import subprocess
import sys
from collections import defaultdict
from contextlib import contextmanager
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import pytest

from isem_emulator import PnInterval
from isem_emulator.assembly.control import Control
from isem_emulator.assembly.loading import load_setup
from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.core.clock import as_instant
from isem_emulator.documents import writing
from isem_emulator.documents.mapping import SUBMITTED
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.reading import Reader
from isem_emulator.documents.results import read_response
from isem_emulator.documents.schema import our_schema
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
TRADING_SAMPLES = sorted([*SAMPLES.glob("*_submit.xml"), *SAMPLES.glob("*_query.xml")])
TABLES = SAMPLES / "tables"
SHARED = ROOT.parent / "shared"
ISEM = [sys.executable, "-m", "isem_emulator"]

NOW = "2027-01-13T10:00:00Z"
DAY = date(2027, 1, 15)
REAL_DAY = date(2023, 11, 19)


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs ../shared/{name}, which is not part of the project")
    return SHARED / name


def utc(text):
    """A full time, or "15T17:00" for one in January 2027."""
    text = text if text.startswith("20") and "-" in text else f"2027-01-{text}"
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def segment(start, start_mw, end, end_mw):
    return PnInterval(utc(start), Decimal(str(start_mw)), utc(end), Decimal(str(end_mw)))


def codes(response):
    return [finding.code for finding in response.findings]


def messages(response):
    return [finding.message for finding in response.findings]


class Market:
    """An engine with no server before it. Every trading response is checked against the XSD."""

    def __init__(self, now=NOW, db=":memory:", **setup):
        self.engine = Engine(load_setup(**setup), db, as_instant(now))
        self.set_clock = self.engine.clock.set

    def send(self, document, **options):
        body = document.encode() if isinstance(document, str) else document
        root = parse(self.engine.process(Request(body, **options)).entry.response)
        if root.tag == "bids_offers" and not self.engine.setup.official_schema:
            assert our_schema().violations(root) == []
        return read_response(root)

    def submit(self, *transactions, on=DAY, sender=("PT_900001", "TRADER1")):
        return self.send(serialise(writing.request("market_submit", on, *sender, transactions)))

    def query(self, *queries, on=DAY, sender=("PT_900001", "TRADER1")):
        return self.send(serialise(writing.request("market_query", on, *sender, queries)))

    def stored(self):
        """Everything in the database but the journal."""
        with self.engine.view() as state:
            rows = state.store.connection.iterdump()
            return [row for row in rows if row.startswith("INSERT") and '"journal"' not in row[:30]]


def call(market, path, method="GET"):
    """The JSON value of a control API call that succeeds."""
    outcome = Control(Markets(market.engine)).answer(market.engine, method, path, {})
    assert outcome.status == 200, outcome
    return outcome.value


def in_force(market, place, name, day):
    return call(market, f"{place}/{'assets' if place == 'aeso' else 'resources'}/{name}/{day}")


def transactions(*documents):
    found = (each for document in documents for each in parse(document)[0])
    return [Reader().read(SUBMITTED[each.tag], each) for each in found]


def run_isem(*arguments, **options):
    command = [*ISEM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, **options)


@contextmanager
def serving(*arguments, program=ISEM, **options):
    """A real `isem serve` process on a free port; it has `url`."""
    command = [*program, "serve", "--port", "0", *map(str, arguments)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, **options) as process:
        try:
            found = re.search(r"https?://\S+", process.stdout.readline())
            assert found, process.stderr.read()
            process.url = found[0]
            yield process
        finally:
            process.terminate()


def real_day():
    """SEMO's final PNs of 2023-11-19, by participant and unit."""
    curves = defaultdict(list)
    with shared("data/semo/final-physical-notifications.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            if row["TradeDate"] == REAL_DAY.isoformat():
                curves[row["ParticipantName"], row["ResourceName"]].append(
                    PnInterval(
                        utc(row["StartTime"]),
                        Decimal(row["StartMW"]),
                        utc(row["EndTime"]),
                        Decimal(row["EndMW"]),
                        row["UnderTestFlag"] == "Y",
                    )
                )
    return {key: tuple(sorted(rows, key=lambda s: s.start_time)) for key, rows in curves.items()}


def steps(curve):
    return any(a.end_mw != b.start_mw for a, b in pairwise(curve))


def real_registry(curves, stepped_as="A04"):
    """The text of a registry file for the real day's units."""
    lines = [
        f'[[participants]]\nname = "{name}"\nusers = [{{ name = "TRADER" }}]'
        for name in sorted({participant for participant, _ in curves})
    ]
    for (participant, unit), curve in curves.items():
        kind = "demand_side" if unit.startswith("DSU") else "dispatchable"
        lines.append(
            f'[[units]]\nname = "{unit}"\nparticipant = "{participant}"\nkind = "{kind}"\n'
            f'pn_curve = "{stepped_as if steps(curve) else "A01"}"'
        )
    return "\n".join(lines)
