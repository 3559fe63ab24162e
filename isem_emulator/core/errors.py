"""The one exception tree of the library."""

from collections.abc import Sequence

from isem_emulator.core.findings import Finding


class IsemError(Exception):
    """The base of every error that this package raises on purpose."""


class SetupError(IsemError):
    """A file, port, database or argument cannot be used; the message names it and says why."""


class StorageError(IsemError):
    """The database could not be read or written. Nothing of the request was stored."""


class OperatorError(IsemError):
    """An action of the market operator is impossible, such as approving what does not wait."""


class _FindingsError(IsemError):
    def __init__(self, findings: Sequence[Finding]) -> None:
        super().__init__(findings)
        self.findings = tuple(findings)

    def __str__(self) -> str:
        return "; ".join(f"{finding.code} {finding.message}" for finding in self.findings)


class InvalidDocumentError(_FindingsError):
    """A document is malformed or breaks the schema. The client raises it before sending."""


class RefusedError(_FindingsError):
    """The market refused a document or one of its transactions."""


class TransportError(IsemError):
    """No usable reply came. A submission may still have been stored: query before resending."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class SoapFaultError(IsemError):
    """The reply was a SOAP Fault."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"SOAP Fault {self.code}: {self.message}"
