"""`isem validate`."""

import sys
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import click

from isem_emulator.cli import options
from isem_emulator.core.files import read_bytes, write_bytes
from isem_emulator.tools.validation import formats
from isem_emulator.tools.validation.checking import Validator

_COLOURS = {"error": "red", "warning": "yellow", "information": "cyan"}


@click.command(epilog="Example: isem validate samples/pn_submit.xml --now 2027-01-15T12:00:00Z")
@click.argument("files", metavar="FILE...", nargs=-1, type=options.PATH)
@options.registry
@options.now
@options.config
@options.schema
@options.dialect
@click.option("--schema-only", is_flag=True, help="Stop before the business rules.")
@click.option("--cross-check", is_flag=True, help="Validate with xmlschema as well as lxml.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "junit"]),
    default="text",
    show_default=True,
    help="How to print the findings.",
)
@click.option("--junit", type=options.PATH, metavar="FILE", help="Write JUnit XML there as well.")
def command(
    files: tuple[Path, ...],
    registry: Path | None,
    now: datetime | None,
    config: Path | None,
    schema: Path | None,
    dialect: Path | None,
    schema_only: bool,
    cross_check: bool,
    form: str,
    junit: Path | None,
) -> None:
    """Check files against the schema and the rules, with no server.

    A FILE is a document, a SOAP envelope, an AESO or IESO upload, a folder of them, or - for
    standard input.
    """
    if not files and sys.stdin.isatty():
        raise click.UsageError("name a file or folder, or pipe a document in")
    if junit and junit.resolve() in {path.resolve() for path in files}:
        raise click.UsageError("--junit would overwrite a file that is being checked")
    validator = Validator(registry, config, now, schema, schema_only, cross_check, dialect)
    checked = [
        formats.Checked(name, validator.check(data))
        for path in files or (Path("-"),)
        for name, data in _read(path, validator)
    ]
    if form == "text":
        _print(checked)
    else:
        click.echo((formats.as_json if form == "json" else formats.as_junit)(checked), nl=False)
    if junit:
        write_bytes(junit, formats.as_junit(checked))
    sys.exit(0 if all(result.success for _, result in checked) else 1)


def _read(path: Path, validator: Validator) -> Iterator[tuple[str, bytes]]:
    if str(path) == "-":
        yield "<stdin>", sys.stdin.buffer.read()
    elif path.is_dir():
        from isem_emulator.tools.validation.contents import files_in, is_request, nothing_in

        found = [each for each in files_in(path) if is_request(each, validator.dialect)]
        if not found:
            raise nothing_in(path, "documents or upload files")
        yield from ((str(each), read_bytes(each)) for each in found)
    else:
        yield str(path), read_bytes(path)


def _print(checked: list[formats.Checked]) -> None:
    lines = [line for each in checked for line in formats.finding_lines(each, _painted)]
    click.echo("\n".join([*lines, *formats.note_lines(checked), formats.summary(checked)]))


def _painted(severity: str) -> str:
    return click.style(str(severity), fg=_COLOURS[severity], bold=True)
