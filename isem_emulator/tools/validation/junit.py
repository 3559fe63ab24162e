"""JUnit XML, which CI systems read."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from lxml import etree

from isem_emulator.documents.parsing import Element, xml_safe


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
