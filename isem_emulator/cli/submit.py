"""`isem submit`."""

import shlex
import sys
from collections.abc import Iterable, Iterator
from dataclasses import fields
from datetime import date
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any

import click

from isem_emulator.cli import options
from isem_emulator.core.errors import (
    InvalidDocumentError,
    IsemError,
    SetupError,
    SoapFaultError,
    TransportError,
)
from isem_emulator.core.files import read_bytes, write_bytes
from isem_emulator.core.findings import Finding
from isem_emulator.documents import dialects, uploads
from isem_emulator.documents.dialects.dialect import Dialect, in_our_words
from isem_emulator.documents.market_info import MarketInfoResponse
from isem_emulator.documents.parsing import Element, parse, serialise
from isem_emulator.documents.registration import RegistrationResponse
from isem_emulator.documents.reports import read_items
from isem_emulator.documents.results import Response
from isem_emulator.documents.shifting import shifted
from isem_emulator.documents.values import written
from isem_emulator.market.registration import Registration
from isem_emulator.market.reports import ReportFile
from isem_emulator.tools.validation.contents import bare_document, request_in

if TYPE_CHECKING:
    from isem_emulator.client import Client

_QUESTIONS = ("market_query", "registration_query", "market_report")


@click.command(epilog="Example: isem submit samples/pn_submit.xml --shift-to 2027-03-01")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.PATH)
@options.url
@options.shift_to
@click.option("--xml", is_flag=True, help="Print each response or report itself, not a summary.")
@click.option("--save", type=options.PATH, metavar="DIR", help="Keep downloaded reports here.")
@options.dialect
@options.token
@options.credentials
def command(
    files: tuple[Path, ...],
    url: str,
    shift_to: date | None,
    xml: bool,
    save: Path | None,
    dialect: Path | None,
    credentials: options.Credentials,
) -> None:
    """Send XML documents, or AESO and IESO upload files, to a running emulator."""
    spoken = dialects.loading.load_dialect(dialect) if dialect else None
    unwrapped = ((path, _unwrapped(path, read_bytes(path), spoken)) for path in files)
    contents = [(path, data, uploads.recognise(data)) for path, data in unwrapped]
    for path, _, market in contents:
        if market and shift_to:
            raise SetupError(f"{path}: --shift-to re-dates XML documents, not upload files")
    accepted = True
    with credentials.client(url, dialect=spoken) as client:
        for path, data, market in contents:
            try:
                if market:
                    accepted &= _upload(client, path, data, raw=xml)
                else:
                    accepted &= _send(
                        client, path, _dated(data, shift_to, spoken), save, spoken, raw=xml
                    )
            except (SoapFaultError, TransportError) as error:
                raise IsemError(f"{path}: {error}") from None
    sys.exit(0 if accepted else 1)


def _unwrapped(path: Path, data: bytes, dialect: Dialect | None) -> bytes:
    """A captured SOAP request gives up its document."""
    try:
        request = request_in(data)
    except InvalidDocumentError as error:
        raise SetupError(f"{path}: {error.findings[0].message}") from None
    if request.channel == "local":
        return data
    click.echo(f"{path}: taken out of its envelope; lines count from the document's top", err=True)
    document = bare_document(request)
    typed = dialect and request.channel == "market"
    return serialise(dialect.request(parse(document))) if dialect and typed else document


def _dated(document: bytes, to: date | None, dialect: Dialect | None) -> bytes:
    try:
        return shifted(document, to, dialect) if to else document
    except InvalidDocumentError:
        # The market says what is wrong with it.
        return document


def _send(
    client: "Client",
    path: Path,
    document: bytes,
    save: Path | None,
    dialect: Dialect | None,
    *,
    raw: bool,
) -> bool:
    response = client.send(document)
    download = response.download
    if not raw:
        _summarise(path, response, dialect)
    elif download is None:
        click.echo(response.xml)
    elif save is None:
        click.echo(download.content, nl=False)
    if download and save:
        click.echo(f"  saved {_saved(download, save)}", err=raw)
    elif download and not raw:
        size = len(download.content)
        click.echo(f"  {download.file_name}, {size} bytes; --save DIR keeps it and --xml prints it")
    return response.success


def _saved(download: ReportFile, folder: Path) -> Path:
    # The name is the server's, so only its last part is used, whichever slash it has.
    return write_bytes(folder / PureWindowsPath(download.file_name).name, download.content)


def _upload(client: "Client", path: Path, data: bytes, *, raw: bool) -> bool:
    result = client.upload(data)
    if raw:
        click.echo(result.to_json(), nl=False)
        return result.success
    click.echo(f"{path}: {result.validation} (transaction {result.transaction_id})")
    for submission in result.submissions:
        click.echo(f"  {submission.subject} (line {submission.line}): {submission.status}")
    _show(result.findings)
    return result.success


def _summarise(path: Path, response: Response, dialect: Dialect | None) -> None:
    click.echo(f"{path}: {response.validation} (transaction {response.transaction_id})")
    below = sum(len(result.findings) for result in response.results)
    _show(response.findings[: len(response.findings) - below])
    for result in response.results:
        subject = f"{result.element} {result.resource_name or ''}".strip()
        click.echo(f"  {subject}: {result.validation}")
        _show(result.findings, indent=4)
    for line in _found(response, dialect):
        click.echo(f"  {line}")


def _found(response: Response, dialect: Dialect | None) -> list[str]:
    if isinstance(response, MarketInfoResponse) and (status := response.status):
        first, last = status.open_date[0].trading_date, status.open_date[-1].trading_date
        now = written(status.market_time)
        return [f"market time {now}Z", f"open trading dates {first} to {last}"]
    if not response.xml:
        return []
    root = in_our_words(parse(response.xml), dialect)
    if isinstance(response, RegistrationResponse):
        found = [line for each in response.registrations for line in _dataset(each)]
    elif response.data:
        found = [*map(_transaction, root.iterfind("market_submit/*")), "--xml shows the data"]
    else:
        found = [f"found {item.file_name}" for item in read_items(root)]
    asked = response.success and any(root.find(path) is not None for path in _QUESTIONS)
    return found or (["found nothing"] if asked else [])


def _transaction(element: Element) -> str:
    hidden = ("resource_name", "version_no")
    words = [
        f"{name}={shlex.quote(value)}" for name, value in element.items() if name not in hidden
    ]
    if (standing := element.find("standing")) is not None:
        words += [f"{name}={value}" for name, value in standing.items()]
    return " ".join(["found", str(element.tag), element.get("resource_name", ""), *words])


def _dataset(data: Registration) -> Iterator[str]:
    words = ["found", data.dataset, data.subject, getattr(data, "status", ""), *_values(data)]
    yield " ".join(filter(None, words))
    for name, value in vars(data).items():
        if isinstance(value, tuple):
            yield from (" ".join([f"  {name}", *_values(each)]) for each in value)


def _values(model: Any) -> Iterator[str]:
    for field in fields(model):
        value = getattr(model, field.name)
        # What stays out of a repr, an IBAN, stays out of the terminal too.
        shown = field.repr and field.name not in ("user_name", "status")
        if shown and not isinstance(value, tuple | None):
            yield f"{field.name}={shlex.quote(written(value))}"


def _show(findings: Iterable[Finding], indent: int = 2) -> None:
    for finding in findings:
        message = finding.message.removesuffix(f" (line {finding.line})")
        column = f", column {finding.column}" if finding.column else ""
        place = f" (line {finding.line}{column})" if finding.line else ""
        click.echo(f"{' ' * indent}{finding.severity} {finding.code}: {message}{place}")
