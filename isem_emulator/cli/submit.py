"""`isem submit`."""

import sys
from datetime import date
from pathlib import Path

import click

from isem_emulator.cli import options
from isem_emulator.documents.results import Response
from isem_emulator.documents.shifting import shifted
from isem_emulator.errors import InvalidDocumentError
from isem_emulator.files import read_bytes
from isem_emulator.findings import Finding


@click.command(epilog="Example: isem submit samples/pn_submit.xml --shift-to 2027-03-01")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.PATH)
@options.url
@options.shift_to
@click.option("--xml", is_flag=True, help="Print each response document instead of a summary.")
def command(files: tuple[Path, ...], url: str, shift_to: date | None, xml: bool) -> None:
    """Send XML documents to a running emulator."""
    from isem_emulator.client import Client

    documents = [read_bytes(path) for path in files]
    accepted = True
    with Client(url, validate=False) as client:
        for path, document in zip(files, documents, strict=True):
            try:
                response = client.send(shifted(document, shift_to) if shift_to else document)
            except InvalidDocumentError as error:
                click.echo(f"{path}: not sent", err=xml)
                _show(error.findings, err=xml)
                accepted = False
                continue
            accepted &= response.success
            if xml:
                click.echo(response.xml)
            else:
                _summarise(path, response)
    sys.exit(0 if accepted else 1)


def _summarise(path: Path, response: Response) -> None:
    click.echo(f"{path}: {response.validation} (transaction {response.transaction_id})")
    below = sum(len(result.findings) for result in response.results)
    _show(response.findings[: len(response.findings) - below])
    for result in response.results:
        click.echo(f"  {result.element} {result.resource_name or ''}: {result.validation}")
        _show(result.findings, indent=4)
    if response.data:
        click.echo(f"  found {len(response.data)}; --xml shows the data")


def _show(findings: tuple[Finding, ...], indent: int = 2, err: bool = False) -> None:
    for finding in findings:
        click.echo(f"{' ' * indent}{finding.severity} {finding.code}: {finding.message}", err=err)
