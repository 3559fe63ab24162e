"""`isem adopt` from end to end."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.errors import InvalidDocumentError, SetupError, SoapFaultError
from isem_emulator.core.files import Source, read_bytes, write_bytes
from isem_emulator.core.toml_files import read_toml
from isem_emulator.documents import att_info
from isem_emulator.documents.dialects.dialect import Dialect
from isem_emulator.documents.dialects.file import DialectFile
from isem_emulator.documents.dialects.loading import bound, load_dialect
from isem_emulator.documents.parsing import Element, local_name, parse
from isem_emulator.engine.context import Setup
from isem_emulator.tools.adopting import dialect_text, trying
from isem_emulator.tools.adopting.dialect_text import Draft
from isem_emulator.tools.adopting.documents import matched_roots
from isem_emulator.tools.adopting.gaps import Gap, gaps_of
from isem_emulator.tools.adopting.toolkit import Toolkit, read_toolkit
from isem_emulator.tools.validation.contents import request_in, unpacked


@dataclass
class Adoption:
    dialect: Dialect
    file: DialectFile
    # None if the dialect file was there already, and was only checked.
    draft: Draft | None
    gaps: list[Gap]
    # The files that could not be used.
    problems: list[str]
    samples: dict[Path, str] = field(default_factory=dict)
    # For each request that has a recorded response, the verdicts on which we differ.
    pairs: dict[Path, list[str]] = field(default_factory=dict)


def adopt(
    paths: Iterable[Path],
    out: Path,
    *,
    force: bool = False,
    registry: Source = None,
    config: Source = None,
) -> Adoption:
    """Drafts the dialect, or checks the one that is at `out` already, and tries the samples."""
    setup = load_setup(registry, config, demo=False)
    toolkit = read_toolkit(paths, out.parent)
    documents = dict(_documents(toolkit))
    if out.exists() and not force:
        dialect, file, draft = load_dialect(out), read_toml(out, DialectFile), None
    else:
        draft = _drafted(toolkit, list(documents.values()), out)
        file = draft.file
        dialect = bound(file, draft.shapes, out)._replace(wsdl=toolkit.wsdl)
    gaps = gaps_of(dialect, file)
    # An answer lacks what is not linked yet, and a constant for that would hide the real gap.
    if not any(gap.candidates for gap in gaps):
        gaps += dict.fromkeys(trying.own_samples_gaps(dialect))
    adoption = Adoption(dialect, file, draft, gaps, toolkit.problems)
    _try_samples(adoption, documents, setup._replace(dialect=dialect))
    if draft:
        write_bytes(out, dialect_text.as_text(draft, adoption.gaps).encode())
    return adoption


def _documents(toolkit: Toolkit) -> Iterator[tuple[Path, Element]]:
    for path in toolkit.samples:
        try:
            yield path, _document_in(read_bytes(path))
        except InvalidDocumentError as error:
            toolkit.problems.append(f"{path}: {error.findings[0].message}")
        except SoapFaultError as error:
            toolkit.problems.append(f"{path}: {error.message}")


def _document_in(data: bytes) -> Element:
    """A request or a response, which may have been recorded in its envelope."""
    envelope, parts = unpacked(data)
    reply = parse(envelope).find("{*}Body/{*}ResponseAttInfo")
    if reply is not None:
        return parse(att_info.read_response(reply, parts).data)
    request = request_in(data)
    return parse(request.body) if request.root is None else request.root


def _drafted(toolkit: Toolkit, samples: list[Element], out: Path) -> Draft:
    nodes = {node.tag: node for nodes in toolkit.shapes.values() for node in nodes}
    if roots := matched_roots(list(nodes.values())):
        return dialect_text.draft(toolkit, roots, samples, out)
    if not nodes:
        raise SetupError(next(iter(toolkit.problems), "the XSDs declare no element"))
    names = [node.name for node in nodes.values()]
    listed = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
    raise SetupError(
        f"nothing matched: the XSDs describe {listed}, and none of them holds the I-SEM's"
        " transactions. The toolkit seems to be for another market or system"
        + "".join(f". Also, {each}" for each in toolkit.problems[:3])
    )


def _try_samples(adoption: Adoption, documents: dict[Path, Element], setup: Setup) -> None:
    dialect, samples = adoption.dialect, []
    for path, root in documents.items():
        if root.tag not in dialect.roots:
            adoption.samples[path] = f"not tried, as {local_name(root)} is not in the dialect"
            continue
        samples.append(trying.Sample(path, root, dialect.ours(root), dialect))
        adoption.samples[path], unread = trying.tried(samples[-1], setup)
        if unread:
            adoption.gaps.append(Gap(f"the sample {path.name} cannot be read whole"))
    for request, response in trying.pairs_in(samples):
        adoption.pairs[request.path] = list(trying.differences(request, response, setup))
