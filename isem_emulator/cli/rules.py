"""`isem rules`."""

import click

from isem_emulator.core.errors import SetupError

_EXAMPLES = """\b
Examples:
  isem rules COD004     explains one rule
  isem rules PN         lists the codes that start with PN
  isem rules price cap  lists the rules that mention both words
"""


@click.command(epilog=_EXAMPLES)
@click.argument("code", metavar="[CODE | PREFIX | WORDS...]", nargs=-1)
@click.option("--markdown", is_flag=True, help="Print the whole catalogue as a Markdown page.")
def command(code: tuple[str, ...], markdown: bool) -> None:
    """List or search the rules, or explain one with a passing and a failing example."""
    from isem_emulator.assembly import rule_pages
    from isem_emulator.assembly.catalogue import all_rules, find_rules

    if markdown and code:
        raise SetupError("--markdown prints the whole catalogue, so it takes no CODE")
    asked = " ".join(code)
    if markdown:
        click.echo(rule_pages.markdown())
    elif rule := all_rules().get(asked.upper()):
        click.echo(rule_pages.explained(rule))
    elif found := find_rules(code):
        click.echo("\n".join(rule_pages.listing(found)))
        if any(each.verbatim for each in found):
            # Standard output keeps to one line for each rule.
            click.echo(rule_pages.LEGEND, err=True)
    else:
        raise SetupError(f"no rule's code or text has {asked!r}; `isem rules` lists them")
