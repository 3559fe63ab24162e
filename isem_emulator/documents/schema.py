"""Validation against an XSD."""

import os
import re
import threading
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from lxml import etree

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.files import FilePath, read_bytes
from isem_emulator.core.findings import Finding
from isem_emulator.core.resources import SCHEMAS
from isem_emulator.documents.explanations import explain
from isem_emulator.documents.first_errors import first_errors
from isem_emulator.documents.mending import Mending
from isem_emulator.documents.parsing import Element, local_name
from isem_emulator.documents.rules import SCHEMA


def local_file(location: str, folder: Path) -> Path | None:
    """The file on this machine that a schema's include or import names, if there is one.

    A toolkit from Windows may use backslashes or the wrong letter case. For an address on a
    network, a file of the same name in `folder` stands in, and nothing is fetched."""
    parts = urlsplit(location.replace("\\", "/"))
    path = Path(re.sub(r"^/(?=\w:)", "", unquote(parts.path)))
    remote = parts.netloc not in ("", "localhost") or parts.path.startswith("//")
    if len(parts.scheme) == 1:
        path = Path(location)
    found = folder if remote else Path((folder / path).anchor)
    for name in (path.name,) if remote else (folder / path).absolute().parts[1:]:
        if not (found / name).exists() and found.is_dir():
            name = next((n for n in os.listdir(found) if n.lower() == name.lower()), name)
        found /= name
    return found if found.is_file() else None


def _with_local_links(path: Path, parser: etree.XMLParser) -> Element:
    source = etree.fromstring(read_bytes(path), parser, base_url=path.resolve().as_uri())
    for link in source.iterfind("*[@schemaLocation]"):
        if found := local_file(link.attrib["schemaLocation"], path.resolve().parent):
            link.set("schemaLocation", found.resolve().as_uri())
        elif local_name(link) == "import":
            # Its absence matters only if something of it is used, which is then the error.
            del link.attrib["schemaLocation"]
    return source


class _LocalFiles(etree.Resolver):
    """It stands between libxml2 and whatever a user's schema names, so that nothing is fetched."""

    def resolve(self, url: str | None, public_id: str | None, context: Any) -> Any:
        found = local_file(url, Path(os.devnull)) if url else None
        parser = etree.XMLParser(no_network=True, resolve_entities="internal")
        content = etree.tostring(_with_local_links(found, parser)) if found else b"<not-found/>"
        return self.resolve_string(content, context, base_url=url)


class Schema:
    def __init__(self, path: FilePath, ours: str = "") -> None:
        """`ours` is the root of one of our own schemas, whose errors say which names we made up."""
        self.path, self._ours = Path(path), ours
        parser = etree.XMLParser(no_network=True, resolve_entities="internal")
        if not ours:
            parser.resolvers.add(_LocalFiles())
        try:
            self._schema = etree.XMLSchema(_with_local_links(self.path, parser))
        except etree.LxmlError as error:
            raise SetupError(f"{path}: not a usable XSD: {error}") from None
        # A schema's error log is shared between threads.
        self._lock = threading.Lock()

    def violations(self, root: Element) -> list[Finding]:
        """It trims, in place, the values that only their surrounding spaces made invalid."""
        with self._lock:
            if not (errors := first_errors(self._schema, root)):
                return []
            mending = Mending(root)
            try:
                while mending.mend(each.message for each in errors):
                    errors = first_errors(self._schema, root)
            finally:
                mending.restore()
        messages = ((mending.as_sent(each.message, each.line), each) for each in errors)
        return [
            violation(explain(message, each.path, root, self._ours), each.line)
            for message, each in messages
        ]

    def check(self, root: Element) -> None:
        if findings := self.violations(root):
            raise InvalidDocumentError(findings)


@cache
def our_schema(name: str = "bids_offers") -> Schema:
    return Schema(SCHEMAS / f"{name}.xsd", name)


def invalid(problem: str, line: int | None = None) -> InvalidDocumentError:
    return InvalidDocumentError([violation(problem, line)])


def violation(problem: str, line: int | None) -> Finding:
    return SCHEMA.finding(line or 1, problem=problem, line=line or 1)


def problem_in(message: str) -> str:
    """What a message about a refused document says, without its fixed opening and its line."""
    return re.sub(r"^Unable to process bid upload request: | \(line \d+\)$", "", message)
