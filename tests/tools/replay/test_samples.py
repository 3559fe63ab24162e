import copy
import random

import pytest
from support import SAMPLES
from tool_support import isem

from isem_emulator import run_replay
from isem_emulator.assembly.catalogue import all_examples, all_rules
from isem_emulator.core import clock
from isem_emulator.documents.mapping import QUERIED, SUBMITTED
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.schema import our_schema
from isem_emulator.tools.replay.plans import plans_for
from isem_emulator.tools.replay.rule_scenarios import FOLDER, rule_scenarios
from isem_emulator.tools.validation import second_validator
from isem_emulator.tools.validation.contents import is_xml

XML_SAMPLES = sorted(each for each in SAMPLES.rglob("*.xml") if "toolkit" not in each.parts)


@pytest.fixture(scope="module")
def sent():
    """Every XML document of the suite, but the malformed one."""
    documents = {action.document for plan in plans_for([SAMPLES]) for action in plan.actions}
    documents -= {all_examples()["DOC001"].fails.encode() + b"\n"}
    return [parse(each) for each in sorted(documents) if is_xml(each)]


@pytest.mark.parametrize("today", ["2019-03-31T00:30:00Z", "2041-10-27T22:59:00Z"])
def test_the_suite_passes_on_any_date_and_meets_every_rule(today, monkeypatch):
    real, instant = clock.Clock.now, clock.as_instant(today)
    monkeypatch.setattr(clock.Clock, "now", lambda self: real(self) if self.frozen else instant)
    result = run_replay(SAMPLES)
    assert result.failures == ()
    assert {step.status for step in result.steps} == {"passed"}
    met = {finding.code for step in result.steps for finding in step.findings}
    ours = {code for code in all_rules() if not all_examples()[code].market}
    assert ours - met == {"HDR002", "DOC006", "GAT004", "GAT005"}


def test_the_suite_sends_every_transaction(sent):
    for header, elements in (("market_submit", SUBMITTED), ("market_query", QUERIED)):
        assert {each.tag for root in sent for each in root.iterfind(f"{header}/*")} >= set(elements)


def test_the_rules_scenarios_are_current():
    kept = {path.name: path.read_text("utf-8") for path in FOLDER.iterdir()}
    assert kept == rule_scenarios(), "make docs"


def test_a_rule_that_is_turned_off_fails_its_scenario():
    (failure,) = run_replay(FOLDER / "COD004.toml", config={"rules": {"COD004": "off"}}).failures
    assert failure.problems[0] == "expected refused, got PASSED"


def verdicts(root):
    schema = our_schema(root.tag)
    return not schema.violations(root), not second_validator.violations(root, schema)


def test_lxml_and_xmlschema_agree_on_every_sample(sent):
    assert {verdicts(parse(path.read_bytes())) for path in XML_SAMPLES} == {(True, True)}
    assert set(map(verdicts, sent)) == {(True, True), (False, False)}


def test_they_agree_on_damaged_samples_too():
    chance, seen = random.Random(5), set()
    values = "", "x", "-1", "0", "7", "1.2345", "1e3", "TRUE", "2027-02-30", "100000000", "x" * 300
    for path in XML_SAMPLES * 6:
        root = parse(path.read_bytes())
        element = chance.choice(list(root.iterdescendants()))
        name = chance.choice([*element.keys(), "unknown"])
        match chance.randrange(5):
            case 0:
                element.addnext(copy.deepcopy(element))
            case 1:
                element.attrib.pop(name, None)
            case _:
                element.set(name, chance.choice(values))
        seen.add(verdicts(root))
    assert seen == {(True, True), (False, False)}


def test_the_samples_are_written_out_but_never_over_a_users_changes(tmp_path):
    def content(folder):
        return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}

    assert isem("samples", tmp_path).exit_code == isem("samples", tmp_path).exit_code == 0
    assert content(tmp_path) == content(SAMPLES)
    (tmp_path / "pn_submit.xml").write_text("mine")
    assert isem("samples", tmp_path).exit_code == 2
    assert (tmp_path / "pn_submit.xml").read_text() == "mine"
    assert isem("samples", tmp_path, "--force").exit_code == 0
    assert content(tmp_path) == content(SAMPLES)
    assert "cannot be written" in isem("samples", tmp_path / "pn_submit.xml").stderr
