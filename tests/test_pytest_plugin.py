"""The plugin as a user's project meets it: by its entry point, in another process."""

import re
import subprocess
import sys

import pytest
from support import SAMPLES

USERS_TESTS = f"""
import pathlib, pytest, datetime, isem_emulator

PN = pathlib.Path({str(SAMPLES / "pn_submit.xml")!r}).read_bytes()
pytestmark = pytest.mark.isem(now="2027-01-13T10:00:00Z")

@pytest.mark.parametrize("run", range(12))
def test_each_gets_a_clean_market(isem, isem_client, run):
    assert (isem.journal(), isem.now.day) == ([], 13)
    assert isem_client.send(PN).success
    isem.advance_clock(datetime.timedelta(days=5))
    isem.plan_fault("drop")
    if run == 3:
        isem.close()

@pytest.mark.isem(config={{"rules": {{"GAT001": "off"}}}}, now="2030-01-01")
def test_the_closest_marker_wins(isem, isem_client):
    assert isem.now.year == 2030
    assert isem_client.send(PN).success
"""


def run_pytest(folder, source, *arguments):
    (folder / "test_theirs.py").write_text(source)
    command = [sys.executable, "-m", "pytest", "--strict-markers", *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout
    return result.stdout


def test_it_is_safe_under_xdist(tmp_path):
    assert "13 passed" in run_pytest(tmp_path, USERS_TESTS, "-n", "2")


def test_a_clean_market_takes_under_20_ms(tmp_path):
    output = run_pytest(tmp_path, USERS_TESTS, "--durations=0", "--durations-min=0")
    setups = sorted(map(float, re.findall(r"([\d.]+)s setup", output)))
    assert len(setups) == 13
    assert setups[6] < 0.02


def test_a_run_that_does_not_use_it_loads_nothing(tmp_path):
    source = """
import sys

def test_modules():
    ours = sorted(name for name in sys.modules if name.startswith("isem_emulator"))
    assert ours == ["isem_emulator", "isem_emulator.pytest_plugin"]
    assert not {"lxml", "zeep", "spyne"} & set(sys.modules)
"""
    assert "1 passed" in run_pytest(tmp_path, source)


def test_tests_with_other_options_can_name_the_same_port(tmp_path):
    source = """
import socket, pytest

with socket.create_server(("127.0.0.1", 0)) as free:
    PORT = free.getsockname()[1]
pytestmark = pytest.mark.isem(port=PORT)

def test_default(isem):
    assert isem.url.endswith(f":{PORT}")

@pytest.mark.isem(config={"price_cap": 150})
def test_capped(isem):
    assert isem.url.endswith(f":{PORT}")
"""
    assert "2 passed" in run_pytest(tmp_path, source)


def test_warnings_may_be_errors_here_and_in_later_tests(tmp_path):
    source = """
import sys, pytest

def test_market(isem, isem_client):
    assert isem_client.market_info().success
    assert "spyne" in sys.modules

def test_unrelated():
    with pytest.raises(ModuleNotFoundError):
        import an_optional_module
"""
    assert "2 passed" in run_pytest(tmp_path, source, "-W", "error")


STORIES = f"""
import contextlib, pathlib, pytest, sqlite3
from isem_emulator import PhysicalNotification, TransportError

PN = pathlib.Path({str(SAMPLES / "pn_submit.xml")!r}).read_bytes()
pytestmark = pytest.mark.isem(now="2027-01-13T10:00:00Z")

def test_refused(isem, isem_client):
    isem.plan_fault("drop", participant="PT_900002")
    assert isem_client.send(PN.replace(b"GU_900001", b"GU_90001")).success

@pytest.fixture
def prepared(isem_client):
    isem_client.send(PN.replace(b"TRADER1", b"NOBODY")).raise_if_refused()

def test_set_up(prepared):
    pass

def test_resent(isem, isem_client):
    isem.plan_fault("drop_after_commit")
    with pytest.raises(TransportError):
        isem_client.send(PN)
    isem_client.send(PN)
    isem.assert_sent_once(PhysicalNotification, "GU_900001")

def test_closed(isem):
    isem.close()
    assert False

def test_misspelt(isem, isem_client):
    isem.plan_fault("drop", participant="PT_90001")
    assert isem_client.send(PN).success

@pytest.mark.filterwarnings("ignore:A planned fault")
def test_down_for_good(isem):
    isem.plan_fault("http", status=503, times=1000)

def test_skipped(isem):
    isem.plan_fault("http", status=502)
    pytest.skip()

@pytest.mark.isem(registry="fleet.toml", config="here.toml")
def test_paths(isem):
    assert isem.client().market_info().success
    assert isem.journal()[0].participant_name == "PT_BESIDE"

@pytest.mark.isem(db="kept.db")
def test_db(isem, isem_client):
    assert isem_client.send(PN).success
    assert pathlib.Path("kept.db-wal").exists()

@pytest.mark.isem(db="broken.sqlite")
def test_broken_db(isem):
    with contextlib.closing(sqlite3.connect("broken.sqlite")) as connection:
        connection.execute("DROP TABLE journal")
    assert False

def test_db_is_closed():
    # SQLite removes this file when the last connection closes.
    assert [path.name for path in pathlib.Path().glob("kept.db*")] == ["kept.db"]
"""


@pytest.fixture(scope="module")
def stories(tmp_path_factory):
    """The output of one run of STORIES, by the headings that pytest gives its parts."""
    root = tmp_path_factory.mktemp("stories")
    (root / "tests").mkdir()
    (root / "tests/test_theirs.py").write_text(STORIES)
    fleet = '[[participants]]\nname = "PT_BESIDE"\nusers = [{ name = "U" }]\n'
    (root / "tests/fleet.toml").write_text(fleet)
    (root / "here.toml").write_text("")
    (root / "tests/here.toml").write_text("the current folder's file comes first")
    command = [sys.executable, "-m", "pytest", "-rp"]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, timeout=120)
    _, *parts = re.split(r"^[_=]{3,} (.*?) [_=]{3,}$", done.stdout, flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def test_a_failure_shows_the_journal_with_findings_hints_and_unspent_faults(stories):
    section = stories["test_refused"].partition(" isem journal ")[2]
    assert "FAILED  TRADER1@PT_900001  market_submit 2027-01-15: sem_pn_submit GU_90001" in section
    assert re.search(r"error RES001: .*\n +hint: .*GU_900001", section)
    assert "left unspent: {'kind': 'drop', 'times': 1, 'participant': 'PT_900002'}\n" in section
    assert "NOBODY@PT_900001" in stories["ERROR at setup of test_set_up"]
    assert "The journal cannot be read" in stories["test_broken_db"]
    assert "isem journal" not in stories["test_closed"]


def test_a_failed_check_points_at_the_test_and_shows_the_fault_that_struck(stories):
    assert "sem_pn_submit GU_900001 reached the market 2 times, not once" in stories["test_resent"]
    assert re.search(r"PASSED .*\[planned fault: drop_after_commit]", stories["test_resent"])
    assert "isem_emulator/" not in stories["test_resent"]


def test_only_a_passing_test_is_warned_of_its_unspent_faults(stories):
    (warning,) = re.findall(r"test_theirs.py:\d+: PytestWarning: (.*)", stories["warnings summary"])
    assert warning.endswith("has no participant 'PT_90001', and the nearest is PT_900001")


@pytest.mark.parametrize("name", ["test_paths", "test_db", "test_db_is_closed"])
def test_files_are_found_beside_the_test_and_closed_after_it(stories, name):
    assert f"PASSED tests/test_theirs.py::{name}\n" in stories["short test summary info"]
