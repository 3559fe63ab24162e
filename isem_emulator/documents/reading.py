"""Elements to models."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, fields
from functools import cache
from itertools import groupby, repeat
from operator import attrgetter
from typing import Any, NamedTuple, Protocol, TypeVar

from isem_emulator.core.findings import Violation
from isem_emulator.documents.mapping import LIVE_COD, Slot, layout
from isem_emulator.documents.parsing import XSI, Element
from isem_emulator.documents.rules import UNCHECKED, UTC_ONLY
from isem_emulator.documents.values import OffsetError

T = TypeVar("T")

# Known, but with no place in a model.
_PASSED_OVER = frozenset(("version_no", "success", "validation", "messages"))
_XSI = f"{{{XSI}}}"
_TAG, _LINE = attrgetter("tag"), attrgetter("sourceline")
_MANY = 4


class UnreadableError(Exception):
    """Only a document that a user's own schema let through can be unreadable."""

    def __init__(self, problem: str, element: Element) -> None:
        super().__init__(problem)
        self.line = element.sourceline


class Columns(NamedTuple):
    """Many like elements that a dialect has read, but for which it has built only one of ours."""

    # Each row's text, by our attribute.
    texts: Mapping[str, Sequence[str]]
    # The rows as they were sent.
    origins: list[Element]


class Folding(Protocol):
    folded: dict[Element, Columns]

    def unfold(self, element: Element) -> list[Element]:
        """Replaces a folded element with its rows."""


class Reader:
    """Reads one transaction, in any order of its children, and remembers where each part stood."""

    def __init__(self, folding: Folding | None = None, *, stop_at_offset: bool = False) -> None:
        """With `stop_at_offset`, times that are not in UTC raise OffsetError from the second on."""
        self._folding, self._stop_at_offset = folding, stop_at_offset
        self.violations: list[Violation] = []
        self._lines: dict[object, int | None] = {}
        # Rows whose lines are looked up only if a finding needs one.
        self._rows: list[tuple[list[Any], list[Element]]] = []
        self._left_out: set[Element] = set()

    def line_of(self, at: object) -> int | None:
        """`at` is a line, a model that was read, or such a model and one of its fields."""
        if isinstance(at, int):
            return at
        while self._rows:
            models, members = self._rows.pop()
            self._lines.update(zip(map(id, models), map(_LINE, members), strict=True))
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
            for tag, group in groupby(element, _TAG):
                alike = list(group)
                if slot := slots.get(tag):
                    self._read_children(slot, alike, values)
                    lines[slot.field] = alike[-1].sourceline
                else:
                    for child in alike:
                        self.unknown_element(child)
            values = {name: tuple(v) if type(v) is list else v for name, v in values.items()}
        instance: T = _build(model, element, values)
        self._lines[id(instance)] = element.sourceline
        for field, line in lines.items():
            self._lines[id(instance), field] = line
        return instance

    def unknown_element(self, element: Element) -> None:
        self._left_out.add(element)
        if element.tag not in _PASSED_OVER:
            self._unchecked(element, f"The element {element.tag!s}")

    def unknown_text(self, element: Element) -> None:
        """After `read`. Models have no place for text, which only a user's own schema allows."""
        if element not in self._left_out:
            if any(text and text.strip() for text in (element.text, *(c.tail for c in element))):
                self._unchecked(element, f"The text of {element.tag!s}")
            for child in element:
                self.unknown_text(child)

    def _read_children(self, slot: Slot, alike: list[Element], values: dict[str, Any]) -> None:
        if slot.repeated and not slot.wrapper:
            self._read_members(slot, alike, values)
            return
        for child in alike:
            if not slot.repeated and slot.field in values:
                self._left_out.add(child)
                self._unchecked(child, f"A second {child.tag!s}")
            else:
                members = self._unwrap(slot, child, values) if slot.wrapper else [child]
                self._read_members(slot, members, values)

    def _unwrap(self, slot: Slot, wrapper: Element, values: dict[str, Any]) -> list[Element]:
        for name, text in wrapper.items():
            if slot.read and name == slot.name:
                values[slot.field] = self._value(slot.read, wrapper, name, text)
            else:
                self._unknown_attribute(wrapper, name)
        for each in wrapper:
            if not (slot.model and each.tag == slot.name):
                self.unknown_element(each)
        return wrapper.findall(slot.name) if slot.model else []

    def _read_members(self, slot: Slot, members: list[Element], values: dict[str, Any]) -> None:
        if not (slot.model and members):
            return
        folding = self._folding
        columns = folding.folded.get(members[0]) if folding else None
        if models := _by_column(slot.model, columns.texts if columns else _texts(members)):
            self._rows.append((models, columns.origins if columns else members))
        else:
            members = folding.unfold(members[0]) if folding and columns else members
            models = [self.read(slot.model, member) for member in members]
        if slot.repeated:
            values.setdefault(slot.field, []).extend(models)
        else:
            values[slot.field] = models[-1]

    def _value(self, read: Callable[[str], Any], element: Element, name: str, text: str) -> Any:
        try:
            return read(text)
        except OffsetError as error:
            values = {"attribute": name, "value": text, "utc": error.utc}
            self.violations.append(UTC_ONLY.broken(element.sourceline, **values))
            if self._stop_at_offset and len(self.violations) > 1:
                raise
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


def _texts(members: list[Element]) -> Mapping[str, Sequence[str]]:
    """Each attribute's texts, if these are many rows of the same attributes and nothing else."""
    if len(members) < _MANY or any(map(len, members)):
        return {}
    names = members[0].keys()
    if list(map(Element.keys, members)).count(names) < len(members):
        return {}
    return dict(zip(names, zip(*map(Element.values, members), strict=True), strict=True))


def _by_column(model: type, texts: Mapping[str, Sequence[str]]) -> list[Any] | None:
    """Reads rows with no Python loop, in half the time.

    None if anything is irregular: `Reader.read` then says what."""
    if not texts:
        return None
    readers = layout(model).attributes
    try:
        columns = {readers[name][0]: map(readers[name][1], each) for name, each in texts.items()}
        arguments = [columns.get(name) or repeat(default) for name, default in _parameters(model)]
        complete = columns.keys() >= {name for name, d in _parameters(model) if d is MISSING}
        return list(map(model, *arguments)) if complete else None
    except (KeyError, TypeError, ValueError):
        return None


@cache
def _parameters(model: Any) -> list[tuple[str, object]]:
    return [(field.name, field.default) for field in fields(model)]


def _build(model: Any, element: Element, values: dict[str, Any]) -> Any:
    cod_type = LIVE_COD.get(str(element.tag))
    if cod_type and values.setdefault("type", cod_type) != cod_type:
        problem = f'element "{element.tag!s}" cannot have the type {values["type"]}'
        raise UnreadableError(problem, element)
    try:
        return model(**values)
    except TypeError:
        required = (field.name for field in fields(model) if field.default is MISSING)
        missing = ", ".join(name for name in required if name not in values)
        raise UnreadableError(f'element "{element.tag!s}" lacks {missing}', element) from None
