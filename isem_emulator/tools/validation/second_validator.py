"""Validates with xmlschema, which shares no code with lxml, and reports where the two differ."""

from functools import cache
from pathlib import Path

import xmlschema

from isem_emulator.core.errors import SetupError
from isem_emulator.core.findings import Finding
from isem_emulator.documents.parsing import Element, xml_safe
from isem_emulator.documents.schema import Schema, violation

_MOST_ERRORS = 100


def violations(root: Element, schema: Schema) -> list[Finding]:
    errors = _loaded(schema.path.resolve()).iter_errors(root)  # type: ignore[arg-type]
    return [
        violation(xml_safe(f"xmlschema finds that {error.reason}"), error.sourceline)
        for _, error in zip(range(_MOST_ERRORS), errors, strict=False)
    ]


def cross_checked(root: Element, schema: Schema) -> tuple[list[Finding], str]:
    """The errors that lxml does not see, and a note on whether the two agree."""
    first, second = schema.violations(root), violations(root, schema)
    if bool(first) == bool(second):
        return [], "lxml and xmlschema agree"
    return second, f"lxml and xmlschema disagree: only {'lxml' if first else 'xmlschema'} refuses"


@cache
def _loaded(path: Path) -> xmlschema.XMLSchema:
    try:
        return xmlschema.XMLSchema(str(path), allow="local")
    except xmlschema.XMLSchemaException as error:
        raise SetupError(f"{path}: xmlschema cannot use it: {str(error).splitlines()[0]}") from None
