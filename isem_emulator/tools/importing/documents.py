"""One unit's transactions of one kind and date, as a document and as a file."""

import hashlib
import re
from collections.abc import Sequence
from typing import NamedTuple

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.documents import writing
from isem_emulator.documents.dialects.dialect import Dialect
from isem_emulator.documents.parsing import Element, parse, serialise
from isem_emulator.documents.schema import our_schema, problem_in
from isem_emulator.tools.importing.origins import Origin
from isem_emulator.tools.importing.sheet import Entry


class Document(NamedTuple):
    entries: Sequence[Entry]
    # In our own spelling, which the checks read. Its elements know their lines.
    root: Element

    @classmethod
    def of(cls, entries: Sequence[Entry], participant: str, user: str) -> "Document":
        first = entries[0]
        transactions = (entry.transaction for entry in entries)
        try:
            root = writing.request(
                "market_submit", first.trading_date, participant, user, transactions
            )
        except InvalidDocumentError as error:
            raise _invalid(first, error.findings[0].message, _origin(first)) from None
        document = cls(entries, parse(serialise(root)))
        for finding in our_schema().violations(document.root):
            raise _invalid(first, finding.message, document.origins()[finding.line])
        return document

    def file_content(self, dialect: Dialect | None) -> bytes:
        """With a dialect, it must lose nothing in the toolkit's words, and satisfy its XSD."""
        root, first = self.root, self.entries[0]
        try:
            if dialect and dialect.covers(str(root.tag)):
                root = dialect.request(root)
                dialect.read(parse(serialise(root)))
        except InvalidDocumentError as error:
            raise _invalid(first, error.findings[0].message, _origin(first)) from None
        return serialise(root) + b"\n"

    def origins(self) -> dict[int | None, Origin]:
        """Where each of its lines came from."""
        lines = [None, *(each.sourceline for each in self.root.iter())]
        found = dict.fromkeys([1, *lines], _origin(self.entries[0]))
        for element, entry in zip(self.root[0], self.entries, strict=True):
            parts = entry.sheet.origins.within(element, entry.transaction, _origin(entry))
            found |= {part.sourceline: origin for part, origin in parts}
        return found


def _origin(entry: Entry) -> Origin:
    return Origin(entry.sheet.table, entry.row)


def _invalid(entry: Entry, message: str, origin: Origin) -> SetupError:
    problem = problem_in(message)
    rows = f"the rows of {entry.transaction.resource_name} for {entry.trading_date}"
    place = origin.table.place(origin.meant_by(problem))
    return SetupError(f"{place}: {rows} make no valid document: {problem}")


def file_stems(units: set[str]) -> dict[str, str]:
    """Gives each unit a part of a file name that is harmless and unique on any file system."""
    plain = {unit: re.sub(r"[^A-Za-z0-9_-]", "_", unit) for unit in units}
    folded = [stem.lower() for stem in plain.values()]
    return {
        unit: stem
        if stem == unit and folded.count(stem.lower()) == 1
        else f"{stem}-{hashlib.sha256(unit.encode()).hexdigest()[:8]}"
        for unit, stem in plain.items()
    }
