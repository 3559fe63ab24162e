"""Other people's Python packages, each in an environment of its own. See ./run."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from isem_emulator import Emulator

HERE = Path(__file__).parent


def newer_python():
    found = [shutil.which(f"python3.{minor}") for minor in (12, 13, 14)]
    found += Path.home().glob(".pyenv/versions/3.1[2-9].*/bin/python")
    for candidate in filter(None, found):
        if subprocess.run([candidate, "-V"], capture_output=True).returncode == 0:
            return candidate
    return pytest.skip("Python 3.12 or later is not installed")


@pytest.fixture(scope="module")
def downloader():
    """A Python that has irish-electricity-data."""
    folder = HERE.parent / "build/irish-electricity-data"
    if not (folder / "bin/pip").exists():
        subprocess.run([newer_python(), "-m", "venv", folder], check=True)
    install = [folder / "bin/pip", "install", "--quiet", "irish-electricity-data==0.1.0"]
    subprocess.run(install, check=True)
    return folder / "bin/python"


def test_a_public_downloader_lists_and_parses_our_reports(downloader):
    with Emulator(now="2027-01-13T10:00:00Z") as market:
        assert market.client().send((HERE.parent / "samples/pn_submit.xml").read_bytes()).success
        market.set_system(
            "2027-01-15T17:30:00Z", "2027-01-15T18:00:00Z", imbalance_mwh=25, price=210
        )
        market.set_clock("2027-01-16T14:00:00Z")
        command = [downloader, HERE / "public_reports.py", market.url]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    read = json.loads(done.stdout)

    def column(report, name):
        return [row[name] for row in read[report]]

    assert column("prices", "imbalance_price") == [210] * 6
    assert column("settlement", "imbalance_settlement_price") == [210]
    # Each of the six periods accepts the 25 MWh by which the system is short.
    assert sum(column("supporting", "qboa")) == pytest.approx(6 * 25, abs=0.1)
    assert column("pns", "end_mw") == [0, 120, 120, 280, 280, 390, 390, 120, 120, 0, 0]
    metered = {
        (e["resource_name"], e["start_time"][11:16]): e["metered_mw"] for e in read["metered"]
    }
    # Despite its name, the figure is a half hour's energy.
    assert metered["GU_900001", "12:00"] == 280 / 2
