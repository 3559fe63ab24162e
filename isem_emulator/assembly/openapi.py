"""The control API's OpenAPI description, made from its table of calls."""

import re
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from inspect import getdoc
from typing import Any, TypedDict, get_type_hints

import msgspec

from isem_emulator.engine.engine import Reply
from isem_emulator.engine.service import PLACEHOLDER, Call

Json = dict[str, Any]

_JSON = "application/json"
_FAILURES = (
    "400: a bad call. 401 or 403: not the operator. 404: no such thing."
    " 409: impossible just now. 503: the database failed."
)


class Problem(TypedDict):
    error: str


def describe(calls: Iterable[Call], url: str) -> Json:
    """`url` ends in `/_isem`."""
    listed = list(calls)
    shapes = [Problem, *(s for call in listed for s in (call.body, call.query, _result(call)))]
    shapes = [shape for shape in shapes if shape not in (None, Reply)]
    found, components = msgspec.json.schema_components(
        shapes, ref_template="#/components/schemas/{name}"
    )
    schemas = dict(zip(shapes, found, strict=True))
    paths: dict[str, Json] = {}
    for call in listed:
        path = "/" + PLACEHOLDER.sub(r"{\1}", call.template)
        paths.setdefault(path, {})[call.method.lower()] = _operation(call, schemas, components)
    return {
        "openapi": "3.1.0",
        "info": {"title": "The control API of isem-emulator", "version": version("isem-emulator")},
        "servers": [{"url": url}],
        # Which of these a server asks for depends on its operator_token and --tls.
        "security": [{}, {"token": []}, {"certificate": []}],
        "paths": paths,
        "components": {
            "schemas": _portable(components),
            "securitySchemes": {
                "token": {"type": "http", "scheme": "bearer"},
                "certificate": {"type": "mutualTLS"},
            },
        },
    }


def _result(call: Call) -> Any:
    shape = get_type_hints(call.answer)["return"]
    return Any if shape is object else shape


def _operation(call: Call, schemas: dict[Any, Json], components: Json) -> Json:
    words = re.findall(r"[a-z]+", PLACEHOLDER.sub(r"\1", call.template))
    result = _result(call)
    # A document is answered with its response, or with a report's file.
    content = {"text/*": {}} if result is Reply else {_JSON: {"schema": schemas[result]}}
    failure = {_JSON: {"schema": schemas[Problem]}}
    operation: Json = {
        "operationId": "_".join([call.method.lower(), *words]),
        "summary": getdoc(call.answer) or "",
        "parameters": [*_path_parameters(call), *_query_parameters(call, components)],
        "responses": {
            str(call.status): {"description": "The call succeeded.", "content": content},
            "default": {"description": _FAILURES, "content": failure},
        },
    }
    bodies = {_JSON: {"schema": schemas[call.body]}} if call.body else {}
    if bodies := bodies | {each: {"schema": {"type": "string"}} for each in call.files}:
        operation["requestBody"] = {"required": True, "content": bodies}
    return operation


def _path_parameters(call: Call) -> Iterator[Json]:
    for name, pattern in PLACEHOLDER.findall(call.template):
        schema: Json = {"type": "integer" if pattern == "[0-9]+" else "string"}
        if "|" in pattern:
            schema["enum"] = pattern.split("|")
        yield {"name": name, "in": "path", "required": True, "schema": schema}


def _query_parameters(call: Call, components: Json) -> Iterator[Json]:
    for name, schema in components[call.query.__name__]["properties"].items() if call.query else ():
        # A query string has no null: a parameter is left out instead.
        given = next((each for each in schema.get("anyOf", ()) if each != {"type": "null"}), schema)
        yield {"name": name, "in": "query", "schema": given}


def _portable(schema: Any) -> Any:
    """msgspec calls a decimal a string, though it reads numbers too, and keeps Python's regex."""
    if isinstance(schema, list):
        return [_portable(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("format") == "decimal":
        return schema | {"type": ["number", "string"]}
    if isinstance(pattern := schema.get("pattern"), str):
        return schema | {"pattern": pattern.replace(r"\Z", "$")}
    return {key: _portable(value) for key, value in schema.items()}
