"""The control API without its HTTP: the calls that every market has, then those of its services."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypedDict

from msgspec import Struct

from isem_emulator.assembly.market_calls import CALLS
from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import OperatorError, SetupError, StorageError
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.service import PLACEHOLDER, Asked, Call, CallError


class NewSandbox(Struct, forbid_unknown_fields=True):
    name: str
    registry: dict[str, Any] | None = None
    config: dict[str, Any] | None = None


class Sandbox(TypedDict):
    name: str
    url: str


class Sandboxes(TypedDict):
    sandboxes: list[str]


class Outcome(NamedTuple):
    status: int
    # JSON values, or the engine's reply to a document.
    value: object
    # The methods that the path takes, if the call used another.
    allowed: tuple[str, ...] = ()


class Control:
    """The control API of one server's markets, whose base address is `url`.

    `prefix` is `/s/{name}` if the caller is in a sandbox."""

    def __init__(self, markets: Markets, url: str = "", prefix: str = "") -> None:
        self._markets, self._url, self._prefix = markets, url, prefix

    def calls(self) -> Iterator[Call]:
        yield from CALLS
        yield Call("GET", "sandboxes", self._list_sandboxes)
        yield Call("POST", "sandboxes", self._create_sandbox, body=NewSandbox, status=201)
        yield Call("DELETE", "sandboxes/{name}", self._delete_sandbox)
        yield Call("GET", "openapi.json", self._describe)
        yield from (call for service in SERVICES for call in service.calls)

    def answer(
        self, engine: Engine, method: str, path: str, query: Mapping[str, str], body: bytes = b""
    ) -> Outcome:
        """`path` follows `/_isem/`."""
        allowed = []
        for call in self.calls():
            if found := _pattern(call.template).fullmatch(path):
                if call.method == method:
                    return _run(call, Asked(engine, found.groupdict(), query, body))
                allowed.append(call.method)
        if not allowed:
            return Outcome(404, {"error": f"there is no {method} /_isem/{path}"})
        problem = f"/_isem/{path} takes {' or '.join(sorted(allowed))}, not {method}"
        return Outcome(405, {"error": problem}, tuple(allowed))

    def _describe(self, asked: Asked) -> dict[str, Any]:
        """Gives this description."""
        from isem_emulator.assembly.openapi import describe

        return describe(self.calls(), f"{self._url}{self._prefix}/_isem")

    def _list_sandboxes(self, asked: Asked) -> Sandboxes:
        """Lists the sandboxes."""
        return {"sandboxes": self._markets.names()}

    def _create_sandbox(self, asked: Asked) -> Sandbox:
        """Makes a separate market, with every path of the server under its `url`."""
        wanted = asked.json(NewSandbox)
        self._markets.create(wanted.name, wanted.registry, wanted.config)
        return {"name": wanted.name, "url": f"{self._url}/s/{wanted.name}"}

    def _delete_sandbox(self, asked: Asked) -> Sandboxes:
        """Removes a sandbox and all that it holds."""
        if not self._markets.delete(asked.path["name"]):
            raise CallError(f"there is no sandbox {asked.path['name']}", 404)
        return self._list_sandboxes(asked)


@cache
def _pattern(template: str) -> re.Pattern[str]:
    return re.compile(
        PLACEHOLDER.sub(lambda part: f"(?P<{part[1]}>{part[2] or '[^/]+'})", template)
    )


def _run(call: Call, asked: Asked) -> Outcome:
    try:
        value = call.answer(asked)
    except CallError as error:
        return Outcome(error.status, {"error": str(error)})
    except (SetupError, OperatorError, StorageError) as error:
        status = {SetupError: 400, OperatorError: 409}.get(type(error), 503)
        return Outcome(status, {"error": str(error)})
    return Outcome(call.status, value)
