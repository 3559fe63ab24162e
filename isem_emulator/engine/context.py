"""What a handler is given, and what a service gives back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from isem_emulator.core.findings import Finding, Severity, Violation
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.responses import Validation
from isem_emulator.documents.schema import Schema
from isem_emulator.engine.planned_faults import PlannedFault
from isem_emulator.engine.settings import Settings
from isem_emulator.engine.store import Format, Store
from isem_emulator.market.registry import Caller, Registry

if TYPE_CHECKING:
    from isem_emulator.documents.dialects.dialect import Dialect
    from isem_emulator.documents.dialects.reading import Reading
    from isem_emulator.documents.results import Download


class Services(Protocol):
    """All that the engine knows of the services that it is handed."""

    @property
    def format(self) -> Format: ...

    def answer_for(self, root: str) -> Callable[["Context", Element], "Answer"]:
        """What answers a document with this root. It may raise InvalidDocumentError."""

    def overlay(self, registry: Registry, store: Store) -> Registry:
        """The registry file, with the registrations that are in force laid over it."""


class Setup(NamedTuple):
    """What a market is started with, and keeps."""

    services: Services
    # With None, every participant and unit is taken on trust, and rules that ask are skipped.
    registry: Registry | None
    settings: Settings = Settings()
    official_schema: Schema | None = None
    reports: Path | None = None
    dialect: "Dialect | None" = None


class Request(NamedTuple):
    body: bytes
    channel: str = "local"
    # The document, where the transport has already parsed it out of `body`.
    root: Element | None = None
    request_type: str | None = None
    caller: Caller | None = None
    # If false, accepted transactions are echoed without their data.
    echo_data: bool = True
    planned: PlannedFault | None = None


@dataclass
class State:
    """The market at one instant, inside one database transaction."""

    setup: Setup
    store: Store
    now: datetime

    @property
    def settings(self) -> Settings:
        return self.setup.settings

    @cached_property
    def registry(self) -> Registry | None:
        return self.setup.registry and self.setup.services.overlay(self.setup.registry, self.store)


@dataclass
class Context(State):
    """The market while it answers one request."""

    request: Request
    transaction_id: str
    # Set if the document came in a dialect, whose own schema has then validated it.
    reading: "Reading | None" = None

    def judge(
        self,
        violations: Iterable[Violation],
        values: Mapping[str, object],
        line_of: Callable[[object], int | None],
    ) -> list[Finding]:
        """Gives violations their configured severity, their message, their line and their hint."""
        return [
            rule.judged(severity, {**values, **own}, line_of(at))
            for rule, at, own in violations
            if (severity := self.settings.severity(rule)) is not Severity.OFF
        ]


class Answer(NamedTuple):
    """A service's reply, and how the journal describes the request."""

    content: "Element | Download"
    validation: Validation
    findings: Sequence[Finding]
    kind: str
    participant_name: str = ""
    user_name: str = ""
    trading_date: str = ""
    summary: str = ""
    keywords: Sequence[str] = ()
