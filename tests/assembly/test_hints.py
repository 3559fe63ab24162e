import pickle

import pytest
from support import Market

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
