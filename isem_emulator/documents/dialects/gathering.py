"""Reads most of an element's values in one pass, which is far quicker than seeking each."""

from collections import Counter
from collections.abc import Sequence

from isem_emulator.documents.dialects.value_links import ValueLink
from isem_emulator.documents.parsing import Element

# Our attribute, and our words for theirs.
_Target = tuple[str, dict[str, str]]


class Gatherer:
    def __init__(self, values: Sequence[ValueLink] = ()) -> None:
        self._attributes: dict[str, _Target] = {}
        self._texts: dict[object, _Target] = {}
        self._wrappers: dict[object, Gatherer] = {}
        self._defaults: dict[str, str] = {}
        counts = Counter(each.ours.name for each in values)
        # Those that it cannot take.
        self.others = [v for v in values if counts[v.ours.name] > 1 or not self._take(v)]

    def _take(self, value: ValueLink) -> bool:
        steps, tag, default = value.place.steps, value.theirs.tag, value.default
        if value.lifted or value.place.up or not value.ours.tag or not (tag or steps):
            return False
        if value.is_date_as_time or any(step.test or step.node.repeated for step in steps):
            return False
        holder = self
        for step in steps if tag else steps[:-1]:
            holder = holder._wrappers.setdefault(step.node.tag, Gatherer())
        if not tag:
            holder._texts[steps[-1].node.tag] = value.ours.tag, {"": default or "", **value.back}
            return True
        holder._attributes[tag] = value.ours.tag, value.back
        if default is not None:
            holder._defaults[value.ours.tag] = value.back.get(default, default)
        return True

    def gather(self, theirs: Element, values: dict[str, str]) -> dict[str, str]:
        """Adds what their element holds to `values`, by our names."""
        if attributes := self._attributes:
            if self._defaults:
                values.update(self._defaults)
            for tag, text in theirs.items():
                if tag in attributes:
                    name, words = attributes[tag]
                    values[name] = words.get(text.strip(), text) if words else text
        texts, wrappers = self._texts, self._wrappers
        if texts or wrappers:
            for child in theirs:
                if target := texts.get(key := child.tag):
                    name, words = target
                    text = (child.text or "").strip()
                    if text := words.get(text, text):
                        values[name] = text
                if key in wrappers:
                    wrappers[key].gather(child, values)
        return values
