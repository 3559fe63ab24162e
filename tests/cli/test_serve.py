"""`isem serve` and `isem submit`, as processes."""

import os
import re
import shlex
import socket
import subprocess

import pytest
import requests
from click.testing import CliRunner
from support import ISEM, NOW, ROOT, SAMPLES, run_isem, serving

from isem_emulator.cli import main

PARTICIPANT = '[[participants]]\nname = "PT_1"\n'
UNIT = '[[units]]\nname = "GU_1"\nparticipant = "PT_1"\nkind = "dispatchable"\n'


# Real time; then days whose day after next is the short one and the long one.
@pytest.mark.parametrize("now", [(), ("--now", "2027-03-26T22:45"), ("--now", "2027-10-29T05:00")])
def test_the_printed_command_works_whatever_the_date(tmp_path, now):
    with serving(*now, cwd=tmp_path) as server:
        command = next(line for line in server.stdout if " submit " in line)
        result = subprocess.run(shlex.split(command), cwd=tmp_path, capture_output=True, text=True)
    assert "sem_pn_submit GU_900001: PASSED" in result.stdout, result
    assert (result.returncode, server.returncode) == (0, 0)
    assert [path.name for path in tmp_path.iterdir()] == ["isem-emulator.db"]


def test_submit_has_three_exit_statuses(isem, tmp_path):
    sample = SAMPLES / "pn_submit.xml"
    accepted = run_isem("submit", sample, "--url", isem.url, "--xml")
    assert (accepted.returncode, 'validation="PASSED"' in accepted.stdout) == (0, True)
    refused = run_isem("submit", sample, "--url", isem.url, "--shift-to", "2026-01-01")
    assert (refused.returncode, "error GAT001: Market Window" in refused.stdout) == (1, True)
    missing = run_isem("submit", sample, tmp_path / "none.xml", "--url", isem.url)
    assert (missing.returncode, "none.xml: cannot be read" in missing.stderr) == (2, True)
    assert len(isem.journal()) == 2


def refusal(*arguments):
    result = run_isem("serve", "--port", "0", "--db", ":memory:", *arguments)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1), result
    return result.stderr


@pytest.mark.parametrize(
    ("option", "content", "cause"),
    [
        ("--registry", "[[participants]\n", "not valid TOML"),
        (
            "--registry",
            PARTICIPANT + UNIT.replace("dispatchable", "tidal"),
            "'tidal' at `units[0].kind`",
        ),
        ("--registry", PARTICIPANT + UNIT.replace("PT_1", "PT_2"), "GU_1 belongs to 'PT_2'"),
        ("--registry", PARTICIPANT + UNIT + UNIT, "unit GU_1 is listed 2 times"),
        ("--registry", PARTICIPANT.replace("PT_1", "P" * 13), "longer than 12"),
        ("--config", "price_cup = 1", "Unknown field `price_cup`"),
        ("--config", "price_cap = -2000", "price_floor (-1000) and price_cap (-2000)"),
        ("--config", '[rules]\nCOD999 = "off"', "no rule 'COD999'"),
        ("--config", '[rules]\nDOC001 = "off"', "DOC001 stays an error"),
        ("--schema", "<not-a-schema/>", "not a usable XSD"),
        ("--db", "this is no database, but it is long enough to look like one", "not a database"),
    ],
)
def test_a_bad_file_ends_in_one_line(tmp_path, option, content, cause):
    (tmp_path / "given").write_text(content)
    message = refusal(option, tmp_path / "given")
    assert cause in message
    assert str(tmp_path / "given") in message


def test_a_database_in_a_missing_folder():
    assert "unable to open" in refusal("--db", ROOT / "no/such/folder.db")


def test_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}: Address already in use" in refusal("--port", port)


def test_options_come_from_variables_and_the_log_has_a_line_for_each_request(tmp_path):
    env = os.environ | {"ISEM_NOW": NOW, "ISEM_DB": ":memory:", "ISEM_LOG": "1", "ISEM_PORT": "x"}
    pn = (SAMPLES / "pn_submit.xml").read_text("utf-8")
    with serving(env=env, cwd=tmp_path) as server:
        # The banner's first line is printed once the log is attached.
        requests.post(f"{server.url}/_isem/sandboxes", json={"name": "a"})
        requests.post(f"{server.url}/_isem/transactions", pn)
        requests.post(f"{server.url}/s/a/_isem/transactions", pn.replace("GU_900001", "GU_90001"))
        requests.post(f"{server.url}/market", "<not\nSOAP")
        server.terminate()
        accepted, refused, fault = server.stderr.read().splitlines()
    subject = "TRADER1@PT_900001  market_submit 2027-01-15: sem_pn_submit GU_900001"
    assert accepted == f"0000000001  {NOW}  PASSED  {subject}"
    assert re.fullmatch(r"\[a] 0000000001 .* FAILED .* error RES001: .* hint: .*", refused)
    assert "  FAULT  " in fault
    assert list(tmp_path.iterdir()) == []


def test_every_option_has_a_variable():
    options = main.get_command(None, "serve").params
    assert [each.envvar for each in options] == [
        f"ISEM_{each.opts[0][2:].upper()}" for each in options
    ]
    done = CliRunner().invoke(main, ["serve"], env={"ISEM_PORT": "tcp://x"})
    assert (done.exit_code, "ISEM_PORT" in done.stderr) == (2, True)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
@pytest.mark.parametrize("terminal", [True, False])
def test_the_log_is_on_by_default_only_on_a_terminal(terminal):
    reading, writing = os.openpty() if terminal else os.pipe()
    command = [*ISEM, "serve", "--port", "0", "--db", ":memory:"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=writing, text=True) as server:
        try:
            requests.post(f"{server.stdout.readline().split()[-1]}/market", "junk")
        finally:
            server.terminate()
        server.stdout.read()
    os.write(writing, b"end")
    assert (b"FAULT" in os.read(reading, 4096)) == terminal
    os.close(reading)
    os.close(writing)
