"""The page of the package's public names, from their signatures and docstrings."""

from collections.abc import Callable, Iterator
from enum import Enum
from inspect import Parameter, cleandoc, getmembers, isclass, isfunction, signature
from typing import Any

from isem_emulator.tools.reference.markdown import code, one_line, page, table

_INTRODUCTION = """\
These names can be imported from `isem_emulator`, and nothing else is public. The package has type
annotations, so your editor shows the types. [The Python client](python-client.md) has examples."""


def markdown(public: dict[str, Any]) -> str:
    blocks = [block for name in sorted(public) for block in _described(name, public[name])]
    return page("Python names", "the package's signatures and docstrings", [_INTRODUCTION, *blocks])


def _described(name: str, value: Any) -> Iterator[str]:
    if not (isclass(value) or isfunction(value)):
        return
    yield f"## {name}"
    if isclass(value) and issubclass(value, Enum):
        yield f"Its values are {code(each.value for each in value)}."
    elif isclass(value) and issubclass(value, Exception):
        base = next(each for each in value.__mro__[1:] if not each.__name__.startswith("_"))
        yield f"It derives from `{base.__name__}`."
    else:
        yield _call(name, value)
    # Dataclasses and named tuples with no docstring are given their signature as one.
    if not (text := cleandoc(value.__doc__ or "")).startswith(f"{name}("):
        yield text
    if isclass(value):
        yield table(["Member", "Meaning"], _members(value))


def _members(owner: type) -> Iterator[list[str]]:
    for name, member in getmembers(owner):
        function = member.fget if isinstance(member, property) else member
        ours = isfunction(function) and function.__module__.startswith("isem_emulator")
        if ours and not name.startswith("_"):
            shown = _call(name, function) if function is member else f"`{name}`"
            yield [shown, one_line(function.__doc__ or "")]


def _call(name: str, function: Callable[..., object]) -> str:
    whole = signature(function)
    parameters = [
        each.replace(annotation=Parameter.empty)
        for each in whole.parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]
    return f"`{name}{whole.replace(parameters=parameters, return_annotation=whole.empty)}`"
