"""The page of commands, from click's description of them."""

from collections.abc import Iterator
from inspect import cleandoc

import click

from isem_emulator.tools.reference.markdown import code, one_line, page, table

_INTRODUCTION = """\
A command exits with 0 if everything was accepted or went as expected, with 1 if something was
refused, and with 2 if it could not run. `-h` or `--help` prints its help. An option on the command
line wins over its environment variable. [Configuration](configuration.md#shell-completion) shows
how to turn on shell completion."""


def markdown(main: click.Group) -> str:
    blocks = _command(click.Context(main, info_name="isem"))
    return page("Commands", "the commands' own help", [_INTRODUCTION, *blocks])


def _command(context: click.Context) -> Iterator[str]:
    command = context.command
    yield f"## {context.command_path}"
    yield f"```text\n{context.command_path} {' '.join(command.collect_usage_pieces(context))}\n```"
    yield from _paragraphs(command.help)
    options = (each for each in command.params if isinstance(each, click.Option))
    rows = [_option(each, context) for each in options if not each.hidden]
    yield table(["Option", "Meaning", "Default", "Environment variable"], rows)
    yield from _paragraphs(command.epilog)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            if child := command.get_command(context, name):
                yield from _command(click.Context(child, context, name))


def _paragraphs(text: str | None) -> Iterator[str]:
    for paragraph in cleandoc(text or "").split("\n\n"):
        # click keeps the lines of a paragraph that starts with \b.
        if paragraph.startswith("\b"):
            yield f"```text{paragraph[1:]}\n```"
        elif paragraph.startswith("Example: "):
            yield f"Example: `{one_line(paragraph.removeprefix('Example: '))}`"
        else:
            yield one_line(paragraph)


def _option(option: click.Option, context: click.Context) -> list[str]:
    names, _ = option.get_help_record(context) or ("", "")
    extra = option.get_help_extra(context)
    meaning = [option.help or ""]
    if "range" in extra:
        meaning.append(f"Its range is `{extra['range']}`.")
    if option.required:
        meaning.append("It is required.")
    default = [extra["default"]] if "default" in extra else []
    variables = [option.envvar] if isinstance(option.envvar, str) else option.envvar or ()
    return [f"`{names}`", " ".join(meaning), code(default), code(variables)]
