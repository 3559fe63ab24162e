"""Fixtures for users' tests. Nothing of the emulator is imported until a test asks for one."""

import warnings
from collections.abc import Generator, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pytest

import isem_emulator

# Each running emulator holds a port and some threads.
_MOST_KEPT = 8
# Not `db`: it is emptied, so it must be just where the test says.
_READ_FILES = ("registry", "config", "schema", "reports", "tls", "dialect")
_MARKET = pytest.StashKey["isem_emulator.Emulator"]()
_PASSED = pytest.StashKey[bool]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "isem(now=..., registry=..., config=..., ...): options of the isem fixture's Emulator",
    )


# The older kind of wrapper, since this module loads into whichever pytest a user has.
@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    outcome = yield
    emulator = item.stash.get(_MARKET, None)
    if emulator and not emulator._closed and not outcome.excinfo:
        report = outcome.get_result()
        item.stash[_PASSED] = report.passed
        if report.failed:
            report.sections.append(("isem journal", emulator._account()))


@pytest.fixture(scope="session")
def _isem_emulators() -> Iterator[dict[str, "isem_emulator.Emulator"]]:
    running: dict[str, isem_emulator.Emulator] = {}
    yield running
    for emulator in running.values():
        emulator.close()


@pytest.fixture
def isem_options() -> Mapping[str, Any]:
    """Override this to give `Emulator` options to every test of a module or folder."""
    return {}


@pytest.fixture
def isem(
    request: pytest.FixtureRequest,
    isem_options: Mapping[str, Any],
    _isem_emulators: dict[str, "isem_emulator.Emulator"],
) -> Iterator["isem_emulator.Emulator"]:
    """A clean market on a live loopback URL, with its clock, operator's actions and journal."""
    item, options = request.node, _options(request, isem_options)
    now = options.pop("now", None)
    emulator = item.stash[_MARKET] = _shared(_isem_emulators, options)
    emulator._start_afresh(now)
    yield emulator
    # A failure's report has listed them, and a skipped test was not meant to spend them.
    passed = item.stash.get(_PASSED, False) and not emulator._closed
    unspent = emulator._unspent_faults() if passed else []
    del item.stash[_MARKET]
    if options.get("db", ":memory:") != ":memory:":
        # Windows cannot delete a file that is open, nor its temporary folder.
        emulator.close()
    path, line, _ = item.reportinfo()
    for text in unspent:
        warnings.warn_explicit(text, pytest.PytestWarning, str(path), (line or 0) + 1)


@pytest.fixture
def isem_client(isem: "isem_emulator.Emulator") -> "isem_emulator.Client":
    """A client of the `isem` market, as the first user of its first participant."""
    return isem.client()


def _options(request: pytest.FixtureRequest, shared: Mapping[str, Any]) -> dict[str, Any]:
    options = dict(shared)
    for marker in reversed(list(request.node.iter_markers("isem"))):
        if marker.args:
            raise pytest.UsageError("the isem marker takes keywords, such as now=")
        options |= marker.kwargs
    for name in _READ_FILES:
        if isinstance(path := options.get(name), str | PathLike):
            places = Path(path).absolute(), request.path.parent / path
            options[name] = next((place for place in places if place.exists()), path)
    return options


def _shared(
    running: dict[str, "isem_emulator.Emulator"], options: Mapping[str, Any]
) -> "isem_emulator.Emulator":
    """Tests with the same options share a server, which is what makes a clean market quick."""
    key = repr(sorted(options.items()))
    emulator = running.pop(key, None)
    if emulator is None or emulator._closed:
        # One that is kept may hold the port that this test names.
        room = 1 if options.get("port") else _MOST_KEPT
        while len(running) >= room:
            running.pop(next(iter(running))).close()
        emulator = isem_emulator.Emulator(**options)
    running[key] = emulator
    return emulator
