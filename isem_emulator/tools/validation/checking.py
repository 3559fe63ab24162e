"""Checks a file as an empty market would answer it."""

from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from isem_emulator import assembly
from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.clock import as_instant, iso
from isem_emulator.core.errors import InvalidDocumentError
from isem_emulator.core.files import FilePath, Source, read_bytes
from isem_emulator.core.findings import Finding, refused
from isem_emulator.documents.conformance import conform
from isem_emulator.documents.envelopes import root_for
from isem_emulator.documents.parsing import Element, parse
from isem_emulator.documents.schema import Schema, our_schema
from isem_emulator.engine.context import Request
from isem_emulator.engine.engine import Engine
from isem_emulator.tools import validation
from isem_emulator.tools.validation import contents
from isem_emulator.tools.validation.instants import open_instant

if TYPE_CHECKING:
    from isem_emulator.documents.dialects.dialect import Dialect

# These ask what the market holds, or has published by now, which no file can tell.
_NEED_HISTORY = ("TOD005", "QRY002")
_NEED_TIME = ("RPT004", "RPT005")
_LACKING = {
    "registry": "with no registry",
    "time": "with no time given",
    "history": "with no market's data",
}


@dataclass(frozen=True, kw_only=True)
class ValidationResult:
    """What the market would say of one file."""

    findings: tuple[Finding, ...]
    # What was assumed or skipped.
    notes: tuple[str, ...]
    # The text to which the findings' lines refer: the file, or the document attached to it.
    source: bytes = field(repr=False)
    # This is true if `source` came out of a vendor envelope's requestData.
    attached: bool = False

    @property
    def success(self) -> bool:
        """True if no finding is an error."""
        return not refused(self.findings)


def validate(
    source: FilePath | bytes,
    *,
    registry: Source = None,
    config: Source = None,
    now: datetime | str | None = None,
    schema: FilePath | None = None,
    schema_only: bool = False,
    cross_check: bool = False,
    dialect: FilePath | None = None,
) -> ValidationResult:
    """Checks a file, or its content as bytes: a document, an envelope or an upload.

    With no `registry` the rules that need one are skipped, and with no `now` it picks an instant
    at which the document's gate is open. `cross_check` validates with xmlschema as well."""
    validator = Validator(registry, config, now, schema, schema_only, cross_check, dialect)
    return validator.check(source if isinstance(source, bytes) else read_bytes(source))


class Validator:
    """Reads the options once, for any number of files."""

    def __init__(
        self,
        registry: Source,
        config: Source,
        now: datetime | str | None,
        schema: FilePath | None,
        schema_only: bool,
        cross_check: bool,
        dialect: FilePath | None = None,
    ) -> None:
        self._setup = load_setup(registry, config, schema, dialect=dialect, demo=False)
        self.dialect = self._setup.dialect
        self._now = None if now is None else as_instant(now)
        self._schema_only, self._cross_check = schema_only, cross_check

    def check(self, data: bytes) -> ValidationResult:
        if contents.is_upload(data):
            return self._upload(data)
        try:
            request = contents.request_in(data)
        except InvalidDocumentError as error:
            return ValidationResult(findings=error.findings, notes=(), source=data)
        findings, notes = self._document(request)
        notes += contents.foreign_note("it", data)
        if self._cross_check and request.root is not None:
            more, note = self._second_opinion(data)
            findings, notes = findings + more, [*notes, note]
        return ValidationResult(
            findings=tuple(findings),
            notes=tuple(notes),
            source=request.body,
            attached=request.channel == "vendor",
        )

    def _document(self, request: Request) -> tuple[list[Finding], list[str]]:
        try:
            root = parse(request.body) if request.root is None else request.root
            dialect = self._dialect_of(request)
            ours = dialect.ours(root) if dialect else root
            if contents.is_response(ours):
                notes = ["it is a response, so only the schema applies"]
                return self._schema_of(root).violations(root), notes
            kind = root_for(str(ours.tag), request.request_type)
            if self._schema_only and dialect and dialect.covers(kind):
                dialect.read(root)
                return [], []
            if self._schema_only:
                return self._conform(root), []
        except InvalidDocumentError as error:
            return list(error.findings), []
        return self._rules(request, ours)

    def _dialect_of(self, request: Request) -> "Dialect | None":
        return None if request.channel == "market" else self.dialect

    def _schema_of(self, root: Element) -> Schema:
        if self.dialect and root.tag in self.dialect.roots:
            return self.dialect.roots[str(root.tag)].schema
        kind = root_for(str(root.tag))
        return (kind == "bids_offers" and self._setup.official_schema) or our_schema(kind)

    def _conform(self, root: Element) -> list[Finding]:
        if root_for(str(root.tag)) != "bids_offers":
            return self._schema_of(root).violations(root)
        graded = map(self._setup.settings.graded, conform(root, self._setup.official_schema))
        return [finding for finding in graded if finding]

    def _rules(self, request: Request, root: Element) -> tuple[list[Finding], list[str]]:
        picked = None if self._now else open_instant(root)
        with closing(Engine(self._setup, now=self._now or picked)) as engine:
            entry = engine.process(request).entry
        if entry.kind == "unreadable":
            return list(entry.findings), []
        notes = []
        if self._setup.registry is None:
            notes.append(f"{_LACKING['registry']}, the rules that need one were skipped")
        if picked:
            notes.append(f"{_LACKING['time']}, checked at {iso(picked)}, when its gate is open")
        found = {finding.code for finding in entry.findings}
        skipped = {"history": _NEED_HISTORY, "time": () if self._now else _NEED_TIME}
        for lack, codes in skipped.items():
            notes += [_skipped(lack, (code,)) for code in codes if code in found]
            found -= set(codes)
        return [finding for finding in entry.findings if finding.code in found], notes

    def _second_opinion(self, data: bytes) -> tuple[list[Finding], str]:
        # Afresh, since the engine turns a request into its echo.
        root = contents.request_in(data).root
        assert root is not None
        if not (self._setup.official_schema or self.dialect):
            # Our schema sees a document after its other spellings have been mapped.
            with suppress(InvalidDocumentError):
                self._conform(root)
        return validation.second_validator.cross_checked(root, self._schema_of(root))

    def _upload(self, data: bytes) -> ValidationResult:
        result = assembly.uploading.check(data, self._setup, self._now)
        if self._schema_only:
            # An upload has no XSD. Its fixed rules are those without which it cannot be read.
            rules = assembly.catalogue.all_rules()
            findings = tuple(each for each in result.findings if rules[each.code].fixed)
            return ValidationResult(findings=findings, notes=(), source=data)
        notes = tuple(_skipped(lack, codes) for lack, codes in result.skipped.items() if codes)
        return ValidationResult(findings=result.findings, notes=notes, source=data)


def _skipped(lack: str, codes: tuple[str, ...]) -> str:
    return f"{_LACKING[lack]}, {', '.join(codes)} {'was' if len(codes) == 1 else 'were'} skipped"
