"""A market at a URL: a sandbox that the replay makes and removes, or the endpoint as it is."""

import re
import secrets
from contextlib import ExitStack, suppress
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from isem_emulator.client.connection import Connection, unexpected
from isem_emulator.clock import iso
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.results import read_response
from isem_emulator.errors import InvalidDocumentError, SetupError, SoapFaultError, TransportError
from isem_emulator.files import FilePath
from isem_emulator.handlers.context import Request
from isem_emulator.replay.markets import NOT_SENT, ControlReply, Outcome, Transport
from isem_emulator.replay.scenario import Table
from isem_emulator.uploads import UploadResult
from isem_emulator.validation.contents import FAULT, bare_document, fault_finding

if TYPE_CHECKING:
    from isem_emulator.client import Client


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
        return self._by_control(document) if self._transport == "control" else self._soap(document)

    def upload(self, data: bytes) -> UploadResult:
        return self._participant().upload(data)

    def call(self, method: str, path: str) -> ControlReply:
        reply = self._connection.request(method, f"/_isem/{path}")
        return ControlReply(reply.status_code, reply.content)

    def close(self) -> None:
        self._cleanup.close()

    def _by_control(self, document: bytes) -> Outcome:
        reply = self._connection.request("POST", "/_isem/transactions", document, "text/xml")
        validation = reply.headers.get("X-Isem-Validation")
        if validation is None:
            raise unexpected(reply, "a market response")
        is_file = "Content-Disposition" in reply.headers
        findings = () if is_file else read_response(parse(reply.content)).findings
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

    def _participant(self) -> "Client":
        from isem_emulator.client import Client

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
