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
            problem = _problem(finding)
            missing = re.fullmatch(r'element "(?:{.*})?(.*)" lacks the attribute "(.*)"', problem)
            gap = Gap(f"an answer would break the XSD: {problem}")
            if missing:
                line = f'"{missing[1]}/@{missing[2]}" = "its value"'
                gap = gap._replace(table="constants", lines=(line,))
            yield gap
        said = dialect.ours(parse(reply.entry.response)).xpath("string(*/@validation)")
        if root.answers and (said in ACCEPTED) != reply.success:
            yield Gap(f"{root.link.theirs.name} would not show whether a request was accepted")


def _problem(finding: Finding) -> str:
    return re.sub(r"^Unable to process bid upload request: | \(line \d+\)$", "", finding.message)


def tried(sample: Sample, setup: Setup) -> tuple[str, bool]:
    """What became of a sample, and whether the dialect is to blame for some of it."""
    assert setup.dialect
    if broken := setup.dialect.roots[str(sample.theirs.tag)].schema.violations(sample.theirs):
        return f"the toolkit's own XSD refuses line {broken[0].line}: {_problem(broken[0])}", False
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
    stamp = response.ours.xpath("string(processing_statistics/@time_stamp)")
    try:
        now: datetime | None = as_instant(stamp)
    except OperatorError:
        now = open_instant(request.ours)
    sent = [each for each in request.ours.iterfind("*/*") if each.tag != "messages"]
    theirs, (ours, findings) = (
        _accepted(response.ours, len(sent)),
        _judged(request, setup, now, len(sent)),
    )
    for index, element in enumerate(sent):
        if theirs[index] == ours[index]:
            continue
        subject = f"{element.tag!s} {element.get('resource_name', '')}".strip()
        after = sent[index + 1].sourceline if index + 1 < len(sent) else None
        own = _within(findings, element.sourceline, after, sent[0].sourceline)
        wanted, severity = (
            (Severity.ERROR, "warning") if theirs[index] else (Severity.WARNING, "error")
        )
        codes = sorted(
            {f.code for f in own if f.severity is wanted and not all_rules()[f.code].fixed}
        )
        rules = dict.fromkeys(codes, Severity(severity))
        agrees = (
            rules
            and _judged(request, _with(setup, rules), now, len(sent))[0][index] == theirs[index]
        )
        said = (
            "the market accepted it, and we refuse it"
            if theirs[index]
            else "the market refused it, and we accept it"
        )
        cause = next((f" ({f.code} {f.message})" for f in own if f.severity is wanted), "")
        setting = ", ".join(f'{code} = "{severity}"' for code in codes)
        remedy = (
            f"[rules] {setting} would make us agree" if agrees else "No setting would make us agree"
        )
        yield f"{subject}: {said}{cause}. {remedy}."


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
    assert setup.dialect
    entry = _sent(request, setup, now).entry
    if entry.validation in ACCEPTED:
        return [True] * count, list(entry.findings)
    return _accepted(setup.dialect.ours(parse(entry.response)), count), list(entry.findings)


def _accepted(response: Element, count: int) -> list[bool]:
    own = [
        each.get("validation") in ACCEPTED
        for each in response.iterfind("*[@validation]/*[@validation]")
    ]
    whole = response.xpath("string(*/@validation)") in ACCEPTED
    return own if len(own) == count else [whole] * count
