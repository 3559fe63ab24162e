"""Checks plain data, such as a TOML file's, against the shape that it must have."""

import re
from collections.abc import Iterable, Iterator
from typing import TypeVar

import msgspec
from msgspec import inspect

from isem_emulator.core.errors import SetupError

T = TypeVar("T")

_BAD_TEXT = "Empty text, or a character that is not allowed,"


def convert(data: object, shape: type[T], origin: str) -> T:
    try:
        return msgspec.convert(data, shape)
    except msgspec.ValidationError as error:
        problem = str(error).replace(" - at `$.", " at `").replace("Object contains unk", "Unk")
        problem = problem.replace("Object missing", "Missing").replace(" enum value", " value")
        problem = re.sub(r"Expected `str` matching regex '.*'", _BAD_TEXT, problem)
        if place := re.fullmatch(r"Invalid enum value .* - at `\$(.*)`", str(error)):
            path = re.findall(r"\[.*?]|\w+", place[1])
            if keywords := list(_keywords(inspect.type_info(shape), path)):
                problem += f"; expected one of {', '.join(keywords)}"
        raise SetupError(f"{origin}: {problem}") from None


def convert_any_case(data: object, shape: type[T], origin: str) -> T:
    """Keys and keywords may be in any letter case."""
    try:
        return convert(data, shape, origin)
    except SetupError:
        return convert(_respelled(data, inspect.type_info(shape)), shape, origin)


def _keywords(shape: inspect.Type, path: list[str]) -> Iterator[str]:
    """The words that are allowed at a path, which is split like `units`, `[0]`, `kind`."""
    match shape, path:
        case inspect.UnionType(types=types), _:
            for each in types:
                yield from _keywords(each, path)
        case inspect.StructType(fields=fields), [key, *rest]:
            for field in fields:
                if field.encode_name == key:
                    yield from _keywords(field.type, rest)
        case inspect.DictType(value_type=inner) | inspect.CollectionType(item_type=inner), [_, *_]:
            yield from _keywords(inner, path[1:])
        case inspect.LiteralType(values=values), []:
            yield from map(str, values)
        case inspect.EnumType(cls=members), []:
            yield from (str(member.value) for member in members)


def _respelled(data: object, shape: inspect.Type) -> object:
    """The data, with its keys and keywords in the letter case that the shape has."""
    match shape, data:
        case inspect.UnionType(types=types), _:
            for each in types:
                data = _respelled(data, each)
        case inspect.StructType(fields=fields), dict():
            shapes = {field.encode_name: field.type for field in fields}
            keyed = {_among(key, shapes): value for key, value in data.items()}
            # A key that is there in two spellings stays the mistake that it is.
            if len(keyed) == len(data):
                return {
                    k: _respelled(v, shapes.get(k, inspect.AnyType())) for k, v in keyed.items()
                }
        case inspect.DictType(value_type=inner), dict():
            return {key: _respelled(value, inner) for key, value in data.items()}
        case inspect.CollectionType(item_type=inner), list():
            return [_respelled(each, inner) for each in data]
        case inspect.LiteralType(values=values), str():
            return _among(data, map(str, values))
        case inspect.EnumType(cls=members), str():
            return _among(data, (str(member.value) for member in members))
    return data


def _among(word: str, known: Iterable[str]) -> str:
    return next((each for each in known if each.lower() == word.strip().lower()), word)
