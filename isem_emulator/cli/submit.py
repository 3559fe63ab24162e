"""`isem submit`."""

import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from dataclasses import fields
from datetime import date
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from isem_emulator.assembly.journal_text import finding_lines
from isem_emulator.cli import options, tables
from isem_emulator.cli.control import Hints, OperatorSide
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
from isem_emulator.documents.shifting import shifted_by, trading_date_in
from isem_emulator.documents.values import written
from isem_emulator.market.registration import Registration
from isem_emulator.market.reports import ReportFile
from isem_emulator.tools.validation.contents import (
    bare_document,
    files_in,
    is_request,
    nothing_in,
    request_in,
)
from isem_emulator.tools.validation.formats import counted

if TYPE_CHECKING:
    from isem_emulator.client import Client

_QUESTIONS = ("market_query", "registration_query", "market_report")


class _File(NamedTuple):
    path: Path
    data: bytes
    is_upload: bool


@click.command(epilog="Example: isem submit samples/pn_submit.xml --shift-to 2027-03-01")
@click.argument("files", metavar="PATH...", nargs=-1, required=True, type=options.PATH)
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
    """Send XML documents, AESO and IESO upload files, or folders of them, to a running emulator."""
    spoken = dialects.loading.load_dialect(dialect) if dialect else None
    queue = [_read(path, spoken) for each in files for path in _requests_in(each, spoken)]
    queue = _redated(queue, shift_to, spoken) if shift_to else queue
    verdicts: list[bool] = []
    with (
        credentials.client(url, dialect=spoken) as client,
        closing(OperatorSide(url, credentials)) as side,
        _progress(len(queue), raw=xml) as progress,
    ):
        for path, data, is_upload in queue:
            progress("Sending", len(verdicts) + 1, len(queue))
            try:
                if is_upload:
                    verdicts.append(_upload(client, side, path, data, raw=xml))
                else:
                    verdicts.append(_send(client, side, path, data, save, spoken, raw=xml))
            except (SoapFaultError, TransportError) as error:
                if verdicts:
                    click.echo(f"Stopped after {_count(verdicts)}", err=xml)
                raise IsemError(f"{path}: {error}") from None
    if len(queue) > 1 or queue[0].path not in files:
        click.echo(_count(verdicts), err=xml)
    sys.exit(0 if all(verdicts) else 1)


def _requests_in(path: Path, dialect: Dialect | None) -> list[Path]:
    if not path.is_dir():
        return [path]
    if found := [each for each in files_in(path) if is_request(each, dialect)]:
        return found
    raise nothing_in(path, "documents or upload files")


def _read(path: Path, dialect: Dialect | None) -> _File:
    data = _unwrapped(path, read_bytes(path), dialect)
    return _File(path, data, uploads.recognise(data) is not None)


def _progress(files: int, *, raw: bool) -> AbstractContextManager[Callable[[str, int, int], None]]:
    """A bar would be torn up by verdicts on the same terminal, so there each one is numbered."""
    if files > 1 and not sys.stdout.isatty():
        return tables.progress()
    if files > 1 and not raw:
        return nullcontext(lambda what, number, of: click.echo(f"[{number}/{of}] ", nl=False))
    return nullcontext(lambda what, number, of: None)


def _count(verdicts: list[bool]) -> str:
    accepted = sum(verdicts)
    return (
        f"{counted(len(verdicts), 'file')}: {accepted} accepted, {len(verdicts) - accepted} refused"
    )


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


def _redated(files: list[_File], to: date, dialect: Dialect | None) -> list[_File]:
    """Moves the earliest trading date to `to`. The others keep their distance from it."""
    dates: dict[int, date] = {}
    for index, (path, data, is_upload) in enumerate(files):
        if is_upload:
            raise SetupError(f"{path}: --shift-to re-dates XML documents, not upload files")
        # What cannot be read goes as it is, for the market to say why.
        with suppress(InvalidDocumentError):
            if found := trading_date_in(in_our_words(parse(data), dialect)):
                dates[index] = found
    by = to - min(dates.values(), default=to)
    return [
        file._replace(data=shifted_by(file.data, by, dialect)) if index in dates else file
        for index, file in enumerate(files)
    ]


def _send(
    client: "Client",
    side: OperatorSide,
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
        _summarise(path, response, side.hints(response.findings, response.transaction_id), dialect)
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


def _upload(client: "Client", side: OperatorSide, path: Path, data: bytes, *, raw: bool) -> bool:
    result = client.upload(data)
    if raw:
        click.echo(result.to_json(), nl=False)
        return result.success
    click.echo(f"{path}: {result.validation} (transaction {result.transaction_id})")
    for submission in result.submissions:
        click.echo(f"  {submission.subject} (line {submission.line}): {submission.status}")
    _show(result.findings, side.hints(result.findings, result.transaction_id))
    return result.success


def _summarise(path: Path, response: Response, hints: Hints, dialect: Dialect | None) -> None:
    click.echo(f"{path}: {response.validation} (transaction {response.transaction_id})")
    below = sum(len(result.findings) for result in response.results)
    _show(response.findings[: len(response.findings) - below], hints)
    for result in response.results:
        subject = f"{result.element} {result.resource_name or ''}".strip()
        click.echo(f"  {subject}: {result.validation}")
        _show(result.findings, hints, indent=4)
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


def _show(findings: Iterable[Finding], hints: Hints, indent: int = 2) -> None:
    for finding in findings:
        for line in finding_lines(hints.on(finding)):
            click.echo(" " * indent + line)
