import subprocess
import sys
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests
from lxml import etree
from support import NOW, REAL_DAY, SAMPLES, shared
from tool_support import BROKEN_PN, PN, SHORT_PN, isem, typed_envelope, vendor_envelope, write

from isem_emulator import Emulator, SetupError, run_replay
from isem_emulator.tools.certificates import write_certificates
from isem_emulator.tools.replay.comparing import diff

SCENARIOS = SAMPLES / "scenarios"


@pytest.fixture
def scenario(tmp_path):
    """Writes a scenario beside pn.xml, short.xml and broken.xml."""
    for name, text in {"pn": PN, "short": SHORT_PN, "broken": BROKEN_PN}.items():
        write(tmp_path / f"{name}.xml", text)

    def scenario(*steps, head=f"now = {NOW}"):
        text = "\n".join([head, *(f"[[steps]]\n{step}" for step in steps)])
        return write(tmp_path / "scenario.toml", text)

    return scenario


@pytest.fixture(scope="module")
def server():
    with Emulator(now="2030-01-01T00:00:00Z", config={"operator_token": "secret"}) as emulator:
        yield emulator


@pytest.mark.parametrize(
    ("step", "problem"),
    [
        ('send = "broken.xml"', "expected accepted, got FAILED"),
        ('send = "pn.xml"\nexpect = "refused"', "expected refused, got PASSED"),
        ('send = "short.xml"\nexpect = "PASSED"', "expected PASSED, got WARNING"),
        ('send = "short.xml"\ncodes = []', "expected the codes [], got [PN012]"),
        ('send = "pn.xml"\ncodes = ["PN012"]', "expected the codes [PN012], got []"),
        ('send = "pn.xml"\ncontains = ["pn-2"]', "the response lacks 'pn-2'"),
        ('send = "pn.xml"\nlacks = ["pn-1"]', "the response contains 'pn-1'"),
        ('send = "pn.xml"\nresponse = "pn.xml"', "the response differs from the stored one"),
        ('approve = "technical-offers/GU_900001/2"', "expected accepted, got HTTP 409"),
        ('reject = "technical-offer/GU_900001/2"\nexpect = "refused"', "got HTTP 404"),
        ('get = "clock"\nhas = { frozen = 1 }', "expected frozen to be 1, got true"),
        ('get = "faults"\nhas = { faults = [{}] }', "expected faults to have a length of 1, got 0"),
    ],
)
def test_each_expectation_can_fail_and_the_rest_still_runs(scenario, step, problem):
    result = run_replay(scenario(step, 'send = "pn.xml"'))
    assert [each.status for each in result.steps] == ["failed", "passed"]
    assert problem in "".join(result.steps[0].problems)
    assert not result.success


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ('name = "x"', "step 2: a step needs one of"),
        ('send = "pn.xml"\nadvance = 5', "has send and advance"),
        ('sned = "pn.xml"', "step 2: Unknown field `sned`"),
        ('advance = 5\ncodes = ["X"]', "`codes` does not go with `advance`"),
        ('advance = "soon"', "not a number of seconds"),
        ('advance = "99999999d"', "step 2: the clock cannot advance"),
        ("clock = 1900-01-01T00:00:00Z", "outside the years"),
        ('send = "gone.xml"', "gone.xml: cannot be read"),
        (
            'send = "pn.xml"\nexpect = "ok"',
            "Invalid value 'ok' at `expect`; expected one of FAILED",
        ),
        ('approve = "../reset"', "at `approve`"),
        ('approve = "a"\nexpect = "PASSED"', "it has no verdict"),
        ("send = ", "not valid TOML"),
    ],
)
def test_a_faulty_scenario_cannot_run(scenario, step, cause):
    result = isem("replay", scenario('send = "pn.xml"', step))
    assert result.exit_code == 2
    assert "scenario.toml" in result.stderr
    assert cause in result.stderr


def test_the_clock_moves_by_each_unit(scenario):
    steps = 'advance = "1d 2h30m"', "advance = 15", 'get = "clock"\nhas.now = 2027-01-14T12:30:15Z'
    assert run_replay(scenario(*steps, head="now = 2027-01-13T10:00:00")).success


def test_a_scenario_saved_by_windows(scenario):
    path = scenario(f"name = 'é'\ndocument = '''\n{PN}'''")
    write(path, path.read_text("utf-8").replace("\n", "\r\n").encode("utf-16"))
    assert [(s.name, s.validation) for s in run_replay(path.parent).steps][-1] == ("é", "PASSED")


def test_the_config_option_is_laid_over_the_scenarios(scenario):
    head = f'now = {NOW}\nconfig.rules = {{ PN005 = "off", PN012 = "off" }}'
    path = scenario('send = "short.xml"', 'send = "broken.xml"', head=head)
    result = run_replay(path, config={"rules": {"PN012": "error"}})
    assert [step.validation for step in result.steps] == ["FAILED", "PASSED"]


def test_a_folder_runs_what_no_scenario_sends_and_each_scenario_afresh(scenario, tmp_path):
    query = f"send = '{SAMPLES / 'pn_query.xml'}'\nlacks = ['<pn_interval']"
    scenario(query, 'send = "broken.xml"\nexpect = "refused"')
    write(tmp_path / "typed.xml", typed_envelope(PN))
    write(tmp_path / "vendor.xml", vendor_envelope(PN))
    write(tmp_path / "config.toml", "price_cap = 5")
    result = run_replay(tmp_path)
    assert result.success
    loose = [step.name for step in result.steps if step.scenario == "documents"]
    assert loose == [str(tmp_path / f"{name}.xml") for name in ("pn", "short", "typed", "vendor")]


def test_output_and_junit(scenario, tmp_path):
    path = scenario('send = "pn.xml"', 'name = "[red]late"\nsend = "broken.xml"')
    result = isem("replay", path, "--junit", tmp_path / "new/out.xml")
    assert result.exit_code == 1
    assert "2. [red]late: FAILED" in result.stdout
    assert "line 9: error PN005" in result.stdout
    assert "2 steps: 1 passed, 1 failed; 2 documents sent: 1 accepted, 1 refused" in result.stdout
    (suite,) = etree.parse(tmp_path / "new/out.xml").getroot()
    assert (suite.get("name"), suite.get("tests"), suite.get("failures")) == (str(path), "2", "1")
    assert "PN005" in suite.findtext("testcase[@name='2. [red]late']/failure")


def test_a_diff_ignores_ids_times_lines_and_layout_but_nothing_else():
    old = b'<r transaction_id="1" time_stamp="a"><e b="1" a="2" line="3">Bad (line 3)</e></r>'
    new = b'<r transaction_id="2" time_stamp="b">\n <e a="2" b="1">Bad (line 9)</e><!-- -->\n</r>'
    assert diff(old, new) == ""
    assert '-  <e a="2" b="1">Bad\n+  <e a="2" b="1">Sad' in diff(old, new.replace(b"Bad", b"Sad"))
    assert diff(b'{"transaction_id": "1", "a": 1}', b'{"a":1,"transaction_id":"2"}') == ""
    assert "+b,3" in diff(b"a,1\r\nb,2\r\n", b"a,1\nb,3\n")


@pytest.mark.parametrize("name", ["gate_closing", "partial_acceptance", "transactions"])
def test_a_scenario_holds_when_moved_to_summer(name):
    result = run_replay(SCENARIOS / f"{name}.toml", shift_to=date(2031, 7, 15))
    assert result.success, result.failures
    assert "2027" not in str([step.findings for step in result.steps])


@pytest.mark.parametrize("wrap", [str, typed_envelope, vendor_envelope])
def test_documents_are_redated_in_any_wrapping(tmp_path, wrap):
    path, now = write(tmp_path / "pn.xml", wrap(PN)), "2031-07-13T10:00:00Z"
    assert not run_replay(path, now=now).success
    assert run_replay(path, now=now, shift_to=date(2031, 7, 15)).success


@pytest.mark.parametrize("transport", [None, "market", "vendor"])
def test_at_a_url_it_leaves_the_market_as_it_was(server, transport):
    own_registry, malformed = SCENARIOS / "rules/STD005.toml", SCENARIOS / "rules/DOC001.toml"
    paths = SCENARIOS / "technical_offer_approval.toml", own_registry, malformed, SAMPLES / "ieso"
    result = run_replay(*paths, url=server.url, token="secret", transport=transport)
    assert result.success, result.failures
    assert sum(step.status == "skipped" for step in result.steps) == (transport == "market")
    assert (server.journal(), server.now.year) == ([], 2030)
    sandboxes = requests.get(f"{server.url}/_isem/sandboxes", auth=("", "secret")).json()
    assert sandboxes == {"sandboxes": []}


def test_without_the_token_it_says_so_and_sends_nothing(server):
    result = isem("replay", SAMPLES / "pn_submit.xml", "--url", server.url)
    assert (result.exit_code, "operator token" in result.stderr) == (2, True)
    assert server.journal() == []


def test_in_place_it_adds_to_the_market_and_keeps_its_clock(isem_client, isem):
    isem_client.send(SHORT_PN)
    paths = SAMPLES / "gen_offer_submit.xml", SCENARIOS / "rules/STD005.toml"
    result = run_replay(*paths, url=isem.url, in_place=True)
    assert [step.status for step in result.steps] == ["passed", "skipped", "skipped"]
    assert [entry.validation for entry in isem.journal()] == ["PASSED", "WARNING"]
    assert isem.now.isoformat().startswith(NOW[:-1])


def test_under_tls_as_the_operator_and_as_a_participant(tmp_path):
    write_certificates(tmp_path, ["TRADER1@PT_900001"])
    paths = SCENARIOS / "transactions.toml", SCENARIOS / "gate_closing.toml"
    with Emulator(now=NOW, tls=tmp_path, config={"require_signature": True}) as emulator:
        tls = {"url": emulator.url, "ca": tmp_path / "ca.pem"}
        result = run_replay(*paths, cert=tmp_path / "operator.pem", **tls)
        assert {step.status for step in result.steps} == {"passed"}

        tls["cert"] = tmp_path / "TRADER1@PT_900001.pem"
        with pytest.raises(SetupError, match="operator's certificate"):
            run_replay(*paths, **tls)
        result = run_replay(*paths, in_place=True, **tls)
        statuses = {(step.scenario, step.status) for step in result.steps}
        assert statuses == {(str(paths[0]), "passed"), (str(paths[1]), "skipped")}
        assert {entry.channel for entry in emulator.journal()} == {"vendor"}
        assert not run_replay(paths[1], in_place=True, **tls).success


def test_a_server_that_is_no_market_cannot_pass():
    class Friendly(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"<html/>")

        do_POST = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Friendly) as other:
        threading.Thread(target=other.serve_forever, args=(0.01,)).start()
        arguments = SAMPLES / "pn_submit.xml", "--url", f"http://127.0.0.1:{other.server_port}"
        results = [isem("replay", *arguments, *more) for more in ((), ("--in-place",))]
        other.shutdown()
    assert [result.exit_code for result in results] == [2, 2]


def test_the_real_day_runs_from_the_command_line_alone(tmp_path):
    report = shared("data/semo/final-physical-notifications.csv")
    registry, day = tmp_path / "registry.toml", tmp_path / "day"
    assert isem("registry", "from", report, "--out", registry).exit_code == 0
    assert isem("import", report, "--out", day, "--date", REAL_DAY).exit_code == 0
    for more in ((), ("--shift-to", "2027-03-28")):
        result = isem("replay", day, "--registry", registry, *more)
        assert result.stdout.endswith("152 documents sent: 152 accepted, 0 refused\n")


def test_a_scenario_may_be_in_any_letter_case(scenario):
    steps = 'Send = "broken.xml"\nEXPECT = "Refused"', 'send = "pn.xml"\nexpect = "passed"'
    assert [step.status for step in run_replay(scenario(*steps)).steps] == ["passed", "passed"]


def test_a_stranger_is_told_that_the_demo_market_applied(tmp_path):
    stranger = write(tmp_path / "stranger.xml", PN.replace("PT_900001", "PT_400001"))
    assert "note: with no registry, the demo market applied" in isem("replay", stranger).stdout
    assert "demo market" not in isem("replay", write(tmp_path / "pn.xml", BROKEN_PN)).stdout


@pytest.mark.parametrize("command", ["validate", "replay"])
@pytest.mark.parametrize(("path", "status"), [("tables", 2), ("tables/pn_report.csv", 1)])
def test_a_table_is_pointed_to_import(command, path, status):
    result = isem(command, SAMPLES / path)
    assert (result.exit_code, "`isem import`" in result.output) == (status, True)


def test_a_document_may_come_through_a_pipe():
    command = [sys.executable, "-m", "isem_emulator", "replay", "/dev/stdin"]
    result = subprocess.run(command, input=PN, capture_output=True, text=True, timeout=60)
    assert "1 document sent: 1 accepted" in result.stdout
