"""`isem replay`."""

import sys
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from isem_emulator.cli import options
from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import write_bytes

if TYPE_CHECKING:
    from isem_emulator.tools.replay.markets import Transport


@click.command(epilog="Example: isem replay samples --junit results.xml")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=options.PATH)
@click.option("--url", metavar="URL", help="Run in sandboxes of this emulator, not in process.")
@click.option(
    "--in-place",
    is_flag=True,
    help="Use the market at --url itself: its data is added to, and its clock may be set.",
)
@click.option(
    "--transport",
    type=click.Choice(["control", "market", "vendor"]),
    help="How documents reach --url. The default is the control API where there is one.",
)
@options.registry
@options.now
@options.config
@options.schema
@click.option("--reports", type=options.PATH, metavar="DIR", help="Report files to serve.")
@options.shift_to
@click.option("--junit", type=options.PATH, metavar="FILE", help="Write the results as JUnit XML.")
@click.option("--verbose", "-v", is_flag=True, help="Show every step, not only those that fail.")
@options.dialect
@options.token
@options.credentials
def command(
    paths: tuple[Path, ...],
    url: str | None,
    in_place: bool,
    transport: "Transport | None",
    registry: Path | None,
    now: datetime | None,
    config: Path | None,
    schema: Path | None,
    reports: Path | None,
    shift_to: date | None,
    junit: Path | None,
    verbose: bool,
    dialect: Path | None,
    credentials: options.Credentials,
) -> None:
    """Run scenarios, documents or folders of them, and compare with what is expected."""
    from isem_emulator.tools.replay.display import Display, as_junit
    from isem_emulator.tools.replay.running import run_replay

    with Display(verbose) as display:
        result = run_replay(
            *paths,
            url=url,
            registry=registry,
            config=config,
            now=now,
            schema=schema,
            reports=reports,
            shift_to=shift_to,
            in_place=in_place,
            transport=transport,
            dialect=dialect,
            progress=display.step,
            **credentials._asdict(),
        )
    display.finish(result)
    if junit:
        write_bytes(junit, as_junit(result))
    if not (result.success or result.failures):
        raise SetupError("every step was skipped")
    sys.exit(0 if result.success else 1)
