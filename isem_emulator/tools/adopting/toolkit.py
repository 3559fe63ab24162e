"""Gathers a toolkit's files from folders and zip files, and sorts them by what they are."""

import os
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from isem_emulator.core.errors import IsemError, SetupError
from isem_emulator.core.files import read_bytes
from isem_emulator.documents.dialects import xsd
from isem_emulator.documents.dialects.dialect import Wsdl
from isem_emulator.documents.dialects.wsdl import linked_files, read_wsdl
from isem_emulator.documents.shapes import Node

_SUFFIXES = (".xsd", ".wsdl", ".xml")
_MOST_BYTES, _MOST_FILES = 256 * 1024**2, 10_000


@dataclass
class Toolkit:
    # The global elements of each XSD that no other includes.
    shapes: dict[Path, list[Node]] = field(default_factory=dict)
    wsdl: Wsdl | None = None
    samples: list[Path] = field(default_factory=list)
    # The files that could not be used, each with its reason.
    problems: list[str] = field(default_factory=list)


def read_toolkit(paths: Iterable[Path], unpack_into: Path) -> Toolkit:
    files = list(dict.fromkeys(each.resolve() for p in paths for each in _files(p, unpack_into)))
    xsds, wsdls, samples = ([f for f in files if f.suffix.lower() == s] for s in _SUFFIXES)
    if not xsds:
        raise SetupError(
            "no XSD was found. Give the toolkit's folder, its zip file or its .xsd files"
        )
    toolkit, reach = Toolkit(samples=samples), {}
    for file in xsds:
        try:
            reach[file] = set(linked_files(file))
        except SetupError as error:
            toolkit.problems.append(str(error))
    covered: set[Path] = set()
    for file in sorted(reach, key=lambda each: -len(reach[each])):
        if file not in covered:
            try:
                toolkit.shapes[file] = xsd.roots_of(file)
                covered |= reach[file]
            except SetupError as error:
                toolkit.problems.append(str(error))
    # The vendor has one such service for trading and others for other purposes.
    for file in sorted(wsdls, key=lambda each: b"mp.market" not in read_bytes(each)):
        try:
            toolkit.wsdl = toolkit.wsdl or read_wsdl(file)
        except IsemError as error:
            toolkit.problems.append(str(error))
    return toolkit


def _files(path: Path, unpack_into: Path) -> Iterator[Path]:
    if path.is_dir():
        for parent, folders, names in os.walk(path):
            folders[:] = sorted(each for each in folders if not each.startswith((".", "__MACOSX")))
            files = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
            yield from (
                each for each in files if each.suffix.lower() in _SUFFIXES and each.is_file()
            )
    elif read_bytes(path).startswith(b"PK"):
        yield from _unpacked(path, unpack_into / path.stem)
    elif path.suffix.lower() in _SUFFIXES:
        yield path
    else:
        raise SetupError(f"{path}: not a folder, a zip file, or an .xsd, .wsdl or .xml file")


def _unpacked(path: Path, folder: Path) -> list[Path]:
    """A dialect names its XSDs by path, so those of a zip file are kept beside it."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {_target(each, path, folder): each for each in archive.infolist()}
            wanted = {target: each for target, each in members.items() if target}
            if len(wanted) > _MOST_FILES or sum(e.file_size for e in wanted.values()) > _MOST_BYTES:
                raise SetupError(
                    f"{path}: it holds over {_MOST_FILES} files or {_MOST_BYTES >> 20} MiB"
                )
            contents = {target: archive.read(each) for target, each in wanted.items()}
        for target, content in contents.items():
            if target.exists() and target.read_bytes() != content:
                raise SetupError(f"{target}: it exists and differs from the file in {path}")
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
    except (zipfile.BadZipFile, RuntimeError, OSError, EOFError) as error:
        raise SetupError(f"{path}: cannot be unpacked: {error}") from None
    return list(contents)


def _target(member: zipfile.ZipInfo, archive: Path, folder: Path) -> Path | None:
    name = PurePosixPath(member.filename.replace("\\", "/"))
    if name.suffix.lower() not in _SUFFIXES or "__MACOSX" in name.parts or member.is_dir():
        return None
    target = folder.joinpath(*name.parts)
    if ":" in str(name) or not target.resolve().is_relative_to(
        folder.parent.resolve() / folder.name
    ):
        raise SetupError(f"{archive}: {member.filename} would be written outside {folder}")
    return target
