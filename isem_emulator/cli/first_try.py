"""The command that `isem serve` suggests for a first try of the demo market."""

import os
import shlex
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

from isem_emulator.cli import options
from isem_emulator.core.resources import SAMPLES
from isem_emulator.market.calendar import DAY, local_date


def next_command(url: str, now: datetime, tls: Path | None) -> str:
    sample = SAMPLES / "pn_submit.xml"
    words = [
        *_program(),
        "submit",
        str(_near(sample)),
        "--shift-to",
        str(local_date(now) + 2 * DAY),
    ]
    if url != options.DEFAULT_URL or os.environ.get("ISEM_URL"):
        words += ["--url", url]
    if tls:
        words += ["--cert", str(tls / "TRADER1@PT_900001.pem"), "--ca", str(tls / "ca.pem")]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _program() -> list[str]:
    """How this command is reached from a terminal that has not activated our environment."""
    script = shutil.which("isem", path=Path(sys.executable).parent)
    return [str(_near(Path(script)))] if script else [sys.executable, "-m", "isem_emulator"]


def _near(path: Path) -> Path:
    here = Path.cwd()
    return path.relative_to(here) if path.parent != here and path.is_relative_to(here) else path
