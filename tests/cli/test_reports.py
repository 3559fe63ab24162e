"""`isem reports`, against a real socket."""

import json

import pytest
from click.testing import CliRunner
from report_support import FINAL_PN

from isem_emulator.cli import main

FILE = f"{FINAL_PN}_202701130915"


@pytest.fixture
def run(isem, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, ["reports", *words, "--url", isem.url])


def test_list(run):
    assert run("list", FINAL_PN, "--date", "2027-01-12").stdout.split() == [
        *("trade_date", "report_name", "publish_time", "file_name"),
        *("2027-01-12", FINAL_PN, "2027-01-13T09:15:00", f"{FILE}.xml"),
    ]
    listed = json.loads(run("list", "--date", "2027-01-15", "--json").stdout)
    assert [each["access_class"] for each in listed] == ["MP", "MP", "PUB"]
    empty = run("list", FINAL_PN, "--date", "2027-01-15")
    assert (empty.exit_code, empty.stdout) == (0, "")


def test_download(run, tmp_path):
    assert run("download", FINAL_PN, "--date", "2027-01-12").stdout == f"{FILE}.xml\n"
    saved = (tmp_path / f"{FILE}.xml").read_bytes()
    assert run("download", f"{FILE}.xml", "-o", "-").stdout_bytes == saved
    run("download", f"{FILE}.xml", "-o", "pn.csv")
    assert (tmp_path / "pn.csv").read_text().startswith("ParticipantName,ResourceName,")
    run("download", f"{FILE}.xml", "--format", "html", "-o", "new/")
    assert (tmp_path / f"new/{FILE}.html").read_text().startswith("<!DOCTYPE html>")


@pytest.mark.parametrize(
    ("words", "status", "says"),
    [
        (["download", FINAL_PN, "--date", "2027-01-15"], 1, "error RPT004: "),
        (["list", "--participant", "PT_900002", "--user", "TRADER1"], 1, "error HDR001: "),
        (["download", FINAL_PN], 2, "needs --date"),
        (["download", f"{FILE}.xml", "-o", "taken/x.xml"], 2, "cannot be written"),
        (["list", "PUB_\x07"], 2, "not usable"),
    ],
)
def test_failures_write_nothing(run, tmp_path, words, status, says):
    (tmp_path / "taken").touch()
    result = run(*words)
    assert (result.exit_code, result.stdout) == (status, "")
    assert says in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
