"""`isem reports`."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path, PureWindowsPath
from typing import get_args

import click

from isem_emulator.cli import asking, options
from isem_emulator.core.errors import RefusedError
from isem_emulator.core.files import write_bytes
from isem_emulator.core.spreadsheets import cell_text
from isem_emulator.market.reports import FileType, ReportFile, ReportItem

_SHOWN = ("trade_date", "report_name", "publish_time", "file_name")
_date = click.option("--date", "day", callback=options.day, metavar="DATE", help="The trade date.")


@click.group()
def command() -> None:
    """List and download a running emulator's reports."""


@command.command("list", epilog="Example: isem reports list --date 2027-01-12")
@click.argument("report_name", metavar="[REPORT]", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@_date
@asking.asker("reports")
def list_(
    report_name: str | None,
    as_json: bool,
    day: date | None,
    asker: asking.Asker,
) -> None:
    """List published reports: without --date, from 7 days back, and every supplied file."""
    with _refusal_shown(asker):
        items = asker.client.list_reports(report_name, day)
    if as_json:
        click.echo(json.dumps([vars(item) for item in items], default=cell_text, indent=2))
    elif items:
        click.echo("\n".join(_lines(items)))
    else:
        click.echo("No report is published for that.", err=True)


@command.command(
    epilog="Example: isem reports download PUB_DailyFinalPhysicalNotifications"
    " --date 2027-01-12 --format csv"
)
@click.argument("name", metavar="REPORT|FILE_NAME")
@click.option(
    "--format",
    "file_type",
    type=click.Choice(get_args(FileType), case_sensitive=False),
    help="By default that of --output's ending, or of the name's, or else XML.",
)
@click.option(
    "-o",
    "--output",
    default=".",
    type=click.Path(readable=False),
    metavar="PATH",
    help="A file, a folder, or - for standard output. By default the current folder.",
)
@_date
@asking.asker("reports")
def download(
    name: str,
    file_type: FileType | None,
    output: str,
    day: date | None,
    asker: asking.Asker,
) -> None:
    """Download a report: by its name and --date, or by a listed file name."""
    by_file = _type_of(name) is not None
    if not (by_file or day):
        raise click.UsageError(f"{name} does not end in .xml, .csv or .html, so it needs --date")
    with _refusal_shown(asker):
        file = asker.client.download_report(
            None if by_file else name,
            day,
            file_name=name if by_file else None,
            file_type=file_type or _type_of(output),
        )
    if output == "-":
        click.echo(file.content, nl=False)
    else:
        click.echo(_save(file, output))


@contextmanager
def _refusal_shown(asker: asking.Asker) -> Iterator[None]:
    try:
        yield
    except RefusedError as error:
        asker.show(error.findings)
        sys.exit(1)


def _lines(items: tuple[ReportItem, ...]) -> Iterator[str]:
    rows = [_SHOWN, *([cell_text(getattr(item, name)) for name in _SHOWN] for item in items)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def _type_of(name: str) -> FileType | None:
    types: tuple[FileType, ...] = get_args(FileType)
    return next((each for each in types if name.upper().endswith(f".{each}")), None)


def _save(file: ReportFile, output: str) -> Path:
    path = Path(output)
    if path.is_dir() or output.endswith(("/", "\\")):
        # The server chose the name, so only its last part is used, by either system's rules.
        path /= PureWindowsPath(file.file_name).name
    return write_bytes(path, file.content)
