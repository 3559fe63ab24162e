"""Plans what will be run, and moves it to other dates. Every file is read before any is sent."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import astuple, replace

from isem_emulator.assembly.config_file import load_settings
from isem_emulator.assembly.loading import load_setup
from isem_emulator.assembly.registry_file import DOCUMENT_KEYS, is_document, load_registry
from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import FilePath, Source, decode, read_bytes
from isem_emulator.core.toml_files import read_toml
from isem_emulator.documents import dialects, shifting, writing
from isem_emulator.documents.att_info import RequestAttInfo, request_element
from isem_emulator.documents.dialects.dialect import Dialect, in_our_words
from isem_emulator.documents.envelopes import enveloped
from isem_emulator.documents.parsing import serialise
from isem_emulator.tools.replay.scenario import Step, Table, read_scenario
from isem_emulator.tools.validation.contents import (
    files_in,
    is_request,
    is_upload,
    is_xml,
    nothing_in,
    request_in,
)

_HAS_STEPS = re.compile(r"^\s*(\[\[?\s*steps?\s*]|steps\s*=)", re.MULTILINE | re.IGNORECASE)
# A technical offer belongs to no date, but its header needs one.
_ANY_DATE = date(2000, 1, 1)


class Action(NamedTuple):
    """A step, with the content of the files that it names."""

    step: Step
    document: bytes = b""
    response: bytes | None = None


class Plan(NamedTuple):
    """What runs in one market."""

    name: str
    actions: list[Action]
    now: datetime | None = None
    registry: Table | None = None
    config: Table | None = None
    # The files that a scenario names.
    uses: frozenset[Path] = frozenset()
    dialect: Dialect | None = None


def plans_for(paths: Iterable[FilePath], dialect: Dialect | None = None) -> list[Plan]:
    """Each scenario has a market of its own. Documents that follow one another share one."""
    items = [item for path in paths for item in _items(Path(path), dialect)]
    plans: list[Plan] = []
    for is_plan, group in groupby(items, lambda item: isinstance(item, Plan)):
        members = list(group)
        plans += [each for each in members if isinstance(each, Plan)]
        if not is_plan:
            plans.append(Plan("documents", [each for each in members if isinstance(each, Action)]))
    return [plan._replace(dialect=plan.dialect or dialect) for plan in plans]


def registry_table(
    source: Source, config: Source = None, dialect: Dialect | None = None
) -> Table | None:
    """With the units' documents as text, since a server opens no file for its callers."""
    if (table := _table(source)) is None:
        return None
    registry = load_registry(
        source, load_setup(config=config, demo=False)._replace(dialect=dialect)
    )

    def text(unit: Table, key: str, value: object) -> str:
        name = next(each for word, each in unit.items() if word.lower() == "name")
        on, offer, technical = astuple(registry.defaults[name])
        # Only this unit's part, because one file may hold a whole fleet.
        sent = [offer if key == "standing_data" else technical]
        on, participant = on if offer else _ANY_DATE, registry.units[name].participant
        return serialise(writing.request("market_submit", on, participant, "-", sent)).decode()

    return _with_documents(table, text)


def _with_documents(registry: Table, change: Callable[[Table, str, Any], object]) -> Table:
    """A copy in which `change` has replaced each unit's standing_data and technical_offer."""

    def changed(unit: Table) -> Table:
        keys = (key for key in unit if key.lower() in DOCUMENT_KEYS and unit[key] is not None)
        return {**unit, **{key: change(unit, key.lower(), unit[key]) for key in keys}}

    return {
        key: [changed(dict(each)) if isinstance(each, Mapping) else each for each in value]
        if key.lower() == "units" and isinstance(value, list | tuple)
        else value
        for key, value in registry.items()
    }


def _located(registry: Table, folder: Path) -> tuple[Table, list[Path]]:
    """The registry with a Path for each file that it names, and those files."""
    files: list[Path] = []

    def path(unit: Table, key: str, value: object) -> object:
        if not (isinstance(value, str) and value) or is_document(value):
            return value
        files.append(folder / value.replace("\\", "/"))
        return files[-1]

    return _with_documents(registry, path), files


def config_table(source: Source) -> Table | None:
    load_settings(source)
    return _table(source)


def _table(source: Source) -> Table | None:
    if source is None:
        return None
    return dict(source) if isinstance(source, Mapping) else read_toml(source, Table)


def _items(path: Path, dialect: Dialect | None) -> Iterator[Plan | Action]:
    if not path.is_dir():
        # Once, since it may be a pipe.
        data = read_bytes(path)
        named_toml = path.suffix.lower() == ".toml" and not is_upload(data)
        yield _scenario(path, dialect) if named_toml or _has_steps(data) else _sending(path, data)
        return
    files = list(files_in(path))
    toml = (each for each in files if each.suffix.lower() == ".toml")
    scenarios = {each: _scenario(each, dialect) for each in toml if _has_steps(read_bytes(each))}
    used = {file for plan in scenarios.values() for file in plan.uses}
    rest = (each for each in files if each not in scenarios and each.resolve() not in used)
    dialect = dialect or next((each.dialect for each in scenarios.values() if each.dialect), None)
    documents = [each for each in rest if is_request(each, dialect)]
    if not (documents or scenarios):
        raise nothing_in(path, "scenarios, documents or upload files")
    yield from (_sending(each, read_bytes(each)) for each in documents)
    yield from scenarios.values()


def _sending(path: Path, data: bytes) -> Action:
    return Action(Step(send=str(path)), data)


def _has_steps(data: bytes) -> bool:
    return not is_xml(data) and bool(_HAS_STEPS.search(decode(data)))


def _scenario(path: Path, dialect: Dialect | None) -> Plan:
    scenario, steps = read_scenario(path)
    folder = path.parent
    registry, config = (
        folder / each if isinstance(each, str) else each
        for each in (scenario.registry, scenario.config)
    )
    files: list[Path] = []
    try:
        if isinstance(registry, Path):
            files = _located(read_toml(registry, Table), registry.parent)[1]
        elif registry:
            registry, files = _located(registry, folder)
        actions = [_action(step, folder) for step in steps]
        if scenario.dialect:
            dialect = dialects.loading.load_dialect(folder / scenario.dialect)
        tables = registry_table(registry, config, dialect), config_table(config)
    except (SetupError, ValueError) as error:
        raise SetupError(f"{path}: {error}") from None
    named = (name for step in steps for name in (step.send, step.response) if name)
    uses = frozenset(each.resolve() for each in (*files, *(folder / name for name in named)))
    return Plan(str(path), actions, scenario.now, *tables, uses, dialect)


def _action(step: Step, folder: Path) -> Action:
    document = _content(step.send, step.document, folder) or step.document_base64
    return Action(step, document or b"", _content(step.response, step.response_text, folder))


def _content(file: str | None, text: str | None, folder: Path) -> bytes | None:
    if file is not None:
        return read_bytes(folder / file)
    return None if text is None else text.encode()


def redated(plan: Plan, to: date) -> Plan:
    """Moves the plan's earliest trading date to `to`. All else keeps its distance from that."""
    earliest = min(trading_dates(plan), default=to)
    if not (by := to - earliest):
        return plan
    actions = [_moved_action(each, by, plan.dialect) for each in plan.actions]
    return plan._replace(now=_instant(plan.now, by), actions=actions)


def trading_dates(plan: Plan) -> Iterator[date]:
    for action in plan.actions:
        with suppress(InvalidDocumentError):
            root = request_in(action.document).root
            if root is not None and (
                found := shifting.trading_date_in(in_our_words(root, plan.dialect))
            ):
                yield found


def _moved_action(action: Action, by: timedelta, dialect: Dialect | None) -> Action:
    step, document, response = action
    contains, lacks = (
        texts and tuple(shifting.shifted_text(text, by) for text in texts)
        for texts in (step.contains, step.lacks)
    )
    step = replace(step, clock=_instant(step.clock, by), contains=contains, lacks=lacks)
    if response:
        response = shifting.shifted_text(decode(response), by).encode()
    # What cannot be read goes as it is, for the market to say why.
    with suppress(InvalidDocumentError):
        document = _document(document, by, dialect)
    return Action(step, document, response)


def _document(data: bytes, by: timedelta, dialect: Dialect | None) -> bytes:
    request = request_in(data)
    moved = shifting.shifted_by(request.body, by, dialect)
    if request.request_type is None:
        return moved
    info = RequestAttInfo(request.request_type, moved, echo_data=request.echo_data)
    return serialise(enveloped(request_element(info, None)))


def _instant(instant: datetime | None, by: timedelta) -> datetime | None:
    return instant and as_instant(shifting.shifted_instant(as_instant(instant), by))
