import json
import re
import subprocess
import sys

import pytest
from lxml import etree
from support import NOW, ROOT, SAMPLES
from tool_support import BROKEN_PN, OFFER, PN, isem, typed_envelope, vendor_envelope, write

from isem_emulator import validate
from isem_emulator.assembly.catalogue import all_examples

REGISTRY = {
    "participants": [{"name": "PT_900001", "users": [{"name": "TRADER1"}]}],
    "units": [{"name": "GU_900001", "participant": "PT_900001", "kind": "dispatchable"}],
}


def found(text, **options):
    result = validate(text if isinstance(text, bytes) else text.encode(), **options)
    return [(finding.code, finding.line) for finding in result.findings]


def test_a_finding_has_its_file_line_code_and_source_line(tmp_path):
    result = isem("validate", write(tmp_path / "pn.xml", BROKEN_PN), SAMPLES / "pn_query.xml")
    lines = result.stdout.splitlines()
    assert result.exit_code == 1
    assert lines[0].startswith(f"{tmp_path / 'pn.xml'}:9: error PN005: ")
    assert lines[1] == "    9 | " + BROKEN_PN.splitlines()[8]
    assert lines[-1] == "2 files: 1 accepted, 1 refused; 1 error, 0 warnings"


def test_a_start_tag_over_two_lines_is_shown_whole():
    output = isem("validate", stdin=PN.replace('mode="NORMAL"', 'mode="ODD"')).stdout
    assert output.startswith("<stdin>:5: error DOC002")
    assert re.findall(r"^ +(\d) \|", output, re.M) == ["4", "5"]


@pytest.mark.parametrize(
    "saved",
    [
        b"\xef\xbb\xbf" + BROKEN_PN.encode(),
        BROKEN_PN.replace("\n", "\r\n").encode(),
        BROKEN_PN.replace("\n", "\r").encode(),
        BROKEN_PN.replace("UTF-8", "UTF-16").encode("utf-16"),
        BROKEN_PN.replace("UTF-8", "windows-1252").replace("pn-1", "pn-€").encode("cp1252"),
    ],
    ids=["bom", "crlf", "cr", "utf-16", "cp1252"],
)
def test_however_it_was_saved_the_output_is_the_same(saved):
    assert isem("validate", stdin=saved).stdout == isem("validate", stdin=BROKEN_PN).stdout


def test_envelopes_keep_their_lines():
    assert found(typed_envelope(PN)) == found(vendor_envelope(PN)) == []
    assert found(typed_envelope(BROKEN_PN)) == [("PN005", 8)]
    assert 'start_mw="7"' in typed_envelope(BROKEN_PN).splitlines()[7]
    output = isem("validate", stdin=vendor_envelope(BROKEN_PN)).stdout
    assert output.startswith("<stdin>[requestData]:9: error PN005")
    assert 'start_mw="7"' in output.splitlines()[1]


def test_a_saved_mtom_message():
    include = '<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="cid:doc"/>'
    envelope = vendor_envelope("").replace("<requestData>", f"<requestData>{include}")
    message = (
        f"--cut\r\nContent-Type: application/xop+xml\r\n\r\n{envelope}\r\n"
        f"--cut\r\nContent-ID: <doc>\r\n\r\n{BROKEN_PN}\r\n--cut--\r\n"
    )
    assert found(message) == [("PN005", 9)]


@pytest.mark.parametrize(
    ("text", "code", "cause"),
    [
        ("", "DOC001", "empty"),
        (PN[:400], "DOC001", "not well-formed"),
        ("<offers/>", "DOC002", "not the root of a known document"),
        (typed_envelope(PN).replace(":market", ":other", 3), "FAULT", "Unknown operation"),
        (typed_envelope(PN).replace("s:Body", "s:Bod"), "FAULT", "0 Body elements"),
        (vendor_envelope(PN, "mp.x"), "FAULT", "requestType is 'mp.x'"),
        (vendor_envelope(PN, "mp.report"), "DOC002", "needs requestType mp.market"),
        (vendor_envelope(PN).replace("<requestData>", "<requestData>!"), "FAULT", "not base64"),
        (vendor_envelope("<a"), "DOC001", "not well-formed"),
    ],
    ids=lambda value: value[:20],
)
@pytest.mark.parametrize("schema_only", [False, True])
def test_what_cannot_be_read_is_refused_with_its_cause(text, code, cause, schema_only):
    (finding,) = validate(text.encode(), schema_only=schema_only, cross_check=True).findings
    assert finding.code == code
    assert cause in finding.message


def test_schema_only_stops_before_the_rules():
    assert found(BROKEN_PN, schema_only=True) == []
    assert found(PN.replace('"A01"', '"A09"'), schema_only=True) == [("DOC002", 6)]


def test_without_a_registry_its_rules_are_skipped_and_it_says_so():
    stranger = PN.replace("GU_900001", "GU_1")
    assert any("no registry" in note for note in validate(stranger.encode()).notes)
    assert found(stranger) == []
    assert found(stranger, registry=REGISTRY) == [("RES001", 6)]
    assert validate(PN.encode(), registry=REGISTRY, now=NOW).notes == ()


def test_an_empty_market_does_not_refuse_a_set_for_want_of_approval():
    result = validate(all_examples()["TOD005"].fails.encode(), registry=REGISTRY, now=NOW)
    assert result.success
    assert result.notes == ("with no market's data, TOD005 was skipped",)


@pytest.mark.parametrize(
    ("document", "instant"),
    [
        (PN.replace("2027-01-1", "2019-07-1").replace("T23:", "T22:"), "2019-07-14T09:00:00Z"),
        (all_examples()["STD004"].passes, "2027-01-13T10:00:00Z"),
        (OFFER.replace("2027-01-14T23:00", "2027-01-15T06:00"), "2027-01-15T04:30:00Z"),
        (PN.replace("2027-01-14T23:00", "2027-01-14T20:10"), "2027-01-14T18:30:00Z"),
    ],
    ids=["summer", "standing", "intraday", "from the day before"],
)
def test_it_picks_an_instant_at_which_the_gate_is_open(document, instant):
    result = validate(document.encode())
    assert f"with no time given, checked at {instant}, when its gate is open" in result.notes
    assert not {"GAT001", "GAT002", "STD005", "PER004", "PN009"} & {f.code for f in result.findings}


def test_now_and_config_count():
    assert found(PN, now="2026-12-27T11:59:59Z") == [("GAT001", 6)]
    assert validate(BROKEN_PN.encode(), config={"rules": {"PN005": "warning"}}).success


@pytest.mark.parametrize("code", ["RPT002", "REG005"])
def test_the_other_services_documents(code):
    assert found(all_examples()[code].fails) == [(code, 3)]
    assert validate(all_examples()[code].passes.encode()).success


def test_a_response_is_checked_by_the_schema():
    response = (SAMPLES / "scenarios/partial_acceptance.response.xml").read_text("utf-8")
    assert found(response) == []
    assert found(response.replace('valid="1"', 'valid="x"', 1)) == [("DOC002", 3)]


def test_an_upload_has_line_column_and_caret():
    upload = "SUBMISSION\nENERGY\n1,04/10/2024\n2,GEN1\n3,N\n4,N,Y\n5,1,0,100,25.505,200\n"
    lines = isem("validate", stdin=upload).stdout.splitlines()
    at = next(index for index, line in enumerate(lines) if "AES102" in line)
    assert lines[at].startswith("<stdin>:7:5: error AES102")
    assert lines[at + 2].index("^") == lines[at + 1].index("25.505")
    assert found(upload, schema_only=True) == []


def test_ontarios_time_rules_apply_only_with_now():
    bids = SAMPLES / "ieso/edac_day/bids.txt"
    assert validate(bids).success
    assert any("no time" in note and "IES401" in note for note in validate(bids).notes)
    assert "IES401" in dict(found(bids.read_bytes(), now="2027-01-10T00:00:00Z"))


def test_json_and_junit(tmp_path):
    write(tmp_path / "a.xml", PN), write(tmp_path / "b.xml", BROKEN_PN)
    report = json.loads(isem("validate", tmp_path, "--format", "json").stdout)
    assert [report["success"], *(each["success"] for each in report["files"])] == [0, 1, 0]
    (finding,) = report["files"][1]["findings"]
    assert (finding["line"], finding["source_line"]) == (9, BROKEN_PN.splitlines()[8])
    suites = etree.fromstring(isem("validate", tmp_path, "--format", "junit").stdout_bytes)
    assert (suites.get("tests"), suites.get("failures")) == ("2", "1")
    assert suites.xpath("//testcase[failure]/@name") == [str(tmp_path / "b.xml")]


def test_a_folder_yields_requests_even_broken_ones(tmp_path):
    for name, text in {
        "10.xml": PN,
        "2.XML": "<bids_offers>",
        "deep/typo.xml": PN.replace("bids_offers", "bid_offers"),
        "pom.xml": "<project/>",
        "table.csv": "unit,mw\nGU_1,5\n",
        ".git/old.xml": PN,
    }.items():
        write(tmp_path / name, text)
    files = json.loads(isem("validate", tmp_path, "--format", "json").stdout)["files"]
    expected = [tmp_path / name for name in ("2.XML", "10.xml", "deep/typo.xml")]
    assert [each["file"] for each in files] == list(map(str, expected))


def test_it_cannot_run_on_what_is_not_there(tmp_path):
    for path, cause in ((tmp_path / "no.xml", "cannot be read"), (tmp_path, "holds no documents")):
        result = isem("validate", path)
        assert (result.exit_code, cause in result.stderr) == (2, True)


def test_a_file_cannot_command_the_terminal():
    hostile = PN.replace("pn-1", "\x1b[2J")
    assert "\ufffd[2J" in isem("validate", stdin=hostile).stdout
    assert (
        etree.fromstring(isem("validate", "--format", "junit", stdin=hostile).stdout_bytes)
        is not None
    )


def test_the_cross_check_reports_what_only_xmlschema_refuses(tmp_path):
    """libxml2 does not check that an IDREF has its ID."""
    schema = write(
        tmp_path / "own.xsd",
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="bids_offers">'
        '<complexType><attribute name="to" type="IDREF"/></complexType></element></schema>',
    )
    document, options = b'<bids_offers to="nothing"/>', {"schema": schema, "schema_only": True}
    assert validate(document, **options).success
    result = validate(document, cross_check=True, **options)
    assert not result.success
    assert result.notes == ("lxml and xmlschema disagree: only xmlschema refuses",)


def test_it_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "isem_emulator", "validate"]
    done = subprocess.run([*command, "samples/pn_submit.xml"], capture_output=True, cwd=ROOT)
    modules = set(re.findall(r"\| +(\w+)", done.stderr.decode()))
    assert (done.returncode, "lxml" in modules) == (0, True)
    heavy = "rich zeep spyne flask xmlschema sqlite_utils requests cryptography tomllib"
    assert not modules & set(heavy.split())
