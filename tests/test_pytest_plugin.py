"""The plugin as a user's project meets it: by its entry point, in another process."""

import re
import subprocess
import sys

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
