"""The words that a file may have in one place, for the error that says it has another."""

import re
from collections.abc import Iterator

from msgspec import inspect


def keywords_at(shape: type, path: str) -> list[str]:
    """`path` is as msgspec's errors give it, such as `.units[0].kind`."""
    return list(_keywords(inspect.type_info(shape), re.findall(r"\[.*?]|\w+", path)))


def _keywords(shape: inspect.Type, path: list[str]) -> Iterator[str]:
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
