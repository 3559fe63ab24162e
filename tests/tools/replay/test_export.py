import tomllib
from contextlib import suppress

import pytest
import requests
from hypothesis import given, settings
from hypothesis import strategies as st
from support import NOW, SAMPLES, Market
from tool_support import (
    BROKEN_PN,
    OFFER,
    PN,
    SHORT_PN,
    isem,
    typed_envelope,
    vendor_envelope,
    write,
)

from isem_emulator import Emulator, IsemError, export_scenario, run_replay
from isem_emulator.engine.context import Request
from isem_emulator.tools.replay.export import scenario_text

VENDOR = "/axis2/services/MiWebService"
NO_DATA = "<sendRequestDataOnSuccess>false</sendRequestDataOnSuccess>"


def sample(name):
    return (SAMPLES / name).read_bytes()


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """A server, still running, that has had traffic of every kind; and its database."""
    db = tmp_path_factory.mktemp("recorded") / "market.db"
    with Emulator(now=NOW, db=db) as emulator:

        def post(path, body):
            requests.post(emulator.url + path, body, headers={"Content-Type": "text/xml"})

        typed = emulator.client(validate=False)
        vendor = emulator.client(transport="vendor", validate=False)
        mtom = emulator.client(transport="vendor", mtom=True)
        typed.send(SHORT_PN)
        emulator.advance_clock(90)
        vendor.send(sample("pn_query.xml"))
        mtom.send(sample("gen_technical_offer_submit.xml"))
        emulator.approve_technical_offer("GU_900001", 2)
        post("/market", typed_envelope(BROKEN_PN))
        typed.send(PN.replace('"A01"', '"A09"'))
        vendor.send(b"<bids_offers>\xff\x00")
        post(VENDOR, vendor_envelope(OFFER, more=NO_DATA))
        post(VENDOR, vendor_envelope("<a", "mp.report"))
        post("/_isem/transactions", PN.replace("UTF-8", "UTF-16").encode("utf-16"))
        post("/_isem/transactions", PN.replace("pn-1", "''' é").replace("\n", "\r\n").encode())
        post("/_isem/transactions", b"")
        for client in (typed, mtom):
            for name in ("reports/own_pn_download.xml", "reports/list.xml"):
                client.send(sample(name))
            client.download_report("PUB_DailyUnitData", emulator.now.date().replace(day=11))
            client.send(sample("registration/market_info.xml"))
            client.send(sample("registration/user_submit.xml"))
        post("/_isem/registrations/PT_900001/user/TRADER3/reject", b"")
        typed.upload(sample("aeso/energy.csv").decode().encode("utf-16"))
        emulator.set_clock("2027-01-14T12:00:00Z")
        typed.upload(sample("ieso/edac_day/daily_generator_data.toml"))
        post("/_isem/ieso/resources/DEMO-GAS.G1/2027-01-15/daily_generator_data/approve", b"")
        typed.send(sample("gen_technical_offer_query.xml"))
        emulator.repeatable = len(emulator.journal())

        post("/market", "junk")
        post(VENDOR, vendor_envelope(PN, "mp.report"))
        post("/_isem/transactions", typed_envelope(PN))
        post("/aeso/upload", "junk")
        for kind, options in (("rule", {"code": "GAT004"}), ("drop", {})):
            emulator.plan_fault(kind, **options)
            with suppress(IsemError):
                typed.send(OFFER)
        yield emulator, db


def exported(tmp_path, *arguments):
    result = isem("export", "--out", tmp_path / "recorded.toml", "--force", *arguments)
    assert result.exit_code == 0, result.stderr
    return tmp_path / "recorded.toml"


def test_every_channel_replays_clean_from_a_server_or_its_database(recorded, tmp_path):
    emulator, db = recorded
    channels = {entry.channel for entry in emulator.journal()}
    assert channels == {"market", "vendor", "control", "upload", "local"}
    text = exported(tmp_path, "--db", db).read_text("utf-8")
    assert text == isem("export", "--url", emulator.url).stdout
    assert text.count("is left out") == 6
    steps = tomllib.loads(text)["steps"]
    assert sum("clock" not in step for step in steps) == emulator.repeatable == 27
    # Three decisions, and two responses that the vendor's wrapper shaped.
    assert sum("response_text" in step for step in steps) == 27 - 5
    for where in ({}, {"url": emulator.url}):
        result = run_replay(tmp_path / "recorded.toml", **where)
        assert result.failures == ()
        assert len(result.steps) == len(steps)


def test_a_changed_severity_is_reported_as_a_diff(recorded, tmp_path):
    path = exported(tmp_path, "--db", recorded[1], "--last", 2)
    config = write(tmp_path / "config.toml", 'rules = { PN012 = "error" }')
    assert isem("replay", path).exit_code == 0
    result = isem("replay", path, "--config", config)
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert result.exit_code == 1
    assert any(line.startswith('- <warning code="PN012">') for line in lines)
    assert any(line.startswith('+ <error code="PN012">') for line in lines)
    # The query no longer finds the PN.
    assert any(line.startswith("- <pn_interval") for line in lines)


def test_a_stretch_brings_the_set_up_that_it_needs(recorded, tmp_path):
    stretch = "--url", recorded[0].url, "--first", 2, "--last", 2
    result = run_replay(exported(tmp_path, *stretch))
    assert result.success
    assert [step.name.partition(":")[0] for step in result.steps if step.validation] == [
        "Set-up, entry 1",
        "Entry 2",
    ]
    assert not run_replay(exported(tmp_path, *stretch, "--no-setup")).success


def test_nothing_to_export_is_an_error_and_makes_no_file(recorded, tmp_path):
    db = recorded[1]
    for arguments, cause in (
        (("--db", tmp_path / "none.db"), "no such database"),
        (("--db", SAMPLES / "pn_submit.xml"), "cannot be used as the database"),
        (("--db", db, "--first", 500), "no journal entries"),
        (("--db", db, "--first", 28, "--last", 28), "cannot be repeated"),
        (("--db", db, "--out", db), "would overwrite"),
        (("--url", f"{recorded[0].url}/s/none"), "no such sandbox"),
    ):
        result = isem("export", "--out", tmp_path / "out.toml", *arguments)
        assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_exists_is_replaced_only_by_force(recorded, tmp_path):
    path = write(tmp_path / "recorded.toml", "# edited")
    result = isem("export", "--db", recorded[1], "--out", path)
    assert (result.exit_code, "--force" in result.stderr, path.read_text()) == (2, True, "# edited")
    assert "[[steps]]" in exported(tmp_path, "--db", recorded[1]).read_text("utf-8")


def test_any_text_survives_the_toml():
    @settings(max_examples=150)
    @given(st.text("'\"\\\n\r\t\x00\x7f #é\u2028a"))
    def check(text):
        steps = [text, {"document": text, "has": {text: [text, 1, True]}}]
        assert tomllib.loads(scenario_text({"title": text}, steps)) == {
            "title": text,
            "steps": steps[1:],
        }

    check()


def test_a_document_cannot_add_steps_to_its_export(tmp_path):
    market = Market()
    market.engine.process(Request(b"<a>\n'''\n[[steps]]\nsend = 'other.xml'\n#</a>"))
    with market.engine.journal() as journal:
        path = write(tmp_path / "recorded.toml", export_scenario(journal.entries()))
    assert [step.status for step in run_replay(path).steps] == ["passed"]
