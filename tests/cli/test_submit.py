"""`isem submit`, with every kind of file."""

import json
import os
import subprocess

import pytest
import zeep
from click.testing import CliRunner
from support import ISEM, NOW, SAMPLES
from wire import MULTIPART, PN, VENDOR, att_info, b64, envelope, multipart, part, typed

from isem_emulator import Emulator, SetupError
from isem_emulator.cli import main

DOWNLOAD = SAMPLES / "reports/final_pn_download.xml"
UPLOADS = {"aeso": SAMPLES / "aeso/dac.csv", "ieso": SAMPLES / "ieso/standing_bids.txt"}


def submit(market, *arguments, **options):
    return CliRunner().invoke(
        main, ["submit", "--url", market.url, *map(str, arguments)], **options
    )


@pytest.fixture
def published(isem):
    isem.client().send(PN).raise_if_refused()
    isem.set_clock("2027-01-16T10:00:00Z")
    return isem


def test_findings_have_the_lines_of_the_users_file(isem, tmp_path):
    (tmp_path / "a.xml").write_bytes(PN.replace(b"GU_900001", b"GU_1"))
    (tmp_path / "b.xml").write_bytes(b"\n\n<bids_offers>")
    done = submit(isem, tmp_path / "a.xml", tmp_path / "b.xml", "--shift-to", "2027-01-16")
    assert done.exit_code == 1
    assert "error RES001: The resource name GU_1 is invalid (line 6)\n" in done.output
    assert done.output.count("(line 3)") == 1


def test_what_a_query_found(published):
    names = ("registration/user_query", "registration/market_info", "reports/list")
    done = submit(published, *(SAMPLES / f"{name}.xml" for name in names))
    assert done.exit_code == 0
    assert (
        "  found system_access VIEWER1 trading=false reports=true registration=false\n"
        in done.output
    )
    assert "  found nothing" not in done.output
    assert "  market time 2027-01-16T10:00:00Z\n  open trading dates 2027-01-16 to" in done.output
    assert "  found PUB_DailyFinalPhysicalNotifications_" in done.output


def test_bank_data_is_found_without_its_iban(isem):
    names = ("participant_submit.xml", "participant_query.xml")
    done = submit(isem, *(SAMPLES / "registration" / name for name in names))
    (line,) = (each for each in done.output.splitlines() if "found bank_data" in each)
    assert ("currency=" in line, "iban" in line) == (True, False)


def test_a_download_is_named_printed_or_saved(published, tmp_path):
    assert "--save DIR keeps it" in submit(published, DOWNLOAD).output
    content = published.journal()[0].response
    assert submit(published, DOWNLOAD, "--xml").stdout_bytes == content
    assert submit(published, DOWNLOAD, "--save", tmp_path / "new").exit_code == 0
    (file,) = (tmp_path / "new").iterdir()
    assert file.read_bytes() == content
    done = submit(published, DOWNLOAD, "--save", file)
    assert (done.exit_code, "cannot be written" in done.output) == (2, True)


def test_zeep_reads_a_downloads_last_line_end(published):
    """Zeep strips it from a part that is marked in the usual letter case."""
    client = zeep.Client(published.url + VENDOR + "?wsdl")
    wrapper = att_info(requestType="mp.report", requestData=b64(DOWNLOAD.read_bytes()))
    body, headers = multipart(part("<root>", envelope(wrapper))), {"Content-Type": MULTIPART}
    reply = client.transport.post(published.url + VENDOR, body, headers)
    (binding,) = client.wsdl.bindings.values()
    info = binding.process_reply(client, binding.get("submitAttachment"), reply)
    assert info.responseFilename.startswith("PUB_DailyFinalPhysicalNotifications_")
    assert info.responseData == published.journal()[0].response
    assert info.responseData.endswith(b"\n")


@pytest.mark.parametrize("market", UPLOADS)
def test_upload_files_go_with_the_operators_token(market):
    file = UPLOADS[market]
    with Emulator(now=NOW, config={"operator_token": "sésame"}) as emulator:
        done = submit(emulator, file)
        assert (done.exit_code, "HTTP 401" in done.output) == (2, True)
        done = submit(emulator, file, env={"ISEM_TOKEN": "sésame"})
        assert (done.exit_code, f"{file.name}: PASSED" in done.output) == (0, True)
        assert json.loads(submit(emulator, file, "--token", "sésame", "--xml").output)["success"]
        assert [entry.kind for entry in emulator.journal()] == [f"{market}_upload"] * 2


def test_a_faulty_upload(isem, tmp_path):
    (tmp_path / "a.csv").write_text("SUBMISSION\nNONSENSE\n")
    done = submit(isem, tmp_path / "a.csv")
    assert (done.exit_code, "(line 2, column 1)" in done.output) == (1, True)
    assert submit(isem, tmp_path / "a.csv", "--shift-to", "2027-01-16").exit_code == 2
    with pytest.raises(SetupError, match="name its market"):
        isem.client().upload("nonsense")
    assert not isem.client().upload("nonsense", "ieso").success


def test_a_query_names_what_it_found_or_says_nothing(isem):
    query = SAMPLES / "pn_query.xml"
    assert submit(isem, query).output.endswith("  found nothing\n")
    done = submit(isem, SAMPLES / "pn_submit.xml", query)
    assert "  found sem_pn_submit GU_900001 curve_type=A01\n" in done.output
    assert "found nothing" not in done.output


def test_a_datasets_own_lists_are_shown(isem):
    names = ("user_data_submit.xml", "user_query.xml")
    done = submit(isem, *(SAMPLES / "registration" / name for name in names))
    assert "  found key_contacts TRADER1\n    contact role=" in done.output
    assert "  found notifications TRADER1\n    notification topic=" in done.output


def test_the_file_that_got_no_answer_is_named(isem):
    isem.plan_fault("soap_fault", transaction="sem_pn_query", message="Closed")
    done = submit(isem, SAMPLES / "pn_submit.xml", SAMPLES / "pn_query.xml")
    assert done.exit_code == 2
    assert done.output.endswith("pn_query.xml: SOAP Fault Server: Closed\n")


def test_a_captured_request_is_sent_without_its_envelope(isem, tmp_path):
    for name, body in {"typed": typed(), "vendor": att_info(), "broken": ""}.items():
        (tmp_path / name).write_text(envelope(body))
    refused = submit(isem, tmp_path / "typed", tmp_path / "broken")
    assert (refused.exit_code, isem.journal()) == (2, [])
    assert "the Body has 0 elements" in refused.output
    done = submit(isem, tmp_path / "typed", tmp_path / "vendor")
    assert done.output.count("sem_pn_submit GU_900001: PASSED") == 2


def test_a_folders_trading_days_keep_their_spacing_and_are_counted(isem, tmp_path):
    later = PN.replace(b"2027-01-15", b"2027-01-17").replace(b"2027-01-14", b"2027-01-16")
    for name, content in {"2.xml": later, "10.xml": PN, "11.xml": b"<", "notes.txt": b"hi"}.items():
        (tmp_path / name).write_bytes(content)
    done = submit(isem, tmp_path, "--shift-to", "2027-01-20")
    assert [each.trading_date for each in isem.journal()] == ["", "2027-01-20", "2027-01-22"]
    assert (done.exit_code, done.stdout.splitlines()[-1]) == (1, "3 files: 2 accepted, 1 refused")
    raw = submit(isem, tmp_path, "--xml")
    assert (raw.stderr, "3 files" in raw.stdout) == ("3 files: 2 accepted, 1 refused\n", False)
    (tmp_path / "empty").mkdir()
    assert "holds no documents" in submit(isem, tmp_path / "empty").stderr


def test_a_long_run_shows_progress_and_a_broken_one_how_far_it_came(isem, monkeypatch):
    monkeypatch.setattr("isem_emulator.cli.tables._SECONDS_BETWEEN_LINES", 0)
    isem.plan_fault("drop", transaction="sem_pn_query")
    done = submit(isem, SAMPLES / "pn_submit.xml", SAMPLES / "pn_query.xml")
    assert (done.exit_code, done.stderr.splitlines()[0]) == (2, "Sending: 1 of 2")
    assert done.stdout.endswith("Stopped after 1 file: 1 accepted, 0 refused\n")


def test_each_finding_has_its_own_hint_from_the_journal(isem, tmp_path):
    head, start, rest = PN.partition(b"<sem_pn_submit")
    one, end, tail = (start + rest).partition(b"</market_submit>")
    both = one.replace(b"GU_900001", b"GU_90003") + one.replace(b"GU_900001", b"GU_900011")
    (tmp_path / "a.xml").write_bytes(head + both + end + tail)
    output = submit(isem, tmp_path / "a.xml").output
    first, second = (line for line in output.splitlines() if line.startswith("      hint: "))
    assert ("GU_900003" in first, "PT_900002" in second) == (True, True)
    assert len(isem.journal()) == 1


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_on_a_terminal_each_verdict_is_numbered(isem):
    reading, writing = os.openpty()
    command = [*ISEM, "submit", "pn_submit.xml", "pn_query.xml", "--url", isem.url]
    subprocess.run(command, cwd=SAMPLES, stdout=writing, check=True, timeout=60)
    shown = os.read(reading, 4096)
    os.close(reading)
    os.close(writing)
    assert b"\n[2/2] pn_query.xml: PASSED" in shown
