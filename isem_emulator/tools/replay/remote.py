"""A market at a URL: a sandbox that the replay makes and removes, or the endpoint as it is."""

import re
import secrets
from contextlib import ExitStack, suppress
from datetime import datetime, timedelta
from typing import NamedTuple, get_args

import msgspec

from isem_emulator.client import Client
from isem_emulator.client.connection import Connection, unexpected
from isem_emulator.core.clock import iso
from isem_emulator.core.errors import (
    InvalidDocumentError,
    SetupError,
    SoapFaultError,
    TransportError,
)
from isem_emulator.core.files import FilePath
from isem_emulator.core.findings import Finding, hinted
from isem_emulator.documents.dialects.dialect import Dialect
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.results import read_response
from isem_emulator.documents.uploads import UploadResult
from isem_emulator.engine.context import Request
from isem_emulator.tools.replay.markets import NOT_SENT, ControlReply, Market, Outcome, Transport
from isem_emulator.tools.replay.plans import Plan
from isem_emulator.tools.replay.scenario import Table
from isem_emulator.tools.validation.contents import FAULT, bare_document, fault_finding, is_upload


class Server(NamedTuple):
    url: str
    cert: FilePath | None = None
    ca: FilePath | None = None
    token: str | None = None

    def connection(self) -> Connection:
        return Connection(self.url, cert=self.cert, ca=self.ca, token=self.token)

    def control_problem(self) -> TransportError | None:
        """Why its control API cannot be used, if it cannot."""
        with self.connection() as connection:
            reply = connection.request("GET", "/_isem/clock")
        usable = reply.status_code == 200 and b'"frozen"' in reply.content
        return None if usable else unexpected(reply, "the market clock")


class RemoteMarket:
    def __init__(self, server: Server, transport: Transport) -> None:
        self._server, self._transport = server, transport
        self._cleanup = ExitStack()
        self._connection = self._cleanup.enter_context(server.connection())
        self._client: Client | None = None
        # The server must have been started with the same one.
        self.dialect: Dialect | None = None

    @classmethod
    def in_sandbox(
        cls, server: Server, transport: Transport, registry: Table | None, config: Table | None
    ) -> "RemoteMarket":
        name = f"replay-{secrets.token_hex(6)}"
        main = server._replace(url=re.sub(r"(?<!/)/s/[^/]+$", "", server.url.rstrip("/")))
        with main.connection() as connection:
            wanted = {"name": name, "registry": registry, "config": config}
            _command(connection, "POST", "sandboxes", wanted)
        market = cls(server._replace(url=f"{main.url}/s/{name}"), transport)
        market._cleanup.callback(_remove_sandbox, main, name)
        return market

    def set_clock(self, now: datetime) -> None:
        _command(self._connection, "PUT", "clock", {"now": iso(now)})

    def advance_clock(self, by: timedelta) -> None:
        _command(self._connection, "POST", "clock/advance", {"seconds": by.total_seconds()})

    def send(self, request: Request) -> Outcome:
        document = bare_document(request)
        if self.dialect and request.channel == "market":
            document = serialise(self.dialect.request(parse(document)))
        return self._by_control(document) if self._transport == "control" else self._soap(document)

    def upload(self, data: bytes) -> UploadResult:
        return self._participant().upload(data)

    def call(self, method: str, path: str, body: bytes = b"") -> ControlReply:
        reply = self._connection.request(method, f"/_isem/{path}", body)
        return ControlReply(reply.status_code, reply.content)

    def close(self) -> None:
        self._cleanup.close()

    def _by_control(self, document: bytes) -> Outcome:
        reply = self._connection.request("POST", "/_isem/transactions", document, "text/xml")
        validation = reply.headers.get("X-Isem-Validation")
        if validation is None:
            raise unexpected(reply, "a market response")
        is_file = "Content-Disposition" in reply.headers
        if is_file or not (self.dialect or read_response(parse(reply.content)).findings):
            return Outcome(validation, (), reply.content)
        # The journal has each finding's hint, and its code, for which a dialect may have no place.
        entry = self.call("GET", f"transactions/{int(reply.headers['X-Isem-Transaction-Id'])}")
        if entry.status != 200 and not self.dialect:
            # Another client's request may have evicted the entry already.
            return Outcome(validation, read_response(parse(reply.content)).findings, reply.content)
        findings = [
            hinted(
                msgspec.convert([row[name] for name in Finding._fields], Finding),
                row.get("hint", ""),
            )
            for row in msgspec.json.decode(entry.body)["findings"]
        ]
        return Outcome(validation, findings, reply.content)

    def _soap(self, document: bytes) -> Outcome:
        try:
            response = self._participant().send(document)
        except InvalidDocumentError as error:
            return Outcome(NOT_SENT, error.findings)
        except SoapFaultError as error:
            return Outcome(FAULT, [fault_finding(error)])
        content = response.download.content if response.download else response.xml
        return Outcome(response.validation, response.findings, content)

    def _participant(self) -> Client:
        if self._client is None:
            url, cert, ca, token = self._server
            vendor = self._transport == "vendor"
            client = Client(
                url,
                validate=False,
                transport="vendor" if vendor else "market",
                mtom=vendor,
                sign=vendor and cert is not None,
                cert=cert,
                ca=ca,
                token=token,
                dialect=self.dialect,
            )
            self._client = self._cleanup.enter_context(client)
        return self._client


def _command(connection: Connection, method: str, path: str, body: object) -> None:
    reply = connection.request(
        method, f"/_isem/{path}", msgspec.json.encode(body), "application/json"
    )
    if not reply.ok:
        raise SetupError(str(unexpected(reply, "what was asked for")))


def _remove_sandbox(main: Server, name: str) -> None:
    # If the server has gone, so has the sandbox; the first error is the one to report.
    with suppress(TransportError), main.connection() as connection:
        connection.request("DELETE", f"/_isem/sandboxes/{name}")


class AtUrl:
    def __init__(self, server: Server, transport: Transport | None, in_place: bool) -> None:
        if transport not in (None, *get_args(Transport)):
            raise SetupError(f"the transport is one of {', '.join(get_args(Transport))}")
        self.notes: list[str] = []
        self._server, self._in_place = server, in_place
        self._problem = server.control_problem()
        if self._problem and (not in_place or transport == "control"):
            raise SetupError(
                f"{self._problem}. A sandbox needs the control API; --in-place does without"
            )
        self._transport: Transport = transport or ("vendor" if self._problem else "control")

    def obstacle(self, plan: Plan) -> str | None:
        if plan.dialect and self._transport == "market":
            return "it is in a dialect, which the typed service does not speak"
        if self._in_place and (plan.registry or plan.config):
            return "it brings its own registry or config, which only a fresh market can take"
        operators = (not each.step.sends or is_upload(each.document) for each in plan.actions)
        if self._problem and any(operators):
            return "it needs the operator's side, which this endpoint does not offer"
        return None

    def market(self, plan: Plan) -> Market:
        if self._in_place:
            market = RemoteMarket(self._server, self._transport)
        else:
            market = RemoteMarket.in_sandbox(
                self._server, self._transport, plan.registry, plan.config
            )
        market.dialect = plan.dialect
        return market

    def start_clock(self, market: Market, now: datetime) -> None:
        if self._problem:
            self.notes.append("the endpoint's clock cannot be set, so its own time applied")
        else:
            market.set_clock(now)
