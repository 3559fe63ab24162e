"""Puts the keys and keywords of a TOML file into the letter case that its shape has."""

from collections.abc import Iterable

from msgspec import inspect


def respelled(data: object, shape: type) -> object:
    return _respelled(data, inspect.type_info(shape))


def _respelled(data: object, shape: inspect.Type) -> object:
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
