"""The samples that ship with the package."""

from pathlib import Path

from isem_emulator.core.errors import SetupError
from isem_emulator.core.resources import SAMPLES


def write_samples(folder: Path, *, force: bool = False) -> list[Path]:
    """Copies the samples into a folder. A file that differs is overwritten only with `force`."""
    sources = sorted(
        path for path in SAMPLES.rglob("*") if path.is_file() and "__pycache__" not in path.parts
    )
    contents = {folder / path.relative_to(SAMPLES): path.read_bytes() for path in sources}
    try:
        for target, content in contents.items():
            if not force and target.exists() and target.read_bytes() != content:
                raise SetupError(f"{target}: exists and differs; --force overwrites it")
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
    except OSError as error:
        raise SetupError(f"{error.filename}: cannot be written: {error.strerror}") from None
    return list(contents)
