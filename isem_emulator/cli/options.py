"""Options that several commands share."""

from datetime import date, datetime
from pathlib import Path

import click

from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import OperatorError
from isem_emulator.documents.values import read_date

DEFAULT_URL = "http://127.0.0.1:8080"
PATH = click.Path(path_type=Path, readable=False)


def instant(ctx: click.Context, param: click.Parameter, text: str | None) -> datetime | None:
    try:
        return None if text is None else as_instant(text)
    except OperatorError as error:
        raise click.BadParameter(str(error)) from None


def day(ctx: click.Context, param: click.Parameter, text: str | None) -> date | None:
    try:
        return None if text is None else read_date(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a date like 2027-01-15") from None


registry = click.option(
    "--registry", type=PATH, metavar="FILE", help="Participants, users and units, in TOML."
)
config = click.option(
    "--config", type=PATH, metavar="FILE", help="Settings and rule severities, in TOML."
)
schema = click.option(
    "--schema", type=PATH, metavar="FILE", help="Validate against this XSD instead of ours."
)
now = click.option(
    "--now",
    callback=instant,
    metavar="INSTANT",
    help="Freeze the market clock here, as in 2027-01-13T10:00:00Z.",
)
url = click.option(
    "--url", default=DEFAULT_URL, show_default=True, metavar="URL", help="The emulator's address."
)
shift_to = click.option(
    "--shift-to",
    callback=day,
    metavar="DATE",
    help="Re-date documents to this trading date, keeping their local clock times.",
)
