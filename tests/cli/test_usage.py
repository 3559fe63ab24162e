"""What holds for every command: mistakes end in one line, and a shell can complete it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner
from tool_support import isem

from isem_emulator.cli import main


def commands(command=main, words=()):
    yield words, command
    if isinstance(command, click.Group):
        for name in command.list_commands(None):
            yield from commands(command.get_command(None, name), (*words, name))


def mistakes(command):
    yield ["--no-such-option"]
    if isinstance(command, click.Group):
        yield ["no-such-command"]
    elif any(each.required for each in command.params):
        yield []
    for option in command.params:
        if isinstance(option, click.Option):
            name = option.opts[-1]
            yield [f"{name}=1"] if option.is_flag else [name]
            if isinstance(option.type, click.Choice | click.IntRange):
                yield [name, "two\nlines"]


def test_any_mistaken_option_of_any_command_ends_in_one_line():
    lines = [(*words, *wrong) for words, command in commands() for wrong in mistakes(command)]
    assert len(lines) > 200
    for line in lines:
        done = isem(*line)
        assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1), line
        assert done.stderr.startswith("Error: ")


def test_a_group_alone_still_shows_its_commands():
    assert ("submit" in isem().output, "journal" in isem("operator").output) == (True, True)


def completions(line):
    place = str(line.count(" "))
    env = {"_ISEM_COMPLETE": "bash_complete", "COMP_WORDS": line, "COMP_CWORD": place}
    done = CliRunner().invoke(main, env=env, prog_name="isem", catch_exceptions=False)
    return done.output.split()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("isem operator fault drop_", ["plain,drop_after_commit"]),
        ("isem query pn --date nonsense --fo", ["plain,--format"]),
        ("isem serve --db ma", ["file,ma"]),
        ("isem submit sam", ["file,sam"]),
    ],
)
def test_completion(line, expected):
    assert completions(line) == expected


def test_every_command_completes_its_options():
    for words, _ in commands():
        assert "plain,--help" in completions(" ".join(["isem", *words, "--"])), words


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_the_manuals_line_makes_bash_complete():
    script = """eval "$(_ISEM_COMPLETE=bash_source isem)"
        COMP_WORDS=(isem operator jo); COMP_CWORD=2; _isem_completion isem; echo $COMPREPLY"""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(["bash", "-c", script], env={"PATH": path}, capture_output=True)
    assert done.stdout == b"journal\n", done.stderr
