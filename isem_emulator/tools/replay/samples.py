"""The samples that ship with the package."""

from pathlib import Path

from isem_emulator.core.errors import SetupError
from isem_emulator.core.resources import SAMPLES


def sample_files() -> dict[Path, bytes]:
    """Each file's content, by its path within the folder."""
    paths = (each for each in sorted(SAMPLES.rglob("*")) if "__pycache__" not in each.parts)
    return {path.relative_to(SAMPLES): path.read_bytes() for path in paths if path.is_file()}


def write_samples(files: dict[Path, bytes], folder: Path, *, force: bool = False) -> None:
    """A file that differs is overwritten only with `force`."""
    contents = {folder / name: content for name, content in files.items()}
    try:
        for target, content in contents.items():
            if not force and target.exists() and target.read_bytes() != content:
                raise SetupError(f"{target}: exists and differs; --force overwrites it")
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
    except OSError as error:
        raise SetupError(f"{error.filename}: cannot be written: {error.strerror}") from None
