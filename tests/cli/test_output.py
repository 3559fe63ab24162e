"""What commands print and write, under the conditions of Windows and of a terminal."""

import os
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from lxml import etree
from support import ISEM, SAMPLES
from tool_support import BROKEN_PN, PN
from tool_support import isem as run

from isem_emulator.tools.importing.saving import write_files


def redirected(*arguments, encoding="cp1252"):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    return subprocess.run([*ISEM, *map(str, arguments)], capture_output=True, env=environment)


def on_a_terminal(*arguments):
    ours, theirs = pytest.importorskip("pty").openpty()
    command, shown = [*ISEM, *map(str, arguments)], b""
    with subprocess.Popen(
        command, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ):
        os.close(theirs)
        with suppress(OSError):
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    return shown.decode()


def test_cp1252_stops_no_command_and_changes_no_bytes(isem, tmp_path):
    (file := tmp_path / "Łukasz€.xml").write_text(PN.replace("pn-1", "Ł\x9b"), "utf-8")
    result = redirected("submit", file, SAMPLES / "pn_submit.xml", "--url", isem.url)
    assert (result.returncode, len(isem.journal())) == (0, 2), result
    assert b"?ukasz\x80.xml: PASSED" in result.stdout
    assert '"Ł\x9b"'.encode() in redirected("submit", file, "--url", isem.url, "--xml").stdout


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_errors_are_filtered_too(encoding):
    result = redirected("validate", "a\x9b2J\x07.xml", encoding=encoding)
    assert "a?2J?.xml: cannot be read" in result.stderr.decode().replace("\ufffd", "?")


def test_a_terminal_obeys_us_but_not_a_document(isem, tmp_path):
    (file := tmp_path / "a\x1b[2J.xml").write_text(BROKEN_PN.replace("pn-1", "\x9b2J"), "utf-8")
    assert "a\ufffd[2J.xml: FAILED" in on_a_terminal("submit", file, "--url", isem.url)
    assert '"\ufffd2J"' in on_a_terminal("submit", file, "--url", isem.url, "--xml")
    assert "\x1b[31m\x1b[1merror\x1b[0m PN005" in on_a_terminal("validate", file)
    # The progress bar hides the cursor.
    assert "\x1b[?25l" in on_a_terminal("replay", SAMPLES / "pn_submit.xml")


def test_validate_writes_junit_beside_its_text(tmp_path):
    (file := tmp_path / "Ł.xml").write_text(BROKEN_PN, "utf-8")
    result = run("validate", file, "--junit", tmp_path / "out/junit.xml")
    assert (result.exit_code, "error PN005" in result.stdout) == (1, True)
    (case,) = etree.parse(tmp_path / "out/junit.xml").iter("testcase")
    assert (case.get("name"), case[0].get("message")[:5]) == (str(file), "PN005")
    assert run("validate", file, "--junit", file).exit_code == 2
    assert file.read_text("utf-8") == BROKEN_PN


def test_files_are_not_staged_in_a_private_folder(tmp_path, monkeypatch):
    write_bytes = Path.write_bytes

    def inheriting(path, data):
        """As on Windows, a file takes its permissions from the folder that it is made in."""
        write_bytes(path, data)
        path.chmod(path.parent.stat().st_mode & 0o666)

    monkeypatch.setattr(Path, "write_bytes", inheriting)
    (folder := tmp_path / "shared").mkdir()
    (written,) = write_files(folder, {"a.xml": b"<a/>"}, overwrite=False)
    assert written.stat().st_mode & 0o777 == folder.stat().st_mode & 0o666
    assert list(folder.iterdir()) == [written]
