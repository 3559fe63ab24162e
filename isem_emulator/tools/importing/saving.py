"""Writes a set of files whole, or leaves the folder as it was."""

import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from uuid import uuid4

from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import FilePath


def write_files(folder: FilePath, files: Mapping[str, bytes], *, overwrite: bool) -> list[Path]:
    """Writes all the files or none. The keys of `files` are bare file names."""
    folder = Path(folder)
    try:
        _check(folder, files, overwrite)
        with ExitStack() as undo:
            for each in reversed([folder, *folder.parents]):
                if not each.exists():
                    each.mkdir(exist_ok=True)
                    undo.callback(_quietly, each.rmdir)
            # Not `tempfile`: its folder is private, and on Windows a file moved out of it stays so.
            staging = folder / f".isem-{uuid4().hex[:12]}"
            staging.mkdir()
            try:
                _move_in(staging, folder, files, overwrite)
            finally:
                shutil.rmtree(staging, ignore_errors=True)
            undo.pop_all()
    except OSError as error:
        raise SetupError(f"{folder}: cannot be written to: {error.strerror}") from None
    return [folder / name for name in files]


def _check(folder: Path, names: Iterable[str], overwrite: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise SetupError(f"{folder}: is a file, not a folder")
    taken = []
    for name in names:
        if Path(name).name != name or (folder / name).is_dir():
            raise SetupError(f"{folder / name}: is not a file in {folder}")
        if os.path.lexists(folder / name):
            taken.append(folder / name)
    if taken and not overwrite:
        which = f"{taken[0]} and {len(taken) - 1} more exist" if taken[1:] else f"{taken[0]} exists"
        raise SetupError(f"{which} already, so nothing was written; --force replaces what exists")


def _move_in(staging: Path, folder: Path, files: Mapping[str, bytes], overwrite: bool) -> None:
    for number, data in enumerate(files.values()):
        (staging / f"{number}.new").write_bytes(data)
    with ExitStack() as undo:
        for number, name in enumerate(files):
            target, kept = folder / name, staging / f"{number}.old"
            if overwrite and os.path.lexists(target):
                target.replace(kept)
                undo.callback(_quietly, partial(kept.replace, target))
            else:
                # Fails if another program has made the file meanwhile.
                target.touch(exist_ok=False)
                undo.callback(_quietly, target.unlink)
            (staging / f"{number}.new").replace(target)
        undo.pop_all()


def _quietly(step: Callable[[], object]) -> None:
    with suppress(OSError):
        step()
