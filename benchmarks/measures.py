"""Each measure takes its two sides in turn, so that a noisy moment falls on both."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from statistics import median
from typing import NamedTuple
from uuid import uuid4

from lxml import etree

from benchmarks import servers, workloads
from benchmarks.servers import Server, started
from benchmarks.workloads import REAL_DAY, Pn, open_at, submission
from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.resources import SAMPLES, SCHEMAS
from isem_emulator.documents.parsing import serialise
from isem_emulator.documents.reports import request_document
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine
from isem_emulator.market.calendar import DAY, trading_day
from isem_emulator.market.reports import ReportRequest
from isem_emulator.services.balancing import operator, results

ROUNDS = 9
_WARM_UP_SECONDS = 20


class Row(NamedTuple):
    measure: str
    unit: str
    ours: float
    baseline: float
    baseline_is: str
    at_most: float | None = None
    at_least: float | None = None


class Bench(NamedTuple):
    jar: Path
    folder: Path
    day: Sequence[Pn]

    def new_db(self) -> Path:
        return self.folder / f"{uuid4()}.db"

    def registry(self, pns: Sequence[Pn]) -> Path:
        return workloads.registry(pns, self.folder / f"{uuid4()}.toml")

    def wiremock(self, registry: Path, body: bytes) -> list[str]:
        """Its canned reply is ours to `body`."""
        with started(servers.ours(registry, self.new_db())) as server:
            return servers.wiremock(self.jar, self.folder, server.post(body))


def _medians(*sides: Callable[[], Sequence[float]], rounds: int = ROUNDS) -> list[list[float]]:
    """For each figure that the sides return, each side's median."""
    taken = [[side() for side in sides] for _ in range(rounds)]
    by_side = [[median(f) for f in zip(*side, strict=True)] for side in zip(*taken, strict=True)]
    return [list(figure) for figure in zip(*by_side, strict=True)]


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def start(bench: Bench) -> Iterator[Row]:
    registry, bodies = bench.registry(bench.day), [submission([pn]) for pn in bench.day]
    wiremock = bench.wiremock(registry, sorted(bodies, key=len)[len(bodies) // 2])

    def run(command: list[str]) -> tuple[float, float]:
        with started(command) as server:
            server.seconds_for(bodies)
            return time.perf_counter() - server.began, server.mebibytes()

    times, sizes = _medians(
        lambda: run(servers.ours(registry, bench.new_db())), lambda: run(wiremock)
    )
    yield Row("Process start to the day's last reply", "s", times[0], times[1], "WireMock", 0.25)
    yield Row("Resident memory at that point", "MiB", sizes[0], sizes[1], "WireMock", 0.27)


def warm(bench: Bench) -> Iterator[Row]:
    pns = workloads.made_up(152 * 10)
    registry, bodies = bench.registry(pns), [submission([pn]) for pn in pns]

    def rate(server: Server) -> tuple[float, float]:
        before = time.process_time()
        seconds = server.seconds_for(bodies)
        return len(bodies) / seconds, 100 * (time.process_time() - before) / seconds

    with started(bench.wiremock(registry, bodies[0])) as wiremock:
        until = time.monotonic() + _WARM_UP_SECONDS
        while time.monotonic() < until:
            rate(wiremock)
        with started(servers.ours(registry, bench.new_db())) as ours:
            rate(ours)
            rates, shares = _medians(lambda: rate(ours), lambda: rate(wiremock))
    yield Row("Warm requests a second", "", rates[0], rates[1], "WireMock", at_least=0.3)
    yield Row("The load generator's share of that time", "%", shares[0], shares[1], "WireMock")


def engine(bench: Bench) -> Iterator[Row]:
    pns = workloads.made_up(152 * 4)
    bodies = [submission([pn], soap=False) for pn in pns]
    schema = etree.XMLSchema(file=SCHEMAS / "bids_offers.xsd")

    def each(accepts: Callable[[bytes], bool]) -> list[float]:
        began = time.perf_counter()
        if not all(map(accepts, bodies)):
            raise RuntimeError("a document was not accepted")
        return [1000 * (time.perf_counter() - began) / len(bodies)]

    setup = load_setup(bench.registry(pns))
    with closing(Engine(setup, bench.new_db(), open_at(REAL_DAY))) as market:
        ((ours, lxml),) = _medians(
            lambda: each(lambda body: market.process(Request(body)).success),
            lambda: each(lambda body: schema.validate(etree.fromstring(body))),
        )
    yield Row("The engine alone on one PN", "ms", ours, lxml, "lxml's parse and validate", 6)


def validate(bench: Bench) -> Iterator[Row]:
    def run(*command: str) -> list[float]:
        return [1000 * _seconds(lambda: subprocess.run(command, check=True, capture_output=True))]

    ((ours, python),) = _medians(
        lambda: run(servers.ISEM, "validate", str(SAMPLES / "pn_submit.xml")),
        lambda: run(sys.executable, "-c", "import lxml.etree"),
        rounds=3 * ROUNDS,
    )
    yield Row("`isem validate` on one sample", "ms", ours, python, "importing lxml.etree", 4)


def large(bench: Bench) -> Iterator[Row]:
    pns = [Pn("PT_900001", f"{pn.unit}_{n}", pn.intervals) for n in range(10) for pn in bench.day]
    registry = bench.registry(pns)
    tenfold, single = submission(pns), submission(pns[: len(bench.day)])

    def run(body: bytes) -> tuple[float, float]:
        with started(servers.ours(registry, bench.new_db())) as server:
            server.post(workloads.query(pns[0]))
            return server.seconds_for([body]), server.mebibytes("VmHWM")

    times, sizes = _medians(lambda: run(tenfold), lambda: run(single))
    yield Row("One document of ten times the day's units", "s", times[0], times[1], "the day's", 12)
    yield Row("Peak memory for it", "MiB", sizes[0], sizes[1], "the day's", 10)


def year(bench: Bench) -> Iterator[Row]:
    registry, db = bench.registry(bench.day), bench.new_db()
    with closing(Engine(load_setup(registry), db)) as market:
        for trading_date in (REAL_DAY - days * DAY for days in range(365, 0, -1)):
            market.clock.set(open_at(trading_date))
            for pn in bench.day:
                body = submission([pn.on(trading_date)], trading_date, soap=False)
                if not market.process(Request(body)).success:
                    raise RuntimeError(f"{pn.unit} was refused on {trading_date}")
    submissions = [submission([pn]) for pn in bench.day]
    queries = [workloads.query(pn) for pn in bench.day]

    def each(server: Server) -> list[float]:
        return [
            1000 * server.seconds_for(bodies) / len(bodies) for bodies in (submissions, queries)
        ]

    with (
        started(servers.ours(registry, db)) as full,
        started(servers.ours(registry, bench.new_db())) as empty,
    ):
        figures = _medians(lambda: each(full), lambda: each(empty), rounds=3 * ROUNDS)
    for name, (ours, baseline) in zip(("submission", "query"), figures, strict=True):
        yield Row(f"A {name} with a year stored", "ms", ours, baseline, "an empty store", 1.3)


def pricing(bench: Bench) -> Iterator[Row]:
    setup, report = load_setup(bench.registry(bench.day)), workloads.price_report(1)
    bodies = [submission([pn], soap=False) for pn in bench.day]
    bodies += map(workloads.offer, bench.day)

    def run() -> tuple[float, float]:
        with closing(Engine(setup, bench.new_db(), open_at(REAL_DAY))) as market:
            began = time.perf_counter()
            if not all(market.process(Request(body)).success for body in bodies):
                raise RuntimeError("a document was not accepted")
            submitted = time.perf_counter()
            operator.decide(market, report, "imbalance")
            with market.view() as state:
                if sum(bool(each.ranked) for each in results.day_prices(state, REAL_DAY)) < 280:
                    raise RuntimeError("the day was not priced")
            return time.perf_counter() - submitted, submitted - began

    (ours,), (baseline,) = _medians(run)
    yield Row("Pricing a day's 288 periods", "s", ours, baseline, "submitting its data", 3)


def prices(bench: Bench) -> Iterator[Row]:
    setup = load_setup(bench.registry(bench.day))
    day, sender = trading_day(REAL_DAY), (bench.day[0].participant, workloads.USER)
    names = (f"PUB_5MinImbalPrc_{start:%Y%m%d%H%M}.xml" for start in day.periods())
    requests = (ReportRequest(action="DOWNLOAD", file_name=name) for name in names)
    bodies = [serialise(request_document(*sender, each)) for each in requests]

    def each(market: Engine) -> list[float]:
        # Each round starts with nothing remembered, since giving input makes the market forget.
        operator.decide(market, workloads.price_report(1))
        began = time.perf_counter()
        if not all(market.process(Request(body)).success for body in bodies):
            raise RuntimeError("a download was refused")
        return [1000 * (time.perf_counter() - began) / len(bodies)]

    with (
        closing(Engine(setup, bench.new_db(), day.end_time + DAY)) as full,
        closing(Engine(setup, bench.new_db(), day.end_time + DAY)) as short,
    ):
        operator.decide(full, workloads.price_report(365))
        ((ours, baseline),) = _medians(lambda: each(full), lambda: each(short), rounds=3 * ROUNDS)
    yield Row("Downloading a price with a year loaded", "ms", ours, baseline, "a day loaded", 1.3)


def convert(bench: Bench) -> Iterator[Row]:
    for name, size in (("large", 63 * 1024**2), ("tenth", 63 * 1024**2 // 10)):
        (bench.folder / f"{name}.xml").write_bytes(workloads.meter_report(size))

    def each(market: Engine, name: str) -> list[float]:
        wanted = ReportRequest(action="DOWNLOAD", file_name=f"{name}.csv")
        body = serialise(request_document("PT_900001", "TRADER1", wanted))
        began = time.perf_counter()
        if not market.process(Request(body)).success:
            raise RuntimeError("the download was refused")
        return [time.perf_counter() - began]

    with closing(Engine(load_setup(reports=bench.folder), bench.new_db())) as market:
        ((ours, tenth),) = _medians(
            lambda: each(market, "large"), lambda: each(market, "tenth"), rounds=3
        )
    yield Row("A supplied report of 63 MiB as CSV", "s", ours, tenth, "a tenth of it", 12)


MEASURES = {
    each.__name__: each
    for each in (start, warm, engine, validate, large, year, pricing, prices, convert)
}
