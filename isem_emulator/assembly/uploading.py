"""Hands an upload file to the service of its market."""

from collections.abc import Sequence
from contextlib import closing
from datetime import datetime
from typing import cast

from msgspec.structs import replace

from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import SetupError
from isem_emulator.core.findings import Finding
from isem_emulator.documents.results import Download
from isem_emulator.documents.uploads import Market, UploadResult, recognise
from isem_emulator.engine.context import Answer, Context, Request, Setup
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.service import Receiver
from isem_emulator.engine.store import Store


def check(
    data: bytes, setup: Setup, now: datetime | None = None, market: Market | None = None
) -> UploadResult:
    """Validates a file with no server. `setup.registry` and `now` may each be None."""
    with closing(Store(SERVICES.format)) as store:
        answer = _receiver(data, market)(data, setup, store, now, "")
    return _result(cast(Download, answer.content).content, answer.findings)


def upload(
    engine: Engine, data: bytes, market: Market | None = None, channel: str = "local"
) -> UploadResult:
    """Stores what is accepted, and journals the file. A refusal is an ordinary result."""
    receive = _receiver(data, market)

    def answer(context: Context) -> Answer:
        return receive(data, context.setup, context.store, context.now, context.transaction_id)

    entry = engine.transact(Request(data, channel), answer).entry
    return _result(entry.response, entry.findings)


def _result(reply: bytes, findings: Sequence[Finding]) -> UploadResult:
    """The findings are given apart, because the reply's have no hints."""
    return replace(UploadResult.from_json(reply), findings=tuple(findings))


def _receiver(data: bytes, named: Market | None) -> Receiver:
    market = named or recognise(data)
    if market and (receive := SERVICES[market].uploads):
        return receive
    raise SetupError(
        "not an upload file: Alberta's begins with SUBMISSION; Ontario's begins with PM,RTEM"
        " or holds [[daily_generator_data]]"
    )
