"""Installs the project outside the checkout. Slow, so `make install-test` runs it by name."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import NOW, ROOT, serving


def python(version):
    found = [
        shutil.which(f"python{version}"),
        *Path.home().glob(f".pyenv/versions/{version}.*/bin/python"),
    ]
    for candidate in filter(None, found):
        if subprocess.run([candidate, "-V"], capture_output=True).returncode == 0:
            return candidate
    return pytest.skip(f"Python {version} is not installed")


@pytest.mark.parametrize("version", ["3.11", "3.13"])
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_serves_and_accepts_a_sample(tmp_path, version, source):
    subprocess.run([python(version), "-m", "venv", tmp_path / "env"], check=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run(["git", "clone", "--quiet", ROOT, tmp_path / "clone"], check=True)
        build = [sys.executable, "-m", "build", "--outdir", tmp_path, tmp_path / "clone"]
        subprocess.run(build, check=True, capture_output=True)
        (target,) = tmp_path.glob("*.whl")
        shutil.rmtree(tmp_path / "clone")
    subprocess.run([scripts / "pip", "install", "--quiet", target], check=True)

    with serving("--now", NOW, program=[scripts / "isem"], cwd=tmp_path) as server:
        command = next(line for line in server.stdout if " submit " in line)
        assert "site-packages" in command
        result = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert "sem_pn_submit GU_900001: PASSED" in result.stdout, result
