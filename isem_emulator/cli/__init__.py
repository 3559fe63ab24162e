"""The `isem` command. Exit status: 0 accepted or as expected, 1 refused, 2 could not run."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from isem_emulator.cli.output import safe_output
from isem_emulator.core.errors import IsemError

# Each command's module, imported only when it runs.
_COMMANDS = {
    "adopt": "adopt",
    "serve": "serve",
    "submit": "submit",
    "query": "query",
    "operator": "operator",
    "validate": "validate",
    "replay": "replay",
    "export": "export",
    "samples": "samples",
    "import": "import_",
    "registry": "registry",
    "reports": "reports",
    "rules": "rules",
    "certs": "certs",
}


class _CouldNotRunError(click.ClickException):
    exit_code = 2


@contextmanager
def _one_line() -> Iterator[None]:
    """Whatever keeps a command from running is told in one line, without click's usage text."""
    try:
        yield
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        raise _CouldNotRunError(" ".join(error.format_message().split())) from None
    except IsemError as error:
        raise _CouldNotRunError(" ".join(str(error).splitlines())) from None


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        with safe_output():
            return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{_COMMANDS[cmd_name]}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _one_line():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _one_line():
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="isem-emulator")
def main() -> None:
    """A local stand-in for the Type 3 interface of the I-SEM Balancing Market."""
