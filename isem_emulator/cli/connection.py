"""The options of every command that talks to a running emulator."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from isem_emulator.cli.options import PATH

if TYPE_CHECKING:
    from isem_emulator.client import Client
    from isem_emulator.client.connection import Connection


class Credentials(NamedTuple):
    cert: Path | None = None
    ca: Path | None = None
    token: str | None = None

    def client(self, url: str, participant_name: str = "", user_name: str = "") -> "Client":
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
