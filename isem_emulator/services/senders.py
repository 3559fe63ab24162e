"""Who sent a document, and the rules about that which every service applies."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, Violation, breach
from isem_emulator.core.hints import choices
from isem_emulator.documents.parsing import Element
from isem_emulator.engine.context import Context
from isem_emulator.market.calendar import trading_date_of
from isem_emulator.market.registry import Caller, Participant, Registry, User


class Sender(NamedTuple):
    """Who a document says it is from, on which date, and who really sent it if that is known."""

    participant_name: str
    user_name: str
    on: date
    registry: Registry | None
    caller: Caller | None
    # A request for no trading date does not depend on the participant's validity.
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
        """The values for the message templates of Table 3."""
        names = {"participant_name": self.participant_name, "user_name": self.user_name}
        return {**names, "trading_date": self.on}

    @property
    def why_unknown(self) -> str:
        """A hint that says which of the two names, or the date, the registry does not allow."""
        name, participant = self.participant_name, self._participant
        if not participant:
            known = self.registry.participants if self.registry else ()
            return f"The registry has no participant {name}. {choices(name, known, 'It has')}"
        if not self.listed_user:
            others = choices(self.user_name, (user.name for user in participant.users), "It has")
            return f"{name} has no user {self.user_name}. {others}"
        if self.on < participant.valid_from:
            return f"The registration of {name} does not start until {participant.valid_from}."
        return f"The registration of {name} ended on {participant.valid_to}."

    @property
    def _participant(self) -> Participant | None:
        return self.registry.participants.get(self.participant_name) if self.registry else None


SENDER = RuleSet[Sender]("Senders")


@SENDER.rule(
    "HDR001",
    Grade.SPEC,
    "Table 3",
    "Invalid combination of participant_name {participant_name} and user_name {user_name}"
    " for trading_date {trading_date}.",
    needs_registry=True,
    verbatim=True,
)
def known_user(sender: Sender) -> Iterator[Breach]:
    """The participant or user is not registered.

    The user must belong to the participant, whose registration must cover the trading date."""
    if sender.registry and not sender.user:
        yield breach(hint=sender.why_unknown)


CERTIFICATE = SENDER.declare(
    "HDR002",
    Grade.OURS,
    "Section 6.1 asks for a valid certificate; the comparison is ours",
    "The document is from user_name {user_name} of participant_name {participant_name},"
    " but the certificate is that of {certificate}",
    """The sender is not the one on the client certificate.

    It applies with --tls, and is an error because it keeps participants apart.""",
    severity=Severity.ERROR,
    fixed=True,
    hint="Send the document with that user's own certificate, or change the names in its header.",
)


def sender_of(context: Context, header: Element, on: date | None = None) -> Sender:
    """If the header has no trading date, messages name the one that is running."""
    names = header.attrib["participant_name"], header.attrib["user_name"]
    day = on or trading_date_of(context.now)
    return Sender(*names, day, context.registry, context.request.caller, dated=on is not None)


def sender_violations(sender: Sender) -> list[Violation]:
    caller = sender.caller
    if caller and caller != (sender.participant_name, sender.user_name):
        # No other rule runs, or the reply would tell a stranger which users exist.
        return [CERTIFICATE.broken(certificate=caller.common_name)]
    return list(SENDER.check(sender))
