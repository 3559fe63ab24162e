"""Writes the manual's generated pages. `make docs` runs it.

It is here because only this layer may import both the commands and the emulator."""

import json
from importlib import import_module
from urllib.request import ProxyHandler, build_opener

from isem_emulator.cli import main
from isem_emulator.core.resources import SAMPLES
from isem_emulator.emulator import Emulator
from isem_emulator.tools.reference import calls, commands, lists, python, reports, settings


def pages() -> dict[str, str]:
    """Gives the text of each page, under its file's name."""
    direct = build_opener(ProxyHandler({}))
    with Emulator() as emulator, direct.open(f"{emulator.url}/_isem/openapi.json") as reply:
        described = json.load(reply)
    package = import_module("isem_emulator")
    public = {name: getattr(package, name) for name in package.__all__}
    return {
        "commands.md": commands.markdown(main),
        "control-api.md": calls.markdown(described),
        "headings.md": lists.headings(),
        "python-names.md": python.markdown(public),
        "report-list.md": reports.markdown(),
        "rules-by-table.md": lists.rules_by_table(),
        "settings.md": settings.markdown(),
    }


if __name__ == "__main__":
    for name, text in pages().items():
        (SAMPLES.parent / "docs" / name).write_bytes(text.encode())
