"""Options that several commands share."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import OperatorError
from isem_emulator.documents.values import read_date

DEFAULT_URL = "http://127.0.0.1:8080"
PATH = click.Path(path_type=Path, readable=False)
if TYPE_CHECKING:
    from isem_emulator.client import Client
    from isem_emulator.client.connection import Connection
    from isem_emulator.documents.dialects.dialect import Dialect


def instant(ctx: click.Context, param: click.Parameter, text: str | None) -> datetime | None:
    try:
        return None if text is None else as_instant(text)
    except OperatorError as error:
        raise click.BadParameter(str(error)) from None


def day(ctx: click.Context, param: click.Parameter, text: str | None) -> date | None:
    try:
        return None if text is None else read_date(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a date like 2027-01-15") from None


def number(ctx: click.Context, param: click.Parameter, text: str | None) -> Decimal | None:
    try:
        return None if text is None else Decimal(text)
    except InvalidOperation:
        raise click.BadParameter(f"{text!r} is not a number like 12.5") from None


registry = click.option(
    "--registry", type=PATH, metavar="FILE", help="Participants, users and units, in TOML."
)
config = click.option(
    "--config", type=PATH, metavar="FILE", help="Settings and rule severities, in TOML."
)
schema = click.option(
    "--schema", type=PATH, metavar="FILE", help="Validate against this XSD instead of ours."
)
dialect = click.option(
    "--dialect",
    type=PATH,
    metavar="FILE",
    help="Speak your toolkit's XML, as this file from `isem adopt` describes it.",
)
now = click.option(
    "--now",
    callback=instant,
    metavar="INSTANT",
    help="Freeze the market clock here, as in 2027-01-13T10:00:00Z.",
)
url = click.option(
    "--url",
    default=DEFAULT_URL,
    show_default=True,
    envvar="ISEM_URL",
    show_envvar=True,
    metavar="URL",
    help="The emulator's address.",
)
shift_to = click.option(
    "--shift-to",
    callback=day,
    metavar="DATE",
    help="Move the earliest trading date here. Dates keep their spacing, and local times stay.",
)


class Credentials(NamedTuple):
    cert: Path | None = None
    ca: Path | None = None
    token: str | None = None

    def client(
        self,
        url: str,
        participant_name: str = "",
        user_name: str = "",
        dialect: "Path | Dialect | None" = None,
    ) -> "Client":
        """A client like a participant's own: vendor transport, MTOM, signed if there is a key."""
        from isem_emulator.client import Client

        return Client(
            url,
            participant_name,
            user_name,
            # The server may have been given the official schema.
            validate=False,
            transport="vendor",
            mtom=True,
            sign=self.cert is not None,
            dialect=dialect,
            **self._asdict(),
        )

    def connection(self, url: str) -> "Connection":
        """A connection to the control API."""
        from isem_emulator.client.connection import Connection

        return Connection(url, **self._asdict())


token = click.option(
    "--token",
    envvar="ISEM_TOKEN",
    show_envvar=True,
    metavar="TEXT",
    help="The server's operator_token, if it has one.",
)


def credentials(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --cert and --ca, which the command gets, with any --token, as `credentials`."""

    @click.option(
        "--cert",
        type=PATH,
        metavar="FILE",
        help="The client's key and certificate in one PEM file, for a server with --tls.",
    )
    @click.option("--ca", type=PATH, metavar="FILE", help="The authority to trust: its ca.pem.")
    @wraps(command)
    def with_credentials(
        cert: Path | None, ca: Path | None, token: str | None = None, **rest: Any
    ) -> None:
        command(credentials=Credentials(cert, ca, token), **rest)

    return with_credentials
