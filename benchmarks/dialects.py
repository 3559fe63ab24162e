"""What a dialect adds to a request, for a toolkit of attributes and for one of elements."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import servers, workloads
from benchmarks.measures import ROUNDS, Bench, Row
from benchmarks.servers import Server, started
from benchmarks.workloads import REAL_DAY, open_at, submission
from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.resources import SAMPLES
from isem_emulator.documents import att_info, envelopes
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine
from isem_emulator.tools.adopting.adoption import adopt

TOOLKITS = {
    "attributes": SAMPLES / "toolkit",
    "elements": Path(__file__).parents[1] / "tests/data/toolkit",
}
_TURN = 8
# What sends a request and says whether it was accepted, and the requests.
_Side = tuple[Callable[[bytes], bool], Sequence[bytes]]


def dialects(bench: Bench) -> Iterator[Row]:
    pns = workloads.made_up(152)
    registry, ours = bench.registry(pns), [submission([pn], soap=False) for pn in pns]
    for style, toolkit in TOOLKITS.items():
        path = bench.folder / f"{style}.toml"
        dialect = adopt([toolkit], path).dialect
        theirs = [serialise(dialect.request(parse(each))) for each in ours]

        spoken = [*servers.ours(registry, bench.new_db()), "--dialect", str(path)]
        with started(spoken) as one, started(servers.ours(registry, bench.new_db())) as other:
            slow, quick = _milliseconds(
                (partial(_post, one), list(map(_enveloped, theirs))),
                (partial(_post, other), list(map(_enveloped, ours))),
            )
        yield Row(f"A PN in a dialect of {style}", "ms", slow, quick, "in our words", 1.5)

        setup, now = load_setup(registry), open_at(REAL_DAY)
        with (
            closing(Engine(setup._replace(dialect=dialect), bench.new_db(), now)) as first,
            closing(Engine(setup, bench.new_db(), now)) as second,
        ):
            slow, quick = _milliseconds(
                (partial(_process, first), theirs), (partial(_process, second), ours)
            )
        yield Row("The engine alone on it", "ms", slow, quick, "in our words")


def _milliseconds(*sides: _Side) -> list[float]:
    """Each side's median for a request. They take short turns, as their costs are close."""
    taken: list[list[float]] = [[] for _ in sides]
    for start in [*range(0, len(sides[0][1]), _TURN)] * ROUNDS:
        for (send, bodies), times in zip(sides, taken, strict=True):
            began = time.perf_counter()
            if not all(map(send, bodies[start : start + _TURN])):
                raise RuntimeError("a document was not accepted")
            times.append(1000 * (time.perf_counter() - began) / _TURN)
    return list(map(median, taken))


def _enveloped(document: bytes) -> bytes:
    request = att_info.RequestAttInfo("mp.market", document)
    return serialise(envelopes.enveloped(att_info.request_element(request, None)))


def _post(server: Server, body: bytes) -> bool:
    return b"<success>true<" in server.exchange(body, envelopes.VENDOR_PATH)


def _process(market: Engine, document: bytes) -> bool:
    return market.process(Request(document)).success
