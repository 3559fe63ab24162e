"""Fixtures for users' tests. Nothing of the emulator is imported until a test asks for one."""

from collections.abc import Iterator, Mapping
from typing import Any

import pytest

import isem_emulator

# Each running emulator holds a port and some threads.
_MOST_KEPT = 8


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "isem(now=..., registry=..., config=..., ...): options of the isem fixture's Emulator",
    )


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
) -> "isem_emulator.Emulator":
    """A clean market on a live loopback URL, with its clock, operator's actions and journal."""
    options = dict(isem_options)
    for marker in reversed(list(request.node.iter_markers("isem"))):
        if marker.args:
            raise pytest.UsageError("the isem marker takes keywords, such as now=")
        options |= marker.kwargs
    now = options.pop("now", None)
    # Tests with the same options share a server, which is what makes a clean market quick.
    key = repr(sorted(options.items()))
    emulator = _isem_emulators.pop(key, None)
    if emulator is None or emulator._closed:
        # One that is kept may hold the port that this test names.
        room = 1 if options.get("port") else _MOST_KEPT
        while len(_isem_emulators) >= room:
            _isem_emulators.pop(next(iter(_isem_emulators))).close()
        emulator = isem_emulator.Emulator(**options)
    _isem_emulators[key] = emulator
    emulator._start_afresh(now)
    return emulator


@pytest.fixture
def isem_client(isem: "isem_emulator.Emulator") -> "isem_emulator.Client":
    """A client of the `isem` market, as the first user of its first participant."""
    return isem.client()
