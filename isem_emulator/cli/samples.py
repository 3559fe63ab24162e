"""`isem samples`."""

from pathlib import Path

import click

from isem_emulator.cli import options
from isem_emulator.tools.replay.samples import write_samples


@click.command(epilog="Example: isem samples && isem replay samples")
@click.argument("folder", metavar="[DIR]", default="samples", type=options.PATH)
@click.option("--force", is_flag=True, help="Overwrite files that differ.")
def command(folder: Path, force: bool) -> None:
    """Write the sample documents and scenarios into DIR, by default ./samples."""
    written = write_samples(folder, force=force)
    click.echo(f"Wrote {len(written)} files into {folder}; `isem replay {folder}` runs them")
