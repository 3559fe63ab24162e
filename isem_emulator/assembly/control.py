"""The control API without its HTTP: the calls that every market has, then those of its services."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from msgspec import Struct

from isem_emulator.assembly import market_calls
from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import OperatorError, SetupError, StorageError
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.service import Asked, Call, CallError


class _Sandbox(Struct, forbid_unknown_fields=True):
    name: str
    registry: dict[str, Any] | None = None
    config: dict[str, Any] | None = None


class Outcome(NamedTuple):
    status: int
    # JSON values, or the engine's reply to a document.
    value: object
    # The methods that the path takes, if the call used another.
    allowed: tuple[str, ...] = ()


class Control:
    """The control API of one server's markets, whose base address is `url`."""

    def __init__(self, markets: Markets, url: str = "") -> None:
        self._markets, self._url = markets, url

    def calls(self) -> Iterator[Call]:
        yield from market_calls.CALLS
        yield Call("GET", "sandboxes", self._list_sandboxes)
        yield Call("POST", "sandboxes", self._create_sandbox)
        yield Call("DELETE", "sandboxes/{name}", self._delete_sandbox)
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

    def _list_sandboxes(self, asked: Asked) -> object:
        return {"sandboxes": self._markets.names()}

    def _create_sandbox(self, asked: Asked) -> object:
        wanted = asked.json(_Sandbox)
        self._markets.create(wanted.name, wanted.registry, wanted.config)
        return Outcome(201, {"name": wanted.name, "url": f"{self._url}/s/{wanted.name}"})

    def _delete_sandbox(self, asked: Asked) -> object:
        if not self._markets.delete(asked.path["name"]):
            raise CallError(f"there is no sandbox {asked.path['name']}", 404)
        return self._list_sandboxes(asked)


@cache
def _pattern(template: str) -> re.Pattern[str]:
    return re.compile(
        re.sub(r"{(\w+):?(.*?)}", lambda part: f"(?P<{part[1]}>{part[2] or '[^/]+'})", template)
    )


def _run(call: Call, asked: Asked) -> Outcome:
    try:
        value = call.answer(asked)
    except CallError as error:
        return Outcome(error.status, {"error": str(error)})
    except (SetupError, OperatorError, StorageError) as error:
        status = {SetupError: 400, OperatorError: 409}.get(type(error), 503)
        return Outcome(status, {"error": str(error)})
    return value if isinstance(value, Outcome) else Outcome(200, value)
