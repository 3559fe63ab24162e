"""`isem rules`."""

import click

from isem_emulator.core.errors import SetupError


@click.command(epilog="Example: isem rules COD004")
@click.argument("code", required=False)
@click.option("--markdown", is_flag=True, help="Print the whole catalogue as a Markdown page.")
def command(code: str | None, markdown: bool) -> None:
    """List the rules, or explain one with a passing and a failing example."""
    from isem_emulator.assembly import rule_pages
    from isem_emulator.assembly.catalogue import all_rules

    if markdown and code:
        raise SetupError("--markdown prints the whole catalogue, so it takes no CODE")
    rules = all_rules()
    if markdown:
        click.echo(rule_pages.markdown())
    elif code is None:
        for rule in rules.values():
            click.echo(f"{rule.code:<8}{rule.severity:<13}{rule.grade:<8}{rule.title}")
    elif code.upper() in rules:
        click.echo(rule_pages.explained(rules[code.upper()]))
    else:
        raise SetupError(f"there is no rule {code!r}; `isem rules` lists them")
