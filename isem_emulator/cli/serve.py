"""`isem serve`."""

import gc
import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import click

from isem_emulator.assembly.journal_text import log_line
from isem_emulator.cli import options
from isem_emulator.core.clock import iso
from isem_emulator.engine.journal import JournalEntry


@click.command(epilog="Example: isem serve --now 2027-01-13T10:00:00Z --db :memory:")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    default=8080,
    type=click.IntRange(0, 65535),
    show_default=True,
    help="0 picks a free one.",
)
@click.option(
    "--db",
    default="isem-emulator.db",
    type=click.Path(readable=False),
    metavar="FILE",
    show_default=True,
    help="The SQLite file; :memory: keeps nothing.",
)
@options.registry
@options.now
@options.config
@options.schema
@options.dialect
@click.option(
    "--tls",
    type=options.PATH,
    metavar="DIR",
    help="Serve HTTPS and demand client certificates, from a folder that `isem certs` wrote.",
)
@click.option("--reports", type=options.PATH, metavar="DIR", help="Report files to serve.")
@click.option(
    "--log/--no-log",
    default=None,
    help="Print a line for each request on standard error: by default, if that is a terminal.",
)
def command(
    host: str,
    port: int,
    db: str,
    registry: Path | None,
    now: datetime | None,
    config: Path | None,
    schema: Path | None,
    dialect: Path | None,
    tls: Path | None,
    reports: Path | None,
    log: bool | None,
) -> None:
    """Run the emulator. With no --registry it holds a demo market."""
    # Imports make many objects and little garbage, so collecting meanwhile only slows the start.
    gc.disable()
    try:
        from isem_emulator.cli import serving
        from isem_emulator.emulator import Emulator
    finally:
        gc.freeze()
        gc.enable()

    stopping = serving.stop_on_signal()
    with Emulator(
        registry=registry,
        config=config,
        now=now,
        db=db,
        host=host,
        port=port,
        schema=schema,
        dialect=dialect,
        reports=reports,
        tls=tls,
    ) as emulator:
        if log or (log is None and sys.stderr.isatty()):
            emulator._markets.watcher = _log
        url = emulator.url
        click.echo(
            f"isem-emulator is serving at {url}\n"
            f"  Typed SOAP service  {url}/market?wsdl\n"
            f"  Vendor transport    {url}/axis2/services/MiWebService?wsdl\n"
            f"  Console             {url}/\n"
            f"  Control API         {url}/_isem/health\n"
            f"  Registry            {registry or 'the demo market'}\n"
            f"  Database            {db}\n"
            f"  Market clock        {'frozen at ' + iso(now) if now else 'real time'}"
        )
        if warning := serving.clock_warning(db, emulator.now):
            click.echo(f"  {warning}")
        if dialect:
            click.echo(f"  Dialect             {dialect}")
        elif registry is None:
            from isem_emulator.cli.first_try import next_command

            click.echo(f"Try, in another terminal:\n  {next_command(url, emulator.now, tls)}")
        # With no timeout, Windows would never see Ctrl-C.
        while not stopping.wait(0.2):
            pass


for _option in command.params:
    assert isinstance(_option, click.Option)
    _option.envvar, _option.show_envvar = f"ISEM_{_option.name}".upper(), True


def _log(sandbox: str, entry: JournalEntry) -> None:
    # The request is stored by now, so a closed log must not turn its reply into a failure.
    with suppress(OSError):
        click.echo(f"{f'[{sandbox}] ' if sandbox else ''}{log_line(entry)}", err=True)
