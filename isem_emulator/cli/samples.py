"""`isem samples`."""

from pathlib import Path

import click

from isem_emulator.cli import options
from isem_emulator.tools.replay.samples import sample_files, write_samples


@click.command(epilog="Example: isem samples && isem replay samples")
@click.argument("folder", metavar="[DIR]", default="samples", type=options.PATH)
@click.option("--force", is_flag=True, help="Overwrite files that differ.")
@options.dialect
def command(folder: Path, force: bool, dialect: Path | None) -> None:
    """Write the sample documents and scenarios into DIR, by default ./samples."""
    files, option = sample_files(), ""
    if dialect:
        from isem_emulator.documents.dialects.loading import load_dialect
        from isem_emulator.tools.replay.translating import translated_samples

        files, left_out = translated_samples(files, load_dialect(dialect), folder)
        option = f" --dialect {dialect}"
        for reason in dict.fromkeys(left_out.values()):
            names = [name.name for name, own in left_out.items() if own == reason]
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            click.echo(f"Left out {', '.join(names[:3])}{more}: {reason}")
    write_samples(files, folder, force=force)
    click.echo(f"Wrote {len(files)} files into {folder}; `isem replay {folder}{option}` runs them")
