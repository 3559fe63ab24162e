"""The one shape that every service has."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from typing import Any, Literal, NamedTuple, TypeVar

import msgspec
from msgspec import Struct

from isem_emulator import core
from isem_emulator.core.errors import IsemError
from isem_emulator.core.files import decode
from isem_emulator.core.findings import RuleSet
from isem_emulator.documents.parsing import Element
from isem_emulator.engine.context import Answer, Context, Setup
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.store import Store
from isem_emulator.engine.tables import Table

T = TypeVar("T")


class CallError(IsemError):
    """A call of the control API is malformed, or names something that does not exist."""

    def __init__(self, problem: str, status: int = 400) -> None:
        super().__init__(problem)
        self.status = status


class Asked(NamedTuple):
    """One call of the control API."""

    engine: Engine
    # The parts of the path that its template names.
    path: Mapping[str, str]
    query: Mapping[str, str]
    body: bytes

    @property
    def approve(self) -> bool:
        return self.path["verb"] == "approve"

    def json(self, shape: type[T]) -> T:
        """The body, whatever its Content-Type, since `curl -d` sends that of a form."""
        try:
            return core.shapes.convert(msgspec.json.decode(decode(self.body)), shape, "the request")
        except (msgspec.DecodeError, RecursionError) as error:
            raise CallError(f"the request is not valid JSON: {error}") from None

    def day(self, name: str) -> date:
        try:
            return date.fromisoformat(self.path[name])
        except ValueError:
            raise CallError(f"{self.path[name]!r} is not a date like 2027-01-15") from None


class Call(NamedTuple):
    """One call of the control API, from which its OpenAPI description is made too."""

    method: Literal["GET", "PUT", "POST", "DELETE"]
    # The path under `/_isem/`, where `{name}` or `{name:pattern}` stands for a value.
    template: str
    # Its result is sent as JSON. Its docstring and its return type describe the call.
    answer: Callable[[Asked], object]
    # The shapes of its JSON body and its query string, and the media types of any other body.
    body: type[Struct] | None = None
    query: type[Struct] | None = None
    files: tuple[str, ...] = ()
    status: int = 200


PLACEHOLDER = re.compile(r"{(\w+):?(.*?)}")
VERB = "{verb:approve|reject}"
# Takes a file, its market, the time if there is one, and the transaction id if it is to be stored.
Receiver = Callable[[bytes, Setup, Store, datetime | None, str], Answer]


class Service(NamedTuple):
    """A service's folder declares this as `SERVICE` in `service.py`.

    If it has rules, its `examples` module has `EXAMPLES` for them."""

    # What it answers: XML documents by their root, or upload files.
    documents: Mapping[str, Callable[[Context, Element], Answer]] = {}
    uploads: Receiver | None = None
    rule_sets: Sequence[RuleSet[Any]] = ()
    tables: Sequence[Table[Any]] = ()
    # Its part of the control API, and its operator's decision, which takes the engine, the values
    # that say what is decided, and `approve`.
    calls: Sequence[Call] = ()
    decide: Callable[..., None] | None = None
    # The shape of the table that bears its name in the registry file.
    registry: type[Struct] | None = None
    # The keys that it adds to the config file.
    settings: type[Struct] | None = None
