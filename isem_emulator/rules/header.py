"""Rules about the header (Table 3). An error here refuses every transaction under it."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from isem_emulator.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.market.registry import MAX_PARTICIPANT_NAME, Participant, Registry, User
from isem_emulator.market.transactions import Header

_NO_PRIVILEGES = (
    "The user_name {user_name} for participant_name {participant_name} does not have system"
    " access privileges to participate in Market Trading for trading_date {trading_date}."
)


class Caller(NamedTuple):
    """Whom a client certificate names."""

    participant_name: str
    user_name: str

    @property
    def common_name(self) -> str:
        """The operator's certificate names no participant."""
        return "@".join(filter(None, (self.user_name, self.participant_name)))


class Sender(NamedTuple):
    """Who a document says it is from, on which date, and who really sent it if that is known."""

    participant_name: str
    user_name: str
    on: date
    registry: Registry | None
    caller: Caller | None
    # False: the request is for no trading date, so the participant's validity does not matter.
    dated: bool = True

    @property
    def listed_user(self) -> User | None:
        participant = self._participant
        return participant.user(self.user_name) if participant else None

    @property
    def user(self) -> User | None:
        """The listed user, if its participant is valid on the date."""
        participant = self._participant
        if participant and (not self.dated or participant.valid_on(self.on)):
            return participant.user(self.user_name)
        return None

    @property
    def values(self) -> dict[str, object]:
        """For the templates of Table 3."""
        names = {"participant_name": self.participant_name, "user_name": self.user_name}
        return {**names, "trading_date": self.on}

    @property
    def _participant(self) -> Participant | None:
        return self.registry.participants.get(self.participant_name) if self.registry else None


class HeaderCase(NamedTuple):
    header: Header
    sender: Sender
    elements: frozenset[str]


SENDER = RuleSet[Sender]("Senders")
HEADER = RuleSet[HeaderCase]("Trading headers")


@SENDER.rule(
    "HDR001",
    Grade.SPEC,
    "Table 3",
    "Invalid combination of participant_name {participant_name} and user_name {user_name}"
    " for trading_date {trading_date}.",
    needs_registry=True,
)
def known_user(sender: Sender) -> Iterator[Breach]:
    """The user belongs to the participant, whose registration covers the trading date."""
    if sender.registry and not sender.user:
        yield breach()


CERTIFICATE = SENDER.declare(
    "HDR002",
    Grade.OURS,
    "Section 6.1 asks for a valid certificate; the comparison is ours",
    "The document is from user_name {user_name} of participant_name {participant_name},"
    " but the certificate is that of {certificate}",
    """The participant and user are those of the client certificate.

    It applies with --tls, and is an error because it keeps participants apart.""",
    severity=Severity.ERROR,
    fixed=True,
)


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
