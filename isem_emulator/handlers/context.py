"""What a handler is given, and what a service gives back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from isem_emulator.documents.parsing import Element
from isem_emulator.documents.responses import Validation
from isem_emulator.documents.results import Download as Download
from isem_emulator.documents.schema import Schema
from isem_emulator.findings import Finding, Severity, Violation
from isem_emulator.market.calendar import trading_date_of
from isem_emulator.market.registry import Registry
from isem_emulator.planned_faults import PlannedFault
from isem_emulator.rules.header import CERTIFICATE, SENDER, Caller, Sender
from isem_emulator.settings import Settings
from isem_emulator.store.database import Store

_ANY_REGISTRATION = "SELECT 1 FROM registrations LIMIT 1"


class Setup(NamedTuple):
    """What a market is started with, and keeps."""

    # None: every participant and unit is taken on trust, and rules that need more are skipped.
    registry: Registry | None
    settings: Settings = Settings()
    official_schema: Schema | None = None
    reports: Path | None = None


class Request(NamedTuple):
    body: bytes
    channel: str = "local"
    # The document, where the transport has already parsed it out of `body`.
    root: Element | None = None
    request_type: str | None = None
    caller: Caller | None = None
    # False: accepted transactions are echoed without their data.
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
        """The registry file, overlaid with the registrations that are in force."""
        registry = self.setup.registry
        # Most markets have none: they pay for one query, and never load the overlay.
        if registry is None or not self.store.connection.execute(_ANY_REGISTRATION).fetchone():
            return registry
        from isem_emulator.registration.overlay import overlaid

        return overlaid(registry, self.store)


@dataclass
class Context(State):
    """The market while it answers one request."""

    request: Request
    transaction_id: str

    def judge(
        self,
        violations: Iterable[Violation],
        values: Mapping[str, object],
        line_of: Callable[[object], int | None],
    ) -> list[Finding]:
        """Gives violations their configured severity, their message and their line."""
        return [
            Finding(rule.code, severity, rule.message({**values, **own}), line_of(at))
            for rule, at, own in violations
            if (severity := self.settings.severity(rule)) is not Severity.OFF
        ]

    def sender(self, participant_name: str, user_name: str, on: date) -> Sender:
        return Sender(participant_name, user_name, on, self.registry, self.request.caller)

    def undated_sender(self, header: Element) -> Sender:
        """Of a header with no trading date. Messages name the one that is running."""
        names = header.attrib["participant_name"], header.attrib["user_name"]
        return self.sender(*names, trading_date_of(self.now))._replace(dated=False)

    def planned_errors(self, element: Element, values: Mapping[str, object]) -> list[Finding]:
        planned = self.request.planned
        return planned.errors_for(element, values) if planned else []


def sender_violations(sender: Sender) -> list[Violation]:
    caller = sender.caller
    if caller and caller != (sender.participant_name, sender.user_name):
        # Alone, or the reply would tell a stranger which users exist.
        return [CERTIFICATE.broken(certificate=caller.common_name)]
    return list(SENDER.check(sender))


def external_ids(header: Element) -> list[str]:
    return [each.get("external_id", "") for each in header.iter("identifier")]


class Answer(NamedTuple):
    """A service's reply, and how the journal describes the request."""

    content: Element | Download
    validation: Validation
    findings: Sequence[Finding]
    kind: str
    participant_name: str = ""
    user_name: str = ""
    trading_date: str = ""
    summary: str = ""
    keywords: Sequence[str] = ()
