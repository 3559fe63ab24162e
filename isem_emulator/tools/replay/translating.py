"""The samples and their scenarios in a toolkit's words."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import path_from, write_bytes
from isem_emulator.core.resources import SAMPLES
from isem_emulator.core.toml_files import read_toml
from isem_emulator.documents.dialects.dialect import Dialect
from isem_emulator.documents.envelopes import REQUEST_TYPES
from isem_emulator.documents.parsing import as_utf8, parse, serialise
from isem_emulator.documents.schema import our_schema
from isem_emulator.tools.replay.export import scenario_text
from isem_emulator.tools.replay.plans import plans_for
from isem_emulator.tools.replay.running import run_replay
from isem_emulator.tools.replay.scenario import Table
from isem_emulator.tools.validation.contents import is_response, is_xml

# The samples mean the same without this.
_DISPENSABLE = "/identifier"


class _NoCounterpartError(Exception):
    """A sample cannot be put into the toolkit's words. The message says why."""


def translated_samples(
    files: dict[Path, bytes], dialect: Dialect, folder: Path
) -> tuple[dict[Path, bytes], dict[Path, str]]:
    """The files that can be written in the dialect, and why each of the others cannot."""
    scenarios = {
        Path(plan.name).relative_to(SAMPLES): plan.uses
        for plan in plans_for([SAMPLES])
        if plan.name != "documents"
    }
    written, left_out = {}, {}
    for name, content in files.items():
        try:
            if name in scenarios:
                written[name] = _scenario(name, dialect, folder)
            else:
                written[name] = _document(content, dialect) if name.suffix == ".xml" else content
        except _NoCounterpartError as error:
            left_out[name] = str(error)
    for name, uses in scenarios.items():
        gone = (each for each in left_out if (SAMPLES / each).resolve() in uses)
        if name in written and (missing := next(gone, None)):
            left_out[name] = left_out[missing]
    left_out |= dict(_failing([n for n in scenarios if n not in left_out], written, dialect))
    # What only a scenario that is left out sends would otherwise be replayed on its own.
    for name in [each for each in scenarios if each in left_out]:
        used = (each.relative_to(SAMPLES.resolve()) for each in scenarios[name])
        own = (each for each in used if each.parent == name.parent)
        kept = {path for other, uses in scenarios.items() if other not in left_out for path in uses}
        left_out |= {each: left_out[name] for each in own if (SAMPLES / each).resolve() not in kept}
    return {name: each for name, each in written.items() if name not in left_out}, left_out


def _document(data: bytes, dialect: Dialect) -> bytes:
    try:
        ours = parse(data)
    except InvalidDocumentError:
        return data
    if ours.tag not in REQUEST_TYPES or not dialect.covers(str(ours.tag)):
        return data
    if our_schema(str(ours.tag)).violations(ours):
        raise _NoCounterpartError("it is about our own schema")
    if is_response(ours):
        return serialise(dialect.response(ours)) + b"\n"
    writing = dialect.written(ours)
    if writing is None:
        raise _NoCounterpartError("the toolkit has no such request")
    if lost := [each for each in writing.lost if _DISPENSABLE not in each]:
        raise _NoCounterpartError(f"the toolkit has no place for {lost[0]}")
    if broken := dialect.roots[str(writing.root.tag)].schema.violations(writing.root):
        problem = broken[0].message.partition(": ")[2].rpartition(" (line")[0]
        raise _NoCounterpartError(f"the toolkit's XSD refuses it: {problem}")
    return serialise(writing.root) + b"\n"


def _scenario(name: Path, dialect: Dialect, folder: Path) -> bytes:
    head = read_toml(SAMPLES / name, Table)
    steps = head.pop("steps")
    for step in steps:
        for key in ("document", "response_text"):
            if is_xml(data := as_utf8(step.get(key, ""))):
                step[key] = _document(data, dialect).decode()
    path = path_from((folder / name).parent, dialect.path)
    return scenario_text({**head, "dialect": path}, steps).encode()


def _failing(
    scenarios: list[Path], files: dict[Path, bytes], dialect: Dialect
) -> Iterator[tuple[Path, str]]:
    """Those that expect something for which the toolkit's responses have no place."""
    with TemporaryDirectory() as trial:
        for name, content in files.items():
            lines = (line for line in content.splitlines(True) if not line.startswith(b"dialect ="))
            (Path(trial) / name).parent.mkdir(parents=True, exist_ok=True)
            write_bytes(Path(trial) / name, b"".join(lines) if name in scenarios else content)
        for name in scenarios:
            try:
                failures = run_replay(Path(trial) / name, dialect=dialect.path).failures
            except SetupError as error:
                yield name, str(error).replace(trial + os.sep, "")
            else:
                yield from (
                    (name, f"step {each.number}: {each.problems[0]}") for each in failures[:1]
                )
