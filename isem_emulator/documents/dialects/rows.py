"""Reads many like elements, such as a PN's segments, by column. They are most of a document."""

from collections.abc import Sequence

from lxml import etree

from isem_emulator.documents.dialects.places import Place
from isem_emulator.documents.dialects.value_links import ValueLink
from isem_emulator.documents.parsing import Element


class Rows:
    def __init__(self, place: Place, values: Sequence[ValueLink]) -> None:
        """Each value must stand at most once in a row, at a place that has no test."""
        self._columns = []
        for value in values:
            steps = [step.node.tag for step in (*place.steps, *value.place.steps)]
            path = "/".join([*steps, f"@{value.theirs.tag}" if value.theirs.tag else "text()"])
            self._columns.append((value, etree.ETXPath(path, smart_strings=False)))

    def read(self, parent: Element, count: int) -> dict[str, list[str]]:
        """The texts of `count` rows, by our attribute. There are none if the rows are irregular."""
        columns = {}
        for value, path in self._columns:
            texts: list[str] = path(parent)
            if not texts and value.default is None:
                continue
            if value.back or not value.theirs.tag:
                texts = list(map(str.strip, texts))
            if len(texts) != count or not all(texts):
                return {}
            columns[value.ours.tag] = [*map(value.back.get, texts, texts)] if value.back else texts
        return columns
