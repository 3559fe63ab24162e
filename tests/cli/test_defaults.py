"""Who asks when nobody is named, and which hints reach them: open, under a token and under TLS."""

import pytest
from support import NOW, SAMPLES
from tool_support import PN, write
from tool_support import isem as run

from isem_emulator import Emulator

REGISTRY = """
[[participants]]
name = "PT_1"
users = [{ name = "READER", access = ["reports"] }, { name = "ANN", access = ["trading"] }]
[[participants]]
name = "PT_2"
users = [{ name = "BOB" }]
[[units]]
name = "GU_1"
participant = "PT_1"
kind = "dispatchable"
"""
QUERY = ("query", "pn", "--date", "2027-01-15")
LIST = ("reports", "list", "--date", "2027-01-15")


@pytest.fixture
def fleet(tmp_path):
    return write(tmp_path / "fleet.toml", REGISTRY)


def asked_as(emulator, *arguments, status=0):
    done = run(*arguments, "--url", emulator.url)
    assert done.exit_code == status, done.output
    (entry,) = emulator.journal(limit=1)
    return f"{entry.user_name}@{entry.participant_name}"


def test_the_servers_first_participant_and_a_user_who_may(fleet, monkeypatch):
    with Emulator(registry=fleet, now=NOW) as emulator:
        assert asked_as(emulator, *QUERY) == "ANN@PT_1"
        assert asked_as(emulator, *LIST) == "READER@PT_1"
        assert asked_as(emulator, *QUERY, "--user", "BOB") == "BOB@PT_2"
        assert asked_as(emulator, *QUERY, "--participant", "PT_3", status=1) == "ANN@PT_3"
        monkeypatch.setenv("ISEM_PARTICIPANT", "PT_2")
        assert asked_as(emulator, *LIST) == "BOB@PT_2"
        monkeypatch.setenv("ISEM_USER", "BOBB")
        for command in (QUERY, LIST):
            assert "hint: " in run(*command, "--url", emulator.url).stderr


def test_under_a_token(fleet, tmp_path):
    config, stray = {"operator_token": "sesame"}, write(tmp_path / "pn.xml", PN)
    with Emulator(registry=fleet, now=NOW, config=config) as emulator:
        assert asked_as(emulator, *QUERY, "--token", "sesame") == "ANN@PT_1"
        assert "give --participant and --user" in run(*QUERY, "--url", emulator.url).stderr
        done = run("submit", stray, "--url", emulator.url)
        assert (done.exit_code, "hint" in done.output, done.stderr) == (1, False, "")
        assert "hint: " in run("submit", stray, "--url", emulator.url, "--token", "sesame").output
    with Emulator(now=NOW, config=config) as demo:
        assert asked_as(demo, *QUERY) == "TRADER1@PT_900001"


def test_under_tls_the_certificate_names_the_user(fleet, tmp_path):
    run("certs", tmp_path, "--registry", fleet)
    bob = "--ca", tmp_path / "ca.pem", "--cert", tmp_path / "BOB@PT_2.pem"
    with Emulator(registry=fleet, now=NOW, tls=tmp_path) as emulator:
        assert asked_as(emulator, *QUERY, *bob) == asked_as(emulator, *LIST, *bob) == "BOB@PT_2"
        done = run(*QUERY, *bob, "--unit", "GU_1", "--url", emulator.url)
        assert (done.exit_code, "RES001" in done.output, "hint" in done.output) == (1, True, False)
        journal = "operator", "journal", "--url", emulator.url, *bob[:3]
        assert "operator's certificate" in run(*journal, bob[3]).stderr
        assert "hint: " in run(*journal, tmp_path / "operator.pem").stdout


def test_in_a_dialect(tmp_path, monkeypatch):
    run("adopt", SAMPLES / "toolkit", "--out", tmp_path / "dialect.toml")
    spoken = "--dialect", tmp_path / "dialect.toml"
    pn = (SAMPLES / "toolkit/examples/pn.xml").read_text("utf-8")
    write(tmp_path / "out/1.xml", pn)
    later = pn.replace("2027-01-15", "2027-01-16").replace("2027-01-14", "2027-01-15")
    write(tmp_path / "out/2.xml", later.replace("GU_900001", "GU_90001"))
    with Emulator(now=NOW, dialect=spoken[1]) as emulator:
        monkeypatch.setenv("ISEM_URL", emulator.url)
        done = run("submit", tmp_path / "out", "--shift-to", "2027-01-20", *spoken)
        assert [each.trading_date for each in emulator.journal()] == ["2027-01-21", "2027-01-20"]
        assert ("error RES001" in done.output, "hint: " in done.output) == (True, True)
        assert "GU_900001" in run("query", "pn", "--date", "2027-01-20", *spoken).stdout
        run("operator", "fault", "drop", "--transaction", "sem_pn_submit")
        assert run("submit", tmp_path / "out/1.xml", *spoken).exit_code == 2
        assert "TRADER1@PT_900001  fault" in run("operator", "journal").stdout
