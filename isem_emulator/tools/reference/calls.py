"""The page of the control API, from its OpenAPI description."""

import json
from collections.abc import Iterator

from isem_emulator.assembly.openapi import Json
from isem_emulator.tools.reference.markdown import code, page, table

_INTRODUCTION = """\
The control API is the market operator's side of the emulator. It speaks JSON under `/_isem/`.
[Acting as the operator](operator.md) shows how to use it, and [Limits](limits.md) says who may call
it. A call that fails is answered with `{"error": "..."}` and one of these statuses."""
_FAILURES = [
    ("400", "The call is malformed."),
    ("401, 403", "The caller is not the operator."),
    ("404, 405", "There is no such thing, or the path does not take that method."),
    ("409", "The call is impossible just now."),
    ("503", "The database failed."),
]
# The heading and the written page for the calls whose path starts with each word.
_SECTIONS = {
    "transactions": ("The journal", "operator.md#the-journal"),
    "faults": ("Planned faults", "operator.md#planned-faults"),
    "sandboxes": ("Sandboxes", "operator.md#sandboxes"),
    "technical-offers": ("Technical offers", "market.md#technical-offers"),
    "registrations": ("Registrations", "registration.md#approval"),
    "system": ("Balancing", "balancing.md"),
    "aeso": ("Alberta", "aeso.md"),
    "ieso": ("Ontario", "ieso.md"),
}
_GENERAL = ("The market and its clock", "operator.md")


def markdown(described: Json) -> str:
    sections: dict[tuple[str, str], list[list[str]]] = {}
    for path, methods in described["paths"].items():
        rows = sections.setdefault(_SECTIONS.get(path.split("/")[1], _GENERAL), [])
        rows += [_call(f"{method.upper()} {path[1:]}", each) for method, each in methods.items()]
    blocks = [_INTRODUCTION, table(["Status", "Meaning"], _FAILURES)]
    for (title, guide), rows in sections.items():
        blocks += [f"## {title}", f"The manual [explains these calls]({guide})."]
        blocks.append(table(["Call", "What it does", "What it takes", "What it answers"], rows))
    blocks += ["## Objects", *_objects(described["components"]["schemas"])]
    return page("The control API", "the API's OpenAPI description", blocks)


def _call(name: str, operation: Json) -> list[str]:
    takes = [
        f"`{'?' * (each['in'] == 'query')}{each['name']}`: {_type(each['schema'])}"
        + (f", by default {default}" if (default := _default(each["schema"])) else "")
        for each in operation["parameters"]
        if each["in"] == "query" or "enum" in each["schema"]
    ]
    takes += _bodies(operation.get("requestBody", {}))
    success = next(iter(operation["responses"].values()))
    return [f"`{name}`", operation["summary"], "<br>".join(takes), "<br>".join(_bodies(success))]


def _bodies(message: Json) -> list[str]:
    return [
        _type(each["schema"]) if media == "application/json" else f"`{media}`"
        for media, each in message.get("content", {}).items()
    ]


def _objects(schemas: Json) -> Iterator[str]:
    for name, schema in sorted(schemas.items()):
        yield f"### {name}"
        yield schema.get("description", "") if "properties" in schema else _type(schema)
        required = schema.get("required", ())
        rows = [
            [f"`{field}`", _type(each), "yes" if field in required else "no", _default(each)]
            for field, each in schema.get("properties", {}).items()
        ]
        yield table(["Field", "Type", "Required", "Default"], rows)


def _default(schema: Json) -> str:
    return "" if schema.get("default") in (None, "") else f"`{json.dumps(schema['default'])}`"


def _type(schema: Json) -> str:
    if name := schema.get("$ref", "").rpartition("/")[2]:
        return f"[{name}](#{name.lower()})"
    if "anyOf" in schema:
        return " or ".join(map(_type, schema["anyOf"]))
    if "enum" in schema:
        return f"one of {code(schema['enum'])}"
    if schema.get("items"):
        return f"list of {_type(schema['items'])}"
    if "minimum" in schema and "maximum" in schema:
        return f"{schema['type']} from {schema['minimum']} to {schema['maximum']}"
    return str(schema.get("format") or schema.get("type", "any JSON"))
