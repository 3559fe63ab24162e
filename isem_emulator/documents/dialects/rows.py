"""Reads many like elements, such as a PN's segments, by column. They are most of a document."""

from collections.abc import Sequence

from lxml import etree

from isem_emulator.documents.dialects.places import Place
from isem_emulator.documents.dialects.value_links import ValueLink
from isem_emulator.documents.parsing import Element

_NEED_ESCAPING = '<&"\t\n\r]'


class Rows:
    def __init__(self, tag: str, place: Place, values: Sequence[ValueLink]) -> None:
        """Each value must stand at most once in a row, at a place that has no test."""
        self._tag, self._columns = tag, []
        for value in values:
            steps = [step.node.tag for step in (*place.steps, *value.place.steps)]
            path = "/".join([*steps, f"@{value.theirs.tag}" if value.theirs.tag else "text()"])
            self._columns.append((value, etree.ETXPath(path, smart_strings=False)))

    def read(self, parent: Element, count: int) -> list[Element] | None:
        """Our element for each of the `count` rows, or None if they are irregular."""
        names, columns = [], []
        for value, path in self._columns:
            texts: list[str] = path(parent)
            if not texts and value.default is None:
                continue
            if len(texts) != count:
                return None
            texts = texts if value.theirs.tag else list(map(str.strip, texts))
            if not all(texts) or any(map("".join(texts).__contains__, _NEED_ESCAPING)):
                return None
            names.append(value.ours.tag)
            columns.append([value.back.get(e.strip(), e) for e in texts] if value.back else texts)
        # lxml parses elements much quicker than it builds them.
        row = f"<{self._tag} " + " ".join(f'{name}="%s"' for name in names) + "/>"
        text = "".join(map(row.__mod__, zip(*columns, strict=True)))
        return list(etree.fromstring(f"<rows>{text}</rows>")) or None
