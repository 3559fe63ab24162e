"""`isem operator`, against a running emulator."""

import json

import pytest
from support import NOW, SAMPLES, utc
from tool_support import PN, write
from tool_support import isem as run

from isem_emulator import Emulator, TransportError

SPAN = ("--start", "2027-01-15T17:30Z", "--end", "2027-01-15T18:00Z")


@pytest.fixture
def operator(isem, monkeypatch):
    monkeypatch.setenv("ISEM_URL", isem.url)

    def operator(*arguments, status=0):
        done = run("operator", *arguments)
        assert done.exit_code == status, done.output
        return done.output

    return operator


def test_the_clock_and_a_reset(isem, operator):
    assert operator("clock") == f"{NOW} (frozen)\n"
    assert operator("clock", "2027-07-01T12:00+01:00") == "2027-07-01T11:00:00Z (frozen)\n"
    operator("clock", "--advance", "1h30m")
    operator("clock", "--advance", "60")
    assert isem.now == utc("2027-07-01T12:31")
    assert "(running)" in operator("clock", "--run")
    assert "(running)" in operator("clock", "--advance", "1m")
    assert "(frozen)" in operator("clock", "--freeze")
    isem.client().send(PN)
    assert NOW in operator("reset")
    assert isem.journal() == []


def test_faults_are_planned_listed_and_cleared(isem, operator):
    assert operator("fault", "http", "--status", 503, "--times", 2) == "http  times=2 status=503\n"
    with pytest.raises(TransportError, match="503"):
        isem.client().send(PN)
    assert operator("fault") == "http  times=1 status=503\n"
    assert "[planned fault: http]" in operator("journal")
    assert "no participant PT_9" in operator("fault", "drop", "--participant", "PT_9")
    assert operator("fault", "--clear") == "No fault is planned.\n"
    operator("fault", "rule", "--code", "GAT001", "--value", "trading_date=a=b")
    assert "a=b" in isem.client().send(PN).errors[0].message


def test_the_journal_shows_findings_and_hints_oldest_first(isem, operator):
    client = isem.client()
    for document in (PN, PN.replace("GU_900001", "GU_90001"), PN):
        client.send(document)
    lines = operator("journal").splitlines()
    assert [line[:10] for line in lines] == [
        *("0000000001", "0000000002", "  error RE", "    hint: ", "0000000003")
    ]
    assert operator("journal", "--validation", "failed").splitlines() == lines[1:4]
    assert operator("journal", "--limit", 1).splitlines()[1:] == lines[4:]
    (entry,) = json.loads(operator("journal", "--search", "RES001 PT_900001", "--json"))
    assert "GU_900001" in entry["findings"][0]["hint"]
    whole = operator("journal", "0000000002")
    assert ("The request:" in whole, 'validation="FAILED"' in whole) == (True, True)


def test_an_empty_journal_is_told_from_a_filter_that_finds_nothing(isem, operator):
    assert operator("journal") == "The journal is empty.\n"
    isem.client().send(PN)
    assert operator("journal", "--date", "2027-01-16") == "No journal entry matches.\n"


def test_a_long_journal_is_read_page_by_page(isem, operator):
    for _ in range(1003):
        isem.clear_system()
    listed = json.loads(operator("journal", "--limit", 1002, "--json"))
    assert [int(each["transaction_id"]) for each in listed] == list(range(1003, 1, -1))


def test_what_waits_is_listed_and_decided(isem, operator):
    assert operator("approve") == "Nothing waits for a decision.\n"
    for name in ("gen_technical_offer_submit.xml", "registration/user_submit.xml"):
        isem.client().send((SAMPLES / name).read_bytes()).raise_if_refused()
    paths = [line.split()[0] for line in operator("reject").splitlines()]
    assert paths == ["technical-offers/GU_900001/2", "registrations/PT_900001/user/TRADER3"]
    assert operator("approve", paths[0]) == f"{paths[0]}: APPROVED\n"
    assert operator("reject", paths[1]) == f"{paths[1]}: NON_APPROVED\n"
    assert "does not wait" in operator("approve", paths[0], status=1)
    assert len(isem.journal(kind="decision")) == 2


def test_the_system_is_given_listed_and_cleared(isem, operator, tmp_path):
    assert "periods: 6" in operator("system", *SPAN, "--imbalance-mwh", -22, "--price", "9.5")
    operator("system", *SPAN, "--unit", "GU_900001", "--mw", 0)
    rows = "StartTime,NetImbalanceVolume,ImbalancePrice\n2027-01-15T12:00:00,3,80\n"
    operator("system", write(tmp_path / "prices.csv", rows), "--use", "imbalance")
    assert operator("system").splitlines() == [
        "2027-01-15T12:00:00Z to 2027-01-15T12:05:00Z  imbalance_mwh=3",
        "2027-01-15T17:30:00Z to 2027-01-15T18:00:00Z  imbalance_mwh=-22 price=9.5",
        "2027-01-15T17:30:00Z to 2027-01-15T18:00:00Z  unit=GU_900001 mw=0",
    ]
    isem.set_clock("2027-01-15T18:30:00Z")
    report = isem.client().download_report(file_name="PUB_30MinAvgImbalPrc_202701151730.xml")
    assert b'ImbalanceSettlementPrice="9.5"' in report.content
    assert "no state" in operator("system", "--clear")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("clock", "noon"), "'noon' is not a time"),
        (("clock", "--advance", "-5m"), "not a time like 1h30m"),
        (("clock", "--run", "--advance", "9999999d"), "cannot advance"),
        (("clock", NOW, "--advance", "5m"), "not both"),
        (("fault", "--times", 2), "give the fault's KIND"),
        (("fault", "http"), "needs `status`"),
        (("fault", "delay", "--seconds", "nan"), "seconds"),
        (("fault", "rule", "--code", "GAT999"), "no rule 'GAT999'"),
        (("fault", "rule", "--code", "GAT001", "--value", "x"), "NAME=TEXT"),
        (("fault", "drop", "--clear"), "give it alone"),
        (("fault", "drop", "--participant", "\udcff"), "not valid text"),
        (("journal", 7), "no transaction 7"),
        (("journal", 7, "--kind", "fault"), "not both"),
        (("system", "--price", 5), "--start and --end"),
        (("system", *SPAN, "--price", "1,5"), "not a number"),
        (("system", *SPAN, "--price", 5, "--imbalance-mwh", "nan"), "must be a number"),
        (("system", *SPAN, "--unit", "GU_1", "--mw", 5), "no unit 'GU_1'"),
        (("system", *SPAN, "--use", "imbalance"), "goes with a REPORT"),
        (("system", SAMPLES / "pn_submit.xml", *SPAN), "takes only --use"),
        (("system", "missing.csv"), "cannot be read"),
    ],
)
def test_a_mistake_is_one_line_and_changes_nothing(isem, operator, arguments, cause):
    (line,) = operator(*arguments, status=2).splitlines()
    assert cause in line
    assert (isem.journal(), isem.planned_faults()) == ([], [])
    assert operator("clock") == f"{NOW} (frozen)\n"


def test_it_needs_the_token_of_a_server_that_has_one(monkeypatch):
    with Emulator(config={"operator_token": "sesame"}) as emulator:
        done = run("operator", "reset", "--url", emulator.url)
        assert (done.exit_code, "give --token" in done.output) == (2, True)
        monkeypatch.setenv("ISEM_TOKEN", "sesame")
        assert run("operator", "reset", "--url", emulator.url).exit_code == 0
        assert "no such sandbox" in run("operator", "reset", "--url", f"{emulator.url}/s/a").output
