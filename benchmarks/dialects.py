"""What a dialect adds to a request, for a toolkit of attributes and for one of elements."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from benchmarks import servers, workloads
from benchmarks.measures import Bench, Row, _medians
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


def dialects(bench: Bench) -> Iterator[Row]:
    pns = workloads.made_up(152)
    registry, ours = bench.registry(pns), [submission([pn], soap=False) for pn in pns]
    for style, toolkit in TOOLKITS.items():
        path = bench.folder / f"{style}.toml"
        dialect = adopt([toolkit], path).dialect
        theirs = [serialise(dialect.request(parse(each))) for each in ours]

        spoken = [*servers.ours(registry, bench.new_db()), "--dialect", str(path)]
        with started(spoken) as one, started(servers.ours(registry, bench.new_db())) as other:
            ((slow, quick),) = _medians(_Posting(one, theirs), _Posting(other, ours))
        yield Row(f"A PN in a dialect of {style}", "ms", slow, quick, "in our words", 1.5)

        setup, now = load_setup(registry), open_at(REAL_DAY)
        with (
            closing(Engine(setup._replace(dialect=dialect), bench.new_db(), now)) as first,
            closing(Engine(setup, bench.new_db(), now)) as second,
        ):
            ((slow, quick),) = _medians(_Processing(first, theirs), _Processing(second, ours))
        yield Row("The engine alone on it", "ms", slow, quick, "in our words")


class _Posting:
    """The milliseconds that a document takes through the vendor endpoint."""

    def __init__(self, server: Server, documents: Sequence[bytes]) -> None:
        requests = (att_info.RequestAttInfo("mp.market", each) for each in documents)
        wrappers = (att_info.request_element(each, None) for each in requests)
        self._server, self._bodies = server, [serialise(envelopes.enveloped(w)) for w in wrappers]

    def __call__(self) -> list[float]:
        began = time.perf_counter()
        for body in self._bodies:
            if b"<success>true<" not in self._server.exchange(body, envelopes.VENDOR_PATH):
                raise RuntimeError("a document was not accepted")
        return [1000 * (time.perf_counter() - began) / len(self._bodies)]


class _Processing:
    def __init__(self, market: Engine, documents: Sequence[bytes]) -> None:
        self._market, self._documents = market, documents

    def __call__(self) -> list[float]:
        began = time.perf_counter()
        if not all(self._market.process(Request(each)).success for each in self._documents):
            raise RuntimeError("a document was not accepted")
        return [1000 * (time.perf_counter() - began) / len(self._documents)]
