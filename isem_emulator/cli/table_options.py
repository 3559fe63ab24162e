"""The options that say what a table does not say itself."""

from collections.abc import Callable

import click

from isem_emulator.cli import options

_OPTIONS = (
    click.option(
        "--date",
        "trading_date",
        callback=options.day,
        metavar="DATE",
        help="The trading date to take, or that of a table with no dates.",
    ),
    click.option(
        "--participant",
        "participant_name",
        metavar="NAME",
        help="The participant to take, or that of a table that names none.",
    ),
    click.option(
        "--unit",
        "resource_name",
        metavar="NAME",
        help="The unit to take, or that of a table that names none.",
    ),
    click.option(
        "--times",
        type=click.Choice(["utc", "local"], case_sensitive=False),
        help="The zone of times that do not give their own. It matters in summer.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy"], case_sensitive=False),
        help="Whether 01/02/2027 is 1 February (dmy) or 2 January (mdy).",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"], case_sensitive=False),
        help="The decimal mark, where the numbers do not show it.",
    ),
)


def hints(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
