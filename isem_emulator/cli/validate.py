import click


@click.command()
def command() -> None:
    raise click.UsageError("not built yet")
