"""The pages that list the importer's headings, and the rules of each validation table."""

import re

from isem_emulator.assembly.catalogue import all_rules
from isem_emulator.tools.importing.columns import ALIASES
from isem_emulator.tools.reference.markdown import code, page, table

_HEADINGS = """\
[`isem import`](import.md) knows these columns. It ignores case, spaces, punctuation and a unit in
brackets, so `Trade Date` matches `tradedate`, and `Start (MW)` matches `start_mw`."""
_RULES = """\
These [rules](rules.md) enforce each validation table of the specification.
[Conformance](conformance.md) lists the rows that the schema enforces instead."""
_TABLES = {
    3: "common attributes",
    8: "generator offers",
    10: "demand offers",
    12: "generator technical offers",
    14: "demand technical offers",
    16: "the choice of a set",
}


def headings() -> str:
    rows = [[f"`{name}`", code(others.split())] for name, others in ALIASES.items()]
    listed = table(["Column", "Other headings for it"], rows)
    return page("Column headings", "the importer's list of columns", [_HEADINGS, listed])


def rules_by_table() -> str:
    blocks = [_RULES]
    for number, subject in _TABLES.items():
        cited = re.compile(rf"Tables? (\d+(, | and ))*{number}\b")
        rows = [(r.code, r.title, r.grade) for r in all_rules().values() if cited.search(r.source)]
        blocks += [f"## Table {number}: {subject}", table(["Code", "Finding", "Grade"], rows)]
    return page("Rules by table", "the rule catalogue", blocks)
