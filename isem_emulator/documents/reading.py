"""Elements to models."""

from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from isem_emulator.documents.mapping import LIVE_COD, Slot, layout
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.values import OffsetError
from isem_emulator.findings import Violation
from isem_emulator.rules.document import UNCHECKED, UTC_ONLY

T = TypeVar("T")

# Known, but with no place in a model.
_PASSED_OVER = frozenset(("version_no", "success", "validation", "messages"))
_XSI = "{http://www.w3.org/2001/XMLSchema-instance}"


class UnreadableError(Exception):
    """Only a document that a user's own schema let through can be unreadable."""

    def __init__(self, problem: str, element: Element) -> None:
        super().__init__(problem)
        self.line = element.sourceline


class Reader:
    """Reads one transaction, in any order of its children, and remembers where each part stood."""

    def __init__(self) -> None:
        self.violations: list[Violation] = []
        self._lines: dict[object, int | None] = {}

    def line_of(self, at: object) -> int | None:
        """`at` is a line, a model that was read, or such a model and one of its fields."""
        if isinstance(at, int):
            return at
        return self._lines.get((id(at[0]), at[1]) if isinstance(at, tuple) else id(at))

    def read(self, model: type[T], element: Element, *, children: bool = True) -> T:
        kind: type = model
        _, attributes, slots = layout(kind)
        values: dict[str, Any] = {}
        for name, text in element.items():
            if known := attributes.get(name):
                values[known[0]] = self._value(known[1], element, name, text)
            else:
                self._unknown_attribute(element, name)
        lines = {}
        if children and len(element):
            for child in element:
                if slot := slots.get(str(child.tag)):
                    self._read_child(slot, child, values)
                    lines[slot.field] = child.sourceline
                else:
                    self.unknown_element(child)
            values = {name: tuple(v) if type(v) is list else v for name, v in values.items()}
        instance: T = _build(model, element, values)
        self._lines[id(instance)] = element.sourceline
        for field, line in lines.items():
            self._lines[id(instance), field] = line
        return instance

    def unknown_element(self, element: Element) -> None:
        if element.tag not in _PASSED_OVER:
            self._unchecked(element, f"The element {element.tag!s}")

    def _read_child(self, slot: Slot, child: Element, values: dict[str, Any]) -> None:
        if not slot.repeated and slot.field in values:
            self._unchecked(child, f"A second {child.tag!s}")
            return
        members = [child]
        if slot.wrapper:
            members = child.findall(slot.name) if slot.model else []
            for name, text in child.items():
                if slot.read and name == slot.name:
                    values[slot.field] = self._value(slot.read, child, name, text)
                else:
                    self._unknown_attribute(child, name)
            for each in child:
                if not (slot.model and each.tag == slot.name):
                    self.unknown_element(each)
        for member in members:
            assert slot.model
            if slot.repeated:
                values.setdefault(slot.field, []).append(self.read(slot.model, member))
            else:
                values[slot.field] = self.read(slot.model, member)

    def _value(self, read: Callable[[str], Any], element: Element, name: str, text: str) -> Any:
        try:
            return read(text)
        except OffsetError as error:
            values = {"attribute": name, "value": text, "utc": error.utc}
            self.violations.append(UTC_ONLY.broken(element.sourceline, **values))
            return error.utc
        except ValueError as error:
            problem = f'attribute "{name}" has a bad value: "{text}": {error}'
            raise UnreadableError(problem, element) from None

    def _unknown_attribute(self, element: Element, name: str) -> None:
        if name not in _PASSED_OVER and not name.startswith(_XSI):
            self._unchecked(element, f"The attribute {name} of {element.tag!s}")

    def _unchecked(self, element: Element, what: str) -> None:
        reason = "the emulator does not know it"
        self.violations.append(UNCHECKED.broken(element.sourceline, what=what, reason=reason))


def _build(model: Any, element: Element, values: dict[str, Any]) -> Any:
    if cod_type := LIVE_COD.get(str(element.tag)):
        values["type"] = cod_type
    try:
        return model(**values)
    except TypeError:
        required = (field.name for field in fields(model) if field.default is MISSING)
        missing = ", ".join(name for name in required if name not in values)
        raise UnreadableError(f'element "{element.tag!s}" lacks {missing}', element) from None
