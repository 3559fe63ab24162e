"""The page of settings, from their declarations and the docstring under each."""

import ast
from collections.abc import Iterator
from inspect import getsource
from itertools import pairwise
from typing import Literal, get_args, get_origin

from msgspec import Struct, json, structs

from isem_emulator.assembly.services import SERVICES
from isem_emulator.engine.settings import Settings
from isem_emulator.tools.reference.markdown import code, page, table

_INTRODUCTION = """\
These are the keys of the [config file](configuration.md#the-config-file). A key such as
`ieso.price_cap` belongs in the table `[ieso]`."""
_ENCODER = json.Encoder(decimal_format="number")


def markdown() -> str:
    shapes = [service.settings for service in SERVICES if service.settings]
    shapes.append(Settings)
    rows = [row for shape in shapes for row in _rows(shape)]
    listed = table(["Setting", "Default", "Meaning"], rows)
    return page("Settings", "the settings' declarations", [_INTRODUCTION, listed])


def _rows(shape: type[Struct], prefix: str = "") -> Iterator[list[str]]:
    meanings, defaults = _docstrings(shape), shape()
    for field in structs.fields(shape):
        default = getattr(defaults, field.name)
        if isinstance(default, Struct):
            yield from _rows(type(default), f"{field.name}.")
        elif field.name != "parts":
            meaning = meanings[field.name]
            if get_origin(field.type) is Literal:
                meaning += f" It is one of {code(get_args(field.type))}."
            shown = "" if default is None else f"`{_ENCODER.encode(default).decode()}`"
            yield [f"`{prefix}{field.name}`", shown, meaning]


def _docstrings(shape: type[Struct]) -> dict[str, str]:
    found = {}
    for pair in pairwise(ast.iter_child_nodes(ast.parse(getsource(shape)).body[0])):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(ast.Constant(str(text))):
                found[name] = text
    return found
