"""What `isem query` and `isem reports` share: who asks, and how a refusal is shown."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from isem_emulator.assembly.journal_text import finding_lines
from isem_emulator.cli import options
from isem_emulator.cli.control import OperatorSide
from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import read_bytes
from isem_emulator.core.findings import Finding, refused
from isem_emulator.market.registry import Access

if TYPE_CHECKING:
    from isem_emulator.client import Client

Command = Callable[..., None]
_DEMO = "PT_900001", "TRADER1"
_GUESSED = (
    "note: the server did not show its registry, so this was asked as {1} of {0};"
    " give --participant and --user, or the operator's --token"
)


class Asker(NamedTuple):
    client: "Client"
    participant_name: str
    side: OperatorSide
    # Shown with a refusal, if the names were a guess.
    note: str

    def show(self, findings: Sequence[Finding], transaction_id: str = "") -> None:
        hints = self.side.hints(findings, transaction_id)
        for finding in findings:
            # The user never saw the document to which a line refers.
            click.echo("\n".join(finding_lines(hints.on(finding)._replace(line=None))), err=True)
        if self.note and refused(findings):
            click.echo(self.note, err=True)


def asker(access: Access) -> Callable[[Command], Command]:
    """Adds the options that say who asks whom. The command gets them as `asker`."""

    def decorate(command: Command) -> Command:
        @click.option(
            "--participant",
            envvar="ISEM_PARTICIPANT",
            show_envvar=True,
            metavar="NAME",
            help="For whom: by default the certificate's participant, or the server's first.",
        )
        @click.option(
            "--user",
            envvar="ISEM_USER",
            show_envvar=True,
            metavar="NAME",
            help="Who asks: by default the certificate's user, or the first who may.",
        )
        @options.url
        @options.dialect
        @options.token
        @options.credentials
        @wraps(command)
        def with_asker(
            participant: str | None,
            user: str | None,
            url: str,
            dialect: Path | None,
            credentials: options.Credentials,
            **rest: Any,
        ) -> None:
            with closing(OperatorSide(url, credentials)) as side:
                found = _sender(side, credentials.cert, participant, user, access)
                names = found or (participant or _DEMO[0], user or _DEMO[1])
                note = "" if found else _GUESSED.format(*names)
                with credentials.client(url, *names, dialect) as client:
                    command(asker=Asker(client, names[0], side, note), **rest)

        return with_asker

    return decorate


def _sender(
    side: OperatorSide, cert: Path | None, participant: str | None, user: str | None, access: Access
) -> tuple[str, str] | None:
    """The names that were given, and for the rest what the certificate or the server says."""
    if participant and user:
        return participant, user
    if cert and (named := _named_by(cert)):
        return participant or named[0], user or named[1]
    if not (registry := side.peek("registry")):
        return None
    everyone = list(_users(registry, access))
    for its, name in everyone:
        if participant in (None, its) and user in (None, name):
            return its, name
    if not everyone:
        raise SetupError("the server's registry has no users, so nobody can ask")
    # The market says which name it does not know.
    return participant or everyone[0][0], user or everyone[0][1]


def _users(registry: dict[str, Any], access: Access) -> Iterator[tuple[str, str]]:
    """Those with this access come first."""
    for allowed in (True, False):
        for participant in registry.get("participants", ()):
            users = (each for each in participant["users"] if (access in each["access"]) == allowed)
            yield from ((participant["name"], each["name"]) for each in users)


def _named_by(cert: Path) -> tuple[str, str] | None:
    """A participant's certificate is made out to USER@PARTICIPANT."""
    from cryptography import x509

    subject = x509.load_pem_x509_certificate(read_bytes(cert)).subject
    for name in subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME):
        user, _, participant = str(name.value).partition("@")
        if participant:
            return participant, user
    return None
