"""`isem import`."""

import sys
from pathlib import Path
from typing import Any

import click

from isem_emulator.cli import options, tables

_LAYOUTS = """\b
A table has Unit, Trading date and Participant columns (or the options), and:
  PNs by period    Period (or Hour), MW; or a column for each period, or for each unit
  PNs by segment   Start, End, Start MW, End MW (or one MW)
  PNs by point     Time, MW
  Offers by point  Curve (inc or dec), Price, Quantity
  Offers by curve  Curve, Price 1, Quantity 1, Price 2, ...
  Technical offers Set, Parameter, Value
  Their choices    Set

Example: isem import fleet.xlsx --registry registry.toml --out submissions
"""


@click.command(epilog=_LAYOUTS)
@click.argument("file", metavar="FILE...", nargs=-1, required=True, type=options.PATH)
@click.option(
    "--out", required=True, type=options.PATH, metavar="DIR", help="The folder to write to."
)
@tables.hints
@click.option("--user", "user_name", metavar="NAME", help="The user that the documents name.")
@click.option(
    "--ramp",
    type=click.IntRange(1, 1440),
    metavar="MINUTES",
    help="Join an A01 unit's levels by ramps of this length, and not at its own rates.",
)
@options.registry
@options.config
@options.dialect
@click.option("--force", is_flag=True, help="Replace files of the same names.")
def command(file: tuple[Path, ...], out: Path, force: bool, **given: Any) -> None:
    """Turn workbooks, CSV tables or published PN reports into submissions.

    It checks them with the market's rules, and exits with 1 if any would be refused.
    """
    from isem_emulator.tools.importing.submissions import import_table

    with tables.progress() as progress:
        result = import_table(*file, progress=progress, **given)
    count = len(result.write(out, overwrite=force))
    for note in result.notes:
        click.echo(f"note: {note}", err=True)
    for finding in result.findings:
        click.echo(f"{finding.severity} {finding.code}: {finding.message}", err=True)
        if finding.hint:
            click.echo(f"  hint: {finding.hint}", err=True)
    wrote = f"Wrote {count} document{'s' * (count != 1)} to {click.format_filename(out)}"
    click.echo(
        wrote if result.success else f"{wrote}, but the market would refuse what is in error"
    )
    sys.exit(0 if result.success else 1)
