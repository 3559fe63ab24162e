"""`isem import`."""

from pathlib import Path
from typing import Any

import click

from isem_emulator.cli import options

_LAYOUTS = """\b
A table has Unit, Trading date and Participant columns (or the options), and:
  PNs by period    Period, MW; or a column for each period, or for each unit
  PNs by segment   Start, End, Start MW, End MW (or one MW)
  PNs by point     Time, MW
  Offers by point  Curve (inc or dec), Price, Quantity
  Offers by curve  Curve, Price 1, Quantity 1, Price 2, ...

Example: isem import samples/tables/pn_segments.csv --out submissions
"""


@click.command(epilog=_LAYOUTS)
@click.argument("file", type=options.PATH)
@click.option(
    "--out", required=True, type=options.PATH, metavar="DIR", help="The folder to write to."
)
@options.hints
@click.option("--user", "user_name", metavar="NAME", help="The user that the documents name.")
@options.registry
@click.option("--force", is_flag=True, help="Replace files of the same names.")
def command(file: Path, out: Path, force: bool, **given: Any) -> None:
    """Turn a published PN report, or a table of PNs or offers, into submissions."""
    from isem_emulator.tools.importing.submissions import import_table

    submissions = import_table(file, **given)
    count = len(submissions.write(out, overwrite=force))
    for note in submissions.notes:
        click.echo(f"note: {note}", err=True)
    click.echo(f"Wrote {count} document{'s' * (count != 1)} to {click.format_filename(out)}")
