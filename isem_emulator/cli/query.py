"""`isem query`."""

import sys
from dataclasses import fields
from datetime import date
from typing import Any, get_args

import click

from isem_emulator.cli import asking, options
from isem_emulator.core.spreadsheets import csv_text
from isem_emulator.market import queries
from isem_emulator.market.offers import DayType
from isem_emulator.market.technical import Status
from isem_emulator.tools.importing.listing import aligned, data_rows

_KINDS: dict[str, type[queries.Query]] = {
    "pn": queries.PnQuery,
    "gen-offer": queries.GenOfferQuery,
    "demand-offer": queries.DemandOfferQuery,
    "gen-technical-offer": queries.GenTechnicalOfferQuery,
    "demand-technical-offer": queries.DemandTechnicalOfferQuery,
    "technical-offer-choice": queries.TechnicalOfferChoiceQuery,
}
_FLAGS = {
    "standing_flag": "--standing",
    "day_type": "--day-type",
    "status": "--status",
    "set_number": "--set",
}


def _choice(*values: str) -> click.Choice[str]:
    return click.Choice(values, case_sensitive=False)


@click.command(
    epilog=f"\b\nKIND is one of:\n  {', '.join(list(_KINDS)[:3])},\n  {', '.join(list(_KINDS)[3:])}"
    "\n\nExample: isem query pn --date 2027-01-15 --unit GU_900001 --format csv"
)
@click.argument("kind", metavar="KIND", type=_choice(*_KINDS))
@click.option(
    "--date", "on", required=True, callback=options.day, metavar="DATE", help="The trading date."
)
@click.option(
    "--unit", "units", multiple=True, metavar="NAME", help="Only this unit; may be repeated."
)
@click.option("--standing", "standing_flag", is_flag=True, help="Offers: the standing data.")
@click.option(
    "--day-type", type=_choice(*get_args(DayType)), help="Offers: the standing data of this type."
)
@click.option(
    "--status", type=_choice(*get_args(Status)), help="Technical offers: approved, unless given."
)
@click.option(
    "--set", "set_number", type=int, metavar="NUMBER", help="Technical offers and choices: one set."
)
@click.option(
    "--format",
    "form",
    type=_choice("table", "xml", "csv"),
    default="table",
    show_default=True,
    help="xml is the market's response; csv can be imported again.",
)
@asking.asker("trading")
def command(
    kind: str, on: date, units: tuple[str, ...], form: str, asker: asking.Asker, **filters: Any
) -> None:
    """Ask a running emulator what it holds for a participant's units."""
    asked = [_query(kind, unit, filters) for unit in dict.fromkeys(units) or [None]]
    response = asker.client.market_query(on, *asked)
    rows = data_rows(asked[0], asker.participant_name, on, response.data)
    if form == "xml":
        click.echo(response.xml)
    elif form == "csv" and (response.success or response.data):
        click.echo(csv_text(rows).encode(), nl=False)
    elif response.data:
        click.echo(aligned(rows), nl=False)
    asker.show(response.findings, response.transaction_id)
    sys.exit(0 if response.success else 1)


def _query(kind: str, unit: str | None, filters: dict[str, Any]) -> queries.Query:
    taken = {field.name for field in fields(_KINDS[kind])}
    given = {
        name: value for name, value in filters.items() if value is not None and value is not False
    }
    if unfit := [_FLAGS[name] for name in given if name not in taken]:
        raise click.UsageError(f"{unfit[0]} does not apply to {kind}")
    if "day_type" in given:
        given["standing_flag"] = True
    if "status" in taken:
        given.setdefault("status", "APPROVED")
    return _KINDS[kind](resource_name=unit, **given)
