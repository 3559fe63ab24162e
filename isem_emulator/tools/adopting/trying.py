"""Sends documents through a dialect: the toolkit's samples, its recorded pairs, and our own."""

import re
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from isem_emulator.assembly.catalogue import all_rules
from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.clock import as_instant
from isem_emulator.core.errors import InvalidDocumentError, OperatorError
from isem_emulator.core.findings import Finding, Severity
from isem_emulator.core.resources import SAMPLES
from isem_emulator.documents.dialects import verdicts
from isem_emulator.documents.dialects.dialect import Dialect
from isem_emulator.documents.parsing import Element, parse, serialise
from isem_emulator.documents.responses import ACCEPTED
from isem_emulator.documents.schema import problem_in
from isem_emulator.engine.context import Request, Setup
from isem_emulator.engine.engine import Engine, Reply
from isem_emulator.tools.adopting.gaps import Gap
from isem_emulator.tools.validation.instants import open_instant

_SAMPLES_TIME = "2027-01-13T10:00:00Z"
_SIDE = re.compile(r"requests?|responses?|req|resp|rsp|res|reply|ack|in|out|sent|received", re.I)


class Sample(NamedTuple):
    path: Path
    theirs: Element
    ours: Element
    dialect: Dialect

    @property
    def is_response(self) -> bool:
        return verdicts.is_response(self.ours)

    @property
    def exchange(self) -> tuple[str, ...]:
        """What its name has in common with the other half of its pair."""
        words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+", str(self.path.with_suffix("")))
        return tuple(word.lower() for word in words if not _SIDE.fullmatch(word))


def own_samples_gaps(dialect: Dialect) -> Iterator[Gap]:
    """Our samples go in and out in the toolkit's words. Each answer must satisfy its XSD."""
    files = [*SAMPLES.glob("*.xml"), *SAMPLES.glob("re*/*.xml")]
    setup = load_setup()._replace(dialect=dialect)
    with closing(Engine(setup, now=as_instant(_SAMPLES_TIME))) as market:
        for file in sorted(files, key=lambda each: ("query" in each.name, each)):
            writing = dialect.written(parse(file.read_bytes()))
            if writing and not dialect.roots[str(writing.root.tag)].schema.violations(writing.root):
                document = serialise(writing.root)
                for sent in (document, re.sub(rb"(GU|DSU)_9", rb"\1_8", document), document[:-9]):
                    yield from _answer_gaps(dialect, market.process(Request(sent)))


def _answer_gaps(dialect: Dialect, reply: Reply) -> Iterator[Gap]:
    if isinstance(reply.content, Element) and (root := dialect.roots.get(str(reply.content.tag))):
        for finding in root.schema.violations(parse(reply.entry.response)) if root.answers else ():
            problem = problem_in(finding.message)
            missing = re.fullmatch(r'element "(?:{.*})?(.*)" lacks the attribute "(.*)"', problem)
            gap = Gap(f"an answer would break the XSD: {problem}")
            if missing:
                line = f'"{missing[1]}/@{missing[2]}" = "its value"'
                gap = gap._replace(table="constants", lines=(line,))
            yield gap
        said = dialect.ours(parse(reply.entry.response)).xpath("string(*/@validation)")
        if root.answers and (said in ACCEPTED) != reply.success:
            yield Gap(f"{root.link.theirs.name} would not show whether a request was accepted")


def tried(sample: Sample, setup: Setup) -> tuple[str, bool]:
    """What became of a sample, and whether the dialect is to blame for some of it."""
    if broken := sample.dialect.roots[str(sample.theirs.tag)].schema.violations(sample.theirs):
        return (
            f"the toolkit's own XSD refuses line {broken[0].line}: {problem_in(broken[0].message)}",
            False,
        )
    if sample.is_response:
        header = sample.ours.find("*[@validation]")
        return (
            f"a response, read as {'FAILED' if header is None else header.get('validation')}",
            False,
        )
    entry = _sent(sample, setup, open_instant(sample.ours)).entry
    shown = [each for each in entry.findings if each.severity is not Severity.INFORMATION]
    first = f": line {shown[0].line}: {shown[0].code} {shown[0].message}" if shown else ""
    return entry.validation + first, any(each.code in ("DOC002", "DOC006") for each in shown)


def _sent(sample: Sample, setup: Setup, now: datetime | None) -> Reply:
    with closing(Engine(setup, now=now)) as market:
        return market.process(Request(serialise(sample.theirs), root=_afresh(sample)))


def _afresh(sample: Sample) -> Element:
    """The engine turns a request into its echo, so each try gets a tree of its own."""
    with suppress(InvalidDocumentError):
        if (root := parse(sample.path.read_bytes())).tag == sample.theirs.tag:
            return root
    return parse(serialise(sample.theirs))


def pairs_in(samples: list[Sample]) -> list[tuple[Sample, Sample]]:
    """Requests and responses whose paths differ only by words such as `request` and `response`."""
    requests = {each.exchange: each for each in samples if not each.is_response}
    responses = (each for each in samples if each.is_response and each.exchange in requests)
    return [(requests[each.exchange], each) for each in responses]


def differences(request: Sample, response: Sample, setup: Setup) -> Iterator[str]:
    """Each transaction that the real market and the emulator judge differently."""
    now = _time_of(request, response)
    sent = [each for each in request.ours.iterfind("*/*") if each.tag != "messages"]
    theirs = _accepted(response.ours, len(sent))
    ours, findings = _judged(request, setup, now, len(sent))
    lines = [*(each.sourceline for each in sent), None]
    for index, element in enumerate(sent):
        if theirs[index] == ours[index]:
            continue
        if theirs[index]:
            said = "the market accepted it, and we refuse it"
            old, new = Severity.ERROR, Severity.WARNING
        else:
            said = "the market refused it, and we accept it"
            old, new = Severity.WARNING, Severity.ERROR
        own = _within(findings, lines[index], lines[index + 1], lines[0])
        causes = [each for each in own if each.severity is old]
        rules = {each.code: new for each in causes if not all_rules()[each.code].fixed}
        remedy = "No setting"
        if rules and _judged(request, _with(setup, rules), now, len(sent))[0][index] != ours[index]:
            remedy = "[rules] " + ", ".join(f'{code} = "{new.value}"' for code in sorted(rules))
        subject = f"{element.tag!s} {element.get('resource_name', '')}".strip()
        cause = f" ({causes[0].code} {causes[0].message})" if causes else ""
        yield f"{subject}: {said}{cause}. {remedy} would make us agree."


def _time_of(request: Sample, response: Sample) -> datetime | None:
    try:
        return as_instant(response.ours.xpath("string(processing_statistics/@time_stamp)"))
    except OperatorError:
        return open_instant(request.ours)


def _within(
    findings: list[Finding], first: int | None, after: int | None, top: int | None
) -> list[Finding]:
    """Those on a transaction's own lines or on the header. A document on one line has them all."""
    if not (first and top) or after == first:
        return findings
    return [f for f in findings if (f.line or 0) < top or first <= (f.line or 0) < (after or 10**9)]


def _with(setup: Setup, rules: Mapping[str, Severity]) -> Setup:
    return setup._replace(settings=replace(setup.settings, rules={**setup.settings.rules, **rules}))


def _judged(
    request: Sample, setup: Setup, now: datetime | None, count: int
) -> tuple[list[bool], list[Finding]]:
    entry = _sent(request, setup, now).entry
    if entry.validation in ACCEPTED:
        return [True] * count, list(entry.findings)
    return _accepted(request.dialect.ours(parse(entry.response)), count), list(entry.findings)


def _accepted(response: Element, count: int) -> list[bool]:
    own = [
        each.get("validation") in ACCEPTED
        for each in response.iterfind("*[@validation]/*[@validation]")
    ]
    whole = response.xpath("string(*/@validation)") in ACCEPTED
    return own if len(own) == count else [whole] * count
