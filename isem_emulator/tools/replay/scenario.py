"""The scenario file."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from isem_emulator.core.clock import as_instant, duration
from isem_emulator.core.errors import OperatorError
from isem_emulator.core.shapes import convert_any_case
from isem_emulator.core.toml_files import read_toml
from isem_emulator.tools.replay import system_steps

Table = dict[str, Any]
Expected = Literal["accepted", "refused", "PASSED", "WARNING", "PASSED_PARTIAL", "FAILED"]
# Under /_isem/, which it cannot leave.
ControlPath = Annotated[str, Meta(pattern=r"^\w[^/?#\\]*(/\w[^/?#\\]*)*(\?[^#]*)?\Z")]

_SENDING = ("expect", "codes", "contains", "lacks", "response", "response_text")
# Each action, and what may be expected of it.
_ACTIONS = {
    "send": _SENDING,
    "document": _SENDING,
    "document_base64": _SENDING,
    "clock": (),
    "advance": (),
    "approve": ("expect",),
    "reject": ("expect",),
    "system": (),
    "get": ("expect", "has", "contains", "lacks"),
}


class Step(Struct, frozen=True, forbid_unknown_fields=True):
    name: str = ""
    send: str | None = None
    document: str | None = None
    document_base64: bytes | None = None
    clock: datetime | None = None
    advance: Annotated[int, Meta(ge=0)] | str | None = None
    approve: ControlPath | None = None
    reject: ControlPath | None = None
    get: ControlPath | None = None
    system: Table | Literal["clear"] | None = None
    expect: Expected | None = None
    codes: tuple[str, ...] | None = None
    contains: tuple[str, ...] | None = None
    lacks: tuple[str, ...] | None = None
    response: str | None = None
    response_text: str | None = None
    has: Table | None = None

    def __post_init__(self) -> None:
        given = [key for key in self.__struct_fields__[1:] if getattr(self, key) is not None]
        actions = [key for key in given if key in _ACTIONS]
        if len(actions) != 1:
            has = " and ".join(actions) or "none"
            raise ValueError(f"a step needs one of {', '.join(_ACTIONS)}, but this has {has}")
        for key in given:
            if key not in (*actions, *_ACTIONS[actions[0]]):
                raise ValueError(f"`{key}` does not go with `{actions[0]}`")
        if self.response is not None and self.response_text is not None:
            raise ValueError("give `response` or `response_text`, not both")
        if "codes" not in _ACTIONS[actions[0]] and (self.expect or "").isupper():
            raise ValueError(f'`{actions[0]}` is "accepted" or "refused": it has no verdict')
        _check_time(self.clock)
        if self.advance is not None:
            duration(self.advance)

    @property
    def sends(self) -> bool:
        return (self.send, self.document, self.document_base64) != (None, None, None)


class Scenario(Struct, frozen=True, forbid_unknown_fields=True):
    steps: Annotated[tuple[Any, ...], Meta(min_length=1)]
    title: str = ""
    now: datetime | None = None
    registry: str | Table | None = None
    config: str | Table | None = None
    dialect: str | None = None

    def __post_init__(self) -> None:
        _check_time(self.now)


def read_scenario(path: Path) -> tuple[Scenario, list[Step]]:
    scenario = read_toml(path, Scenario)
    # One at a time, so that an error counts steps from 1, as the output does.
    numbered = enumerate(scenario.steps, 1)
    steps = [convert_any_case(step, Step, f"{path}: step {number}") for number, step in numbered]
    for index, step in enumerate(steps):
        if isinstance(step.system, dict):
            origin = f"{path}: step {index + 1}"
            steps[index] = replace(step, system=system_steps.read(step.system, path.parent, origin))
    return scenario, steps


def _check_time(instant: datetime | None) -> None:
    try:
        if instant:
            as_instant(instant)
    except OperatorError as error:
        raise ValueError(str(error)) from None
