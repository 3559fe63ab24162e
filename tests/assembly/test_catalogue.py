import re
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import pytest
from support import ROOT, Market, codes, run_isem, shared
from tool_support import write

from isem_emulator.assembly import rule_pages, uploading
from isem_emulator.assembly.catalogue import all_examples, all_rules, rule_sets
from isem_emulator.core.findings import Grade, Severity, refused
from isem_emulator.documents.results import Download
from isem_emulator.documents.schema import our_schema
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.planned_faults import PlannedFault

RULES = all_rules()
# In their examples the message itself gives the cause. A new rule has a hint, or is listed here.
SAYS_IT_ALL = (
    "DOC001 DOC002 DOC003 DOC004 DOC006 DOC007 HDR006 PER001 PER005 PER006 FOR001 FOR002 FOR003"
    " FOR004 PAR004 COD006 COD008 COD009 CST001 CST003 CST005 CST007 CST008 STD002 STD007 STD010"
    " STD011 STD012 STD013 TOD001 TOD003 TOD004 PN001 PN002 PN003 RPT002 RPT003 RPT004 RPT006"
    " REG002 REG004 REG005 REG006 REG009 AES001 AES002 AES003 AES004 AES005 AES006 AES007 AES008"
    " AES009 AES014 AES012 AES013 AES102 AES103 AES104 AES105 AES106 AES110 AES112 AES201 AES203"
    " IES001 IES002 IES003 IES004 IES005 IES006 IES010 IES013 IES015 IES016 IES101 IES102 IES103"
    " IES104 IES106 IES107 IES108 IES109 IES110 IES111 IES201 IES202 IES204 IES207 IES209 IES210"
    " IES211 IES212 IES214 IES301 IES302 IES303 IES304 IES306 IES405 IES407 IES409 IES410"
)


def outcome(code, failing, config=None, without_registry=False):
    example = all_examples()[code]
    config = {**(example.config or {}), **(config or {})}
    with TemporaryDirectory() as folder:
        schema = example.schema and write(Path(folder, "any.xsd"), example.schema)
        now = example.given_at or example.now
        market = Market(now, registry=example.registry, config=config, schema=schema)
    if without_registry:
        setup = market.engine.setup._replace(registry=None)
        market.engine = Engine(setup, now=market.engine.clock.now())
    if example.market:
        return upload_outcome(market, example, failing)
    for document in example.given:
        assert market.engine.process(Request(document.encode())).success
    market.set_clock(example.now)
    planned = PlannedFault("rule", code=code) if failing and example.planned else None
    document = example.fails if failing else example.passes
    reply = market.engine.process(
        Request(document.encode(), caller=example.caller, planned=planned)
    )
    if not (isinstance(reply.content, Download) or example.schema):
        assert our_schema(reply.content.tag).violations(reply.content) == []
    return SimpleNamespace(
        success=reply.success, findings=reply.entry.findings, wire=reply.entry.response
    )


def upload_outcome(market, example, failing):
    for file in example.given:
        assert uploading.upload(market.engine, file.encode()).success
    market.set_clock(example.now)
    file = example.fails if failing else example.passes
    result = uploading.upload(market.engine, file.encode())
    assert result.market == example.market
    assert all(finding.line and finding.column for finding in result.findings)
    return SimpleNamespace(success=result.success, findings=result.findings, wire=result.to_json())


def test_codes_are_unique_and_each_has_examples():
    listed = [rule.code for rule_set in rule_sets() for rule in rule_set.rules]
    assert sorted(listed) == sorted(all_examples())


@pytest.mark.parametrize("code", RULES)
def test_the_examples_pass_and_fail(code):
    passed = outcome(code, failing=False)
    assert passed.success, passed.findings
    assert code not in codes(passed)

    failed = outcome(code, failing=True)
    finding = next(each for each in failed.findings if each.code == code)
    assert finding.severity is RULES[code].severity
    assert finding.line
    assert "{" not in finding.message
    assert bool(finding.hint) == (code not in SAYS_IT_ALL), finding
    assert not finding.hint or re.fullmatch(r"[A-Z][^{}]*\.", finding.hint)
    assert "None" not in finding.hint
    assert b"hint" not in failed.wire
    assert not finding.hint or finding.hint[:30].encode() not in failed.wire
    assert failed.success == (not refused(failed.findings))
    assert code in rule_pages.explained(RULES[code])


@pytest.mark.parametrize(
    "code",
    [code for code, rule in RULES.items() if not (rule.fixed or all_examples()[code].planned)],
)
def test_the_config_changes_a_severity(code):
    """With every other rule off, so that whatever a rule guards against also reaches the store."""
    off = {each: "off" for each, rule in RULES.items() if not rule.fixed}
    for severity in ("error", "warning", "off"):
        response = outcome(code, failing=True, config={"rules": off | {code: severity}})
        found = {(each.code, each.severity) for each in response.findings}
        assert found == (set() if severity == "off" else {(code, severity)})
        assert response.success == (severity != "error")


@pytest.mark.parametrize("code", [code for code, rule in RULES.items() if rule.needs_registry])
def test_rules_that_need_the_registry_are_skipped_without_one(code):
    assert code not in codes(outcome(code, failing=True, without_registry=True))


def test_no_guess_refuses():
    guesses = [rule for rule in RULES.values() if rule.grade is Grade.OURS and not rule.fixed]
    assert guesses
    assert [rule.code for rule in guesses if rule.severity is Severity.ERROR] == []


# The rules whose message the tables spell out.
TEMPLATED = (
    "HDR001 HDR003 HDR004 HDR005 RES001 GAT001 GAT004 GAT005 QRY001 STD001 STD002 STD003 STD004"
    " STD005 STD006 STD007 STD008 STD009 FOR001 FOR002 PAR002 PAR003 PAR005 PAR006 COD004 CST004"
    " CST005 CST006 CST007"
)


def test_the_templated_rules_are_marked_verbatim():
    assert {code for code, rule in RULES.items() if rule.verbatim} == set(TEMPLATED.split())


@pytest.mark.parametrize("code", TEMPLATED.split())
def test_templates_are_the_specifications(code):
    source = shared("sources/isem-technical-specification-volume-c.txt").read_text("utf-8")
    words = re.sub(r"\{\w+\}", "{}", RULES[code].template).split()
    # Our copy interleaves the tables' columns, so other cells' words may come between.
    pattern = r" (?:\S+ ){0,12}?".join(map(re.escape, words))
    assert re.search(pattern, re.sub(r"\{\d\}", "{}", source))


def test_the_rules_page_is_current():
    assert (ROOT / "docs/rules.md").read_text("utf-8") == rule_pages.markdown() + "\n", "make docs"


def test_the_command_takes_a_prefix_or_words():
    def listed(*words):
        return {line.split()[0]: line for line in run_isem("rules", *words).stdout.splitlines()}

    gates = listed("gat")
    assert list(gates) == ["GAT001", "GAT002", "GAT003", "GAT004", "GAT005"]
    assert [code for code, line in gates.items() if "spec*" in line] == [
        "GAT001",
        "GAT004",
        "GAT005",
    ]
    assert list(listed("Ontario", "forbidden region")) == ["IES209"]


def test_the_command_lists_and_explains():
    assert [line.split()[0] for line in run_isem("rules").stdout.splitlines()] == list(RULES)
    page = run_isem("rules", "cod004").stdout
    assert "The MW Quantities in the PQ Curve" in page
    assert page.index("Passes:") < page.index("Fails:") < page.index('quantity="9"')
    assert run_isem("rules", "--markdown", "COD004").returncode == 2
    unknown = run_isem("rules", "X1")
    assert (unknown.returncode, unknown.stderr.count("\n")) == (2, 1)
