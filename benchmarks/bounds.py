"""Inputs that once held up the market, each beside a good one of its size."""

import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from itertools import count

from benchmarks import workloads
from benchmarks.measures import Bench, Row, _medians
from benchmarks.workloads import REAL_DAY, open_at, submission
from isem_emulator import PnQuery
from isem_emulator.assembly.loading import load_setup
from isem_emulator.assembly.uploading import upload
from isem_emulator.documents import writing
from isem_emulator.documents.parsing import serialise
from isem_emulator.documents.uploads import Market
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine

_MIB = 1024**2
_AESO, _IESO = "SUBMISSION\nENERGY\n", "PM,RTEM,20270115,P,U,1.0,NORMAL;\n"


def _cpu_seconds(accepted: Callable[[], bool], expected: bool) -> list[float]:
    began = time.process_time()
    if accepted() != expected:
        raise RuntimeError(f"an input was {'refused' if expected else 'accepted'}")
    return [time.process_time() - began]


def documents(bench: Bench) -> Iterator[Row]:
    pns = workloads.made_up(4600)
    setup, good = load_setup(bench.registry(pns)), submission(pns, soap=False)
    head, _, tail = good.rpartition(b" end_mw=")
    bad = {
        "decimal commas": re.sub(rb'(_mw="\d+)\.', rb"\1,", good),
        "an offset on every time": good.replace(b':00"', b':00+01:00"'),
        "one misspelt attribute": head + b" end_mv=" + tail,
    }

    def run(body: bytes, expected: bool, given: bytes = b"") -> Callable[[], list[float]]:
        def side() -> list[float]:
            with closing(Engine(setup, bench.new_db(), open_at(REAL_DAY))) as market:
                if given:
                    market.process(Request(given))
                return _cpu_seconds(lambda: market.process(Request(body)).success, expected)

        return side

    asked = writing.request(
        "market_query", REAL_DAY, pns[0].participant, workloads.USER, [PnQuery()] * 5000
    )
    queries = run(serialise(asked), False, submission(pns[:152], soap=False))
    sides = (run(body, False) for body in bad.values())
    ((baseline, asking, *times),) = _medians(run(good, True), queries, *sides, rounds=3)
    size = f"{len(good) / _MIB:.0f} MiB"
    for fault, ours in zip(bad, times, strict=True):
        yield Row(f"{size} of PNs with {fault}", "s", ours, baseline, "the same, valid", 1)
    yield Row("5,000 queries for 152 PNs each", "s", asking, baseline, f"{size} of valid PNs", 1)


def uploads(bench: Bench) -> Iterator[Row]:
    setup = load_setup({"participants": [{"name": "P"}]})

    def run(market: Market, text: str, expected: bool) -> Callable[[], list[float]]:
        def side() -> list[float]:
            now, data = datetime(2027, 1, 14, 12, tzinfo=UTC), text.encode()
            with closing(Engine(setup, bench.new_db(), now)) as engine:
                return _cpu_seconds(lambda: upload(engine, data, market).success, expected)

        return side

    # The last figure is about as many MiB as the market's limits allow.
    kinds: list[tuple[Market, str, str, Callable[[], Iterator[str]], str, int]] = [
        ("aeso", "Alberta", _AESO, _asset_days, "1,x\n", 14),
        ("ieso", "Ontario", _IESO, _bids, "*\nx;\n", 12),
    ]
    for market, name, header, parts, row, most in kinds:
        junk = header + row * 100_000
        good = (
            _filled(header, parts(), size) for size in (len(junk), most * _MIB, most * _MIB // 10)
        )
        sides = (run(market, text, True) for text in good)
        ((bad, small, large, tenth),) = _medians(run(market, junk, False), *sides, rounds=3)
        yield Row(f"100,000 junk {name} rows", "s", bad, small, "a valid file of that size", 1)
        yield Row(f"A valid {name} upload of {most} MiB", "s", large, tenth, "a tenth of it", 12)


def _filled(header: str, parts: Iterator[str], size: int) -> str:
    taken = [header]
    while size > 0:
        taken.append(next(parts))
        size -= len(taken[-1])
    return "".join(taken)


def _asset_days() -> Iterator[str]:
    seeded = random.Random(9)
    for n in count():
        day = date(2027, 1, 15) + timedelta(n // 200)
        lines = [f"1,{day:%m/%d/%Y}", f"2,A{n % 200}", "3,N", "4,N,Y,Y,Y,Y,Y,Y"]
        for hour in range(1, 25):
            blocks = (f"{_price(seeded, b)},{b * 40 + seeded.randrange(1, 40)}" for b in range(6))
            lines.append(f"5,{hour},{','.join(blocks)}")
        yield "\n".join(lines) + "\n"


def _bids() -> Iterator[str]:
    seeded = random.Random(9)
    for n in count():
        lines = ["*", f"GENERATOR,G{n},,,,SUBMIT,NORMAL;"]
        for hour in range(1, 25):
            pairs = (
                f"({_price(seeded, b)},{b * 40 + seeded.randrange(2, 40)}.0)" for b in range(18)
            )
            lines.append(f"{hour},,{{(9,0),(9,1),{','.join(pairs)}}},{{(900,5,5)}},N,N,N,0,0;")
        yield "\n".join(lines) + "\n"


def _price(seeded: random.Random, band: int) -> str:
    return f"{band * 20 + 10 + seeded.randrange(1900) / 100:.2f}"
