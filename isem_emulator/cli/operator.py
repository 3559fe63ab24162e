"""`isem operator`."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from datetime import date, datetime
from functools import wraps
from pathlib import Path
from typing import Any, get_args
from urllib.parse import quote

import click

from isem_emulator.assembly.journal_json import entry_of
from isem_emulator.assembly.journal_text import entry_lines
from isem_emulator.cli import options
from isem_emulator.cli.control import OperatorSide
from isem_emulator.core.clock import duration
from isem_emulator.core.errors import OperatorError
from isem_emulator.core.files import read_bytes
from isem_emulator.engine.planned_faults import FaultKind

_VERDICTS = ("PASSED", "WARNING", "PASSED_PARTIAL", "FAILED", "FAULT")
_DECISION_HELP = """{} what waits for the operator. With no PATH, list what waits.

PATH is as listed, such as technical-offers/GU_900001/2."""


@click.group()
def command() -> None:
    """Be the market operator of a running emulator: its clock, faults, journal and decisions."""


def _connected(function: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that reach the server. The command gets them as `side`."""

    @options.url
    @options.token
    @options.credentials
    @wraps(function)
    def with_side(url: str, credentials: options.Credentials, **rest: Any) -> None:
        with closing(OperatorSide(url, credentials)) as side:
            try:
                function(side=side, **rest)
            except OperatorError as error:
                click.echo(f"Refused: {error}", err=True)
                sys.exit(1)

    return with_side


def _seconds(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else duration(text).total_seconds()
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a time like 1h30m, or seconds") from None


@command.command(epilog="Example: isem operator clock --advance 30m")
@click.argument("now", metavar="[INSTANT]", required=False, callback=options.instant)
@click.option("--advance", callback=_seconds, metavar="TIME", help="Move it on, as by 1h30m.")
@click.option("--freeze/--run", "frozen", default=None, help="Stop it, or let it run on.")
@_connected
def clock(
    side: OperatorSide, now: datetime | None, advance: float | None, frozen: bool | None
) -> None:
    """Show the market clock, or freeze it at an INSTANT such as 2027-01-13T10:00:00Z."""
    if now and advance is not None:
        raise click.UsageError("give an INSTANT or --advance, not both")
    # First, so that a step that is too long changes nothing.
    if advance is not None:
        side.call("POST", "clock/advance", {"seconds": advance})
    if now or frozen is not None:
        side.call("PUT", "clock", {"now": now, "frozen": frozen})
    click.echo(_time(side.call("GET", "clock")))


def _pairs(ctx: click.Context, param: click.Parameter, texts: Iterable[str]) -> object:
    if mistakes := [text for text in texts if "=" not in text]:
        raise click.BadParameter(f"{mistakes[0]!r} is not NAME=TEXT")
    return dict(text.split("=", 1) for text in texts) or None


@command.command(
    epilog=f"\b\nKIND is one of:\n  {', '.join(get_args(FaultKind))}"
    "\n\nExample: isem operator fault http --status 503 --times 2"
)
@click.argument("kind", metavar="[KIND]", required=False, type=click.Choice(get_args(FaultKind)))
@click.option("--times", type=int, help="How many requests it strikes: 1 unless given.")
@click.option("--participant", metavar="NAME", help="Strike only this participant's requests.")
@click.option("--transaction", metavar="ELEMENT", help="Strike only requests that hold this.")
@click.option("--seconds", type=click.FloatRange(0, 600, min_open=True), help="delay: how long.")
@click.option("--status", type=int, help="http: the HTTP status.")
@click.option("--message", help="soap_fault: the Fault's text.")
@click.option("--code", metavar="CODE", help="rule: the rule whose error is given.")
@click.option(
    "--value",
    "values",
    multiple=True,
    callback=_pairs,
    metavar="NAME=TEXT",
    help="rule: fills a placeholder of its message; may be repeated.",
)
@click.option("--clear", is_flag=True, help="Remove all planned faults.")
@_connected
def fault(side: OperatorSide, clear: bool, **planned: Any) -> None:
    """Plan a fault for the next SOAP requests. With no KIND, list the planned ones."""
    given = _any_given(planned, clear=clear)
    if given and not planned["kind"]:
        raise click.UsageError(f"give the fault's KIND: one of {', '.join(get_args(FaultKind))}")
    if given:
        faults = side.call("POST", "faults", planned)["faults"]
    else:
        faults = side.call("DELETE" if clear else "GET", "faults")["faults"]
    _list((f"{each.pop('kind')}  {_words(each)}" for each in faults), "No fault is planned.")
    if name := planned["participant"]:
        known = [each["name"] for each in side.call("GET", "registry")["participants"]]
        if name not in known:
            click.echo(f"warning: the registry has no participant {name}", err=True)


@command.command(epilog="Example: isem operator journal --validation FAILED")
@click.argument("number", metavar="[ID]", required=False, type=click.IntRange(0))
@click.option("--participant", "participant_name", metavar="NAME", help="Only this one's.")
@click.option(
    "--date", "trading_date", callback=options.day, metavar="DATE", help="Only this trading date."
)
@click.option("--kind", metavar="KIND", help="Only this kind, such as market_submit or decision.")
@click.option(
    "--validation", type=click.Choice(_VERDICTS, case_sensitive=False), help="Only this verdict."
)
@click.option("--search", metavar="WORDS", help="Only entries with these names, codes or ids.")
@click.option(
    "--limit", type=click.IntRange(1), default=20, show_default=True, help="So many of the newest."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, newest first.")
@_connected
def journal(
    side: OperatorSide, number: int | None, limit: int, as_json: bool, **filters: str | date | None
) -> None:
    """List the newest journal entries with their findings, or show the entry ID whole."""
    if number is not None:
        if any(filters.values()):
            raise click.UsageError("give an ID or filters, not both")
        entry = side.call("GET", f"transactions/{number}")
        bodies = (
            f"\nThe {part}:\n{entry[part]}" for part in ("request", "response") if entry[part]
        )
        lines = [*entry_lines(entry_of(entry), None), *bodies]
        click.echo(json.dumps(entry, indent=2) if as_json else "\n".join(lines))
        return
    entries: list[Any] = []
    before = None
    while len(entries) < limit:
        size = min(limit - len(entries), 1000)
        page = side.call("GET", "transactions", limit=size, before=before, **filters)
        entries += page["transactions"]
        if not (before := page["before"]):
            break
    if as_json:
        click.echo(json.dumps(entries, indent=2))
        return
    if before:
        click.echo("There are older entries; a higher --limit shows them.", err=True)
    listed = (line for each in reversed(entries) for line in entry_lines(entry_of(each)))
    _list(listed, "No journal entry matches." if any(filters.values()) else "The journal is empty.")


def _add_decision(verb: str) -> None:
    @command.command(verb, help=_DECISION_HELP.format(verb.capitalize()))
    @click.argument("path", metavar="[PATH]", required=False)
    @_connected
    def decide(side: OperatorSide, path: str | None) -> None:
        waiting = dict(_waiting(side))
        if path is None:
            lines = (f"{each}  received {at}" for each, at in waiting.items())
            _list(lines, "Nothing waits for a decision.")
        elif known := next((each for each in waiting if each.lower() == path.lower()), None):
            click.echo(f"{known}: {side.call('POST', f'{quote(known)}/{verb}')['status']}")
        else:
            raise OperatorError(f"{path} does not wait; `isem operator {verb}` lists what does")


_add_decision("approve")
_add_decision("reject")


def _waiting(side: OperatorSide) -> Iterator[tuple[str, str]]:
    """The path of each decision that is to be taken, and when its subject was received."""
    for listing, keys in (
        ("technical-offers", ("resource_name", "set_number")),
        ("registrations", ("participant_name", "dataset", "user_name")),
        ("ieso/pending", ()),
    ):
        for each in side.call("GET", listing)["pending"]:
            parts = (str(each[key]) for key in keys if each[key] is not None)
            yield each.get("path") or "/".join([listing, *parts]), each["received_at"]


@command.command()
@_connected
def reset(side: OperatorSide) -> None:
    """Remove all data, the journal and planned faults, and restore the first clock."""
    click.echo(f"The market is reset. Its clock: {_time(side.call('POST', 'reset'))}")


@command.command(
    epilog="Example: isem operator system --start 2027-01-15T17:30Z --end 2027-01-15T18:00Z"
    " --imbalance-mwh 15"
)
@click.argument("report", metavar="[REPORT]", required=False, type=options.PATH)
@click.option("--start", callback=options.instant, metavar="INSTANT", help="On the 5-minute grid.")
@click.option("--end", callback=options.instant, metavar="INSTANT", help="On the 5-minute grid.")
@click.option(
    "--imbalance-mwh",
    callback=options.number,
    metavar="MWH",
    help="How short the system is in each 5 minutes; negative if it is long.",
)
@click.option("--price", callback=options.number, metavar="PRICE", help="Pin the price.")
@click.option(
    "--backup-price", callback=options.number, metavar="PRICE", help="For what no offer meets."
)
@click.option("--unit", metavar="NAME", help="Instruct this unit to --mw.")
@click.option("--mw", callback=options.number, metavar="MW", help="The instructed unit's level.")
@click.option(
    "--use",
    type=click.Choice(["imbalance"]),
    help="Take only the REPORT's volumes, so that held offers set the price.",
)
@click.option("--clear", is_flag=True, help="Remove all that was given.")
@_connected
def system(
    side: OperatorSide, report: Path | None, use: str | None, clear: bool, **stretch: Any
) -> None:
    """Give the system's imbalance, pin a price, instruct a unit, or load SEMO's price REPORT.

    With nothing to give, list what is in force."""
    if use and not report:
        raise click.UsageError("--use goes with a REPORT file")
    if not _any_given({"report": report, **stretch}, clear=clear):
        held = side.call("DELETE" if clear else "GET", "system")["system"]
        lines = (f"{each.pop('start')} to {each.pop('end')}  {_words(each)}" for each in held)
        _list(lines, "The system has been given no state.")
        return
    if report and _any_given(stretch):
        raise click.UsageError("a REPORT has its own times and figures, so it takes only --use")
    if not (report or (stretch["start"] and stretch["end"])):
        raise click.UsageError("give both --start and --end")
    stored = side.call("POST", "system", read_bytes(report) if report else stretch, use=use)
    click.echo("Stored from {start} to {end}; 5-minute periods: {periods}".format_map(stored))


def _any_given(values: Mapping[str, object], *, clear: bool = False) -> bool:
    given = any(value is not None for value in values.values())
    if given and clear:
        raise click.UsageError("--clear removes everything, so give it alone")
    return given


def _time(clock: Mapping[str, object]) -> str:
    return f"{clock['now']} ({'frozen' if clock['frozen'] else 'running'})"


def _words(values: Mapping[str, object]) -> str:
    given = ((key, value) for key, value in values.items() if value not in (None, {}))
    return " ".join(f"{key}={str(value).removesuffix('.0')}" for key, value in given)


def _list(lines: Iterable[str], otherwise: str) -> None:
    text = "\n".join(lines)
    click.echo(text or otherwise, err=not text)
