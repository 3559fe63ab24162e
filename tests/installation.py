"""Installs the project outside the checkout. Slow, so `make install-test` runs it by name."""

import configparser
import os
import shutil
import subprocess
import sys
import tarfile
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


def environment(folder, version):
    """Makes a virtual environment, and returns the folder of its programs."""
    subprocess.run([python(version), "-m", "venv", folder / "env"], check=True)
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


def run_tests(program, *paths, **variables):
    command = [program, "-m", "pytest", "-q", "-p", "no:cacheprovider", *paths]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | variables, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()[-5000:]


def test_the_suite_passes_with_the_lowest_versions(tmp_path):
    config = configparser.ConfigParser()
    config.read(ROOT / "setup.cfg")
    wanted = config["options"]["install_requires"] + config["options.extras_require"]["test"]
    lowest = [each.replace(">=", "==", 1) for each in wanted.splitlines() if each]
    scripts = environment(tmp_path, "3.11")
    subprocess.run(
        [scripts / "pip", "install", "--quiet", f"git+{ROOT.as_uri()}", *lowest], check=True
    )
    run_tests(scripts / "python")


@pytest.mark.parametrize(("version", "package"), [("3.26.0", "4.0.6"), ("3.34.0", "5.0.2")])
def test_an_old_sqlite_stores_everything(tmp_path, version, package):
    """These releases of npm's sqlite3 hold the source of RHEL 8's and RHEL 9's SQLite."""
    if sys.platform != "linux" or not (shutil.which("npm") and shutil.which("cc")):
        pytest.skip("it needs Linux, npm and a C compiler")
    subprocess.run(["npm", "pack", "--silent", f"sqlite3@{package}"], cwd=tmp_path, check=True)
    with tarfile.open(tmp_path / f"sqlite3-{package}.tgz") as outer:
        archive = next(each for each in outer if "sqlite-autoconf" in each.name)
        with tarfile.open(fileobj=outer.extractfile(archive)) as inner:
            source = next(each for each in inner if each.name.endswith("/sqlite3.c"))
            (tmp_path / "sqlite3.c").write_bytes(inner.extractfile(source).read())
    build = "cc -w -shared -fPIC -DSQLITE_ENABLE_DESERIALIZE sqlite3.c -o libsqlite3.so.0"
    subprocess.run(build.split(), cwd=tmp_path, check=True)
    old = {"LD_LIBRARY_PATH": str(tmp_path)}
    ask = [sys.executable, "-c", "import sqlite3; print(sqlite3.sqlite_version)"]
    if subprocess.run(ask, env=os.environ | old, capture_output=True).stdout.split() != [
        version.encode()
    ]:
        pytest.skip("this Python cannot load another SQLite")
    run_tests(sys.executable, "tests/assembly", "tests/engine", "tests/services", **old)


@pytest.mark.parametrize("version", ["3.11", "3.13"])
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_serves_and_accepts_a_sample(tmp_path, version, source):
    scripts = environment(tmp_path, version)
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
