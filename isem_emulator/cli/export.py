"""`isem export`."""

from pathlib import Path

import click

from isem_emulator.cli import options
from isem_emulator.core.files import path_from
from isem_emulator.tools.importing.saving import write_files

_ID = click.IntRange(min=1)


@click.command(epilog="Example: isem export --db isem-emulator.db --first 12 --out bug.toml")
@options.url
@click.option("--db", type=options.PATH, metavar="FILE", help="Read this database, not a server.")
@click.option("--first", type=_ID, default=1, metavar="ID", help="Begin with this entry.")
@click.option("--last", type=_ID, metavar="ID", help="End with this entry.")
@click.option("--no-setup", is_flag=True, help="Leave out what changed the market before --first.")
@click.option("--out", type=options.PATH, metavar="FILE", help="Write here instead of printing.")
@click.option("--force", is_flag=True, help="Replace that file if it exists.")
@options.dialect
@options.token
@options.credentials
def command(
    url: str,
    db: Path | None,
    first: int,
    last: int | None,
    no_setup: bool,
    out: Path | None,
    force: bool,
    dialect: Path | None,
    credentials: options.Credentials,
) -> None:
    """Turn a stretch of the journal into a scenario for `isem replay`."""
    from isem_emulator.engine.journal import JournalEntry
    from isem_emulator.tools.replay import journals
    from isem_emulator.tools.replay.export import changed_the_market, export_scenario

    def wanted(entry: JournalEntry) -> bool:
        number = int(entry.transaction_id)
        if number < first:
            return not no_setup and changed_the_market(entry)
        return last is None or number <= last

    url_source = click.get_current_context().get_parameter_source("url")
    if db and url_source is click.core.ParameterSource.COMMANDLINE:
        raise click.UsageError("give --db or --url, not both")
    if db and out and out.resolve() == db.resolve():
        raise click.UsageError("--out would overwrite the database")
    if db:
        entries = journals.entries_in_file(db, wanted)
    else:
        with credentials.connection(url) as server:
            entries = journals.entries_at(server, wanted)
    earlier = [each for each in entries if int(each.transaction_id) < first]
    stretch = [each for each in entries if int(each.transaction_id) >= first]
    scenario = export_scenario(
        stretch, earlier=earlier, dialect=dialect and _as_seen_from(out, dialect)
    ).encode()
    if out is None:
        click.echo(scenario, nl=False)
    else:
        write_files(out.parent, {out.name: scenario}, overwrite=force)


def _as_seen_from(scenario: Path | None, dialect: Path) -> Path:
    """The path is relative where it can be, so that the two files also work on another machine."""
    return Path(path_from(scenario.parent, dialect)) if scenario else dialect.resolve()
