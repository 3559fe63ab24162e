"""What a replay needs of a market, and the market that lives in this process."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol

from isem_emulator import uploads
from isem_emulator.engine import Engine
from isem_emulator.findings import Finding
from isem_emulator.handlers.context import Request, Setup

if TYPE_CHECKING:
    from werkzeug.test import Client

# How documents reach a market at a URL.
Transport = Literal["control", "market", "vendor"]


# In place of a verdict, for a document that the typed service cannot carry.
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

    def upload(self, data: bytes) -> uploads.UploadResult: ...

    def call(self, method: str, path: str) -> ControlReply:
        """A call of the control API; `path` follows `/_isem/`."""

    def close(self) -> None: ...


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

    def upload(self, data: bytes) -> uploads.UploadResult:
        return uploads.upload(self._engine, data)

    def call(self, method: str, path: str) -> ControlReply:
        """Through the server's own views, with no socket, so that both take the same paths."""
        from isem_emulator.server.sandboxes import Markets

        environ = {"isem.engine": self._engine, "isem.markets": Markets(self._engine)}
        reply = _web().open(f"/_isem/{path}", method=method, environ_base=environ)
        return ControlReply(reply.status_code, reply.data)

    def close(self) -> None:
        self._engine.close()


@cache
def _web() -> "Client":
    from werkzeug.test import Client

    from isem_emulator.server.web import create_web

    return Client(create_web(), use_cookies=False)
