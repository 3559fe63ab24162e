"""What bounds the reply to one document. docs/limits.md states these limits."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass

from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.findings import Finding, Violation
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.rules import LEFT_OUT, MALFORMED

MAX_OF_A_RULE, MAX_FINDINGS = 100, 10_000
MAX_ANSWER_ELEMENTS, MAX_SEARCHES = 100_000, 25_000


class Allowance:
    """Counts what one document has used. What is left out never changes a verdict."""

    def __init__(self) -> None:
        self._findings = self._elements = self._searches = 0

    @property
    def findings_spent(self) -> bool:
        return self._findings >= MAX_FINDINGS

    @property
    def _of_a_rule(self) -> int:
        return 1 if self.findings_spent else MAX_OF_A_RULE

    def worth_judging(self, violations: Iterable[Violation]) -> Iterator[Violation]:
        """Saves wording what will not be listed. One more is kept, to show that there are more."""
        seen: dict[str, int] = {}
        most = self._of_a_rule + 1
        for each in violations:
            seen[each.rule.code] = count = seen.get(each.rule.code, 0) + 1
            if count <= most:
                yield each

    def listed(self, findings: Sequence[Finding], transaction: Element) -> list[Finding]:
        most, seen, kept = self._of_a_rule, Counter[str](), []
        for each in findings:
            seen[each.code] += 1
            if seen[each.code] <= most:
                kept.append(each)
        if codes := [code for code, count in seen.items() if count > most]:
            kept.append(LEFT_OUT.finding(transaction.sourceline, codes=", ".join(codes)))
        self._findings += len(kept)
        return kept

    def before_query(self, query: Element) -> None:
        """Refuses the document. It asks beforehand, so that one query is always answered whole."""
        if self._elements > MAX_ANSWER_ELEMENTS:
            excess = f"have found more than {MAX_ANSWER_ELEMENTS} elements"
        elif self._searches > MAX_SEARCHES:
            excess = f"have searched more than {MAX_SEARCHES} units in all"
        else:
            return
        problem = f"the queries before this one {excess}; send fewer in one document"
        line = query.sourceline or 1
        raise InvalidDocumentError([MALFORMED.finding(line, problem=problem, line=line)])

    def count_answers(self, answers: Sequence[object], searches: int = 1) -> None:
        self._searches += searches
        self._elements += sum(map(_elements, answers))


def _elements(model: object) -> int:
    """Only a model is an element: its other values are attributes."""
    if isinstance(model, tuple):
        return sum(map(_elements, model))
    if not is_dataclass(model):
        return 0
    return 1 + sum(_elements(getattr(model, field.name)) for field in fields(model))
