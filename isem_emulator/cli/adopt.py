"""`isem adopt`."""

import sys
from pathlib import Path

import click

from isem_emulator.cli import options


@click.command(epilog="Example: isem adopt toolkit.zip --out dialect.toml")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=options.PATH)
@click.option(
    "--out",
    default="dialect.toml",
    type=options.PATH,
    metavar="FILE",
    show_default=True,
    help="The dialect to write. If it exists, it is checked and left as it is.",
)
@click.option("--force", is_flag=True, help="Draft the dialect anew, even if it exists.")
@options.registry
@options.config
def command(
    paths: tuple[Path, ...], out: Path, force: bool, registry: Path | None, config: Path | None
) -> None:
    """Draft a dialect from the operator's toolkit, so that the emulator speaks its XML.

    A PATH is a folder, a zip file, an XSD, a WSDL or a sample document. The exit status is 1 if
    the dialect has gaps.
    """
    from isem_emulator.tools.adopting.adoption import adopt
    from isem_emulator.tools.adopting.report import report

    adoption = adopt(paths, out, force=force, registry=registry, config=config)
    click.echo("\n".join(report(adoption, out)))
    sys.exit(1 if adoption.gaps else 0)
