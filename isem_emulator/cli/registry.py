"""`isem registry`."""

from pathlib import Path
from typing import Any

import click

from isem_emulator.cli import options, tables
from isem_emulator.tools.importing.saving import write_files


@click.group()
def command() -> None:
    """Draft a registry file from your own files."""


@command.command("from", epilog="Example: isem registry from samples/pn_submit.xml > registry.toml")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.PATH)
@click.option("--out", type=options.PATH, metavar="FILE", help="Write it here; do not print it.")
@click.option("--force", is_flag=True, help="Replace that file if it exists.")
@tables.hints
@options.dialect
def from_files(files: tuple[Path, ...], out: Path | None, force: bool, **given: Any) -> None:
    """Draft a registry from XML documents, SOAP envelopes, reports, tables or workbooks."""
    from isem_emulator.tools.importing.drafting import draft_registry

    with tables.progress() as progress:
        draft = draft_registry(*files, progress=progress, **given).encode()
    if out is None:
        click.echo(draft, nl=False)
        return
    write_files(out.parent, {out.name: draft}, overwrite=force)
    click.echo(f'Wrote {click.format_filename(out)}; check the lines that are marked "guessed"')
