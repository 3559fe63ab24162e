import json
import pickle

import pytest
from lxml import etree
from support import Market, run_isem

from isem_emulator import Emulator, validate
from isem_emulator.assembly.catalogue import all_examples
from isem_emulator.assembly.control import Control
from isem_emulator.core.findings import Finding, Severity, hinted
from isem_emulator.engine.context import Request

CHOICE = all_examples()["RES001"].passes
OFFER = all_examples()["GAT004"].passes


def hints(document, code, now="2027-01-13T10:00:00Z", **setup):
    entry = Market(now, **setup).engine.process(Request(document.encode())).entry
    found = [each.hint for each in entry.findings if each.code == code]
    assert not any(hint and hint.encode() in entry.response for hint in found)
    return found


def test_a_hinted_finding_is_still_a_tuple_of_five():
    plain = Finding("GAT001", Severity.ERROR, "Closed", 3)
    finding = hinted(plain, "Too late.")
    assert (finding, hash(finding), repr(finding)) == (plain, hash(plain), repr(plain))
    copy = pickle.loads(pickle.dumps(finding))
    assert (copy, copy.hint, copy._replace(line=4).hint) == (plain, "Too late.", "Too late.")


def test_the_journal_keeps_hints_and_the_control_api_gives_them(market):
    market.send(CHOICE.replace("TRADER1", "trader1").encode())
    listed = Control(None).answer(market.engine, "GET", "transactions", {}).value
    (finding,) = listed["transactions"][0]["findings"]
    assert finding["hint"] == "PT_900001 has no user trader1. The nearest name is TRADER1."


@pytest.mark.parametrize(
    ("code", "old", "new", "said"),
    [
        ("GAT001", "2027-01-15", "2027-02-01", "too early: the gate opens at 2027-01-13T12:00:00Z"),
        ("GAT001", "2027-01-15", "2026-07-01", "last period closed at 2026-07-01T20:30:00Z"),
        ("GAT001", "2027-01-15", "2026-07-01", "from 2027-01-13 to 2027-01-31"),
        ("RES001", "GU_900001", "GU_900011", "GU_900011 belongs to PT_900002"),
        ("RES001", "GU_900001", "GU-900002", "no unit GU-900002. The nearest name is GU_900002."),
        ("RES001", "GU_900001", "Tarbert", "no unit Tarbert. PT_900001 has GU_900001, "),
        ("RES001", "GU_900001", "DSU_900006", "is a demand side unit. Use sem_demand_offer"),
        (
            "HDR001",
            "PT_900001",
            "PT_90001",
            "no participant PT_90001. The nearest name is PT_900001",
        ),
        ("HDR001", "TRADER1", "Aoife", "PT_900001 has no user Aoife. It has TRADER1"),
    ],
)
def test_a_hint_names_the_cause(code, old, new, said):
    (hint,) = hints(OFFER.replace(old, new), code)
    assert said in hint


def pn(on, *segments):
    document = all_examples()["PN001"].fails.replace("2027-01-15", on)
    root = etree.fromstring(document)
    for start, end in segments:
        times = {"start_time": start, "end_time": end}
        etree.SubElement(root[0][0], "pn_interval", times, start_mw="0", end_mw="0")
    return etree.tostring(root, encoding="unicode")


@pytest.mark.parametrize(
    ("code", "on", "times", "said"),
    [
        ("PN008", "07-15", ["07-14T23:00:00 07-15T23:00:00"], "may be Irish local times"),
        ("PN008", "01-15", ["01-15T00:00:00 01-16T00:00:00"], "not a calendar day"),
        ("PN008", "01-15", ["01-15T23:00:00 01-16T23:00:00"], "into trading date 2027-01-16"),
        ("PN009", "01-15", ["01-14T22:00:00 01-15T22:00:00"], "22:00 UTC only in summer"),
        ("PN002", "01-15", ["01-14T23:00:00 01-15T22:59:59"], "Do not take a second"),
        ("PN012", "01-15", ["01-14T23:00:00 01-15T22:30:00"], "An end_time is the instant"),
        (
            "PN004",
            "01-15",
            ["01-15T01:00:00 01-15T03:00:00", "01-15T02:00:00 01-15T04:00:00"],
            "overlap",
        ),
        (
            "PN004",
            "01-15",
            ["01-15T02:00:00 01-15T03:00:00", "01-15T01:00:00 01-15T02:00:00"],
            "Sort",
        ),
    ],
)
def test_a_hint_recognises_the_usual_mistakes_with_times(code, on, times, said):
    segments = [[f"2027-{time}" for time in pair.split()] for pair in times]
    (hint,) = hints(pn(f"2027-{on}", *segments), code, now=f"2027-{on[:2]}-13T10:00:00Z")
    assert said in hint


def test_a_hint_follows_a_set_through_its_approval(market):
    def hint():
        choice = all_examples()["TOD005"].fails.encode()
        return market.engine.process(Request(choice)).entry.findings[0].hint

    assert "has not been submitted" in hint()
    market.send(all_examples()["HDR005"].passes.encode())
    path = hint().partition("POST /_isem/")[2].partition(". ")[0].replace("approve", "reject")
    assert Control(None).answer(market.engine, "POST", path, {}).status == 200
    assert "rejected set 2" in hint()


def test_validate_shows_hints_in_every_format(tmp_path):
    (file := tmp_path / "late.xml").write_text(OFFER)
    text, as_json, junit = (
        run_isem("validate", str(file), "--now", "2027-02-01T00:00:00Z", *more).stdout
        for more in ((), ("--format", "json"), ("--format", "junit"))
    )
    hint = json.loads(as_json)["files"][0]["findings"][0]["hint"]
    assert hint.startswith("It is too late: the day's last period closed at 2027-01-15T21:30:00Z")
    assert f"= hint: {hint}" in text
    assert f"= hint: {hint}" in etree.fromstring(junit.encode()).findtext(".//failure")


def test_validate_keeps_the_hints_of_an_upload():
    (finding,) = (
        e for e in validate(all_examples()["AES101"].fails.encode()).findings if e.code == "AES101"
    )
    assert "Row 4" in finding.hint


def test_replay_shows_hints_from_its_own_market_and_from_a_server(tmp_path):
    (file := tmp_path / "offer.xml").write_text(OFFER.replace("TRADER1", "trader1"))
    with Emulator() as emulator:
        for more in ((), ("--url", emulator.url)):
            shown = run_isem("replay", str(file), *more).stdout
            assert "hint: PT_900001 has no user trader1." in shown


def test_import_shows_hints(tmp_path):
    (file := tmp_path / "plan.csv").write_text(
        "Participant,Unit,Trading date,Period,MW\n"
        + "".join(f"PT_900001,GU_900001,2027-01-15,{n},9000\n" for n in range(1, 49))
    )
    shown = run_isem("import", str(file), "--out", str(tmp_path / "out")).stderr
    assert "hint: Check the MW, or change the unit's capacity_mw" in shown
