"""Rules about registration. Section 5 has none, so all are ours.

Those that refuse are fixed: without them the emulator could not keep its own registry sound.
"""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, Violation, breach
from isem_emulator.core.hints import choices
from isem_emulator.market.registration import (
    BankData,
    NeedingApproval,
    OfUser,
    ParticipantValidity,
    Registration,
    SystemAccess,
    UserDetails,
)
from isem_emulator.market.registry import Participant, is_name
from isem_emulator.services.senders import Sender

_OWN = "The emulator's own"
_IBAN = re.compile(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}")


class RegistrationCase(NamedTuple):
    data: Registration
    # As it stands before this dataset; None if there is no registry to ask.
    participant: Participant | None
    # Whether an earlier version of this dataset, and of its user, waits for approval.
    replaces: bool
    user_waits: bool
    first_open_date: date


REGISTRATION = RuleSet[RegistrationCase]("Registration")

NO_ACCESS = REGISTRATION.declare(
    "REG001",
    Grade.OURS,
    "After Table 3's message for trading",
    "The user_name {user_name} for participant_name {participant_name} does not have system"
    " access privileges to participate in Registration.",
    """The user has no registration access.

    Queries need it too, since they show bank data.""",
    severity=Severity.ERROR,
    needs_registry=True,
    fixed=True,
    hint='Add "registration" to the user\'s access in the registry file, or send as another user.',
)
BAD_NAME = REGISTRATION.declare(
    "REG002",
    Grade.OURS,
    _OWN,
    'The user_name "{subject}" cannot be registered. A name has at most 50 letters, digits and'
    " underscores, with dots, hyphens and spaces only between them",
    """The new user's name is not allowed.

    Names end up in URLs, certificates and file names, so they follow the registry file's rules.""",
    severity=Severity.ERROR,
    fixed=True,
)
UNKNOWN_USER = REGISTRATION.declare(
    "REG003",
    Grade.OURS,
    _OWN,
    "The user_name {subject} is not a user of participant_name {participant_name}, nor waiting to"
    " become one. Submit its user dataset first",
    """The dataset is for a user that the participant does not have.

    This applies to access, contacts, authorisation and notifications. A user that waits for
    approval counts.""",
    severity=Severity.ERROR,
    needs_registry=True,
    fixed=True,
)
LOCKED_OUT = REGISTRATION.declare(
    "REG004",
    Grade.OURS,
    _OWN,
    "The user_name {subject} is the last approved user of participant_name {participant_name} with"
    " registration access. Give another user that access first",
    """No approved user would be left with registration access.

    Nobody could then give it back.""",
    severity=Severity.ERROR,
    needs_registry=True,
    fixed=True,
)
BACKWARDS = REGISTRATION.declare(
    "REG005",
    Grade.OURS,
    _OWN,
    "The valid_to {valid_to} is before the valid_from {valid_from}",
    """The participant's validity ends before it starts.""",
    severity=Severity.ERROR,
    fixed=True,
)


@REGISTRATION.rule(
    "REG006",
    Grade.OURS,
    _OWN,
    "The valid_to {valid_to} is before the first open trading_date {first_open_date}. Once it is"
    " approved, participant_name {participant_name} cannot trade",
)
def still_valid(case: RegistrationCase) -> Iterator[Breach]:
    """The participant's validity leaves it no date to trade on."""
    if isinstance(case.data, ParticipantValidity) and case.data.dates[1] < case.first_open_date:
        yield breach(valid_to=case.data.valid_to, first_open_date=case.first_open_date)


@REGISTRATION.rule(
    "REG007", Grade.OURS, "ISO 13616", "The iban is not an IBAN with the right check digits"
)
def iban_check_digits(case: RegistrationCase) -> Iterator[Breach]:
    """The IBAN has the wrong form or check digits.

    Spaces and case do not matter. The message leaves the number out."""
    if isinstance(case.data, BankData) and not _is_iban(case.data.iban.replace(" ", "").upper()):
        form = "An IBAN is two letters, two check digits, and 11 to 30 letters or digits."
        well_formed = _IBAN.fullmatch(case.data.iban.replace(" ", "").upper())
        yield breach(hint="Its form is right, so a character is mistyped." if well_formed else form)


@REGISTRATION.rule(
    "REG008",
    Grade.OURS,
    "Section 5.1 says which datasets are approved; the message is ours",
    "The {what} takes effect once the market operator approves it",
    severity=Severity.INFORMATION,
    hint="You are the operator here: approve it in the console, or through the control API.",
)
def waits(case: RegistrationCase) -> Iterator[Breach]:
    """The dataset waits for the operator's approval.

    A participant's four datasets and a user's details wait. The others take effect at once."""
    if isinstance(case.data, NeedingApproval):
        yield breach()


@REGISTRATION.rule(
    "REG009",
    Grade.OURS,
    _OWN,
    "This {what} takes the place of one that still waited for approval",
    severity=Severity.INFORMATION,
)
def replaces(case: RegistrationCase) -> Iterator[Breach]:
    """The dataset replaced one that still waited for approval."""
    if case.replaces:
        yield breach()


@REGISTRATION.rule(
    "REG010",
    Grade.OURS,
    _OWN,
    "The user_name {subject} has this access only once the market operator approves the user",
    severity=Severity.INFORMATION,
    needs_registry=True,
    hint="You are the operator here: approve the user in the console, or through the control API.",
)
def access_waits(case: RegistrationCase) -> Iterator[Breach]:
    """Access was given to a user that still waits for approval."""
    if isinstance(case.data, SystemAccess) and case.user_waits and _is_new_user(case):
        yield breach()


def access_violations(sender: Sender) -> Iterator[Violation]:
    """An unknown user has no access either, should HDR001 be relaxed."""
    if sender.registry and not (sender.user and "registration" in sender.user.access):
        yield NO_ACCESS.broken()


def unsound(case: RegistrationCase) -> Iterator[Violation]:
    """Why the registry cannot take the dataset."""
    match data := case.data:
        case ParticipantValidity(dates=(valid_from, valid_to)) if valid_to < valid_from:
            yield BACKWARDS.broken(valid_from=valid_from, valid_to=valid_to)
        case UserDetails():
            if not is_name(data.user_name):
                yield BAD_NAME.broken()
        case OfUser() if _is_new_user(case) and not case.user_waits:
            users = (user.name for user in case.participant.users) if case.participant else ()
            yield UNKNOWN_USER.broken(hint=choices(data.subject, users, "Its users are"))
        case SystemAccess(registration=False) if case.participant:
            holders = [
                user.name for user in case.participant.users if "registration" in user.access
            ]
            if holders == [data.user_name]:
                yield LOCKED_OUT.broken()


def _is_new_user(case: RegistrationCase) -> bool:
    return case.participant is not None and not case.participant.user(case.data.subject)


def _is_iban(text: str) -> bool:
    if not _IBAN.fullmatch(text):
        return False
    return int("".join(str(int(each, 36)) for each in text[4:] + text[:4])) % 97 == 1
