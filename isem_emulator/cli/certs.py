"""`isem certs`."""

import re
from pathlib import Path

import click

from isem_emulator.cli import options

_NAME = r"\w([\w. -]*\w)?"


@click.command(epilog="Example: isem certs certs && isem serve --tls certs")
@click.argument("folder", metavar="DIR", type=options.PATH)
@options.registry
@click.option(
    "--user",
    "users",
    multiple=True,
    metavar="USER@PARTICIPANT",
    help="A user whom the registry file lacks, such as one registered later. Repeatable.",
)
@click.option(
    "--host",
    "hosts",
    multiple=True,
    metavar="NAME",
    help="A name or address of the server besides localhost. Repeatable.",
)
def command(
    folder: Path, registry: Path | None, users: tuple[str, ...], hosts: tuple[str, ...]
) -> None:
    """Make test certificates for `isem serve --tls DIR`.

    Run again, it keeps what DIR holds, adds what is missing and renews what is about to expire.
    """
    from isem_emulator.assembly.registry_file import load_registry
    from isem_emulator.tools.certificates import P12_PASSWORD, write_certificates

    _check(users, f"{_NAME}@{_NAME}", "--user", "TRADER1@PT_900001")
    _check(hosts, r"[A-Za-z0-9*:][A-Za-z0-9._:-]*", "--host", "emulator.test")
    participants = load_registry(registry, documents=False).participants.values()
    registered = [f"{user.name}@{each.name}" for each in participants for user in each.users]
    written = write_certificates(folder, [*registered, *users], hosts)
    for path in written:
        click.echo(path)
    if not written:
        click.echo(f"{folder} has every certificate already")
    click.echo(f"The password of each .p12 file is {P12_PASSWORD}")


def _check(values: tuple[str, ...], pattern: str, option: str, example: str) -> None:
    for value in values:
        if not re.fullmatch(pattern, value):
            raise click.BadParameter(f"{value!r} is not a name like {example}", param_hint=option)
