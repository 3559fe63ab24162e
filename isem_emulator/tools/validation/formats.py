"""Results as compilers print them, as JSON and as JUnit."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import msgspec
from lxml import etree

from isem_emulator.core.files import decode
from isem_emulator.core.findings import Finding, Severity
from isem_emulator.documents.parsing import Element, xml_safe
from isem_emulator.tools.validation.checking import ValidationResult
from isem_emulator.tools.validation.contents import is_xml

_WIDTH = 160
_MOST_LINES = 6
# A terminal would obey these.
_CONTROL = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\ud800-\udfff]")

# Gives a severity's word its colour.
Paint = Callable[[str], str]


class JunitCase(NamedTuple):
    suite: str
    name: str
    # Why it failed or was skipped, in one line.
    failure: str = ""
    skipped: str = ""
    detail: str = ""
    seconds: float = 0


def junit_xml(name: str, cases: Iterable[JunitCase]) -> bytes:
    listed = list(cases)
    root = etree.Element("testsuites", _totals(name, listed))
    for suite_name, group in groupby(listed, lambda case: case.suite):
        members = list(group)
        suite = etree.SubElement(root, "testsuite", _totals(suite_name, members))
        suite.extend(map(_case, members))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _totals(name: str, cases: list[JunitCase]) -> dict[str, str]:
    return {
        "name": xml_safe(name),
        "tests": str(len(cases)),
        "failures": str(sum(bool(case.failure) for case in cases)),
        "errors": "0",
        "skipped": str(sum(bool(case.skipped) for case in cases)),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }


def _case(case: JunitCase) -> Element:
    names = {"classname": xml_safe(case.suite), "name": xml_safe(case.name)}
    element = etree.Element("testcase", names, time=f"{case.seconds:.3f}")
    if case.failure:
        failure = etree.SubElement(element, "failure", message=xml_safe(case.failure))
        failure.text = xml_safe(case.detail)
    elif case.skipped:
        etree.SubElement(element, "skipped", message=xml_safe(case.skipped))
    elif case.detail:
        etree.SubElement(element, "system-out").text = xml_safe(case.detail)
    return element


class Checked(NamedTuple):
    name: str
    result: ValidationResult

    @property
    def lines(self) -> list[str]:
        return decode(self.result.source).split("\n") if self.result.findings else []


def printable(text: str) -> str:
    return _CONTROL.sub("\ufffd", text.replace("\n", " "))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def finding_lines(checked: Checked, paint: Paint = str) -> Iterator[str]:
    name, result = checked
    name += "[requestData]" if result.attached else ""
    lines, xml = checked.lines, is_xml(result.source)
    for finding in sorted(result.findings, key=lambda finding: finding.line or 0):
        place = ":".join(str(part) for part in (name, finding.line, finding.column) if part)
        message = printable(finding.message.removesuffix(f" (line {finding.line})"))
        yield f"{printable(place)}: {paint(finding.severity)} {finding.code}: {message}"
        if finding.line and finding.line <= len(lines) and lines[finding.line - 1].strip():
            yield from _excerpt(lines, finding.line, _position(finding, lines), xml)
        if finding.hint:
            yield f"{'':5} = hint: {printable(finding.hint)}"


def note_lines(files: Sequence[Checked]) -> Iterator[str]:
    """Each note once. It names its file, or counts them, unless it holds for all."""
    names: dict[str, list[str]] = {}
    for name, result in files:
        for note in result.notes:
            names.setdefault(note, []).append(name)
    for note, its in names.items():
        which = printable(its[0]) if len(its) == 1 else counted(len(its), "file")
        yield f"note: {note}" if len(its) == len(files) else f"note: {which}: {note}"


def summary(files: Sequence[Checked]) -> str:
    accepted = sum(result.success for _, result in files)
    found = Counter(finding.severity for _, result in files for finding in result.findings)
    return (
        f"{counted(len(files), 'file')}: {accepted} accepted, {len(files) - accepted} refused;"
        f" {counted(found[Severity.ERROR], 'error')}, {counted(found[Severity.WARNING], 'warning')}"
    )


def as_json(files: Sequence[Checked]) -> bytes:
    report = {
        "success": all(result.success for _, result in files),
        "files": [_described(each) for each in files],
    }
    return msgspec.json.format(msgspec.json.encode(report)) + b"\n"


def as_junit(files: Sequence[Checked]) -> bytes:
    def case(checked: Checked) -> JunitCase:
        errors = (each for each in checked.result.findings if each.severity is Severity.ERROR)
        failure = next((f"{each.code}: {each.message}" for each in errors), "")
        detail = "\n".join([*finding_lines(checked), *note_lines([checked])])
        return JunitCase("isem validate", checked.name, failure, detail=detail)

    return junit_xml("isem validate", map(case, files))


def _described(checked: Checked) -> dict[str, object]:
    lines, result = dict(enumerate(checked.lines, 1)), checked.result
    return {
        "file": printable(checked.name),
        "success": result.success,
        "attached": result.attached,
        "findings": [
            each._asdict()
            | {"hint": each.hint, "source_line": lines.get(each.line or 0, "")[: 10 * _WIDTH]}
            for each in result.findings
        ],
        "notes": result.notes,
    }


def _position(finding: Finding, lines: list[str]) -> int | None:
    """Where in its line a finding points, from 0. Alberta's columns count cells."""
    if not (finding.line and finding.column):
        return None
    if not finding.code.startswith("AES"):
        return finding.column - 1
    line = lines[finding.line - 1]
    separator = max(",;\t", key=line.count)
    starts = [0, *(m.end() for m in re.finditer(f'"[^"]*"|({separator})', line) if m[1])]
    return starts[finding.column - 1] if finding.column <= len(starts) else len(line)


def _excerpt(lines: list[str], last: int, position: int | None, xml: bool) -> Iterator[str]:
    first = last
    # The parser gives an element the line on which its start tag ends.
    while xml and first > max(1, last - _MOST_LINES + 1) and "<" not in lines[first - 1]:
        first -= 1
    start = max(0, (position or 0) - _WIDTH + 40)
    for number in range(first, last + 1):
        line = lines[number - 1].rstrip().replace("\t", " ")
        more = "..." if len(line) > start + _WIDTH else ""
        yield f"{number:5} | {printable(line[start : start + _WIDTH])}{more}"
    if position is not None:
        yield f"{'':5} | {' ' * (position - start)}^"
