"""What a replay needs of a market, and the market that lives in this process."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal, NamedTuple, Protocol
from urllib.parse import parse_qsl, unquote

import msgspec

from isem_emulator.assembly import uploading
from isem_emulator.assembly.control import Control
from isem_emulator.assembly.loading import load_setup
from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.core.files import FilePath
from isem_emulator.core.findings import Finding
from isem_emulator.documents.uploads import UploadResult
from isem_emulator.engine.context import Request, Setup
from isem_emulator.engine.engine import Engine
from isem_emulator.tools.replay.plans import Plan

# How documents reach a market at a URL.
Transport = Literal["control", "market", "vendor"]


# This stands in place of a verdict for a document that the typed service cannot carry.
NOT_SENT = "NOT_SENT"


class Outcome(NamedTuple):
    validation: str
    findings: Sequence[Finding] = ()
    response: bytes = b""


class ControlReply(NamedTuple):
    status: int
    body: bytes


class Market(Protocol):
    def set_clock(self, now: datetime) -> None: ...

    def advance_clock(self, by: timedelta) -> None: ...

    def send(self, request: Request) -> Outcome: ...

    def upload(self, data: bytes) -> UploadResult: ...

    def call(self, method: str, path: str, body: bytes = b"") -> ControlReply:
        """A call of the control API; `path` follows `/_isem/`."""

    def close(self) -> None: ...


class Target(Protocol):
    """Where a replay's markets come from."""

    notes: list[str]

    def obstacle(self, plan: Plan) -> str | None:
        """Why the plan cannot run here, if it cannot."""

    def market(self, plan: Plan) -> Market: ...

    def start_clock(self, market: Market, now: datetime) -> None: ...


class LocalMarket:
    def __init__(self, setup: Setup) -> None:
        self._engine = Engine(setup)

    def set_clock(self, now: datetime) -> None:
        self._engine.clock.set(now)

    def advance_clock(self, by: timedelta) -> None:
        self._engine.clock.advance(by.total_seconds())

    def send(self, request: Request) -> Outcome:
        entry = self._engine.process(request).entry
        return Outcome(entry.validation, entry.findings, entry.response)

    def upload(self, data: bytes) -> UploadResult:
        return uploading.upload(self._engine, data)

    def call(self, method: str, path: str, body: bytes = b"") -> ControlReply:
        path, _, query = path.partition("?")
        control, values = Control(Markets(self._engine)), dict(reversed(parse_qsl(query, True)))
        status, value, _ = control.answer(self._engine, method, unquote(path), values, body)
        return ControlReply(status, msgspec.json.encode(value) + b"\n")

    def close(self) -> None:
        self._engine.close()


class InProcess:
    def __init__(self, schema: FilePath | None, reports: FilePath | None) -> None:
        self.notes: list[str] = []
        self._setup = load_setup(schema=schema, reports=reports)

    def obstacle(self, plan: Plan) -> str | None:
        return None

    def market(self, plan: Plan) -> Market:
        setup = self._setup
        if plan.registry or plan.config:
            own = load_setup(plan.registry, plan.config)
            setup = setup._replace(registry=own.registry, settings=own.settings)
        return LocalMarket(setup._replace(dialect=plan.dialect))

    def start_clock(self, market: Market, now: datetime) -> None:
        market.set_clock(now)
