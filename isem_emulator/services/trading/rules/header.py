"""Rules about the header (Table 3). An error here refuses every transaction under it."""

from collections.abc import Iterator
from typing import NamedTuple

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.market.registry import MAX_PARTICIPANT_NAME
from isem_emulator.market.transactions import Header
from isem_emulator.services.senders import Sender

_NO_PRIVILEGES = (
    "The user_name {user_name} for participant_name {participant_name} does not have system"
    " access privileges to participate in Market Trading for trading_date {trading_date}."
)


class HeaderCase(NamedTuple):
    header: Header
    sender: Sender
    elements: frozenset[str]


HEADER = RuleSet[HeaderCase]("Trading headers")


@HEADER.rule("HDR003", Grade.SPEC, "Table 3", _NO_PRIVILEGES, needs_registry=True)
def trading_access(case: HeaderCase) -> Iterator[Breach]:
    """The user has trading access, on a date that its participant's registration covers."""
    user = case.sender.listed_user
    if user and not (case.sender.user and "trading" in user.access):
        yield breach()


@HEADER.rule("HDR004", Grade.SPEC, "Tables 8 and 10", _NO_PRIVILEGES)
def registered_participant(case: HeaderCase) -> Iterator[Breach]:
    """The participant of an offer is registered, under a name of at most 12 characters."""
    name, registry = case.header.participant_name, case.sender.registry
    unknown = len(name) > MAX_PARTICIPANT_NAME or (registry and name not in registry.participants)
    if unknown and case.elements & {"sem_gen_offer", "sem_demand_offer"}:
        yield breach()


def _lacks_date_type(case: HeaderCase) -> bool:
    technical = case.elements & {"sem_gen_technical_offer", "sem_demand_technical_offer"}
    return bool(technical) and case.header.date_type != "SUBMISSION"


@HEADER.rule("HDR005", Grade.SPEC, "Tables 12 and 14", "Unable to process bid upload request")
def date_type(case: HeaderCase) -> Iterator[Breach]:
    """Technical offers and their queries have date_type="SUBMISSION" on the header."""
    if _lacks_date_type(case):
        yield breach()


@HEADER.rule(
    "HDR006",
    Grade.OURS,
    "Tables 12 and 14",
    'Technical offers and their queries need date_type="SUBMISSION" on the header',
    severity=Severity.INFORMATION,
)
def date_type_hint(case: HeaderCase) -> Iterator[Breach]:
    """Names the cause of HDR005, whose own message does not."""
    if _lacks_date_type(case):
        yield breach()
