"""Runs the examples of each page, top to bottom, in a folder that holds a copy of samples/.

sh        Each command exits 0, or as a `# exits N` at its end says.
console   `$ command`, then its output, in which `...` matches anything. It does not exit 2.
python    It runs; under pytest if it defines tests.
xml, toml, json   It parses, and a whole document conforms to our schema.

`<!-- file: NAME -->` above a block saves it first, and `<!-- not run: why -->` skips it.
`isem serve` starts on a free loopback port, which 127.0.0.1:8080 and the default --url then mean.
Until then they mean the demo market at 2027-01-13T10:00:00Z.

Every link to a file of the project, or to a heading in one, must lead somewhere.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from functools import cache
from glob import glob
from textwrap import dedent
from typing import NamedTuple

import click
import pytest
from click.testing import CliRunner
from support import NOW, ROOT, SAMPLES

from isem_emulator import Emulator
from isem_emulator.cli import main
from isem_emulator.cli.options import DEFAULT_URL
from isem_emulator.documents.envelopes import REQUEST_TYPES
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.schema import our_schema

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Contributors' examples need a clone, so only their links are checked.
LINKING_PAGES = [ROOT / "README.md", SAMPLES / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"((?:^ *<!--[^\n]*-->\n)*)^( *)```(\w*)\n(.*?)^\2```$", re.M | re.S)
ADDRESS = re.compile(r"(127\.0\.0\.1|localhost):8080")
SHELL_SYNTAX = re.compile(r"[|<>&;*$`(]")
RUN_ISEM = (
    "import json, sys; from isem_emulator.cli import main;"
    " main(sys.argv[2:], 'isem', default_map=json.loads(sys.argv[1]))"
)


class Block(NamedTuple):
    language: str
    text: str
    marks: dict


def blocks(markdown):
    return [
        Block(language, dedent(text), dict(re.findall(r"<!-- ([\w ]+): (.*?) -->", marks)))
        for marks, _, language, text in FENCE.findall(markdown)
    ]


def url_defaults(command, url):
    """A click default map that points every default --url at this address."""
    if isinstance(command, click.Group):
        context = click.Context(command)
        names = command.list_commands(context)
        return {name: url_defaults(command.get_command(context, name), url) for name in names}
    return {each.name: url for each in command.params if each.default == DEFAULT_URL}


def matches(expected, output):
    pattern = re.escape(expected.strip("\n")).replace(re.escape("...\n"), "(?:.*\n)?")
    shown = "\n".join(line.rstrip() for line in output.strip("\n").splitlines())
    return re.fullmatch(pattern.replace(re.escape("..."), ".*"), shown, re.S)


class Reader:
    """Does what a page says, as its reader would."""

    def __init__(self, folder, stack):
        self.folder, self.stack, self.names = folder, stack, {"__name__": "__main__"}
        self.emulator = stack.enter_context(Emulator(now=NOW))

    def follow(self, block):
        text = ADDRESS.sub(self.address, block.text)
        if name := block.marks.get("file"):
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text, "utf-8")
        if "not run" in block.marks:
            return
        match block.language:
            case "sh" | "bash":
                for line in block.text.replace("\\\n", "").splitlines():
                    if line.strip() and not line.startswith("#"):
                        self.command(line, (0,))
            case "console":
                self.console(block.text)
            case "python":
                self.python(text)
            case "xml":
                root = parse(text.encode())
                assert root.tag not in REQUEST_TYPES or not our_schema(root.tag).violations(root)
            case "toml":
                tomllib.loads(text)
            case "json":
                json.loads(text)

    def address(self, match):
        return f"{match[1]}:{self.emulator.url.rpartition(':')[2]}"

    def console(self, text):
        for session in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.M)[1:]:
            line, _, expected = session.partition("\n")
            output = self.command(line, (0, 1))
            if output is not None:
                assert matches(ADDRESS.sub(self.address, expected), output), f"$ {line}\n{output}"

    def command(self, line, statuses):
        """Its output; None for a server, which keeps running."""
        if stated := re.search(r"# exits (\d)", line):
            statuses = (int(stated[1]),)
        line = ADDRESS.sub(self.address, line)
        words = shlex.split(line, comments=True)
        if words[:2] == ["isem", "serve"]:
            return self.serve([word for word in words[2:] if word != "&"])
        defaults = url_defaults(main, self.emulator.url)
        if words[:2] == ["isem", "submit"]:
            words = [name for word in words for name in sorted(glob(word)) or [word]]
        if words[0] == "isem" and not SHELL_SYNTAX.search(" ".join(words)):
            # In this process, since starting Python would be most of the time.
            result = CliRunner().invoke(
                main, words[1:], catch_exceptions=False, prog_name="isem", default_map=defaults
            )
            status, output = result.exit_code, result.output
        else:
            isem = shlex.join([sys.executable, "-c", RUN_ISEM, json.dumps(defaults)])
            python = shlex.quote(sys.executable)
            functions = f'isem() {{ {isem} "$@"; }}; python() {{ {python} "$@"; }}'
            status, output = run("bash", "-o", "pipefail", "-c", f"{functions}\n{line}")
        assert status in statuses, f"$ {line}\n{output}"
        return output

    def serve(self, arguments):
        options = main.get_command(None, "serve").make_context("serve", arguments).params
        self.emulator.close()
        del options["log"]
        options |= {"host": "127.0.0.1", "port": 0}
        self.emulator = self.stack.enter_context(Emulator(**options))

    def python(self, text):
        if re.search(r"^def test_", text, re.M):
            (self.folder / "test_example.py").write_text(text, "utf-8")
            status, output = run(sys.executable, "-m", "pytest", "-q", "test_example.py")
            assert status == 0, output
        else:
            exec(compile(text, "<example>", "exec"), self.names)


def run(*command):
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=60,
    )
    return done.returncode, done.stdout


@pytest.fixture
def follow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "*")

    def follow(markdown):
        shutil.copytree(SAMPLES, tmp_path / "samples")
        with ExitStack() as stack:
            reader = Reader(tmp_path, stack)
            for block in blocks(markdown):
                reader.follow(block)

    return follow


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_the_examples_run(page, follow):
    markdown = page.read_text("utf-8")
    assert 2 * len(blocks(markdown)) == len(re.findall(r"^ *```", markdown, re.M))
    follow(markdown)


def test_a_build_that_sends_nothing_passes_every_step_of_the_ci_guide(follow, tmp_path):
    build, _ = (ROOT / "docs/ci.md").read_text("utf-8").split("## Repeat a build's traffic")
    before, after = build.split("isem submit samples/pn_submit.xml\n")
    follow(before + after)
    result = CliRunner().invoke(main, ["export", "--db", str(tmp_path / "market.db")])
    assert (result.exit_code, "no journal entries" in result.output) == (2, True)


@pytest.mark.parametrize(
    "markdown",
    [
        "```sh\nisem validate samples/pn_submit.xml --now 2030-01-01\n```",
        "```console\n$ isem validate samples/pn_submit.xml\n...\n2 files...\n```",
        "```python\nassert False\n```",
        "```xml\n<bids_offers><market/></bids_offers>\n```",
    ],
    ids=["status", "output", "python", "xml"],
)
def test_a_wrong_example_is_noticed(markdown, follow):
    with pytest.raises(AssertionError):
        follow(markdown)


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


@cache
def anchors(page):
    """The names that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def broken_links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@pytest.mark.parametrize("page", LINKING_PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_links_lead_somewhere(page):
    assert list(broken_links(page)) == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("## A `b`\n[1](#a-b) [2](page.md) [3](page.md#c) ![4](gone.png)", "utf-8")
    assert list(broken_links(page)) == ["page.md#c", "gone.png"]
